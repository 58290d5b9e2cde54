package textmatch

import (
	"errors"
	"slices"

	"github.com/lzscan/lzscan/internal/input/indicator"
	"github.com/lzscan/lzscan/internal/match/qgram"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/literal"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/tokens"
)

// An indicatorEngine matches addresses, domains, URLs and hashes as whole tokens.
// Like a regexEngine, it knows literals of which every match holds one, and needs
// whole lines to be sure.
type indicatorEngine struct {
	terms []term
	set   *tokens.Set
	loose bool // it finds clues, not matches

	// The anchors, by how a block's filter is asked for them. A block is likeliest to
	// hold a short one, which spares testing the others.
	short    [][]byte
	long     [][]byte
	nonASCII [][]byte // the filter folds only the case of ASCII itself
}

func newIndicatorEngine(terms []term) (engine, error) {
	list := make([]indicator.Indicator, len(terms))
	for i, t := range terms {
		var ok bool
		if list[i], ok = indicator.Parse(t.text); !ok {
			return nil, t.errorf("%w", errors.New("it is no address, CIDR range, domain, URL or hash"))
		}
	}
	e := &indicatorEngine{terms: terms, set: tokens.NewSet(list)}
	e.long = make([][]byte, 0, len(e.set.Anchors))
	for _, text := range e.set.Anchors {
		anchor := []byte(text)
		switch {
		case !chars.IsASCII(anchor):
			e.nonASCII = append(e.nonASCII, anchor)
		case len(anchor) <= 2*qgram.Q:
			e.short = append(e.short, anchor)
		default:
			e.long = append(e.long, anchor)
		}
	}
	return e, nil
}

func (e *indicatorEngine) longest() (int, bool) { return unbounded, false }

func (e *indicatorEngine) pieces() ([][]byte, error) {
	return piecesOf(literal.NewSet(e.set.Anchors, true))
}

func (e *indicatorEngine) mayMatch(t *gramTest) bool {
	inAnyCase := func(anchor []byte) bool { return t.mayHold(anchor, true, 0) }
	return slices.ContainsFunc(e.short, t.filter.HasAll) ||
		slices.ContainsFunc(e.long, t.filter.HasAll) ||
		slices.ContainsFunc(e.nonASCII, inAnyCase)
}

// useIndicators takes the anchors for clues. Where addresses are found by their
// shapes, those stand in for their anchors, which only outlines can do.
func (c *clues) useIndicators(e *indicatorEngine) {
	strings := e.set.Anchors
	if e.set.ByShape {
		strings = append(e.set.Names(), tokens.Shapes()...)
	}
	for _, s := range strings {
		c.strings = append(c.strings, []byte(s))
	}
	c.fold = true
	c.finder = &Matcher{engine: &indicatorEngine{set: e.set, loose: true}}
	if e.set.ByShape || !c.compileAutomata() {
		c.compileOutlines()
	}
}

type indicatorSearcher struct {
	*indicatorEngine
	edges  *chars.Edges
	finder *tokens.Finder
}

func (e *indicatorEngine) newSearcher(edges *chars.Edges) searcher {
	return &indicatorSearcher{indicatorEngine: e, edges: edges, finder: e.set.NewFinder(e.loose)}
}

func (s *indicatorSearcher) search(text []byte, from int, found tokens.Found) int {
	if s.edges.CutLeft || s.edges.CutRight {
		return -1
	}
	return s.finder.Find(text, from, found)
}

func (s *indicatorSearcher) find(text []byte, from int) int {
	return s.search(text, from, func(_, _, _ int) bool { return true })
}

func (s *indicatorSearcher) count(text []byte) int { return countByFinding(s, text) }

func (s *indicatorSearcher) matchesEmptyLine() bool { return false }

func (s *indicatorSearcher) spans(dst []Span, line []byte) []Span {
	first := len(dst)
	s.search(line, 0, func(_, start, end int) bool {
		dst = append(dst, Span{Start: start, End: end})
		return false
	})
	return leftmostLongest(dst, first)
}

func (s *indicatorSearcher) patterns(dst []Found, line []byte) []Found {
	s.search(line, 0, func(index, _, _ int) bool {
		dst = append(dst, Found{Pattern: s.terms[index].pattern})
		return false
	})
	return dst
}
