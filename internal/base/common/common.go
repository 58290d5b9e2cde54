// Package common measures how far two texts agree, for the parsers that extend matches.
package common

import (
	"encoding/binary"
	"math/bits"
)

// strideLen is the stride at which long matches are compared, by the runtime's
// vector code.
const strideLen = 128

func word(b []byte, off int) uint64 { return binary.LittleEndian.Uint64(b[off:]) }

// Prefix returns how many leading bytes a and b share.
func Prefix(a, b []byte) int {
	most := min(len(a), len(b))
	n := 0
	for n+strideLen <= most && string(a[n:n+strideLen]) == string(b[n:n+strideLen]) {
		n += strideLen
	}
	for ; n+8 <= most; n += 8 {
		if diff := word(a, n) ^ word(b, n); diff != 0 {
			return n + bits.TrailingZeros64(diff)/8
		}
	}
	for n < most && a[n] == b[n] {
		n++
	}
	return n
}

// Suffix returns how many trailing bytes a and b share.
func Suffix(a, b []byte) int {
	most := min(len(a), len(b))
	a = a[len(a)-most:]
	b = b[len(b)-most:]
	n := most
	for n >= strideLen && string(a[n-strideLen:n]) == string(b[n-strideLen:n]) {
		n -= strideLen
	}
	for ; n >= 8; n -= 8 {
		if diff := word(a, n-8) ^ word(b, n-8); diff != 0 {
			return most - n + bits.LeadingZeros64(diff)/8
		}
	}
	for n > 0 && a[n-1] == b[n-1] {
		n--
	}
	return most - n
}
