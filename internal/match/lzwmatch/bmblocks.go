package lzwmatch

// Boyer-Moore on whole blocks: section 6 of Navarro and Tarhio.
//
// A block that ends at byte n of the window shifts it to the last place, at or
// before n, where the block can end in the pattern (it may stick out at the
// left). The paper stores each block's last such place and walks back through a
// table J, which holds for one pattern only. Here an entry stores all its places
// as a Shift-Or mask. That gives the same shifts, in constant time, and for
// several pieces at once.

import "math/bits"

type bmBlocks struct {
	*layout
	upTo   [65]uint64 // the bits of the first n levels
	level  [65]uint8  // by a mask's length in bits: its highest level, from 1
	tables tablePool[uint64]
}

func newBMBlocks(set *pieceSet) *bmBlocks {
	b := &bmBlocks{layout: bestLayout(set, 64, func(lanes int) int { return min(set.minLen, 64/lanes) })}
	for n := range b.level {
		b.upTo[n], b.level[n] = b.firstLevels(n), uint8((n+b.lanes-1)/b.lanes)
	}
	return b
}

func (b *bmBlocks) window() int { return b.levels }

// shift is safe when a string with this mask ends at byte n of the window.
func (b *bmBlocks) shift(mask uint64, n int) int {
	return n - int(b.level[bits.Len64(b.upTo[n]&^mask)])
}

func (b *bmBlocks) scan(s *scan) {
	masks := b.tables.get()
	defer b.tables.put(masks)
	table, width, lanes := s.table, b.levels, uint(b.lanes)
	copy(masks[:], b.mismatch[:])
	for code := table.FirstEntry(); code < s.codes; code++ {
		masks[uint16(code)] = masks[table.Ref(uint16(code))]<<lanes | b.mismatch[table.Last(uint16(code))]
	}

	read := 0 // bytes from the window's start to the end of the block
	for block, code := range s.blocks {
		length, mask := table.Len(code), masks[code]
		for read += length; read > width; {
			read -= b.examine(s, masks, block, width-(read-length))
			if s.err != nil {
				return
			}
		}
		read -= b.shift(mask, read)
	}
	if read == width {
		b.examine(s, masks, len(s.blocks), 0)
	}
}

// examine returns a shift for a window that takes in n bytes of the given block.
func (b *bmBlocks) examine(s *scan, masks *[tableSlots]uint64, block, n int) int {
	for i, end := block-1, b.levels-n; end > 0; i, end = i-1, end-s.table.Len(s.blocks[i]) {
		if shift := b.shift(masks[s.blocks[i]], end); shift > 0 {
			return shift
		}
	}
	block, prefix := s.windowEnd(block, n)
	if shift := b.shift(masks[prefix], b.levels); shift > 0 {
		return shift
	}
	s.candidate(block, prefix, false)
	return 1
}
