//go:build !noasm

package kernel

import "golang.org/x/sys/cpu"

// vectors says whether the vector forms are in use.
var vectors = cpu.X86.HasAVX2

func (p *Probes) skip(text []byte, from, last int) int {
	return probesAVX2(&p.tests[0].want, &p.offsets, &text[0], from, last)
}

func (k *Buckets) skip(text []byte, from, last int) int {
	return bucketsAVX2(&k.nibbles, &text[0], from, last)
}

type bloomFunc func(words *uint32, ignored, shift uint64, text *byte, from, last int) int

// The Bloom filter kernels, by stride.
var blooms = [MaxStride + 1]bloomFunc{1: bloom1AVX2, 2: bloom2AVX2, 4: bloom4AVX2}

func (f *Bloom) skip(text []byte, from, last int) int {
	return blooms[f.stride](&f.words[0], f.ignored, f.shift, &text[0], from, last)
}

type sieveFunc func(rows *uint64, numRows int, text *byte, from, last, step int) (at int, starts, high uint64)

// The sieves, by the number of errors.
var (
	editSieves    = [MaxSieveK + 1]sieveFunc{1: edits1AVX2, edits2AVX2, edits3AVX2, edits4AVX2, edits5AVX2, edits6AVX2}
	hammingSieves = [MaxSieveK + 1]sieveFunc{1: hamming1AVX2, hamming2AVX2, hamming3AVX2, hamming4AVX2, hamming5AVX2, hamming6AVX2}
)

func (s *Sieve) skip(text []byte, from, last int) (at int, starts, high uint64) {
	if !vectors {
		return s.skipPortable(text, from, last)
	}
	sieve := editSieves[s.k]
	if s.hamming {
		sieve = hammingSieves[s.k]
	}
	return sieve(&s.rows[0].want, len(s.rows), &text[0], from, last, block-s.span)
}

func skipToShape(text []byte, from, last int) (at int, starts uint64) {
	if !vectors {
		return skipToShapePortable(text, from, last)
	}
	return shapesAVX2(&text[0], from, last)
}
