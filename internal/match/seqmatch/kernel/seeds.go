package kernel

import (
	"encoding/binary"
	"math/bits"
)

// The kernels of the seed filter work on squeezed text: two bits a symbol, the
// first symbol in the lowest bits.

const (
	// SqueezeUnit is the unit, in symbols, of Squeeze.
	SqueezeUnit = 32
	// MaxKeyLen is the longest key, in symbols, of LookUp.
	MaxKeyLen = 12
	// MaxDrift is the largest drift of Try.
	MaxDrift = 4
	// BatchLen is the size of a Batch.
	BatchLen = 64
)

// Code returns the two bits of a symbol. They differ for A, C, G and T.
func Code(symbol byte) uint64 { return uint64(symbol >> 1 & 3) }

// Squeeze writes the codes of text, whose length is a positive multiple of SqueezeUnit, to dst.
func (l Level) Squeeze(dst, text []byte) { squeeze(l, dst[:len(text)/4], text) }

// LookUp sets a bit of found, which is not empty, for each position of the
// squeezed text whose key is present. The size of that bitmap, a power of four,
// gives the length of a key. squeezed has 8 bytes to spare after those positions.
func (l Level) LookUp(found []uint64, squeezed []byte, present []uint64) {
	lookUp(l, found, squeezed[:16*len(found)+8], present)
}

// A Batch pairs windows of squeezed text with the pattern letters that lie
// opposite them. The masks use the low bit of each symbol.
type Batch struct {
	Text    [BatchLen]uint64
	Letters [BatchLen]uint64
	Literal [BatchLen]uint64 // the letters that count; none within the drift of an end of the text
	Whole   [BatchLen]uint64 // the letters that must match where they are
}

// Try returns a bit for each of the first n >= 1 pairs whose letters may match
// with k errors that move them by at most drift.
//
// Such a match covers the letters with k+1 exact stretches, each on one of the
// diagonals, and skips at most a letter between stretches. Taking the longest
// stretch each time is optimal (Alser et al., "SneakySnake", 2020). With no
// drift, this counts the mismatches.
func (l Level) Try(b *Batch, n, k, drift int) uint64 {
	return try(l, b, min(n, BatchLen), k, min(drift, MaxDrift))
}

func squeezeGeneric(dst, text []byte) {
	for ; len(text) >= 8 && len(dst) >= 2; dst, text = dst[2:], text[8:] {
		codes := binary.LittleEndian.Uint64(text) >> 1 & 0x0303030303030303
		// The product gathers the four codes of each half in its top byte.
		codes *= 1<<24 | 1<<18 | 1<<12 | 1<<6
		dst[0], dst[1] = byte(codes>>24), byte(codes>>56)
	}
}

func lookUpGeneric(found []uint64, squeezed []byte, present []uint64) {
	mask := uint64(len(present) - 1)
	for i := range found {
		var positions uint64
		for j := range 16 {
			codes := uint64(binary.LittleEndian.Uint32(squeezed[16*i+j:]))
			a := present[codes>>6&mask] >> (codes & 63) & 1
			b := present[codes>>8&mask] >> (codes >> 2 & 63) & 1
			c := present[codes>>10&mask] >> (codes >> 4 & 63) & 1
			d := present[codes>>12&mask] >> (codes >> 6 & 63) & 1
			positions = positions>>4 | (a+2*b+4*(c+2*d))<<60
		}
		found[i] = positions
	}
}

func tryGeneric(b *Batch, n, k, drift int) (fit uint64) {
	var all [2*MaxDrift + 1]uint64
	diagonals := all[:2*drift+1]
	for i, text := range b.Text[:n] {
		if x := text ^ b.Letters[i]; (x|x>>1)&b.Whole[i] != 0 {
			continue
		}
		for j := range diagonals {
			x := bits.RotateLeft64(text, 2*(drift-j)) ^ b.Letters[i]
			diagonals[j] = (x | x>>1) & b.Literal[i]
		}
		covered := uint64(0)
		for range k + 1 {
			before := covered
			for _, differs := range diagonals {
				differs &^= before
				covered |= differs ^ (differs - 1) // up to the first difference, or all
			}
		}
		fit |= covered >> 63 << i
	}
	return fit
}
