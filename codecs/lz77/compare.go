package lz77

import (
	"encoding/binary"
	"math/bits"
)

// chunkLen is the stride at which long matches are compared, by the runtime's
// vector code.
const chunkLen = 256

func word(b []byte, off int) uint64 { return binary.LittleEndian.Uint64(b[off:]) }

// commonPrefix returns the number of leading symbols that a shares with b, which
// must be no shorter.
func commonPrefix(a, b []byte) int {
	n := 0
	for n+8 <= len(a) {
		if diff := word(a, n) ^ word(b, n); diff != 0 {
			return n + bits.TrailingZeros64(diff)/8
		}
		n += 8
		if n == 64 {
			for n+chunkLen <= len(a) && string(a[n:n+chunkLen]) == string(b[n:n+chunkLen]) {
				n += chunkLen
			}
		}
	}
	for n < len(a) && a[n] == b[n] {
		n++
	}
	return n
}

// commonSuffix returns the number of trailing symbols that a shares with b, which
// must be as long.
func commonSuffix(a, b []byte) int {
	n := len(a)
	for n >= 8 {
		if diff := word(a, n-8) ^ word(b, n-8); diff != 0 {
			return len(a) - n + bits.LeadingZeros64(diff)/8
		}
		n -= 8
		if len(a)-n == 64 {
			for n >= chunkLen && string(a[n-chunkLen:n]) == string(b[n-chunkLen:n]) {
				n -= chunkLen
			}
		}
	}
	for n > 0 && a[n-1] == b[n-1] {
		n--
	}
	return len(a) - n
}
