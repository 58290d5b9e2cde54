package seqmatch

import (
	"bytes"

	"github.com/lzscan/lzscan/internal/match/myers"
)

// Verification with edits. Let d(e) be the least edit distance between the
// pattern and a substring that ends at e. One pass of Myers' algorithm gives
// d for a range of ends; the rows and markers follow from neighbouring values;
// and a pass backwards from each row's end finds its start.

// verifyEdits adds the hits that end from lo to hi, inclusive.
func (s *Scanner) verifyEdits(p *probe, lo, hi int) {
	k := s.m.k
	if m, e := len(p.letters), lo+(hi-lo)/2; p.sharp && hi-lo <= 2*k && e >= m && bytes.Equal(s.text[e-m:e], p.letters) {
		s.emit(p, e, m, 0, Row)
		return
	}

	// A substring within k edits has at most m+k symbols, so starting here gets
	// every distance right from lo-shortRun on.
	start := max(0, lo-shortRun-len(p.letters)-k)
	text := s.text[start : hi+1]

	// d[e-origin] is min(d(e), k+1). It begins with the ends up to start, which are out of reach.
	origin := start - shortRun
	s.distances = resize(s.distances, shortRun+1+len(text))
	d := s.distances
	for i := range shortRun + 1 {
		d[i] = uint16(k + 1)
	}
	if p.masks.words == 1 {
		wordDistances(d[shortRun+1:], text, s.m.alphabet, &p.masks, k)
	} else {
		columnDistances(&s.column, d[shortRun+1:], text, s.m.alphabet, &p.masks, k)
	}

	for e := lo; e <= hi; e++ {
		distance := int(d[e-origin])
		if distance > k {
			continue
		}
		kind, ok := Row, true
		if s.m.sites && distance > 0 {
			kind, ok = judgeEnd((*[shortRun + 2]uint16)(d[e-origin-shortRun:]))
		}
		switch {
		case !ok:
		case kind == RunFell || kind == RunRose:
			s.emit(p, e, 0, distance, kind)
		default:
			s.emit(p, e, s.hitLen(p, e, distance), distance, kind)
		}
	}
}

// isSharp reports whether an exact occurrence of the probe that ends at e makes
// d(e+j) = |j| for all j within k, whatever surrounds it. Then it is the only
// hit among those ends. That holds unless the pattern nearly repeats itself, and
// is tested on the worst neighbours: symbols that match every letter.
func (m *Matcher) isSharp(p *probe) bool {
	n, k := len(p.letters), m.k
	if !p.literal || p.masks.words > 1 || n <= 2*k {
		return false
	}
	w, score := myers.Word{}, 0 // the column after any number of such symbols
	for i := range n + k {
		eq := ^uint64(0)
		if i < n {
			eq = p.masks.forward[m.alphabet.class[p.letters[i]]]
		}
		h := w.Horizontal(eq)
		w, score = w.Vertical(eq, h, myers.Word{}), score+h.At(n-1)
		if j := i + 1 - n; j >= -k && score != max(j, -j) {
			return false
		}
	}
	return true
}

// judgeEnd says what hit an end gives, if any, from the distances at the
// shortRun ends before it, at the end itself, and at the next one.
func judgeEnd(d *[shortRun + 2]uint16) (HitKind, bool) {
	here, next := d[shortRun], d[shortRun+1]
	if next < here {
		return 0, false
	}
	run := 1
	for run <= shortRun && d[shortRun-run] == here {
		run++
	}
	if run > shortRun {
		return Pending, next > here
	}
	fell := d[shortRun-run] > here
	switch {
	case next > here:
		return Row, fell
	case fell:
		return RunFell, run == shortRun
	default:
		return RunRose, run == shortRun
	}
}

// hitLen returns the length of the substring that ends at end, is at the given
// least distance, and is nearest to the pattern in length: the shorter on a tie.
func (s *Scanner) hitLen(p *probe, end, distance int) int {
	m := len(p.letters)
	if distance == 0 {
		return m
	}
	text := s.text[max(0, end-m-distance):end]
	if edge := bytes.LastIndexByte(text, '\n'); edge >= 0 {
		text = text[edge+1:]
	}
	if len(text) >= m && s.m.mismatches(p, text[len(text)-m:], distance) == distance {
		return m
	}
	if p.masks.words == 1 {
		return wordLen(text, s.m.alphabet, &p.masks, distance)
	}
	return columnLen(&s.column, text, s.m.alphabet, &p.masks, distance)
}

// nearer reports whether the length n is nearer to m than the shorter length best.
func nearer(n, best, m int) bool {
	return best == 0 || n-m < m-best
}
