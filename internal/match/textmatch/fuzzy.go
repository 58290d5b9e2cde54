package textmatch

import (
	"slices"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/fuzzy"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/literal"
)

// A fuzzyEngine matches with errors. It looks for the k+1 pieces of each
// pattern, and verifies the text around those that it finds. A pattern whose
// pieces would be everywhere is verified over all the text instead.
type fuzzyEngine struct {
	terms      []term
	compiled   []*fuzzy.Pattern // by term
	options    Options
	set        *literal.Set // the pieces of the filtered terms
	places     []place      // by piece
	unfiltered []int        // terms
}

// A place says how many characters of a match can lie on either side of a piece.
type place struct {
	term   int32
	before int32
	after  int32
}

// The fewest bytes in a piece that is worth looking for. A few terms that have
// sieves ask for more, since a pass over all the text costs them less.
const (
	minPieceLen       = 2
	minSievedPieceLen = 3
	maxSievedTerms    = 8
)

func newFuzzyEngine(terms []term, o Options) (*fuzzyEngine, error) {
	e := &fuzzyEngine{terms: terms, options: o}
	var literals []string
	for i, t := range terms {
		switch n := utf8.RuneCountInString(t.text); {
		case n > MaxFuzzyLen:
			return nil, t.errorf("it has %d characters; the limit with errors is %d", n, MaxFuzzyLen)
		case n <= o.K:
			return nil, t.errorf("k is %d, but must be below the pattern's length, %d", o.K, n)
		}
		p := fuzzy.Compile(t.text, o.K, o.Hamming, o.Fold)
		e.compiled = append(e.compiled, p)
		pieces := p.Pieces()
		shortest := minPieceLen
		if len(terms) <= maxSievedTerms && p.Sieved() {
			shortest = minSievedPieceLen
		}
		if slices.ContainsFunc(pieces, func(piece fuzzy.Piece) bool { return len(piece.Text) < shortest }) {
			e.unfiltered = append(e.unfiltered, i)
			continue
		}
		for _, piece := range pieces {
			literals = append(literals, piece.Text)
			e.places = append(e.places, place{int32(i), int32(piece.Before + p.Slack()), int32(piece.After + p.Slack())})
		}
	}
	e.set = literal.NewSet(literals, o.Fold)
	return e, nil
}

func (e *fuzzyEngine) longest() (bytes int, selfEvident bool) {
	for i, t := range e.terms {
		exact := literal.MaxLen([]byte(t.text), e.options.Fold)
		bytes = max(bytes, exact+e.options.K*(utf8.UTFMax-1)+e.compiled[i].Slack())
	}
	return bytes, false
}

func (e *fuzzyEngine) pieces() ([][]byte, error) {
	if len(e.unfiltered) == 0 {
		return piecesOf(e.set)
	}
	var literals []string
	for _, p := range e.compiled {
		for _, piece := range p.Pieces() {
			literals = append(literals, piece.Text)
		}
	}
	return piecesOf(literal.NewSet(literals, e.options.Fold))
}

func (e *fuzzyEngine) mayMatch(t *gramTest) bool {
	return slices.ContainsFunc(e.terms, func(term term) bool {
		return t.mayHold([]byte(term.text), e.options.Fold, e.options.K)
	})
}

type fuzzySearcher struct {
	*fuzzyEngine
	edges  *chars.Edges
	search fuzzy.Search
	seen   marks // by term

	text     []byte         // under search
	call     int            // counts the calls of find
	cleared  []cleared      // by term
	verifies literal.Accept // verify, bound once
}

// cleared is the stretch of text last seen to hold no match of a term.
type cleared struct {
	call int
	from int
	to   int
}

func (e *fuzzyEngine) newSearcher(edges *chars.Edges) searcher {
	s := &fuzzySearcher{fuzzyEngine: e, edges: edges, cleared: make([]cleared, len(e.terms))}
	s.verifies = s.verify
	return s
}

// verify reports whether the line of a piece at text[start:end] has a match
// near it. It is true at least if the piece is an unspoilt part of one.
func (s *fuzzySearcher) verify(id, start, end int) bool {
	at := s.places[id]
	p, done := s.compiled[at.term], &s.cleared[at.term]
	from, to := around(s.text, start, end, int(at.before), int(at.after))
	if done.call == s.call && from < done.to {
		if done.from <= from && to <= done.to {
			return false
		}
		// Pieces are dense here. Clear enough for the next ones too, so that
		// the text is read only a few times over.
		longest := p.Len() + p.Slack()
		from, to = around(s.text, start, end, longest, 3*longest)
	}
	if s.search.First(p, s.text, from, to, *s.edges) >= 0 {
		return true
	}
	*done = cleared{s.call, from, to}
	return false
}

// around widens text[start:end] by some characters on either side, within its line.
func around(text []byte, start, end, before, after int) (from, to int) {
	from, to = chars.Back(text, start, before), chars.Forward(text, end, after)
	return chars.LineStart(text, from, start), chars.LineEnd(text[:to], end)
}

// Unfiltered terms take the text in stretches of lines that double, so that
// none runs far past a match of another.
const (
	firstStretch = 64
	maxStretch   = 32 << 10
)

func (s *fuzzySearcher) find(text []byte, from int) int {
	s.text = text
	s.call++
	if len(s.unfiltered) == 0 {
		return s.set.Find(text, from, len(text), s.verifies)
	}
	for size := firstStretch; from < len(text); size = min(2*size, maxStretch) {
		end := chars.LineEnd(text, min(from+size, len(text)))
		found := s.set.Find(text, from, end, s.verifies)
		for _, i := range s.unfiltered {
			if found >= 0 { // only earlier lines matter now
				end = chars.LineStart(text, from, found)
			}
			if at := s.search.First(s.compiled[i], text, from, end, *s.edges); at >= 0 {
				found = at
			}
		}
		if found >= 0 {
			return found
		}
		from = end + 1
	}
	return -1
}

func (s *fuzzySearcher) count(text []byte) int { return countByFinding(s, text) }

func (s *fuzzySearcher) matchesEmptyLine() bool { return false }

// candidates returns the terms that may match line.
func (s *fuzzySearcher) candidates(line []byte) []int {
	s.seen.reset(len(s.terms))
	for _, i := range s.unfiltered {
		s.seen.add(i)
	}
	s.set.Find(line, 0, len(line), func(id, _, _ int) bool {
		s.seen.add(int(s.places[id].term))
		return len(s.seen.members) == len(s.terms)
	})
	return s.seen.members
}

func (s *fuzzySearcher) spans(dst []Span, line []byte) []Span {
	first := len(dst)
	for _, i := range s.candidates(line) {
		dst = s.search.Spans(dst, s.compiled[i], line, *s.edges)
	}
	return leftmostLongest(dst, first)
}

func (s *fuzzySearcher) patterns(dst []Found, line []byte) []Found {
	for _, i := range s.candidates(line) {
		if d, ok := s.search.Distance(s.compiled[i], line, *s.edges); ok {
			dst = append(dst, Found{s.terms[i].pattern, d})
		}
	}
	return dst
}
