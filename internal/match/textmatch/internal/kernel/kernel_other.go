//go:build !(amd64 || arm64) || noasm

package kernel

// vectors says whether the vector forms are in use.
var vectors = false

func (p *Probes) skip(_ []byte, from, _ int) int { return from }

func (k *Buckets) skip(_ []byte, from, _ int) int { return from }

func (f *Bloom) skip(_ []byte, from, _ int) int { return from }

func (s *Sieve) skip(text []byte, from, last int) (at int, starts, high uint64) {
	return s.skipPortable(text, from, last)
}

func skipToShape(text []byte, from, last int) (at int, starts uint64) {
	return skipToShapePortable(text, from, last)
}
