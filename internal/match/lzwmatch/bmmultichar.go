package lzwmatch

// Boyer-Moore on q-grams: section 5 of Navarro and Tarhio.
//
// One byte of a small alphabet allows only a short shift, so each entry keeps
// its last few bytes, and the window is shifted by a hash of the q bytes that
// end a block. A block shorter than q is padded from the text before it. The
// paper fixes q at 4; here it grows with the pieces, up to 8.

import "math"

const (
	// These keep the table of shifts within 256 KiB.
	maxMulticharWindow = 63
	gramHashBits       = 12
)

type bmMultichar struct {
	width    int
	q        int
	gramMask uint64
	// shifts[n][h] is safe when the q-gram that ends at byte n of the window,
	// counted from 1, has hash h. It is 0 while n < q.
	shifts [][1 << gramHashBits]uint8
	tables tablePool[uint64] // the last 8 bytes of each string, the last lowest
}

func newBMMultichar(set *pieceSet) *bmMultichar {
	b := &bmMultichar{width: min(set.minLen, maxMulticharWindow)}
	// Few of all q-grams should occur in the pieces, but a shift is at most
	// width-q+1.
	q := math.Log(float64(4*len(set.sorted)*b.width)) / math.Log(set.sigma())
	b.q = min(int(math.Ceil(q)), (b.width+1)/2, 8)
	b.gramMask = 1<<(8*b.q) - 1
	b.shifts = make([][1 << gramHashBits]uint8, b.width+1)
	for n := b.q; n <= b.width; n++ {
		for h, shift := range &b.shifts[n-1] {
			b.shifts[n][h] = shift + 1
		}
		for _, p := range set.sorted {
			var gram uint64
			for _, c := range suffix(p, b.width)[n-b.q : n] {
				gram = gram<<8 | uint64(c)
			}
			b.shifts[n][b.hash(gram)] = 0
		}
	}
	return b
}

func (b *bmMultichar) window() int { return b.width }

// hash hashes the q lowest bytes of gram.
func (b *bmMultichar) hash(gram uint64) uint64 {
	return gram & b.gramMask * 0x9e3779b97f4a7c15 >> (64 - gramHashBits)
}

func (b *bmMultichar) scan(s *scan) {
	tails := b.tables.get()
	defer b.tables.put(tails)
	table, shifts, width := s.table, b.shifts, b.width
	for c := range uint64(256) {
		tails[c] = c
	}
	for code := table.FirstEntry(); code < s.codes; code++ {
		tails[uint16(code)] = tails[table.Ref(uint16(code))]<<8 | uint64(table.Last(uint16(code)))
	}

	var gram uint64 // the last 8 bytes before the block
	read := 0       // bytes from the window's start to the end of the block
	for block, code := range s.blocks {
		length, tail := table.Len(code), tails[code]
		for read += length; read > width; {
			read -= b.examine(s, tails, block, width-(read-length), gram)
			if s.err != nil {
				return
			}
		}
		gram = gram<<uint(8*length) | tail
		read -= int(shifts[read][b.hash(gram)])
	}
	if read == width {
		b.examine(s, tails, len(s.blocks), 0, gram)
	}
}

// examine returns a shift for a window that takes in n bytes of the given
// block, before which the text ends with gram.
func (b *bmMultichar) examine(s *scan, tails *[tableSlots]uint64, block, n int, gram uint64) int {
	if shift := b.shifts[max(0, b.width-n)][b.hash(gram)]; shift > 0 {
		return int(shift)
	}
	block, prefix := s.windowEnd(block, n)
	if n > 0 {
		gram = gram<<uint(8*n) | tails[prefix]
	}
	if shift := b.shifts[b.width][b.hash(gram)]; shift > 0 {
		return int(shift)
	}
	s.candidate(block, prefix, false)
	return 1
}
