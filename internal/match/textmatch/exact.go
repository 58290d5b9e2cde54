package textmatch

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/literal"
)

// An exactEngine matches literals without errors.
type exactEngine struct {
	set         *literal.Set
	pattern     []int // by literal
	empty       []int // the patterns that have an empty line
	fold        bool
	selfEvident bool // every literal is UTF-8 and ends in no CR
}

func newExactEngine(terms []term, o Options) *exactEngine {
	e := &exactEngine{fold: o.Fold, selfEvident: true, pattern: make([]int, 0, len(terms))}
	literals := make([]string, 0, len(terms))
	for _, t := range terms {
		if t.text == "" {
			e.empty = append(e.empty, t.pattern)
			continue
		}
		literals = append(literals, t.text)
		e.pattern = append(e.pattern, t.pattern)
		e.selfEvident = e.selfEvident && utf8.ValidString(t.text) && !strings.HasSuffix(t.text, "\r")
	}
	e.set = literal.NewSet(literals, o.Fold)
	return e
}

func (e *exactEngine) longest() (int, bool) { return e.set.MaxLen(), e.selfEvident }

func (e *exactEngine) pieces() ([][]byte, error) {
	if len(e.empty) > 0 {
		return nil, errors.New("the empty pattern has no piece to look for")
	}
	return piecesOf(e.set)
}

func piecesOf(set *literal.Set) ([][]byte, error) {
	pieces, ok := set.Pieces(maxPieces)
	if !ok {
		return nil, fmt.Errorf("the patterns have more than %d exact pieces", maxPieces)
	}
	return pieces, nil
}

func (e *exactEngine) mayMatch(t *gramTest) bool {
	for id := range e.set.Len() {
		if t.mayHold(e.set.Literal(id), e.fold, 0) {
			return true
		}
	}
	return len(e.empty) > 0
}

type exactSearcher struct {
	*exactEngine
	edges *chars.Edges
	text  []byte         // under search
	fits  literal.Accept // accepts an occurrence in text that the edges allow
	seen  marks          // by literal

	// For spans: gathers adds to offered the occurrences that start from from up to to.
	gathers literal.Accept
	offered []Span
	from    int
	to      int
}

func (e *exactEngine) newSearcher(edges *chars.Edges) searcher {
	s := &exactSearcher{exactEngine: e, edges: edges}
	s.fits = func(_, start, end int) bool { return edges.End(s.text, end) && edges.Start(s.text, start) }
	s.gathers = func(id, start, end int) bool {
		if s.from <= start && start < s.to && s.fits(id, start, end) {
			s.offered = append(s.offered, Span{Start: start, End: end})
		}
		return false
	}
	return s
}

func (s *exactSearcher) find(text []byte, from int) int {
	s.text = text
	if len(s.empty) == 0 {
		return s.set.Find(text, from, len(text), s.fits)
	}
	for from < len(text) {
		end := chars.LineEnd(text, from)
		if s.emptyFits(text[from:end]) || s.set.Find(text, from, end, s.fits) >= 0 {
			return from
		}
		from = end + 1
	}
	return -1
}

// emptyFits reports whether the edges allow an empty match in line.
func (s *exactSearcher) emptyFits(line []byte) bool {
	for i := 0; ; {
		if s.edges.Start(line, i) && s.edges.End(line, i) {
			return true
		}
		if i == len(line) || s.edges.Line {
			return false
		}
		_, size := utf8.DecodeRune(line[i:])
		i += size
	}
}

func (s *exactSearcher) count(text []byte) int {
	if len(s.empty) == 0 || !s.edges.Free() {
		return countByFinding(s, text)
	}
	n := bytes.Count(text, []byte{'\n'})
	if len(text) > 0 && text[len(text)-1] != '\n' {
		n++
	}
	return n
}

func (s *exactSearcher) matchesEmptyLine() bool { return len(s.empty) > 0 && s.emptyFits(nil) }

// spanStretch is for how many starts at a time spans gathers overlapping occurrences.
const spanStretch = 16 << 10

func (s *exactSearcher) spans(dst []Span, line []byte) []Span {
	s.text = line
	for s.from = 0; s.from < len(line); {
		s.offered, s.to = s.offered[:0], s.from+max(spanStretch, s.set.MaxLen())
		s.set.Find(line, s.from, min(s.to+s.set.MaxLen(), len(line)), s.gathers)
		s.from = s.to
		if picked := leftmostLongest(s.offered, 0); len(picked) > 0 {
			dst = append(dst, picked...)
			s.from = max(s.to, picked[len(picked)-1].End)
		}
	}
	return dst
}

func (s *exactSearcher) patterns(dst []Found, line []byte) []Found {
	s.text = line
	s.seen.reset(s.set.Len())
	s.set.Find(line, 0, len(line), func(id, start, end int) bool {
		if s.fits(id, start, end) && s.seen.add(id) {
			dst = append(dst, Found{Pattern: s.pattern[id]})
		}
		return false
	})
	if len(s.empty) > 0 && s.emptyFits(line) {
		for _, p := range s.empty {
			dst = append(dst, Found{Pattern: p})
		}
	}
	return dst
}

// marks is a set of small numbers that is quick to empty.
type marks struct {
	has     []bool
	members []int
}

// reset empties the set and makes room for the numbers below n.
func (m *marks) reset(n int) {
	if len(m.has) < n {
		m.has = make([]bool, n)
	}
	for _, i := range m.members {
		m.has[i] = false
	}
	m.members = m.members[:0]
}

// add reports whether i is new.
func (m *marks) add(i int) bool {
	if m.has[i] {
		return false
	}
	m.has[i], m.members = true, append(m.members, i)
	return true
}
