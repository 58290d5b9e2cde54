package reference_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/lzscan/lzscan/internal/format/reference"
	"github.com/lzscan/lzscan/internal/format/reference/referencetest"
	"github.com/lzscan/lzscan/internal/match/secondary"
)

// TestGoldenChain opens a chain of format version 2, with mirrored copies, overlaps and
// shortcuts, which the golden corpora are too small for. It is never written again.
func TestGoldenChain(t *testing.T) {
	read := func(name string) []byte {
		data, err := os.ReadFile(filepath.Join("testdata", "v2", name))
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	text := read("text")
	files := [][]byte{read("0.lzr"), read("1.lzr")}
	chain := referencetest.Load(t, files)
	checkReads(t, rand.New(rand.NewPCG(1, 1)), chain, text)

	all := secondary.Range{Hi: chain.Len()}
	copies := slices.Collect(chain.Copies(all, reference.ContextLen))
	if !chain.Mirrors() || slices.ContainsFunc(copies, func(c secondary.Copy) bool { return !holds(text, c) }) {
		t.Errorf("the copies are %v", copies)
	}
	for r := range secondary.Primary(all, slices.Values(copies), reference.ContextLen) { // these take the shortcuts
		want := text[max(r.Lo-reference.ContextLen, 0):r.Hi]
		got := make([]byte, len(want))
		if _, err := chain.ReadAt(got, r.Hi-int64(len(want))); err != nil || !bytes.Equal(got, want) {
			t.Errorf("the text before %d differs: %v", r.Hi, err)
		}
	}

	summary, err := reference.ReadSummary(referencetest.Open(t, files[0]))
	if err != nil || reference.Shared(text, []reference.Summary{summary})[0] == 0 {
		t.Errorf("the sketch does not know its own text: %v", err)
	}
}
