package lzwmatch

// Bit-parallel search over blocks: Navarro and Raffinot, and Kida and others
// (both CPM 1999), for several pieces as in section 4.3 of the 2001 paper.
//
// In Shift-Or a byte c takes the state D to D<<lanes | mismatch[c], so a whole
// string takes it to D<<(length*lanes) | mask, and an entry's mask follows from
// its reference's in one step. A block then costs one look-up, whatever its
// length.
//
// The papers keep a second mask, of the states from which a piece is completed
// inside the block. Here the window of m levels is followed by m-1 levels that
// accept anything, so a piece that ends inside a block is still in the state
// after it. A string of more than m bytes shifts by m only: its levels above m
// are those of its first m bytes, and its level m says whether a piece ends
// anywhere in the string whatever came before.

import (
	"math/bits"

	"github.com/lzscan/lzscan/codecs/lzw"
)

// negligibleRate is a rate of candidates that costs less than a wide word, whose
// table of 512 KiB does not stay in a second-level cache.
const negligibleRate = 1.0 / 16384

const strideBlocks = 2048

// A word has the 2m-1 levels in its highest bits. In an entry, the lowest bits
// are the string's shift.
type word interface{ uint32 | uint64 }

func wordBits[W word]() int { return bits.Len64(uint64(^W(0))) }

type bitParallel[W word] struct {
	*layout
	masks  [256]W
	last   W // level m
	ended  W // that and the levels above it
	tables tablePool[W]
}

func newBitParallel(set *pieceSet) engine {
	narrow, wide := layoutFor[uint32](set), layoutFor[uint64](set)
	if narrow.rate <= wide.rate+negligibleRate {
		return newBitParallelOf[uint32](narrow)
	}
	return newBitParallelOf[uint64](wide)
}

func layoutFor[W word](set *pieceSet) *layout {
	room := wordBits[W]() - bits.Len(uint(wordBits[W]()-1))
	return bestLayout(set, room, func(lanes int) int { return min(set.maxLen, (room/lanes+1)/2) })
}

func newBitParallelOf[W word](l *layout) *bitParallel[W] {
	unused := wordBits[W]() - l.lanes*(2*l.levels-1)
	b := &bitParallel[W]{layout: l, ended: ^W(l.firstLevels(l.levels-1)) << unused}
	b.last = b.ended &^ (b.ended << l.lanes)
	for c, m := range l.mismatch {
		b.masks[c] = W(m) << unused
	}
	return b
}

func (b *bitParallel[W]) window() int { return b.levels }

func (b *bitParallel[W]) scan(s *scan) {
	entries := b.tables.get()
	defer b.tables.put(entries)
	for c, mask := range b.masks {
		entries[c] = mask | W(b.lanes)
	}
	// The first state does not matter: only ends after a whole window count.
	state, described := b.ended, s.table.FirstEntry()
	for block := 0; block < len(s.blocks); {
		// Entries are described just ahead of the blocks, so that a scan which is
		// given up early has cost little.
		stop := min(block+strideBlocks, len(s.blocks))
		codes := s.codesBefore(stop)
		b.describe(entries, s.table, described, codes)
		for described = codes; ; block++ {
			var skipped int
			skipped, state = skipBlocks(entries, s.blocks[block:stop], state, b.ended)
			block += skipped
			if block == stop {
				break
			}
			state = b.readBlock(s, block, state)
			if s.visited(block) != nil {
				return
			}
		}
	}
}

// describe fills in the entries of the codes from lo up to hi.
func (b *bitParallel[W]) describe(entries *[tableSlots]W, table lzw.Table, lo, hi int) {
	shiftMask := W(wordBits[W]() - 1)
	advance, whole, notLast, frozen := W(1)<<b.lanes, W(b.lanes*b.levels), ^b.last, b.ended|shiftMask
	for code, end := uint16(lo), uint16(hi); code != end; code++ {
		ref := entries[table.Ref(code)]
		shift := ref & shiftMask
		next := (ref^shift)*advance | entries[table.Last(code)]
		entry := next ^ (next^ref&(next|notLast))&frozen
		next += shift
		if shift < whole {
			entry = next
		}
		entries[code] = entry
	}
}

// skipBlocks advances state over the blocks in which no lane ends, and returns
// their number.
func skipBlocks[W word](entries *[tableSlots]W, blocks []uint16, state, ended W) (int, W) {
	shiftMask := W(wordBits[W]() - 1)
	_ = entries[0] // one nil check
	for i, code := range blocks {
		entry := entries[code]
		next := state<<(entry&shiftMask) | entry&^shiftMask
		if next < ended {
			return i, state
		}
		state = next
	}
	return len(blocks), state
}

// readBlock advances state over a block byte by byte, to place its ends.
func (b *bitParallel[W]) readBlock(s *scan, block int, state W) W {
	for _, prefix := range s.unfold(s.blocks[block]) {
		state = state<<b.lanes | b.masks[s.table.Last(prefix)]
		if b.last&^state != 0 {
			s.candidate(block, prefix, b.exact)
		}
	}
	return state | b.ended
}
