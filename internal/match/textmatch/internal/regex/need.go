package regex

import (
	"math"
	"regexp/syntax"
	"slices"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/literal"
)

// A Need is a condition on the literals in a text that every match meets. The
// nil Need is always met.
type Need struct {
	literal string // if not empty, the text holds it
	all     bool   // otherwise all of parts are met, or else one of them
	parts   []*Need
}

// Met reports whether n is met by a text that holds just the literals for which has is true.
func (n *Need) Met(has func(literal string) bool) bool {
	if n == nil {
		return true
	}
	if n.literal != "" {
		return has(n.literal)
	}
	for _, p := range n.parts {
		if p.Met(has) != n.all {
			return !n.all
		}
	}
	return n.all
}

// literalCost is added to the rate for each literal: smaller sets scan faster.
const literalCost = 1.0 / (1 << 24)

// Cover returns literals, one of which is in every match, and guesses at what
// share of a text's offsets one will be. That is infinite if there are none.
func (n *Need) Cover() (literals []string, rate float64) {
	switch {
	case n == nil:
		return nil, math.Inf(1)
	case n.literal != "":
		return []string{n.literal}, math.Exp2(-float64(literal.Rarity([]byte(n.literal)))) + literalCost
	case n.all:
		rate = math.Inf(1)
	}
	for _, p := range n.parts {
		l, r := p.Cover()
		if !n.all {
			literals = append(literals, l...)
			rate += r
		} else if r < rate {
			literals = l
			rate = r
		}
	}
	return literals, rate
}

func allOf(parts []*Need) *Need {
	parts = slices.DeleteFunc(parts, func(n *Need) bool { return n == nil })
	if len(parts) == 0 {
		return nil
	}
	return &Need{all: true, parts: parts}
}

func anyOf(parts []*Need) *Need {
	if slices.Contains(parts, nil) {
		return nil
	}
	return &Need{parts: parts}
}

// Need returns what every match of e holds. If fold is true, the literals are
// folded and may be written in any case.
func (e Expr) Need() (need *Need, fold bool) {
	a := analysis{fold: hasFoldedLiteral(e.tree)}
	return a.visit(e.tree.Simplify()).required(), a.fold
}

// Literals returns the strings that e matches, if it is no more than a short
// list of them. Fold is what was given to Parse.
func (e Expr) Literals(fold bool) ([]string, bool) {
	if fold && e.flags || !fold && hasFoldedLiteral(e.tree) {
		return nil, false
	}
	a := analysis{fold: fold}
	f := a.visit(e.tree.Simplify())
	return f.strings, f.listed && !a.asserts
}

func hasFoldedLiteral(re *syntax.Regexp) bool {
	return re.Op == syntax.OpLiteral && re.Flags&syntax.FoldCase != 0 || slices.ContainsFunc(re.Sub, hasFoldedLiteral)
}

// facts is what is known of the matches of a subexpression.
type facts struct {
	listed  bool // each is among strings
	strings []string
	need    *Need // if not listed
}

func list(strings ...string) facts { return facts{listed: true, strings: strings} }

func (f facts) required() *Need {
	if !f.listed {
		return f.need
	}
	parts := make([]*Need, len(f.strings))
	for i, s := range f.strings {
		if s != "" {
			parts[i] = &Need{literal: s}
		}
	}
	return anyOf(parts)
}

// Bounds on the lists that an analysis keeps.
const (
	maxClassListed  = 4
	maxProduct      = 32
	maxProductBytes = 64 << 10
)

type analysis struct {
	fold    bool
	asserts bool // an anchor or a word boundary was seen
}

func (a *analysis) visit(re *syntax.Regexp) facts {
	switch re.Op {
	case syntax.OpNoMatch:
		return list()
	case syntax.OpEmptyMatch:
		return list("")
	case syntax.OpBeginLine, syntax.OpEndLine, syntax.OpBeginText, syntax.OpEndText, syntax.OpWordBoundary, syntax.OpNoWordBoundary:
		a.asserts = true
		return list("")
	case syntax.OpLiteral:
		return a.literal(re.Rune)
	case syntax.OpCharClass:
		return a.class(re.Rune)
	case syntax.OpCapture:
		return a.visit(re.Sub[0])
	case syntax.OpQuest:
		if f := a.visit(re.Sub[0]); f.listed {
			return list(append(f.strings, "")...)
		}
	case syntax.OpPlus:
		return facts{need: a.visit(re.Sub[0]).required()}
	case syntax.OpAlternate:
		return a.alternate(re.Sub)
	case syntax.OpConcat:
		c := chain{analysis: a, run: list("")}
		c.add(re)
		if len(c.needs) == 0 {
			return c.run
		}
		return facts{need: allOf(append(c.needs, c.run.required()))}
	}
	return facts{}
}

func (a *analysis) literal(runes []rune) facts {
	var text []byte
	for _, c := range runes {
		switch {
		case c == '\n':
			return list()
		case c == utf8.RuneError || !utf8.ValidRune(c): // not matched by its own bytes alone
			return facts{}
		case a.fold:
			c = chars.Fold(c)
		}
		text = utf8.AppendRune(text, c)
	}
	return list(string(text))
}

func (a *analysis) class(ranges []rune) facts {
	members := list()
	for i := 0; i < len(ranges); i += 2 {
		for c := ranges[i]; c <= ranges[i+1]; c++ {
			f := a.literal([]rune{c})
			if len(f.strings) == 1 && !slices.Contains(members.strings, f.strings[0]) {
				members.strings = append(members.strings, f.strings[0])
			}
			if !f.listed || len(members.strings) > maxClassListed {
				return facts{}
			}
		}
	}
	return members
}

func (a *analysis) alternate(subs []*syntax.Regexp) facts {
	union := list()
	var others []*Need
	for _, sub := range subs {
		if f := a.visit(sub); f.listed {
			union.strings = append(union.strings, f.strings...)
		} else {
			others = append(others, f.need)
		}
	}
	if len(others) == 0 {
		return union
	}
	return facts{need: anyOf(append(others, union.required()))}
}

// A chain gathers the facts of a concatenation, from left to right.
type chain struct {
	*analysis
	needs []*Need // of what came before run
	run   facts   // listed: the latest stretch
}

func (c *chain) add(re *syntax.Regexp) {
	switch re.Op {
	case syntax.OpConcat, syntax.OpCapture:
		for _, sub := range re.Sub {
			c.add(sub)
		}
	case syntax.OpPlus: // ab+c holds both ab and bc
		f := c.visit(re.Sub[0])
		c.extend(f)
		if f.listed {
			c.needs = append(c.needs, c.run.required())
			c.run = f
		}
	default:
		c.extend(c.visit(re))
	}
}

func (c *chain) extend(f facts) {
	if !f.listed {
		c.needs, c.run = append(c.needs, c.run.required(), f.need), list("")
	} else if joined, ok := product(c.run.strings, f.strings); ok {
		c.run = list(joined...)
	} else {
		c.needs = append(c.needs, c.run.required())
		c.run = f
	}
}

func product(left, right []string) (joined []string, ok bool) {
	if len(left) > 1 && len(right) > 1 && len(left)*len(right) > maxProduct {
		return nil, false
	}
	size := 0
	for _, l := range left {
		for _, r := range right {
			size += len(l) + len(r)
			if size > maxProductBytes {
				return nil, false
			}
			joined = append(joined, l+r)
		}
	}
	return joined, true
}
