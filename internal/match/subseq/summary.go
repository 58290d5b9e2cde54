package subseq

// The summary follows section 4 of the paper, with two changes.
//
// The paper keeps the left and right inclusions of every subword of the
// pattern. Only the pattern's suffixes (left) and prefixes (right) are ever
// needed, if an inclusion that fails records how many symbols it still lacks:
// those are again a suffix or a prefix. That brings a rule from O(m² log m)
// down to O(m) time and space.
//
// Fixed windows are counted by their starts. A start is good if the shortest
// window from it that holds the pattern has at most w symbols. Good starts add
// up over neighbours, and only a record's end has to take back those whose
// window of exactly w symbols would overrun it.

import (
	"math"
	"slices"
)

// Counts are the answers for whole records. None exceeds the number of symbols.
type Counts struct {
	Minimal int64 // minimal windows
	Bounded int64 // minimal windows of at most w symbols
	Fixed   int64 // windows of exactly w symbols that hold the pattern
}

// Plus returns the counts of c and d together.
func (c Counts) Plus(d Counts) Counts {
	return Counts{c.Minimal + d.Minimal, c.Bounded + d.Bounded, c.Fixed + d.Fixed}
}

// Minus returns the counts of c without those of d.
func (c Counts) Minus(d Counts) Counts {
	return Counts{c.Minimal - d.Minimal, c.Bounded - d.Bounded, c.Fixed - d.Fixed}
}

// A Span is the window [Start, End).
type Span struct {
	Start int64
	End   int64
}

// A tally counts the minimal windows of a piece of text, and its good starts.
type tally struct {
	minimal    int64
	bounded    int64
	goodStarts int64
}

func (t tally) plus(u tally) tally {
	return tally{t.minimal + u.minimal, t.bounded + u.bounded, t.goodStarts + u.goodStarts}
}

func (t tally) minus(u tally) tally {
	return tally{t.minimal - u.minimal, t.bounded - u.bounded, t.goodStarts - u.goodStarts}
}

func (t tally) times(n int64) tally {
	return tally{t.minimal * n, t.bounded * n, t.goodStarts * n}
}

// weigh returns the tally of one minimal window of the given size, which is the
// shortest window from each of the last starts positions up to its own start.
func (p *Pattern) weigh(size, starts int64) tally {
	room := p.width - (size - 1) // the starts from which w symbols reach its end
	return tally{1, min(max(room, 0), 1), max(min(room, starts), 0)}
}

// close returns the counts of a record of n symbols, whose last minimal window
// starts lastStart symbols before its end.
func (p *Pattern) close(t tally, n, lastStart int64) Counts {
	c := Counts{t.minimal, t.bounded, t.goodStarts}
	if t.minimal > 0 {
		c.Fixed -= max(min(n, p.width-1)-lastStart+1, 0)
	}
	return c
}

// A Summary describes a piece of one record. The pieces of a record can be
// summarised apart and joined in any grouping.
type Summary struct {
	size int64
	tally
	// left[k-1] is the length of the shortest prefix that holds the last k
	// symbols of the pattern, and right[k-1] that of the shortest suffix that
	// holds the first k. If there is none, the entry is minus the number of
	// those symbols that are left over.
	left  []int64
	right []int64
}

// newSummary returns the summary of no text.
func (p *Pattern) newSummary() Summary {
	m := p.Len()
	both := make([]int64, 2*m)
	s := Summary{left: both[:m:m], right: both[m:]}
	s.reset()
	return s
}

func (s *Summary) reset() {
	s.size = 0
	s.tally = tally{}
	for i := range s.left {
		s.left[i], s.right[i] = int64(-i-1), int64(-i-1)
	}
}

func (s *Summary) set(from *Summary) {
	s.size = from.size
	s.tally = from.tally
	copy(s.left, from.left)
	copy(s.right, from.right)
}

// counts returns the answers for s as a whole record.
func (p *Pattern) counts(s *Summary) Counts {
	return p.close(s.tally, s.size, s.right[len(s.right)-1])
}

// join extends a by the piece b that follows it. If spans is not nil, it gets
// the bounded minimal windows that cross the seam, in order, for a seam at the
// offset seamOff.
func (p *Pattern) join(a, b *Summary, spans *[]Span, seamOff int64) {
	if a.size == 0 {
		a.set(b)
		return
	}
	a.tally = a.tally.plus(b.tally).plus(p.crossing(a, b, spans, seamOff))
	for i, v := range a.left {
		if v < 0 {
			a.left[i] = extend(b.left[-v-1], a.size)
		}
	}
	for i := len(a.right) - 1; i >= 0; i-- { // downwards: entry i needs old entries up to i
		v := b.right[i]
		if v < 0 {
			v = extend(a.right[-v-1], b.size)
		}
		a.right[i] = v
	}
	a.size += b.size
}

// extend lengthens an inclusion by n symbols, unless it has failed.
func extend(inclusion, n int64) int64 {
	if inclusion > 0 {
		return inclusion + n
	}
	return inclusion
}

// crossing tallies the windows that start in a and end in b.
//
// Going left from the seam, the starts fall into groups by the number k of
// pattern symbols that they match within a. All starts of a group share their
// shortest window's end, and the group's rightmost start makes a minimal window
// unless the group before it has the same end.
func (p *Pattern) crossing(a, b *Summary, spans *[]Span, seamOff int64) tally {
	var t tally
	m, listed := len(a.right), 0
	if spans != nil {
		listed = len(*spans)
	}
	lastEnd := int64(math.MaxInt64)
	for k, near := 0, int64(0); k < m && near <= a.size; k++ {
		far := a.right[k] // the group starts from near to far-1 symbols before the seam
		if far < 0 {
			far = a.size + 1
		}
		if end := b.left[m-k-1]; end > 0 && near < far {
			t.goodStarts += max(min(far-1, p.width-end)-max(near, 1)+1, 0)
			if k > 0 && end < lastEnd {
				t.minimal++
				if near+end <= p.width {
					t.bounded++
					if spans != nil {
						*spans = append(*spans, Span{seamOff - near, seamOff + end})
					}
				}
			}
			lastEnd = end
		}
		near = far
	}
	if spans != nil {
		slices.Reverse((*spans)[listed:])
	}
	return t
}
