package lzwmatch

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/lzscan/lzscan/codecs/lzw"
)

func checkLineFeeds(t *testing.T, rng *rand.Rand, text *lzw.Text) {
	t.Helper()
	plain, f := text.Decode(nil), NewLineFeeds(text)
	defer f.Release()
	for range 60 {
		lo := rng.IntN(len(plain)+1) * min(1, rng.IntN(8))
		hi := min(len(plain), lo+rng.IntN([]int{100, 5000, 2 * len(plain)}[rng.IntN(3)]))
		part, end := plain[lo:hi], hi
		if i := bytes.IndexByte(part, '\n'); i >= 0 {
			end = lo + i + 1
		}
		l, h := int64(lo), int64(hi)
		got := [...]int{f.Count(l, h), int(f.LineStart(l, h)), int(f.LineEnd(l, h))}
		if want := [...]int{bytes.Count(part, []byte{'\n'}), lo + bytes.LastIndexByte(part, '\n') + 1, end}; got != want {
			t.Fatalf("from %d to %d: the count, start and end are %v, want %v", lo, hi, got, want)
		}
	}
}

func TestLineFeeds(t *testing.T) {
	for seed := range uint64(80) {
		rng := rand.New(rand.NewPCG(seed, 6))
		var text []byte
		for range 1 + rng.IntN(8) {
			part := randomText(rng, 1+rng.IntN(12_000), []int{1, 3, 26}[rng.IntN(3)])
			if rng.IntN(3) == 0 {
				part = bytes.ReplaceAll(part, []byte{'a'}, []byte{'\n'})
			}
			text = append(append(text, part...), "\n"[:rng.IntN(2)]...)
		}
		checkLineFeeds(t, rng, parse(t, compress(t, text, lzw.MinBits+rng.IntN(3))))
	}
	rng := rand.New(rand.NewPCG(1, 6))
	checkLineFeeds(t, rng, resumedText(t, rng))
}
