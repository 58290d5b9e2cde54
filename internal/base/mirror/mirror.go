// Package mirror turns DNA into its reverse complement, eight symbols at a time.
//
// The mirror of a text is its symbols in reverse order, each changed by one rule:
// a byte with bit 1 set is XORed with 0x04, and any other with 0x15. That swaps A
// with T and C with G. It pairs all other bytes off too, to no purpose but that
// the mirror of a mirror is the text again. For the complement of IUPAC codes, see
// package iupac.
package mirror

import (
	"encoding/binary"
	"math/bits"
)

// OfLineFeed is the symbol that stands for a line feed in a mirror.
const OfLineFeed = '\n' ^ 0x04

// word returns the mirror of eight symbols.
func word(w uint64) uint64 {
	const ones = 0x0101010101010101
	strong := w >> 1 & ones
	return bits.ReverseBytes64(w ^ 0x15*ones ^ strong*0x11)
}

func symbol(c byte) byte { return byte(word(uint64(c)) >> 56) }

// Copy fills dst with the mirror of src, which is as long and does not overlap it.
func Copy(dst, src []byte) {
	dst = dst[:len(src)]
	for len(src) >= 32 && len(dst) >= 32 {
		from := src[len(src)-32:]
		binary.LittleEndian.PutUint64(dst, word(binary.LittleEndian.Uint64(from[24:])))
		binary.LittleEndian.PutUint64(dst[8:], word(binary.LittleEndian.Uint64(from[16:])))
		binary.LittleEndian.PutUint64(dst[16:], word(binary.LittleEndian.Uint64(from[8:])))
		binary.LittleEndian.PutUint64(dst[24:], word(binary.LittleEndian.Uint64(from)))
		dst = dst[32:]
		src = src[:len(src)-32]
	}
	if len(src) < 8 {
		for i, c := range src {
			dst[len(src)-1-i] = symbol(c)
		}
		return
	}
	for i := 0; i < len(src)-8; i += 8 {
		binary.LittleEndian.PutUint64(dst[i:], word(binary.LittleEndian.Uint64(src[len(src)-8-i:])))
	}
	binary.LittleEndian.PutUint64(dst[len(src)-8:], word(binary.LittleEndian.Uint64(src))) // it may overlap the one before
}

// InPlace replaces b with its mirror.
func InPlace(b []byte) {
	for len(b) >= 8 { // the two words may overlap, and then agree
		back := b[len(b)-8:]
		first := binary.LittleEndian.Uint64(b)
		last := binary.LittleEndian.Uint64(back)
		binary.LittleEndian.PutUint64(b, word(last))
		binary.LittleEndian.PutUint64(back, word(first))
		if len(b) <= 16 {
			return
		}
		b = b[8 : len(b)-8]
	}
	for i, j := 0, len(b)-1; i <= j; i, j = i+1, j-1 {
		b[i], b[j] = symbol(b[j]), symbol(b[i])
	}
}
