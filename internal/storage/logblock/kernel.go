package logblock

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

//go:generate go run -C _asm . -pkg logblock -out ../kernel_amd64.s -stubs ../kernel_amd64.go

// The loops that take most of the time of decoding. Each has a twin in assembly,
// which relies on what the callers have checked, and on slack after each buffer.

// joinBitsGeneric puts numbers together from their symbols and their low bits.
// Eight more bytes follow those. It returns how many bits it took, and stops once
// that is more than there are.
func joinBitsGeneric(numbers []uint64, symbols, low []byte) (taken uint64) {
	all := meanings()
	numbers = numbers[:len(symbols)]
	for i, s := range symbols {
		m := &all[s]
		numbers[i] = m.least | binary.LittleEndian.Uint64(low[taken/8:][:8])>>(taken%8)&(1<<(m.lowBits&63)-1)
		taken += m.lowBits
		if taken > 8*uint64(len(low)) {
			break
		}
	}
	return taken
}

// A picture writes the numbers of one column. Each gets a cell of 8 or 16 bytes,
// with its characters at the end and line feeds before them.
type picture struct {
	cellLen int
	minLen  int
	// zeros is the number 0, written out to 16 bytes. Adding a digit to each of
	// its zeros gives any other number.
	zeros [longCell]byte
	// limit is above every number that fits the column.
	limit uint64
}

const (
	shortCell = 8
	longCell  = MaxNumberLen + 1
)

func cellLenOf(f Form) int {
	if f.MaxLen < shortCell {
		return shortCell
	}
	return longCell
}

func newPicture(f Form) picture {
	p := picture{cellLen: cellLenOf(f), minLen: f.MinLen, limit: 1}
	copy(p.zeros[:], "0000000000000000")
	copy(p.zeros[longCell-len(f.Tail):], f.Tail)
	for _, char := range p.zeros[longCell-f.MaxLen:] {
		if char == '0' {
			p.limit *= 10
		}
	}
	return p
}

// eightDigits returns the digits of v, which is below 10^8, one in each byte and
// the first in the lowest. It halves all its lanes at once, dividing by
// multiplication: 10486/2^20 for 100, and 103/2^10 for 10.
func eightDigits(v uint32) uint64 {
	x := uint64(v/10000) | uint64(v%10000)<<32
	hundreds := x * 10486 >> 20 & 0x0000007F0000007F
	x = (x-100*hundreds)<<16 | hundreds
	tens := x * 103 >> 10 & 0x000F000F000F000F
	return (x-10*tens)<<8 | tens
}

// halves is 16 bytes as two little-endian words.
type halves struct {
	left  uint64
	right uint64
}

func halvesOf(b *[longCell]byte) halves {
	return halves{binary.LittleEndian.Uint64(b[:8]), binary.LittleEndian.Uint64(b[8:])}
}

// writeGeneric writes the cells of numbers from arena[off] on, and their refs.
func (p *picture) writeGeneric(arena []byte, off int, numbers []uint64, refs []ref) {
	const lineFeeds = '\n' * 0x0101010101010101
	var afterSeparators []halves // for each, from the last on, a mask of the bytes after it
	var after [longCell]byte
	for i, char := range slices.Backward(p.zeros[:]) {
		if char != '0' {
			afterSeparators = append(afterSeparators, halvesOf(&after))
		}
		after[i] = 0xFF
	}
	zeros := halvesOf(&p.zeros)
	for i, v := range numbers {
		var left uint64
		if v >= 1e8 {
			left = eightDigits(uint32(v / 1e8))
			v %= 1e8
		}
		right := eightDigits(uint32(v))
		for _, keep := range afterSeparators { // move all before the separator by one byte
			moved := right &^ keep.right
			left = left&keep.left | (left&^keep.left)>>8 | moved<<56
			right = right&keep.right | moved>>8
		}
		unused := bits.TrailingZeros64(left) / 8
		if left == 0 {
			unused += bits.TrailingZeros64(right) / 8
		}
		unused = min(unused, longCell-p.minLen)
		fill := func(word uint64, unused int) uint64 {
			used := ^uint64(0) << (8 * uint(unused))
			return word&used | lineFeeds&^used
		}
		if p.cellLen == longCell {
			binary.LittleEndian.PutUint64(arena[off:], fill(left+zeros.left, unused))
		}
		off += p.cellLen
		binary.LittleEndian.PutUint64(arena[off-8:], fill(right+zeros.right, max(unused-8, 0)))
		refs[i] = ref{uint32(off - longCell + unused), uint32(longCell - unused)}
	}
}

// A vector is what one instruction copies.
type vector = [16]byte

// writeLinesGeneric makes the moves of the given lines from text[at] on, and sets
// their ends. It returns the last of those, or an offset that is beyond
// len(text) if there is no room. It copies whole vectors, and so also some bytes
// too many, which the next move overwrites.
func (b *Block) writeLinesGeneric(text []byte, at int, ids []uint32, ends []int32) int {
	limit, text := len(text), text[:cap(text)]
	arena, refs, cursors := b.arena[:cap(b.arena)], b.refs, b.cursors
	for line, id := range ids {
		for _, m := range b.moves[b.starts[id]:b.starts[id+1]] {
			value := refs[cursors[m.column]]
			cursors[m.column] += m.advance
			middle := at + int(m.fixed.len)
			end := middle + int(value.len&m.shown)
			if end > limit {
				return end
			}
			for from := arena[m.fixed.off:]; at < middle; at, from = at+len(vector{}), from[len(vector{}):] {
				*(*vector)(text[at:]) = *(*vector)(from)
			}
			*(*vector)(text[middle:]) = *(*vector)(arena[value.off:])
			if end-middle > len(vector{}) {
				copy(text[middle:end], arena[value.off:])
			}
			at = end
		}
		ends[line] = int32(at)
	}
	return at
}
