package pom

import (
	"math/bits"

	"github.com/lzscan/lzscan/internal/base/bitcode"
)

// The Fibonacci code of section 4 of Klein and Shapira, reversed and without
// the codeword 11. The numbers 0, 1, 2, ... are
//
//	110, 1100, 1101, 11000, 11001, 11010, 110000, ...
//
// that is, 110 and then any bits of which no two adjacent ones are set. So 110
// occurs only where a codeword starts, and codewords, read as binary numbers,
// are in the order of what they stand for. An entry starts with two more set
// bits, and 11110 occurs nowhere else.

const (
	fibHeadLen = 3
	// fibMaxLen is the length of the codeword of MaxWordLen.
	fibMaxLen = 30
	// fibSymbolLen is the length of the codeword of 255.
	fibSymbolLen = 13
)

// fibSeparator stands before the first codeword of an entry.
var fibSeparator = bitcode.Codeword{Bits: 0b11, Len: 2}

// fibEncode returns the codeword of n, which is at most MaxWordLen.
func fibEncode(n int) bitcode.Codeword {
	// There are count tails of length tailLen, and fewer of the length below.
	tailLen, count, fewer := 0, 1, 1
	for n >= count {
		n -= count
		tailLen, count, fewer = tailLen+1, count+fewer, count
	}
	code := uint32(0b110)
	for range tailLen {
		count, fewer = fewer, count-fewer
		code <<= 1
		if n >= count {
			code |= 1
			n -= count
		}
	}
	return bitcode.Codeword{Bits: code, Len: uint8(fibHeadLen + tailLen)}
}

// fibDecode is the inverse of fibEncode.
func fibDecode(c bitcode.Codeword) (n int) {
	count, fewer := 1, 1
	for i := range int(c.Len) - fibHeadLen {
		n += count << (c.Bits >> i & 1) // all the shorter codewords, and this bit's weight
		count, fewer = count+fewer, count
	}
	return n
}

// fibEntryStarts marks the bits at which 11110 begins.
func fibEntryStarts(x uint64) uint64 {
	pairs := x & (x << 1)
	return pairs & (pairs << 2) &^ (x << 4)
}

// fibStarts marks the bits at which a codeword or a separator begins.
func fibStarts(x uint64) uint64 { return x&(x<<1)&^(x<<2) | fibEntryStarts(x) }

// fibAtEntry reports whether the peeked bits begin with a separator.
func fibAtEntry(peeked uint64) bool { return peeked>>59 == 0b11110 }

// fibCodeword returns the codeword that the peeked bits begin with. It ends
// where the next codeword or entry starts, and is cut short if it is longer
// than any that is written.
func fibCodeword(peeked uint64) bitcode.Codeword {
	n := fibHeadLen + bits.LeadingZeros64(fibStarts(peeked)<<fibHeadLen|1<<(63-fibMaxLen-1+fibHeadLen))
	return bitcode.Codeword{Bits: uint32(peeked >> ((64 - n) & 63)), Len: uint8(n)}
}
