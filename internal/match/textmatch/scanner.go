package textmatch

import (
	"cmp"
	"slices"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
)

// A Span is the bytes [Start, End) of a line.
type Span = chars.Span

// Found says that a pattern matches a line.
type Found struct {
	Pattern  int // its index among those given to Compile
	Distance int // the fewest errors with which it does
}

// A Scanner searches with a Matcher's patterns. It serves one goroutine, and no
// answer depends on an earlier call.
type Scanner struct {
	matcher  *Matcher
	edges    chars.Edges
	searcher searcher
	sifter   *sifter // made when first needed
}

// A searcher is the part of a Scanner that depends on the kind of its patterns.
// A line given to it has no '\n'.
type searcher interface {
	// find returns an offset in the first matching line at or after the line
	// start from, which is below len(text), or -1. It may be that of the line's end.
	find(text []byte, from int) int
	count(text []byte) int
	matchesEmptyLine() bool
	spans(dst []Span, line []byte) []Span
	// patterns appends in any order, and may name a pattern more than once.
	patterns(dst []Found, line []byte) []Found
}

// NewScanner returns a Scanner for one goroutine.
func (m *Matcher) NewScanner() *Scanner {
	s := &Scanner{matcher: m, edges: m.options.edges()}
	s.searcher = m.engine.newSearcher(&s.edges)
	return s
}

// Next returns the first matching line at or after from, which is the start of
// a line. text[end] is the line's '\n', or end is len(text). No line starts at
// or after len(text).
func (s *Scanner) Next(text []byte, from int) (start, end int, ok bool) {
	if from >= len(text) {
		return 0, 0, false
	}
	at := s.searcher.find(text, from)
	if at < 0 {
		return 0, 0, false
	}
	return chars.LineStart(text, from, at), chars.LineEnd(text, at), true
}

// Count returns the number of matching lines in text.
func (s *Scanner) Count(text []byte) int { return s.searcher.count(text) }

// countByFinding is count for a searcher that has no faster way.
func countByFinding(s searcher, text []byte) (n int) {
	for from := 0; from < len(text); n++ {
		at := s.find(text, from)
		if at < 0 {
			break
		}
		from = chars.LineEnd(text, at) + 1
	}
	return n
}

// Spans appends the matches in a line that grep -o prints: the leftmost, and of
// those the longest, then on from its end. None is empty, so a matching line may
// have none. With errors, each pattern offers the best of the matches that end
// within K characters of its first: by distance, then by length nearest its own.
//
// The line is as Next gives it, with its CR if it has one; a '\n' may follow.
func (s *Scanner) Spans(dst []Span, line []byte) []Span {
	return s.searcher.spans(dst, trimNewline(line))
}

// Patterns appends each pattern that matches a line, in their order. The line
// is as for Spans.
func (s *Scanner) Patterns(dst []Found, line []byte) []Found {
	return bestOfEach(s.searcher.patterns(dst, trimNewline(line)), len(dst))
}

// bestOfEach sorts dst from index first on, and keeps each pattern's least distance.
func bestOfEach(dst []Found, first int) []Found {
	found := dst[first:]
	slices.SortFunc(found, func(a, b Found) int {
		return cmp.Or(cmp.Compare(a.Pattern, b.Pattern), cmp.Compare(a.Distance, b.Distance))
	})
	found = slices.CompactFunc(found, func(a, b Found) bool { return a.Pattern == b.Pattern })
	return dst[:first+len(found)]
}

// Inside reports whether a match surely lies in part, a stretch of one line
// without its '\n', whatever is beyond the ends that are cut. If a line matches
// and is covered by stretches that overlap by Matcher.Reach bytes, Inside is
// true of one of them.
func (s *Scanner) Inside(part []byte, cutLeft, cutRight bool) bool {
	s.edges.CutLeft = cutLeft
	s.edges.CutRight = cutRight
	defer func() { s.edges.CutLeft, s.edges.CutRight = false, false }()
	return s.holds(chars.Whole(part, cutLeft, cutRight))
}

// holds reports whether a stretch of one line has a match that s.edges allow.
func (s *Scanner) holds(part []byte) bool {
	if len(part) == 0 {
		return s.searcher.matchesEmptyLine()
	}
	return s.searcher.find(part, 0) >= 0
}

func trimNewline(line []byte) []byte {
	if n := len(line) - 1; n >= 0 && line[n] == '\n' {
		return line[:n]
	}
	return line
}

// leftmostLongest keeps, of the spans from index first on, those that grep picks.
func leftmostLongest(spans []Span, first int) []Span {
	offered := spans[first:]
	slices.SortFunc(offered, func(a, b Span) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(b.End, a.End))
	})
	spans, end := spans[:first], 0
	for _, span := range offered {
		if span.Start >= end {
			spans = append(spans, span)
			end = span.End
		}
	}
	return spans
}
