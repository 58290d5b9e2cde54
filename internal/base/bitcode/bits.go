// Package bitcode holds bit strings and the Huffman codes written in them.
// Bits are stored most significant first, so that bit strings compare as the
// numbers that [Peek] returns.
package bitcode

import "encoding/binary"

// Padding is the number of bytes that must follow a bit string, so that
// [Peek] may be called anywhere in it and up to 64 bits past its end.
const Padding = 16

// PeekBits is how many leading bits of the result of [Peek] come from the
// bit string, whatever the position.
const PeekBits = 57

// Peek returns the bits of data from bitOff on, in the high end of the result.
func Peek(data []byte, bitOff int) uint64 {
	return binary.BigEndian.Uint64(data[bitOff>>3:]) << (bitOff & 7)
}

// A Codeword is the low Len bits of Bits. The zero value is no codeword.
type Codeword struct {
	Bits uint32
	Len  uint8
}

// Leads reports whether c is a codeword and the peeked bits begin with it.
func (c Codeword) Leads(peeked uint64) bool {
	return c.Len != 0 && peeked>>(64-c.Len) == uint64(c.Bits)
}

// A Writer builds a bit string. The zero value is ready for use.
type Writer struct {
	data    []byte
	pending uint64 // the low n bits are not in data yet
	n       uint8  // below 8 between calls
}

// Put appends a codeword.
func (w *Writer) Put(c Codeword) {
	w.pending = w.pending<<c.Len | uint64(c.Bits)
	for w.n += c.Len; w.n >= 8; {
		w.n -= 8
		w.data = append(w.data, byte(w.pending>>w.n))
	}
}

// AppendTo appends the bit string to dst, filled to a whole byte with zeros,
// and empties the Writer.
func (w *Writer) AppendTo(dst []byte) []byte {
	w.Put(Codeword{Len: -w.n & 7})
	dst = append(dst, w.data...)
	w.data = w.data[:0]
	return dst
}
