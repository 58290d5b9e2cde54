package qgram

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

const (
	// A filter has 31 bytes for each 32 distinct grams, where five probes pass 2.4%
	// of absent grams. It is held to a sixteenth of its block, or smallSize if that
	// is more, and is left out if that gives a gram under minBitsPerGram bits.
	blockShare     = 16
	smallSize      = 4096
	minSize        = 8
	minBitsPerGram = 2

	// The set of grams starts with at most 2^startSlotBits slots. It doubles when
	// a quarter full, so that nearly every gram is found at the first try.
	startSlotBits = 17
	slotHash      = 0x9E3779B1
)

// A Builder makes filters, reusing its memory from block to block. The zero
// value is ready; it serves one goroutine at a time.
type Builder struct {
	slots []Gram // open addressing; no folded gram is 0, which marks a free slot
	shift uint   // 32 - log2(len(slots))
	grams []Gram // what the slots hold
	// folded is a stretch of the block, for BuildWithoutDigits.
	folded []byte
}

// Build appends the filter of block to dst and returns the result. Pass nil or
// buf[:0] to get the filter alone.
func (b *Builder) Build(dst, block []byte) Filter {
	limit := b.start(block)
	if !b.collect(block, limit*8/minBitsPerGram) {
		return append(dst, version, 0)
	}
	return b.finish(dst, version, limit)
}

// BuildWithoutDigits is Build for a filter that takes all digits for the same. In a
// log, nearly all distinct grams are those of its numbers, and rule little out.
func (b *Builder) BuildWithoutDigits(dst, block []byte) Filter {
	const stretch, word = 32 << 10, 8
	limit := b.start(block)
	for off := 0; off < len(block); off += stretch {
		text := block[off:min(off+stretch+Q-1, len(block))]
		b.folded = append(append(b.folded[:0], text...), make([]byte, word)...)
		for rest := b.folded; len(rest) > word; rest = rest[word:] {
			binary.LittleEndian.PutUint64(rest, foldDigits(binary.LittleEndian.Uint64(rest)))
		}
		if !b.collect(b.folded[:len(text)], limit*8/minBitsPerGram) {
			return append(dst, digitsAlike, 0)
		}
	}
	return b.finish(dst, digitsAlike, limit)
}

// start empties the set of grams, and returns the most bytes that block's filter may take.
func (b *Builder) start(block []byte) (limit int) {
	b.grams = b.grams[:0]
	b.resize(min(bits.Len(uint(len(block)))+2, startSlotBits))
	return min(max(len(block)/blockShare, smallSize), MaxSize-headerLen)
}

// finish appends the filter of the grams.
func (b *Builder) finish(dst []byte, version byte, limit int) Filter {
	size := min(max(len(b.grams)-len(b.grams)/32, minSize), limit)
	probes := min(5, 8*size*7/10/max(len(b.grams), 1)) // bits a gram, times ln 2

	start := len(dst)
	dst = slices.Grow(dst, headerLen+size)[:start+headerLen+size]
	f := Filter(dst[start:])
	clear(f)
	f[0], f[1] = version, byte(probes)
	for _, g := range b.grams {
		f.add(g)
	}
	return dst
}

// collect gathers the distinct grams of block, unless there are more than limit.
func (b *Builder) collect(block []byte, limit int) bool {
	for {
		block = skipKnown(block, b.slots, b.shift)
		if len(block) < Q {
			return true
		}
		b.insert(Gram(binary.LittleEndian.Uint32(block)) | foldedBits)
		if len(b.grams) > limit {
			return false
		}
		block = block[1:]
	}
}

// skipKnown drops leading bytes of block for as long as the gram that starts
// there is in its home slot. It may stop early near the end.
func skipKnown(block []byte, slots []Gram, shift uint) []byte {
	shift &= 31
	i := 0
	for ; i+8 <= len(block); i += 4 {
		x := binary.LittleEndian.Uint64(block[i:i+8]) | foldedBits<<32 | foldedBits
		if g := Gram(x); slots[g*slotHash>>shift] != g {
			return block[i:]
		}
		if g := Gram(x >> 8); slots[g*slotHash>>shift] != g {
			return block[i+1:]
		}
		if g := Gram(x >> 16); slots[g*slotHash>>shift] != g {
			return block[i+2:]
		}
		if g := Gram(x >> 24); slots[g*slotHash>>shift] != g {
			return block[i+3:]
		}
	}
	return block[i:]
}

func (b *Builder) insert(g Gram) {
	if !b.place(g) {
		return
	}
	b.grams = append(b.grams, g)
	if 4*len(b.grams) > len(b.slots) {
		b.resize(bits.Len(uint(len(b.slots))))
	}
}

// place moves g to its home slot, where the commoner of two rivals will thus
// mostly be, and reports whether g is new. The gram that it evicts stays in
// the same unbroken run of slots, so it can still be found.
func (b *Builder) place(g Gram) bool {
	home := int(g * slotHash >> b.shift)
	i := home
	for b.slots[i] != g && b.slots[i] != 0 {
		i = (i + 1) & (len(b.slots) - 1)
	}
	isNew := b.slots[i] == 0
	b.slots[i] = b.slots[home]
	b.slots[home] = g
	return isNew
}

func (b *Builder) resize(slotBits int) {
	b.slots = slices.Grow(b.slots[:0], 1<<slotBits)[:1<<slotBits]
	clear(b.slots)
	b.shift = uint(32 - slotBits)
	for _, g := range b.grams {
		b.place(g)
	}
}
