// Package kernel holds the inner loops of the text matchers.
//
// Each has a portable form in Go. On amd64 with AVX2, unless the noasm tag is
// set, a vector form takes the bulk of a text and leaves the last bytes to the
// portable one. On arm64, Probes and Buckets have such a form, in NEON. All forms
// give the same answers.
package kernel

import "encoding/binary"

//go:generate go run -C _asm . -pkg kernel -out ../avx2_amd64.s -stubs ../avx2_amd64.go

// block is how many bytes a vector kernel takes at a step.
const block = 64

// For working on the 8 bytes of a word at once.
const (
	lowBits  = 0x0101010101010101
	highBits = 0x8080808080808080
)

func word(text []byte, i int) uint64 { return binary.LittleEndian.Uint64(text[i : i+8]) }

// zeroBytes sets the high bit of each byte of x that is 0, and no other bit.
func zeroBytes(x uint64) uint64 { return ^(x&^highBits + ^uint64(highBits) | x) & highBits }

// A byteTest passes the bytes b with b|ignored == want. Both are repeated in
// all the bytes of a word. The assembly knows this layout.
type byteTest struct {
	want    uint64
	ignored uint64
}

// newByteTest passes b and, with fold, its other ASCII case.
func newByteTest(b byte, fold bool) byteTest {
	if fold && b|0x20-'a' < 26 {
		return byteTest{uint64(b|0x20) * lowBits, 0x20 * lowBits}
	}
	return byteTest{want: uint64(b) * lowBits}
}

// misses is 0 in each byte of x that passes.
func (t byteTest) misses(x uint64) uint64 { return (x | t.ignored) ^ t.want }
