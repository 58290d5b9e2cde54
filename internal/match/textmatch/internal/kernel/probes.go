package kernel

import "math/bits"

// NumProbes is how many bytes of its key a Probes compares.
const NumProbes = 4

// Probes finds where one key may start, by comparing a few of its bytes with a
// whole vector of text each. This is Muła's "generic SIMD" substring search.
type Probes struct {
	tests   [NumProbes]byteTest
	offsets [NumProbes]int
	reach   int // the greatest offset
}

// NewProbes compares the bytes of key at the given offsets, which may repeat.
// With fold it ignores ASCII case.
func NewProbes(key []byte, offsets [NumProbes]int, fold bool) *Probes {
	p := &Probes{offsets: offsets}
	for i, offset := range offsets {
		p.tests[i], p.reach = newByteTest(key[offset], fold), max(p.reach, offset)
	}
	return p
}

// Index returns the first offset in [from, to) at which all probes pass, or -1.
// The probes may lie past to.
func (p *Probes) Index(text []byte, from, to int) int {
	to = min(to, len(text)-p.reach)
	if last := min(to, len(text)-p.reach-block+1); vectors && from < last {
		from = p.skip(text, from, last)
		if from < last {
			return from
		}
	}
	t, o := &p.tests, &p.offsets
	for last := min(to, len(text)-p.reach-7); from < last; from += 8 {
		misses := t[0].misses(word(text, from+o[0])) | t[1].misses(word(text, from+o[1])) |
			t[2].misses(word(text, from+o[2])) | t[3].misses(word(text, from+o[3]))
		if passes := zeroBytes(misses); passes != 0 {
			from += bits.TrailingZeros64(passes) / 8
			break
		}
	}
	for ; from < to; from++ {
		var misses uint64
		for i, test := range t {
			misses |= test.misses(uint64(text[from+o[i]]))
		}
		if byte(misses) == 0 {
			return from
		}
	}
	return -1
}
