package fuzzy

import (
	"github.com/lzscan/lzscan/internal/match/myers"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
)

// nextEnd advances the search to the next offset at which a substring within k
// edits ends, wherever it starts, and returns its distance.
func (s *Search) nextEnd() (distance int, ok bool) {
	p := s.pattern
	for s.at < s.to {
		if p.words == 1 && s.runShort() {
			return s.column.Score, true
		}
		if s.at == s.to {
			break
		}
		if chars.AtLineEnd(s.text, s.at) {
			s.column.Reset(len(p.chars), p.k)
			s.at++
			continue
		}
		c, size := chars.First(s.text[s.at:])
		s.at += size
		s.column.Next(p.forward[p.class(c)*p.words:], 0, 0)
		if d := s.column.Distance(); d <= p.k {
			return d, true
		}
	}
	return 0, false
}

// runShort is nextEnd for a pattern of one word. It stops before a slow byte.
func (s *Search) runShort() (found bool) {
	p := s.pattern
	w, score := s.column.Words[0], s.column.Score
	vectors, last, k := p.forward, (len(p.chars)-1)&63, p.k
	text, i := s.text[:s.to], s.at
	for ; i < len(text) && !found; i++ {
		class := p.classes[text[i]]
		if class == slow {
			break
		}
		eq := vectors[class]
		h := w.Horizontal(eq)
		w = w.Vertical(eq, h, myers.Word{})
		score += h.At(last)
		found = score <= k
	}
	s.column.Words[0] = w
	s.column.Score = score
	s.at = i
	return found
}

// bestStart returns the best match that ends at s.at and starts where the
// edges allow: by distance, then nearest the pattern's length, then the shorter.
func (s *Search) bestStart() (best match, ok bool) {
	p := s.pattern
	best.distance = p.k + 1
	s.reversed.Reset(len(p.chars), p.k)
	start := s.at
	for n := 1; n <= len(p.chars)+p.k && start > s.from && s.text[start-1] != '\n'; n++ {
		c, size := chars.Last(s.text[:start])
		start -= size
		s.reversed.Next(p.backward[p.class(c)*p.words:], 1, 0)
		d := s.reversed.Distance()
		m := match{chars.Span{Start: start, End: s.at}, d, max(n-len(p.chars), len(p.chars)-n)}
		if d <= p.k && m.beats(best) && s.edges.Start(s.text, start) {
			best = m
			ok = true
		}
	}
	return best, ok
}
