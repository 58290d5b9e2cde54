//go:build !amd64 || noasm

package logblock

func joinBits(numbers []uint64, symbols, low []byte) uint64 {
	return joinBitsGeneric(numbers, symbols, low)
}

func (p *picture) write(arena []byte, off int, numbers []uint64, refs []ref) {
	p.writeGeneric(arena, off, numbers, refs)
}

func (b *Block) writeLines(text []byte, at int, ids []uint32, ends []int32) int {
	return b.writeLinesGeneric(text, at, ids, ends)
}
