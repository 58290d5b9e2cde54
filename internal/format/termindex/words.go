package termindex

import (
	"encoding/binary"
	"math/bits"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/textmatch"
)

// MaxLen is the length of the longest term, in bytes. Longer words, such as
// encoded blobs, are not kept, and no shard is skipped for lacking one.
const MaxLen = 255

// eachWord visits the maximal runs of word characters in text, with their
// offsets. A byte that is not UTF-8 is no word character.
func eachWord(text []byte, visit func(off int, word []byte)) {
	start := 0
	for i := 0; i <= len(text); {
		r, size := utf8.DecodeRune(text[i:])
		if size == 0 || !textmatch.IsWord(r) {
			if start < i {
				visit(start, text[start:i])
			}
			size = max(size, 1)
			start = i + size
		}
		i += size
	}
}

const (
	lowBits  = 0x0101010101010101
	highBits = 0x80 * lowBits
)

// candidates marks the bytes of a chunk that may be in a word: ASCII letters,
// digits and the underscore, and all that are not ASCII.
func candidates(chunk *[64]byte) (mask uint64) {
	for i := 0; i < len(chunk); i += 8 {
		x := binary.LittleEndian.Uint64(chunk[i:])
		within := func(x uint64, lo, hi byte) uint64 {
			return (x + uint64(0x80-lo)*lowBits) &^ (x + uint64(0x7f-hi)*lowBits)
		}
		ascii := x &^ highBits
		marks := x | within(ascii, '0', '9') | within(ascii|0x20*lowBits, 'a', 'z') | within(ascii, '_', '_')
		mask |= (marks & highBits * 0x0002040810204081 >> 56) << i // gathers the eight high bits
	}
	return mask
}

// eachCandidate visits the maximal runs of candidate bytes, which hold all
// words. It finds their ends in bit masks: with the short words of logs, a
// branch for each byte would be mispredicted twice a word.
func eachCandidate(text []byte, visit func(run []byte)) {
	var inside uint64 // 1 within a run
	start := 0
	for off := 0; off <= len(text); off += 64 {
		var mask uint64
		if off+64 <= len(text) {
			mask = candidates((*[64]byte)(text[off:]))
		} else {
			var last [64]byte
			copy(last[:], text[off:])
			mask = candidates(&last)
		}
		before := mask<<1 | inside
		starts, ends := mask&^before, before&^mask
		if inside != 0 && ends != 0 {
			visit(text[start : off+bits.TrailingZeros64(ends)])
			ends &= ends - 1
		}
		for ; ends != 0; starts, ends = starts&(starts-1), ends&(ends-1) {
			visit(text[off+bits.TrailingZeros64(starts) : off+bits.TrailingZeros64(ends)])
		}
		inside = mask >> 63
		if starts != 0 {
			start = off + bits.TrailingZeros64(starts)
		}
	}
}

// split returns the middle of an extent, whose words are whole whatever
// surrounds the extent, and an outline of the rest. Joining the outlines of a
// source's extents gives a text with just the terms that their middles lack.
func split(extent []byte) (middle, outline []byte) {
	const maxCut = utf8.UTFMax - 1 // bytes of a character that a seam cuts
	head := 0
	for head < min(maxCut, len(extent)) && !utf8.RuneStart(extent[head]) {
		head++
	}
	for head < len(extent) {
		r, size := utf8.DecodeRune(extent[head:])
		if !textmatch.IsWord(r) {
			break
		}
		head += size
	}
	tail := len(extent)
	for i := tail - 1; i >= max(head, len(extent)-maxCut); i-- {
		if utf8.RuneStart(extent[i]) && !utf8.FullRune(extent[i:]) {
			tail = i
		}
	}
	for tail > head {
		r, size := utf8.DecodeLastRune(extent[head:tail])
		if !textmatch.IsWord(r) {
			break
		}
		tail -= size
	}
	// So much of a word shows that it is too long, even between two cut characters.
	const enough = MaxLen + 1 + 2*maxCut
	left, right := extent[:head], extent[tail:]
	if head == tail {
		if len(extent) <= 2*enough {
			return nil, extent
		}
		left = extent
		right = extent
	}
	outline = append(outline, left[:min(len(left), enough)]...)
	return extent[head:tail], append(append(outline, '\n'), right[max(len(right)-enough, 0):]...)
}
