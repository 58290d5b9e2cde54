package tokens

import (
	"encoding/binary"
	"math/bits"
)

// Thousands of addresses have anchors that are short and full of digits, which
// logs are too. It is then faster to find whatever has the shape of an address.
// That takes only the places of dots and colons, as bits of a word: an IPv4 address
// has three dots 2 to 4 bytes apart, and an IPv6 address has "::" or seven colons
// 2 to 5 bytes apart, of which four are enough to tell it from a time.

// Shapes have the dots and colons of which every address has one set. Each 0 stands
// for a number.
func Shapes() []string { return []string{"0.0.0.0", "0:0:0:0:0", "::"} }

// A window is 64 bytes. Shapes are looked for at its first step bytes, so that each
// lies within it.
const (
	windowLen = 64
	step      = 48
)

// marks returns a bit for each dot, and one for each colon, of the 8 bytes in x.
func marks(x uint64) (dots, colons uint64) {
	const ones, low7, gather = 0x0101010101010101, 0x7F7F7F7F7F7F7F7F, 0x0002040810204081
	d, c := x^'.'*ones, x^':'*ones
	return ^(d&low7 + low7 | d | low7) * gather >> 56, ^(c&low7 + low7 | c | low7) * gather >> 56
}

// findShape offers accept each first dot or colon of a shape in text[from:to], in
// order. It returns the first that is accepted, or -1.
func findShape(text []byte, from, to int, accept func(at int) bool) int {
	var padded [windowLen]byte
	var dots, colons uint64 // of the window; its first 16 bytes are the last of the one before
	for at := from; at < to; at += step {
		window := &padded
		if len(text)-at >= windowLen {
			window = (*[windowLen]byte)(text[at:])
		} else {
			clear(padded[copy(padded[:], text[at:]):])
		}
		dots >>= step
		colons >>= step
		word := func(i int) uint64 { return binary.LittleEndian.Uint64(window[i:]) }
		if at == from {
			d0, c0 := marks(word(0))
			d1, c1 := marks(word(8))
			dots, colons = d0|d1<<8, c0|c1<<8
		}
		d2, c2 := marks(word(16))
		d3, c3 := marks(word(24))
		d4, c4 := marks(word(32))
		d5, c5 := marks(word(40))
		d6, c6 := marks(word(48))
		d7, c7 := marks(word(56))
		dots |= d2<<16 | d3<<24 | d4<<32 | d5<<40 | d6<<48 | d7<<56
		colons |= c2<<16 | c3<<24 | c4<<32 | c5<<40 | c6<<48 | c7<<56

		// A run starts at each mark that is near enough to the start of a shorter run.
		nearDot := func(run uint64) uint64 { return dots & (run>>2 | run>>3 | run>>4) }
		nearColon := func(run uint64) uint64 { return colons & (run>>2 | run>>3 | run>>4 | run>>5) }
		starts := nearDot(nearDot(dots)) | colons&(colons>>1) | nearColon(nearColon(nearColon(colons)))
		for starts &= 1<<step - 1; starts != 0; starts &= starts - 1 {
			if i := at + bits.TrailingZeros64(starts); i < to && accept(i) {
				return i
			}
		}
	}
	return -1
}

// judgeShape calls found for the indicators that match an address with a dot or a
// colon at text[at]. It tries every start that an anchor could have.
func (s *Set) judgeShape(text []byte, at int, found Found) (stop bool) {
	if text[at] == '.' {
		for start := at - 1; start >= max(at-3, 0) && isDigit(text[start]); start-- {
			if s.judgeIPv4(text, start, found) {
				return true
			}
		}
		return false
	}
	const longest = len("0000:0000:0000:0000:0000:0000:0000")
	for start := at; start >= max(at-longest, 0) && (isHex(text[start]) || text[start] == ':'); start-- {
		if s.judgeIPv6(text, start, found) {
			return true
		}
	}
	return false
}
