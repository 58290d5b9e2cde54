package kernel

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestExpandUndoesSqueeze(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	text := make([]byte, 5*SqueezeUnit)
	for i := range text {
		text[i] = bases[rng.IntN(4)]
	}
	for level := range Best() + 1 {
		squeezed := make([]byte, len(text)/4)
		level.Squeeze(squeezed, text)
		for lo := range len(text) {
			for hi := lo; hi <= len(text); hi++ {
				got, want := bytes.Repeat([]byte{'?'}, len(text)), bytes.Repeat([]byte{'?'}, len(text))
				copy(want[lo:hi], text[lo:])
				level.Expand(got[lo:hi], squeezed, lo)
				if !bytes.Equal(got, want) {
					t.Fatalf("%s, from %d to %d:\n%s, want\n%s", level, lo, hi, got, want)
				}
			}
		}
	}
}
