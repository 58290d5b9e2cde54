package lz77

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lzscan/lzscan/internal/base/wire"
)

func phrasesOf(t *Text) (phrases []Phrase) {
	for i := range t.NumPhrases() {
		phrases = append(phrases, t.Phrase(i))
	}
	return phrases
}

func checkCoding(t *testing.T, phrases []Phrase) {
	t.Helper()
	text, err := DecodeText(AppendPhrases(nil, phrases), len(phrases), openBlank)
	if err != nil || !slices.Equal(phrasesOf(text), phrases) {
		t.Fatalf("%v does not come back: %v", phrases, err)
	}
}

func TestCodingRoundTrips(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for range 300 {
		phrases, _ := randomPhrases(rng, rng.IntN(1<<rng.IntN(12)))
		checkCoding(t, phrases)
	}
	for width := range 59 {
		n := 1<<width + rng.Int64N(1<<width)
		checkCoding(t, []Phrase{{n, n, n}, {1, n, n + 1}, {0, n, 1}})
	}
	checkCoding(t, []Phrase{{1, maxLen - 1, 1}})
	checkCoding(t, make([]Phrase, 2000)) // a bit each
}

// The example of docs/format/lz77.md.
var (
	examplePhrases = []Phrase{{5000, 1200, 5000}, {1, 900, 5000}, {0, 700, 4997}, {1, 40, 1}, {2, 0, 0}}
	exampleCoded   = "01050020f0e20520d30130f0f0f0f0f0f0f0f0f0f0f0f0400f0f0b10f0f0f0f0f0f0f0f0f0f0f0f0f0200410f0f0f0f0f0f0" +
		"f0f0f0f0f0f0f0f0f0900f0f0b10f0f0f0f0f0f0f0f0f0f0f0f0f0200f0010f0f0f0f0f0f0f0f0f0f0f0f0f0f0d00f0f0010" +
		"010f0f0f0f0f0f0f0f0f0f0f0f0f0b0f0f0310f0f0f0f0f0f0f0f0f0f0f0f0f0a0ce05c42c08487887"
)

func TestCodingIsStable(t *testing.T) {
	data, err := hex.DecodeString(exampleCoded)
	if got := AppendPhrases(nil, examplePhrases); err != nil || !bytes.Equal(got, data) {
		t.Errorf("coded as %x (%v)", got, err)
	}
	checkCoding(t, examplePhrases)
}

func TestDecodeTextRefuses(t *testing.T) {
	phrases, _ := randomPhrases(rand.New(rand.NewPCG(6, 6)), 80)
	data := AppendPhrases(nil, phrases)
	refuses := func(what string, data []byte, maxPhrases int, want error) {
		t.Helper()
		if _, err := DecodeText(data, maxPhrases, openBlank); !errors.Is(err, want) {
			t.Errorf("%s: %v", what, err)
		}
	}
	for n := range data {
		refuses("cut short", data[:n], 80, wire.ErrCorrupt)
	}
	refuses("a byte more", append(slices.Clone(data), 0), 80, wire.ErrCorrupt)
	refuses("too many phrases", data, 79, wire.ErrCorrupt)
	refuses("a source before the start", AppendPhrases(nil, []Phrase{{2, 1, 3}}), 1, wire.ErrCorrupt)
	refuses("another coding", []byte{codingHuffman + 1}, 80, wire.ErrNewer)
	if _, err := DecodeText(data, 80, func(int64) (Pool, error) { return nil, bytes.ErrTooLarge }); err != bytes.ErrTooLarge {
		t.Errorf("a pool that does not open: %v", err)
	}
}

func FuzzDecodeText(f *testing.F) {
	phrases, _ := randomPhrases(rand.New(rand.NewPCG(7, 7)), 60)
	f.Add(AppendPhrases(nil, phrases))
	f.Add(AppendPhrases(nil, examplePhrases))
	f.Add(AppendPhrases(nil, []Phrase{{1 << 55, 1 << 58, 1 << 54}}))
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := DecodeText(data, 1<<12, openBlank)
		if err != nil || text.Len() > 1<<20 {
			return
		}
		dst := make([]byte, min(text.Len(), 100))
		if _, err := text.ReadAt(dst, text.Len()-int64(len(dst))); err != nil {
			t.Fatal(err)
		}
	})
}
