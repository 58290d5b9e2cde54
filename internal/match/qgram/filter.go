// Package qgram summarises a block of text by the 4-grams that it holds, so
// that a search can rule the block out without reading it.
//
// The summary is a Bloom filter (Bloom, 1970) whose probes come from two hash
// values (Kirsch and Mitzenmacher, 2006). It may claim a gram that the block
// lacks, but never denies one that it holds. The byte layout is in
// docs/format/filter.md.
package qgram

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// Q is the number of bytes in a gram.
const Q = 4

const (
	version = 1
	// In a filter of version digitsAlike, grams that differ only in their digits are the same.
	digitsAlike = 2
	headerLen   = 2 // the version, then the number of probes
	maxProbes   = 16
	foldedBits  = 0x20202020

	// MaxSize is the most bytes that a Filter can have.
	MaxSize = 16 << 20
)

// A Gram is Q consecutive bytes of text, the first in the low bits. Grams that
// differ only in bit 5 of their bytes are the same to a Filter, which folds
// ASCII case without tying the stored bits to a version of Unicode.
type Gram uint32

// Push returns the gram that follows g when the text goes on with b.
func (g Gram) Push(b byte) Gram { return g>>8 | Gram(b|0x20)<<24 }

// foldDigits clears the low four bits of each byte that, with bit 5 set, lies from
// 0x30 to 0x3F. That takes in six signs with the digits, and needs no comparison.
func foldDigits(x uint64) uint64 {
	digits := x &^ (x >> 2) &^ (x >> 3) & 0x1010101010101010
	return x &^ (digits - digits>>4)
}

// A Filter is the stored form of a block's grams. The nil Filter holds every gram.
type Filter []byte

// Parse checks a stored filter. The result shares data's memory.
func Parse(data []byte) (Filter, error) {
	switch {
	case len(data) < headerLen:
		return nil, errors.New("block filter is cut short")
	case len(data) > MaxSize:
		return nil, fmt.Errorf("block filter has %d bytes; the limit is %d", len(data), MaxSize)
	case data[0] != version && data[0] != digitsAlike:
		return nil, fmt.Errorf("block filter has version %d, and this lzscan reads up to version %d; a newer lzscan may read it", data[0], digitsAlike)
	case data[1] > maxProbes:
		return nil, fmt.Errorf("block filter has %d probes; the limit is %d", data[1], maxProbes)
	case (data[1] == 0) != (len(data) == headerLen):
		return nil, fmt.Errorf("block filter has %d probes into %d bytes", data[1], len(data)-headerLen)
	}
	return Filter(data), nil
}

// Has reports whether the block may hold g.
func (f Filter) Has(g Gram) bool {
	if len(f) <= headerLen {
		return true
	}
	if f[0] == digitsAlike {
		g = Gram(foldDigits(uint64(g)))
	}
	bits := f[headerLen:]
	at, step := hash(g)
	for range f[1] {
		i := bitIndex(at, len(bits))
		if bits[i/8]&(1<<(i%8)) == 0 {
			return false
		}
		at += step
	}
	return true
}

// HasAll reports whether the block may hold every gram of s.
func (f Filter) HasAll(s []byte) bool {
	for i := range len(s) - Q + 1 {
		if !f.Has(Gram(binary.LittleEndian.Uint32(s[i:]))) {
			return false
		}
	}
	return true
}

func (f Filter) add(g Gram) {
	bits := f[headerLen:]
	at, step := hash(g)
	for range f[1] {
		i := bitIndex(at, len(bits))
		bits[i/8] |= 1 << (i % 8)
		at += step
	}
}

// hash gives a gram's first probe and the step between its probes.
func hash(g Gram) (at, step uint32) {
	h := uint64(g|foldedBits) * 0x9E3779B97F4A7C15
	h = (h ^ h>>32) * 0xD6E8FEB86659FD93
	return uint32(h >> 32), uint32(h)
}

// bitIndex scales a probe to the bits of an array of size bytes.
func bitIndex(at uint32, size int) uint64 { return uint64(at) * uint64(8*size) >> 32 }
