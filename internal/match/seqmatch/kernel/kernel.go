// Package kernel holds the inner loops of the two sequence filters and of the
// base pool, in assembly for AVX2 and AVX-512 and in Go. All levels give the
// same results.
package kernel

//go:generate go run -C _asm . -pkg kernel -out ../asm_amd64.s -stubs ../asm_amd64.go

// A Level is an instruction set.
type Level uint8

// The levels, each faster than the one before.
const (
	Generic Level = iota
	AVX2
	AVX512
)

func (l Level) String() string { return [...]string{"generic", "avx2", "avx512"}[l] }
