package mirror

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

func naive(text []byte) []byte {
	var m []byte
	for _, c := range slices.Backward(text) {
		if c&2 != 0 {
			m = append(m, c^0x04)
		} else {
			m = append(m, c^0x15)
		}
	}
	return m
}

func TestMirrorIsTheReverseComplement(t *testing.T) {
	text := []byte("AACGT\n")
	InPlace(text)
	if want := []byte{OfLineFeed, 'A', 'C', 'G', 'T', 'T'}; !bytes.Equal(text, want) {
		t.Errorf("got %q, want %q", text, want)
	}
}

func TestEveryLengthAgreesWithTheRule(t *testing.T) {
	rng := rand.NewChaCha8([32]byte{})
	for n := range 150 {
		text, copied := make([]byte, n), make([]byte, n)
		_, _ = rng.Read(text)
		want := naive(text)
		Copy(copied, text)
		InPlace(text)
		if !bytes.Equal(copied, want) || !bytes.Equal(text, want) {
			t.Fatalf("at length %d: %x and %x, want %x", n, copied, text, want)
		}
	}
}
