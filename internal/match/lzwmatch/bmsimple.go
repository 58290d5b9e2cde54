package lzwmatch

// Boyer-Moore on explicit characters: section 4 of Navarro and Tarhio, with its
// skip loop ("BM-simple-opt"), and for several pieces as in section 4.2 of the
// 2001 paper.
//
// A window slides over the text. The last byte of a block is at hand and the
// others are not, so the window is shifted by last bytes where it can be, and
// blocks are unfolded only when none of those helps. Every block is still read,
// for its length.

// maxSimpleWindow keeps the table of shifts within a first-level cache.
const maxSimpleWindow = 128

type bmSimple struct {
	width int
	// shifts[n][c] is safe when byte n of the window, counted from 1, is c. It
	// is the least over the pieces. Row 0 is for bytes before the window.
	shifts [][256]uint8
}

func newBMSimple(set *pieceSet) *bmSimple {
	b := &bmSimple{width: min(set.minLen, maxSimpleWindow)}
	b.shifts = make([][256]uint8, b.width+1)
	for n := 1; n <= b.width; n++ {
		for c, shift := range b.shifts[n-1] {
			b.shifts[n][c] = shift + 1
		}
		for _, p := range set.sorted {
			b.shifts[n][fromEnd(p, b.width-n)] = 0
		}
	}
	return b
}

func (b *bmSimple) window() int { return b.width }

func (b *bmSimple) scan(s *scan) {
	table, shifts, width := s.table, b.shifts, b.width
	read := 0 // bytes from the window's start to the end of the block
	for block, code := range s.blocks {
		for read += table.Len(code); read > width; {
			read -= b.examine(s, block, read)
			if s.err != nil {
				return
			}
		}
		read -= int(shifts[read][table.Last(code)])
	}
	if read == width {
		b.examine(s, len(s.blocks)-1, read)
	}
}

// examine returns a shift for a window whose last byte is in the given block,
// or just before it. The block ends read bytes after the window's start.
func (b *bmSimple) examine(s *scan, block, read int) int {
	table, blocks, shifts := s.table, s.blocks, b.shifts
	before := read - table.Len(blocks[block]) // the window's bytes before the block
	for i, n := block-1, before; n > 0; i, n = i-1, n-table.Len(blocks[i]) {
		if shift := shifts[n][table.Last(blocks[i])]; shift > 0 {
			return int(shift)
		}
	}
	for i, n := block-1, before; n > 0; i-- {
		if shift := b.examineString(s, blocks[i], n); shift > 0 {
			return shift
		}
		n -= table.Len(blocks[i])
	}
	// The last block comes last, since it must be unfolded from its far end.
	block, prefix := s.windowEnd(block, b.width-before)
	if before < b.width {
		if shift := b.examineString(s, prefix, b.width); shift > 0 {
			return shift
		}
	}
	s.candidate(block, prefix, false)
	return 1
}

// examineString tries each byte of a string that ends at byte n of the window.
func (b *bmSimple) examineString(s *scan, code uint16, n int) int {
	for stop := max(0, n-s.table.Len(code)); n > stop; n-- {
		if shift := b.shifts[n][s.table.Last(code)]; shift > 0 {
			return int(shift)
		}
		code = s.table.Ref(code)
	}
	return 0
}

// windowEnd returns the block and the prefix of it with which a window ends,
// given that it takes in n bytes of a block, or none.
func (s *scan) windowEnd(block, n int) (int, uint16) {
	if n == 0 {
		return block - 1, s.blocks[block-1]
	}
	return block, s.prefix(s.blocks[block], n)
}
