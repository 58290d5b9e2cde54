// Package regex matches RE2 expressions against the lines of a text.
//
// The standard library parses and compiles them. This package runs the program
// as a DFA whose states are made when first needed (Thompson, 1968; Cox, 2010),
// which costs a table look-up a byte, and works out which literals a match
// must hold. A byte that is not UTF-8 is one character, U+FFFD.
package regex

import (
	"errors"
	"fmt"
	"regexp/syntax"
	"slices"
	"strings"
)

// An Expr is a parsed expression.
type Expr struct {
	tree  *syntax.Regexp
	flags bool // it may set flags of its own
}

// Parse parses an expression. With fold it ignores case.
func Parse(expr string, fold bool) (Expr, error) {
	flags := syntax.Perl
	if fold {
		flags |= syntax.FoldCase
	}
	tree, err := syntax.Parse(fromGNU(expr), flags)
	if bad := (*syntax.Error)(nil); errors.As(err, &bad) {
		return Expr{}, fmt.Errorf("not an RE2 expression: %s: %.40q", bad.Code, bad.Expr)
	} else if err != nil {
		return Expr{}, err
	}
	placeEdges(tree)
	return Expr{tree, strings.Contains(strings.ReplaceAll(expr, "(?:", ""), "(?")}, nil
}

// Size estimates the instructions that e compiles to, with repeats written out.
func (e Expr) Size() int { return size(e.tree) }

func size(re *syntax.Regexp) int {
	n := 1
	if re.Op == syntax.OpLiteral {
		n = len(re.Rune)
	}
	for _, sub := range re.Sub {
		n += size(sub)
	}
	if re.Op == syntax.OpRepeat {
		n *= max(re.Min, re.Max, 1)
	}
	return n
}

// Union returns an expression that matches what any of exprs, at least one, does.
func Union(exprs []Expr) Expr {
	if len(exprs) == 1 {
		return exprs[0]
	}
	union := Expr{tree: &syntax.Regexp{Op: syntax.OpAlternate}}
	for _, e := range exprs {
		union.tree.Sub = append(union.tree.Sub, e.tree)
		union.flags = union.flags || e.flags
	}
	return union
}

// reverse returns an expression for the matches of re, read from right to left.
func reverse(re *syntax.Regexp) *syntax.Regexp {
	r := &syntax.Regexp{Op: re.Op, Flags: re.Flags, Rune: re.Rune, Min: re.Min, Max: re.Max, Cap: re.Cap}
	for _, sub := range re.Sub {
		r.Sub = append(r.Sub, reverse(sub))
	}
	switch re.Op {
	case syntax.OpLiteral:
		r.Rune = slices.Clone(re.Rune)
		slices.Reverse(r.Rune)
	case syntax.OpConcat:
		slices.Reverse(r.Sub)
	case opWordStart:
		r.Op = opWordEnd
	case opWordEnd:
		r.Op = opWordStart
	case syntax.OpBeginText:
		r.Op = syntax.OpEndText
	case syntax.OpEndText:
		r.Op = syntax.OpBeginText
	}
	return r
}
