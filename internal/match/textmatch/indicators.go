package textmatch

import (
	"errors"

	"github.com/lzscan/lzscan/internal/input/indicator"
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
}

func newIndicatorEngine(terms []term) (engine, error) {
	list := make([]indicator.Indicator, len(terms))
	for i, t := range terms {
		var ok bool
		if list[i], ok = indicator.Parse(t.text); !ok {
			return nil, t.errorf("%w", errors.New("it is no address, CIDR range, domain, URL or hash"))
		}
	}
	return &indicatorEngine{terms: terms, set: tokens.NewSet(list)}, nil
}

func (e *indicatorEngine) longest() (int, bool) { return unbounded, false }

func (e *indicatorEngine) pieces() ([][]byte, error) { return piecesOf(e.set.Anchors) }

func (e *indicatorEngine) mayMatch(t *gramTest) bool {
	for id := range e.set.Anchors.Len() {
		if t.mayHold(e.set.Anchors.Literal(id), true, 0) {
			return true
		}
	}
	return false
}

type indicatorSearcher struct {
	*indicatorEngine
	edges *chars.Edges
	text  []byte         // under search
	found tokens.Found   // hears of the matches in it
	judge literal.Accept // passes them on
}

func (e *indicatorEngine) newSearcher(edges *chars.Edges) searcher {
	s := &indicatorSearcher{indicatorEngine: e, edges: edges}
	s.judge = func(anchor, start, end int) bool { return e.set.Judge(s.text, anchor, start, end, s.found) }
	return s
}

func (s *indicatorSearcher) search(text []byte, from int, found tokens.Found) int {
	if s.edges.CutLeft || s.edges.CutRight {
		return -1
	}
	s.text = text
	s.found = found
	return s.set.Anchors.Find(text, from, len(text), s.judge)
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
