package fuzzy

import (
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/myers"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
)

// A match is an occurrence of a pattern.
type match struct {
	chars.Span
	distance int
	skew     int // how far its length is from the pattern's
}

func (m match) beats(other match) bool {
	return m.distance < other.distance || m.distance == other.distance && m.skew < other.skew
}

// A Search holds the working memory of one goroutine, for any pattern. The zero
// value is ready. Offsets given to it must be character boundaries.
type Search struct {
	pattern *Pattern
	text    []byte
	edges   chars.Edges
	from    int // matches lie within text[from:to]
	to      int
	at      int // edits: where the column stands; Hamming: the next start to try

	column   myers.Column
	reversed myers.Column
}

func (s *Search) start(p *Pattern, text []byte, from, to int, edges chars.Edges) {
	s.pattern = p
	s.text = text
	s.edges = edges
	s.from, s.to, s.at = from, to, from
	if !p.hamming {
		s.column.Reset(len(p.chars), p.k)
	}
}

// next returns the best match at the next offset where one ends, passing over
// those whose distance is not below limit. Start and skew are sure to be set
// only if whole is true.
func (s *Search) next(limit int, whole bool) (match, bool) {
	if s.pattern.hamming {
		return s.nextHamming(limit)
	}
	for {
		d, ok := s.nextEnd()
		if !ok {
			return match{}, false
		}
		if d >= limit || !s.edges.End(s.text, s.at) {
			continue
		}
		if !whole && s.edges.Free() {
			return match{Span: chars.Span{End: s.at}, distance: d}, true
		}
		if m, ok := s.bestStart(); ok && m.distance < limit {
			return m, true
		}
	}
}

func (s *Search) nextHamming(limit int) (match, bool) {
	for s.to-s.at >= len(s.pattern.chars) {
		start := s.at
		_, size := utf8.DecodeRune(s.text[start:])
		s.at += size
		if !s.edges.Start(s.text, start) {
			continue
		}
		if end, d := s.pattern.mismatches(s.text[:s.to], start, limit); d < limit && s.edges.End(s.text, end) {
			return match{Span: chars.Span{Start: start, End: end}, distance: d}, true
		}
	}
	return match{}, false
}

// mismatches lays the pattern on text at i and counts the differences, up to limit.
func (p *Pattern) mismatches(text []byte, i, limit int) (end, n int) {
	for _, want := range p.chars {
		if i == len(text) || text[i] == '\n' {
			return i, limit
		}
		c, size := rune(text[i]), 1
		if c >= utf8.RuneSelf {
			c, size = chars.First(text[i:])
		}
		i += size
		if c != want && (!p.fold || chars.Fold(c) != want) {
			n++
			if n >= limit {
				break
			}
		}
	}
	return i, n
}

// firstEnd returns the least end of a match of p within text[from:to], or -1.
func (s *Search) firstEnd(p *Pattern, text []byte, from, to int, edges chars.Edges) int {
	s.start(p, text, from, to, edges)
	if m, ok := s.next(p.k+1, false); ok {
		return m.End
	}
	return -1
}

// Distance returns the least distance of a match of p in line.
func (s *Search) Distance(p *Pattern, line []byte, edges chars.Edges) (distance int, ok bool) {
	s.start(p, line, 0, len(line), edges)
	for distance = p.k + 1; distance > 0; {
		m, found := s.next(distance, false)
		if !found {
			break
		}
		distance = m.distance
	}
	return distance, distance <= p.k
}

// Spans appends matches of p in line that do not overlap, from left to right.
// Each is the best of those that end within k characters of the first to end,
// so that an exact occurrence is not reported cut short.
func (s *Search) Spans(dst []chars.Span, p *Pattern, line []byte, edges chars.Edges) []chars.Span {
	for from := 0; ; {
		s.start(p, line, from, len(line), edges)
		best, ok := s.next(p.k+1, true)
		if !ok {
			return dst
		}
		s.to = chars.Forward(line, best.End, p.k)
		for best.distance > 0 {
			m, ok := s.next(best.distance+1, true)
			if !ok {
				break
			}
			if m.beats(best) {
				best = m
			}
		}
		dst = append(dst, best.Span)
		from = best.End
	}
}
