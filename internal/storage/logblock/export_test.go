package logblock

import "encoding/binary"

// Unpacked returns a block's head as it is before compression.
func Unpacked(b *Block) []byte { return append([]byte(nil), b.head...) }

// Packed returns a head that holds the given bytes uncompressed.
func Packed(head []byte) []byte {
	return append(append(binary.AppendUvarint([]byte{version}, uint64(len(head))), byte(codingRaw)), head...)
}
