package regex

import (
	"regexp/syntax"
	"slices"
)

// Asserts reports whether a match depends on what lies around it: on an anchor,
// a word boundary, or the program's edges.
func (p *Program) Asserts() bool {
	return !p.edges.Free() || slices.ContainsFunc(p.forward.Inst, func(in syntax.Inst) bool { return in.Op == syntax.InstEmptyWidth })
}
