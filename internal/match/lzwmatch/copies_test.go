package lzwmatch

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/lzscan/lzscan/codecs/lzw"
)

func TestCopies(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 6))
	for _, text := range []*lzw.Text{parse(t, compress(t, randomText(rng, 200_000, 4), lzw.MinBits)), resumedText(t, rng)} {
		plain := text.Decode(nil)
		for _, minLen := range []int64{1, 3, 4} {
			copies, end := Copies(text, minLen), int64(0)
			if len(copies) == 0 {
				t.Errorf("no copy of %d bytes", minLen)
			}
			for _, c := range copies {
				if c.Len < minLen || c.Dst < end || c.Src >= c.Dst || !bytes.Equal(plain[c.Dst:][:c.Len], plain[c.Src:][:c.Len]) {
					t.Fatalf("%+v is wrong", c)
				}
				end = c.Dst + c.Len
			}
		}
	}
}
