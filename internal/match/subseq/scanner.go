package subseq

// The plain scan is bit-parallel over the text. Put a marker on every symbol
// that fills the pattern's first step, and move all markers at once to the next
// symbol that fills the second, and so on. Markers that meet become one, and
// those that survive stand on the ends of the minimal windows. A move is one
// long addition, whose carries run over the symbols in between. The same from
// the right gives the starts, and since no minimal window contains another, the
// i-th start belongs to the i-th end. The cost is O(nm/64), whatever w is.

import (
	"math/bits"
	"slices"
)

// chunkSize is how much text is scanned at once, so that its bit masks stay in
// the processor's caches.
const chunkSize = 32 << 10

// A Scanner summarises plain text. It is for one goroutine.
type Scanner struct {
	// Scanned counts the symbols that it has read.
	Scanned int64

	p *Pattern

	// The text that is loaded. Bit i of a class's row of ahead says whether
	// symbol i is in the class. The rows of behind are those mirrored.
	words  int
	ahead  []uint64
	behind []uint64
	starts []int32 // of its minimal windows, in order
	ends   []int32

	markers []uint64
	trail   []int32
	buffer  []byte
	piece   Summary // of loaded text
	part    Summary // of indexed text
}

// NewScanner returns a scanner for p.
func (p *Pattern) NewScanner() *Scanner {
	return &Scanner{p: p, trail: make([]int32, p.Len()), piece: p.newSummary(), part: p.newSummary()}
}

// resize returns s with length n and arbitrary contents.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// load finds the minimal windows of text, taking no notice of record ends.
func (s *Scanner) load(text []byte) {
	s.Scanned += int64(len(text))
	s.classify(text)
	s.starts = s.starts[:0]
	s.ends = s.ends[:0]
	steps, n := s.p.steps, s.words
	if len(text) < len(steps) {
		return
	}
	s.markers = resize(s.markers, 2*n)
	forth, back := s.markers[:n], s.markers[n:]
	last := len(steps) - 1
	copy(forth, s.row(s.ahead, steps[0]))
	copy(back, s.row(s.behind, steps[last]))
	for j := 1; j <= last; j++ {
		if !advance(forth, s.row(s.ahead, steps[j]), back, s.row(s.behind, steps[last-j])) {
			return
		}
	}
	s.ends = positions(s.ends, forth, 1)
	mirror(forth, back)
	s.starts = positions(s.starts, forth, 0)
}

func (s *Scanner) row(masks []uint64, class uint8) []uint64 {
	return masks[int(class)*s.words:][:s.words]
}

// classify fills the masks of text.
func (s *Scanner) classify(text []byte) {
	n, classes := (len(text)+63)/64, len(s.p.classes)
	s.words = n
	s.ahead, s.behind = resize(s.ahead, classes*n), resize(s.behind, classes*n)
	whole := len(text) / 64
	s.markWords(text[:whole*64], 0)
	if whole == n {
		return
	}
	var padded [64]byte
	unused := 64 - copy(padded[:], text[whole*64:])
	s.markWords(padded[:], whole)
	for class := range classes {
		s.ahead[class*n+whole] &= ^uint64(0) >> unused
		s.behind[class*n] &= ^uint64(0) << unused
	}
}

// positions returns, in dst, offset plus the position of each set bit.
func positions(dst []int32, set []uint64, offset int32) []int32 {
	total := 0
	for _, w := range set {
		total += bits.OnesCount64(w)
	}
	dst = resize(dst, total+8)
	fillPositions(dst, set, offset)
	return dst[:total]
}

// tally counts the loaded windows i to j-1, for a piece that starts at lo.
func (s *Scanner) tally(i, j, lo int) tally {
	var t tally
	before, ends := int32(lo-1), s.ends[i:j]
	for k, start := range s.starts[i:j] {
		t = t.plus(s.p.weigh(int64(ends[k]-start), int64(start-before)))
		before = start
	}
	return t
}

// summarize describes [lo, hi) of the loaded text, which holds the windows i to
// j-1. The result is valid until the next call.
func (s *Scanner) summarize(lo, hi, i, j int) *Summary {
	s.piece.size, s.piece.tally = int64(hi-lo), s.tally(i, j, lo)
	s.include(s.piece.left, s.ahead, lo, hi, false)
	s.include(s.piece.right, s.behind, s.words*64-hi, s.words*64-lo, true)
	return &s.piece
}

// include fills in the left inclusions of [lo, hi), or the right ones if the
// masks are mirrored. Each is a greedy walk, which can stop as soon as it meets
// the trail of the walk before it.
func (s *Scanner) include(dst []int64, masks []uint64, lo, hi int, mirrored bool) {
	steps := s.p.steps
	for i := range s.trail {
		s.trail[i] = -1
	}
	for k := range dst {
		at, lacking := lo, k+1
		for ; lacking > 0 && s.trail[lacking-1] != int32(at); lacking-- {
			s.trail[lacking-1] = int32(at)
			step := len(steps) - lacking
			if mirrored {
				step = lacking - 1
			}
			at = nextBit(s.row(masks, steps[step]), at, hi) + 1
			if at > hi {
				break
			}
		}
		switch {
		case at > hi:
			dst[k] = int64(-lacking)
		case lacking > 0:
			dst[k] = dst[k-1]
		default:
			dst[k] = int64(at - lo)
		}
	}
}

// nextBit returns the first set bit in [at, hi), or hi.
func nextBit(set []uint64, at, hi int) int {
	for ; at < hi; at = at&^63 + 64 {
		if w := set[at/64] >> (at & 63); w != 0 {
			return min(at+bits.TrailingZeros64(w), hi)
		}
	}
	return hi
}
