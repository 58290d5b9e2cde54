package bitcode

import (
	"math/rand/v2"
	"testing"
)

func TestHuffmanRoundTrip(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for round := range 200 {
		var counts Counts
		var numbers []int
		for range 1 + rng.IntN(400) {
			n := rng.IntN(1 + rng.IntN(300)<<rng.IntN(1+round%16))
			numbers = append(numbers, n)
			counts.AddNumber(n)
			counts[min(n, escape)] += 1 << rng.IntN(40) // far deeper than MaxLen, unless limited
		}
		code := NewHuffman(&counts)
		var w Writer
		for _, n := range numbers {
			code.PutNumber(&w, n)
		}
		parsed, data, err := ParseHuffman(w.AppendTo(code.AppendTo(nil)))
		if err != nil {
			t.Fatal(err)
		}
		data = append(data, make([]byte, Padding)...)
		off := 0
		for i, want := range numbers {
			got, bits := parsed.Number(Peek(data, off))
			if got != want || bits == 0 {
				t.Fatalf("round %d: number %d is %d in %d bits, want %d", round, i, got, bits, want)
			}
			off += bits
		}
	}
}

func TestHuffmanIsOptimal(t *testing.T) {
	counts := Counts{45, 13, 12, 16, 9, 5}
	code := NewHuffman(&counts)
	for s, want := range []uint8{1, 3, 3, 3, 4, 4, 0} {
		if got := code.Codewords[s].Len; got != want {
			t.Errorf("symbol %d has %d bits, want %d", s, got, want)
		}
	}
}

func TestParseHuffmanRefusesBadLengths(t *testing.T) {
	zeros := NewHuffman(new(Counts)).AppendTo(nil)
	for name, data := range map[string][]byte{
		"cut":            zeros[:len(zeros)-1],
		"too long":       append([]byte{0xd1}, zeros...),
		"oversubscribed": append([]byte{0x11, 0x11}, zeros...),
	} {
		if _, _, err := ParseHuffman(data); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
