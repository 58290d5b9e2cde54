//go:build !noasm

package logblock

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

func joinBits(numbers []uint64, symbols, low []byte) uint64 {
	if !cpu.X86.HasBMI2 || len(symbols) == 0 {
		return joinBitsGeneric(numbers, symbols, low)
	}
	table := (*[256][2]uint64)(unsafe.Pointer(meanings()))
	return joinBitsBMI2(&numbers[0], &symbols[0], len(symbols), unsafe.SliceData(low[:len(low)+1]), 8*uint64(len(low)), table)
}

func (p *picture) write(arena []byte, off int, numbers []uint64, refs []ref) {
	if !cpu.X86.HasAVX2 || len(numbers) == 0 {
		p.writeGeneric(arena, off, numbers, refs)
		return
	}
	// For each byte of the cells in a vector: which digit it takes, what is added
	// to that, and whether it is the first that every number has.
	var vectors [3][32]byte
	const none = 0x80
	for end := p.cellLen; end <= len(vectors[0]); end += p.cellLen {
		digit := end - 1
		for back := 1; back <= p.cellLen; back++ {
			char := p.zeros[longCell-back]
			vectors[0][end-back] = none
			vectors[1][end-back] = char
			if char == '0' {
				vectors[0][end-back] = byte(digit % 16)
				digit--
			}
		}
		vectors[2][end-p.minLen] = 1
	}
	if first := (*uint64)(unsafe.Pointer(&refs[0])); p.cellLen == shortCell {
		writeShortAVX2(&arena[off], first, &numbers[0], len(numbers), off, &vectors)
	} else {
		writeLongAVX2(&arena[off], first, &numbers[0], len(numbers), off, &vectors)
	}
}

func (b *Block) writeLines(text []byte, at int, ids []uint32, ends []int32) int {
	if !cpu.X86.HasAVX2 || len(ids) == 0 || len(b.moves) == 0 {
		return b.writeLinesGeneric(text, at, ids, ends)
	}
	return writeLinesAVX2(&text[:1][0], at, len(text), &ids[0], &ends[0], len(ids), &b.starts[0],
		(*byte)(unsafe.Pointer(&b.moves[0])), &b.cursors[0], (*uint64)(unsafe.Pointer(&b.refs[0])), &b.arena[0])
}
