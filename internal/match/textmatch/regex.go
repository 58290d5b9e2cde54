package textmatch

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/literal"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/regex"
)

// A regexEngine runs expressions on the lines that hold their required literals.
type regexEngine struct {
	terms []term
	union *regex.Program
	each  []func() *regex.Program // by term; compiled when Patterns first needs it

	need      *regex.Need
	fold      bool         // of the literals in need
	set       *literal.Set // one of these is in every match; nil if none is known
	selective bool         // they are rare enough to look for first
}

const (
	// maxLiteralRate is the share of a text's offsets that required literals
	// may be expected at, and still be looked for.
	maxLiteralRate = 1.0 / 100

	// tableBudget is the bytes of DFA states that a Scanner keeps for a purpose.
	tableBudget = 8 << 20
)

// newRegexEngine returns an exactEngine for expressions that only list strings.
func newRegexEngine(terms []term, o Options) (engine, error) {
	e := &regexEngine{terms: terms}
	var exprs []regex.Expr
	size := 0
	for _, t := range terms {
		expr, err := regex.Parse(t.text, o.Fold)
		if err != nil {
			return nil, t.errorf("%w", err)
		}
		size += expr.Size()
		if size > MaxRegexSize {
			return nil, fmt.Errorf("the regular expressions are too large: the limit is %d characters and operators, with repeats written out", MaxRegexSize)
		}
		exprs = append(exprs, expr)
		e.each = append(e.each, sync.OnceValue(func() *regex.Program { return regex.Compile(expr, o.edges()) }))
	}
	if literals, ok := listedStrings(exprs, terms, o.Fold); ok {
		return newExactEngine(literals, o), nil
	}
	union := regex.Union(exprs)
	e.union = regex.Compile(union, o.edges())
	e.need, e.fold = union.Need()
	if literals, rate := e.need.Cover(); !math.IsInf(rate, 1) {
		e.set = literal.NewSet(literals, e.fold)
		e.selective = rate <= maxLiteralRate
	}
	return e, nil
}

func listedStrings(exprs []regex.Expr, terms []term, fold bool) (literals []term, ok bool) {
	for i, expr := range exprs {
		strings, ok := expr.Literals(fold)
		if !ok || len(literals)+len(strings) > MaxPatterns {
			return nil, false
		}
		for _, s := range strings {
			literals = append(literals, term{s, terms[i].pattern})
		}
	}
	return literals, true
}

func (e *regexEngine) longest() (int, bool) { return unbounded, false }

func (e *regexEngine) pieces() ([][]byte, error) {
	if e.set == nil {
		return nil, errors.New("the regular expression has no literal that every match holds")
	}
	return piecesOf(e.set)
}

func (e *regexEngine) mayMatch(t *gramTest) bool {
	return e.need.Met(func(literal string) bool { return t.mayHold([]byte(literal), e.fold, 0) })
}

type regexSearcher struct {
	*regexEngine
	edges   *chars.Edges
	runner  *regex.Runner
	runners []*regex.Runner // by term; made when Patterns first needs them
}

func (e *regexEngine) newSearcher(edges *chars.Edges) searcher {
	return &regexSearcher{regexEngine: e, edges: edges, runner: e.union.NewRunner(tableBudget)}
}

func (s *regexSearcher) cut() bool { return s.edges.CutLeft || s.edges.CutRight }

func (s *regexSearcher) find(text []byte, from int) int {
	if s.cut() {
		return -1
	}
	if !s.selective {
		return s.runner.Find(text, from)
	}
	for from < len(text) {
		at := s.set.Find(text, from, len(text), func(_, _, _ int) bool { return true })
		if at < 0 {
			break
		}
		end := chars.LineEnd(text, at)
		if s.runner.Matches(text[chars.LineStart(text, from, at):end]) {
			return end
		}
		from = end + 1
	}
	return -1
}

func (s *regexSearcher) count(text []byte) int {
	if !s.selective {
		return s.runner.Count(text)
	}
	return countByFinding(s, text)
}

func (s *regexSearcher) matchesEmptyLine() bool { return !s.cut() && s.runner.Matches(nil) }

func (s *regexSearcher) spans(dst []Span, line []byte) []Span { return s.runner.Spans(dst, line) }

func (s *regexSearcher) patterns(dst []Found, line []byte) []Found {
	if !s.runner.Matches(line) {
		return dst
	}
	if len(s.terms) == 1 {
		return append(dst, Found{Pattern: s.terms[0].pattern})
	}
	for _, program := range s.each[len(s.runners):] {
		s.runners = append(s.runners, program().NewRunner(max(tableBudget/len(s.terms), 16<<10)))
	}
	for i, r := range s.runners {
		if r.Matches(line) {
			dst = append(dst, Found{Pattern: s.terms[i].pattern})
		}
	}
	return dst
}
