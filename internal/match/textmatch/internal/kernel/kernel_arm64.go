//go:build !noasm

package kernel

// vectors says whether the vector forms are in use. Every arm64 processor has NEON.
var vectors = true

// Each of these returns the first offset from from on that passes, or else one
// from last on, below which none does. It may read a block from any offset below last.

//go:noescape
func probesNEON(tests *[NumProbes]byteTest, offsets *[NumProbes]int, text *byte, from, last int) int

//go:noescape
func bucketsNEON(nibbles *[KeyLen][2][16]byte, text *byte, from, last int) int

func (p *Probes) skip(text []byte, from, last int) int {
	return probesNEON(&p.tests, &p.offsets, &text[0], from, last)
}

func (k *Buckets) skip(text []byte, from, last int) int {
	return bucketsNEON(&k.nibbles, &text[0], from, last)
}

// The Bloom filter would need loads from scattered addresses, which NEON lacks.
func (f *Bloom) skip(_ []byte, from, _ int) int { return from }

func (s *Sieve) skip(text []byte, from, last int) (at int, starts, high uint64) {
	return s.skipPortable(text, from, last)
}

func skipToShape(text []byte, from, last int) (at int, starts uint64) {
	return skipToShapePortable(text, from, last)
}
