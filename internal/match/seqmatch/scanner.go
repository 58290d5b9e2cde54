package seqmatch

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/lzscan/lzscan/internal/match/myers"
	"github.com/lzscan/lzscan/internal/match/seqmatch/kernel"
)

// A Scanner holds the buffers of a scan. Each goroutine needs its own.
type Scanner struct {
	m *Matcher

	// The current call of Scan.
	text []byte
	from int
	hits []Hit
	most int // verification stops once hits is longer

	proposed []endRange // by probe: ends that await verification
	waiting  []int32    // the probes whose span is not empty

	planes    []uint64
	alive     [kernel.Block]uint64
	spans     []endRange
	seedScan  *seedScan
	distances []uint16
	column    myers.Column
	unsorted  []Hit
	buckets   []int32
}

// An endRange is the ends from lo to hi, inclusive. No hit ends at 0, so the zero endRange is empty.
type endRange struct {
	lo int
	hi int
}

// NewScanner returns a scanner for m.
func (m *Matcher) NewScanner() *Scanner {
	s := &Scanner{m: m, proposed: make([]endRange, len(m.probes))}
	if m.sweep != nil {
		s.planes = m.sweep.newPlanes()
	}
	if m.seeds != nil {
		s.seedScan = new(seedScan)
	}
	return s
}

// Scan appends the hits with from <= End < len(text), ordered by End, Pattern
// and strand. A record's edge lies before text[0] and at each '\n'. The text
// must be shorter than 2 GiB.
func (s *Scanner) Scan(dst []Hit, text []byte, from int) []Hit {
	hits, _ := s.ScanAtMost(dst, text, from, math.MaxInt)
	return hits
}

// ScanAtMost is Scan, but gives up and returns false if dst would grow longer
// than most. It overshoots by no more than one pattern's hits.
func (s *Scanner) ScanAtMost(dst []Hit, text []byte, from, most int) ([]Hit, bool) {
	from = max(from, 1)
	if from >= len(text) {
		return dst, true
	}
	s.text = text
	s.from = from
	s.hits = dst
	s.most = most
	if s.m.sweep != nil {
		s.m.sweep.filter(s)
	}
	if s.m.seeds != nil {
		s.m.seeds.filter(s)
	}
	for _, id := range s.waiting {
		s.verify(id, s.proposed[id].lo, s.proposed[id].hi)
		s.proposed[id] = endRange{}
	}
	hits := s.hits
	s.text = nil
	s.hits = nil
	s.waiting = s.waiting[:0]
	if len(hits) > most {
		return hits[:len(dst)], false
	}
	s.sort(hits[len(dst):])
	return hits, true
}

// propose asks for the ends from lo to hi to be verified, and promises that
// neither this nor a later proposal for the probe goes below floor. Proposals
// are joined until floor has passed them, so no end is verified twice, and a
// filter that passes everything still costs only one pass over the text.
func (s *Scanner) propose(id int32, lo, hi, floor int) {
	lo = max(lo, s.from)
	hi = min(hi, len(s.text)-1)
	if lo > hi {
		return
	}
	p := &s.proposed[id]
	switch {
	case p.hi == 0:
		s.waiting = append(s.waiting, id)
	case p.hi < floor:
		s.verify(id, p.lo, p.hi)
	default:
		lo = min(lo, p.lo)
		hi = max(hi, p.hi)
	}
	*p = endRange{lo, hi}
}

// verify adds the probe's hits that end from lo to hi, inclusive.
func (s *Scanner) verify(id int32, lo, hi int) {
	if len(s.hits) > s.most {
		return
	}
	p := &s.m.probes[id]
	if !s.m.edits {
		s.verifyHamming(p, lo, hi)
		return
	}
	// Steps bound the buffer of distances; each reads a pattern's length again.
	step := max(1<<14, 8*len(p.letters))
	for ; lo <= hi; lo += step {
		s.verifyEdits(p, lo, min(hi, lo+step-1))
	}
}

func (s *Scanner) emit(p *probe, end, length, distance int, kind HitKind) {
	// Filled in place: copying a Hit that was just built stalls on its narrow stores.
	s.hits = append(s.hits, Hit{})
	h := &s.hits[len(s.hits)-1]
	h.End = int32(end)
	h.Len = int32(length)
	h.Distance = int32(distance)
	h.Pattern = p.pattern
	h.Minus = p.minus
	h.Kind = kind
}

func compareHits(a, b Hit) int {
	if a.End != b.End {
		return cmp.Compare(a.End, b.End)
	}
	return cmp.Compare(a.rank(), b.rank())
}

// sort deals the hits into about as many buckets of ends as there are hits, and
// sorts each bucket.
func (s *Scanner) sort(hits []Hit) {
	if slices.IsSortedFunc(hits, compareHits) {
		return
	}
	if len(hits) < 16 {
		slices.SortFunc(hits, compareHits)
		return
	}
	lo, hi := hits[0].End, hits[0].End
	for i := range hits {
		lo = min(lo, hits[i].End)
		hi = max(hi, hits[i].End)
	}
	shift := bits.Len(uint(int(hi-lo)/len(hits)/2)) & 31
	s.buckets = resize(s.buckets, int((hi-lo)>>shift)+2)
	next := s.buckets
	clear(next)
	for i := range hits {
		next[(hits[i].End-lo)>>shift+1]++
	}
	for b := 1; b < len(next); b++ {
		next[b] += next[b-1]
	}
	s.unsorted = append(s.unsorted[:0], hits...)
	for _, h := range s.unsorted {
		b := (h.End - lo) >> shift
		hits[next[b]] = h
		next[b]++
	}
	start := int32(0)
	for _, end := range next {
		if end-start > 1 {
			slices.SortFunc(hits[start:end], compareHits)
		}
		start = end
	}
}

// resize returns a slice of n elements with any content, in buf if it fits.
func resize[T any](buf []T, n int) []T {
	return slices.Grow(buf[:0], n)[:n]
}
