package lz77

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lzscan/lzscan/internal/base/wire"
)

func TestTextAgreesWithExpansion(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 1000 {
		phrases, pool := randomPhrases(rng, rng.IntN(300))
		want, text := expand(phrases, pool), mustText(t, phrases, pool)
		got := make([]byte, rng.IntN(len(want)+1))
		if err := text.Decode(got); err != nil || text.Len() != int64(len(want)) || !bytes.HasPrefix(want, got) {
			t.Fatalf("Decode of %v: %v", phrases, err)
		}
		for range 20 {
			text.waste.Store(math.MinInt64) // so that it is extraction that is tested
			off, got := rng.IntN(len(want)+1), make([]byte, rng.IntN(2<<rng.IntN(12)))
			n, err := text.ReadAt(got, int64(off))
			if !bytes.Equal(got[:n], want[off:min(off+len(got), len(want))]) || (err == io.EOF) != (n < len(got)) {
				t.Fatalf("%d symbols at %d of %v: %q, %v", len(got), off, phrases, got[:n], err)
			}
		}
	}
}

func TestDeepChainIsDecodedOnce(t *testing.T) {
	phrases := []Phrase{{Literals: 4}}
	for range 50000 {
		phrases = append(phrases, Phrase{Copy: 4, Distance: 4})
	}
	text, got := mustText(t, phrases, []byte("ACGT")), make([]byte, 4)
	for off := text.Len() - 4; off >= 0; off -= 4 {
		if _, err := text.ReadAt(got, off); err != nil || string(got) != "ACGT" {
			t.Fatalf("at %d: %q, %v", off, got, err)
		}
	}
	if steps := text.waste.Load(); steps > text.Len() {
		t.Errorf("%d steps for %d symbols", steps, text.Len())
	}
}

func TestReadAtInAVastText(t *testing.T) {
	text := mustText(t, []Phrase{{3, 3 << 50, 3}, {1, 1 << 40, 3 << 45}}, []byte("ACGT"))
	got := make([]byte, 8)
	if _, err := text.ReadAt(got, 3<<50); err != nil || string(got) != "ACGTCGAC" {
		t.Errorf("%q, %v", got, err)
	}
	if _, err := text.ReadAt(got, -1); err == nil {
		t.Error("no error for a negative offset")
	}
}

func TestNewTextRefuses(t *testing.T) {
	for name, phrases := range map[string][]Phrase{
		"negative literals":         {{-1, 0, 0}, {3, 0, 0}},
		"a negative copy":           {{2, -1, 1}},
		"distance 0":                {{2, 1, 0}},
		"a source before the start": {{2, 1, 3}},
		"an overflow":               {{2, maxLen - 2, 1}, {0, math.MaxInt64, 1}},
		"literals left over":        {{1, 1, 1}},
	} {
		if _, err := NewText(phrases, blank(2)); !errors.Is(err, wire.ErrCorrupt) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

type brokenPool struct{ blank }

func (brokenPool) ReadAt([]byte, int64) (int, error) { return 0, io.ErrClosedPipe }

func TestPoolErrorsComeThrough(t *testing.T) {
	text, err := NewText([]Phrase{{2, 9, 2}}, brokenPool{2})
	if err != nil {
		t.Fatal(err)
	}
	dst := make([]byte, 3)
	if _, err := text.ReadAt(dst, 5); err != io.ErrClosedPipe || text.Decode(dst) != io.ErrClosedPipe {
		t.Errorf("ReadAt: %v; Decode: %v", err, text.Decode(dst))
	}
}
