package reference_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lzscan/lzscan/internal/base/mirror"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/format/reference"
	"github.com/lzscan/lzscan/internal/format/reference/referencetest"
	"github.com/lzscan/lzscan/internal/match/secondary"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// eachChain calls check with chains of random collections, and their text.
func eachChain(t *testing.T, check func(rng *rand.Rand, chain *reference.Text, text []byte)) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 1))
		text := referencetest.Collection(rng, 1+rng.IntN(30), 1+rng.IntN(16<<rng.IntN(9)))
		if seed%10 == 0 { // any bytes must come back
			for range 20 {
				text[rng.IntN(len(text))] = []byte{0, 255, mirror.OfLineFeed, 'J'}[rng.IntN(4)]
			}
		}
		check(rng, referencetest.Load(t, referencetest.Files(t, rng, text, 1+rng.IntN(3))), text)
		if t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
}

func checkReads(t *testing.T, rng *rand.Rand, chain *reference.Text, text []byte) {
	t.Helper()
	var ranges []secondary.Range
	var want []byte
	for range 10 {
		lo := rng.IntN(len(text))
		hi := min(lo+rng.IntN(1<<rng.IntN(12)), len(text))
		ranges = append(ranges, secondary.Range{Lo: int64(lo), Hi: int64(hi)})
		want = append(append(want, text[lo:hi]...), '\n')
	}
	got := make([]byte, len(want))
	if err := chain.Gather(got, ranges); err != nil || !bytes.Equal(got, want) {
		t.Errorf("the ranges %v differ: %v", ranges, err)
	}
	got = make([]byte, len(text))
	if _, err := chain.ReadAt(got, 0); err != nil || !bytes.Equal(got, text) || chain.Len() != int64(len(text)) {
		t.Errorf("the text differs: %v", err)
	}
}

func TestTextComesBackExtractedAndUnfolded(t *testing.T) {
	eachChain(t, func(rng *rand.Rand, chain *reference.Text, text []byte) {
		checkReads(t, rng, chain, text)
		if _, err := chain.Expect(chain.Len()); err != nil {
			t.Fatal(err)
		}
		checkReads(t, rng, chain, text)
	})
}

func holds(text []byte, c secondary.Copy) bool {
	source := slices.Clone(text[c.Src:][:c.Len])
	if c.Mirrored {
		mirror.InPlace(source)
	}
	return bytes.Equal(source, text[c.Dst:][:c.Len])
}

func TestCopiesAreWhatDerivationTakes(t *testing.T) {
	var mirrored, overlapping int
	eachChain(t, func(rng *rand.Rand, chain *reference.Text, text []byte) {
		reach := 1 + rng.Int64N(reference.ContextLen+5)
		var end int64
		for c := range chain.Copies(secondary.Range{Hi: chain.Len()}, reach) {
			first := c.Dst + reach
			if !holds(text, c) || c.Len <= reach || first < end || c.Src >= c.Dst || c.Mirrored && (c.Src+c.Len > first || !chain.Mirrors()) {
				t.Errorf("%+v after %d, at reach %d", c, end, reach)
			}
			if c.Mirrored && bytes.Contains(text[c.Src:][:c.Len], []byte("\n")) {
				t.Errorf("%+v has the end of a record in its source", c)
			}
			if c.Mirrored {
				mirrored++
			}
			if first == end {
				overlapping++
			}
			end = c.Dst + c.Len
		}
	})
	if mirrored < 200 || overlapping < 200 {
		t.Errorf("only %d copies were mirrored, and %d left no junction", mirrored, overlapping)
	}
}

func TestForwardCopiesAndTheGrammar(t *testing.T) {
	eachChain(t, func(rng *rand.Rand, chain *reference.Text, text []byte) {
		minLen := rng.Int64N(50)
		var end int64
		for _, c := range chain.ForwardCopies(minLen) {
			if c.Mirrored || !holds(text, c) || c.Len < minLen || c.Dst < end || c.Src >= c.Dst {
				t.Errorf("%+v after %d", c, end)
			}
			end = c.Dst + c.Len
		}
		g, err := chain.Grammar()
		if err != nil {
			t.Fatal(err)
		}
		got := make([]byte, len(text))
		if _, err := g.ReadAt(got, 0); err != nil || !bytes.Equal(got, text) {
			t.Errorf("the grammar gives another text: %v", err)
		}
	})
}

// Each record differs from the one before in one base, so its oldest bases are a
// thousand copies deep.
func TestALadderOfCopiesAndManyPages(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	record := referencetest.Bases(rng, 1000)
	var text []byte
	for range 12_000 {
		record[rng.IntN(len(record))] ^= 2
		text = append(append(text, record...), '\n')
	}
	chain := referencetest.Load(t, referencetest.Files(t, rand.New(rand.NewPCG(1, 3)), text, 1))
	if chain.Phrases() < 10_000 {
		t.Errorf("%d phrases fill only one page", chain.Phrases())
	}
	checkReads(t, rng, chain, text)
}

func TestARelativeCostsItsDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	genome := referencetest.Bases(rng, 300_000)
	relative := slices.Clone(genome)
	for range 100 {
		relative[rng.IntN(len(relative))] = 'A'
	}
	mirror.InPlace(relative[100_000:])

	files := referencetest.Files(t, rng, genome, 1)
	w, err := reference.NewWriter(t.Context(), nil, referencetest.Load(t, files))
	if err != nil {
		t.Fatal(err)
	}
	var chunk reference.Chunk
	chunk.Prepare(relative)
	if literals := w.Add(&chunk); literals > 300 {
		t.Errorf("%d literals for 100 substitutions and an inversion", literals)
	}

	summary, err := reference.ReadSummary(referencetest.Open(t, files[0]))
	if err != nil {
		t.Fatal(err)
	}
	alike := reference.Shared(relative, []reference.Summary{summary})[0]
	unlike := reference.Shared(referencetest.Bases(rng, 300_000), []reference.Summary{summary})[0]
	if alike < 150_000 || alike > 450_000 || unlike != 0 {
		t.Errorf("the sketch finds %d symbols of a relative, and %d of a stranger", alike, unlike)
	}
}

// FuzzLoad puts any bytes into the sections of a reference, under sound checksums.
func FuzzLoad(f *testing.F) {
	rng := rand.New(rand.NewPCG(1, 4))
	tags := []container.Tag{"RHED", "RPHR", "shrt", "sket", "BASE", "EXCP"}
	for range 4 {
		file := referencetest.Open(f, referencetest.Files(f, rng, referencetest.Collection(rng, 20, 400), 1)[0])
		var s [6][]byte
		for i, tag := range tags {
			s[i], _ = file.Read(nil, tag, 0) // a missing one is empty
		}
		f.Add(s[0], s[1], s[2], s[3], s[4], s[5])
	}
	f.Fuzz(func(t *testing.T, header, phrases, shortcuts, sketch, bases, exceptions []byte) {
		var stored bytes.Buffer
		w := container.NewWriter(&stored)
		for i, data := range [][]byte{header, phrases, shortcuts, sketch, bases, exceptions} {
			if len(data) > 0 {
				_ = w.Add(tags[i], data, container.Raw) // into memory
			}
		}
		_, _, _ = w.Close()
		file := referencetest.Open(t, stored.Bytes())
		if _, err := reference.ReadSummary(file); err != nil && !errors.Is(err, wire.ErrCorrupt) {
			t.Fatal(err)
		}
		chain, err := reference.Load(t.Context(), nil, []*container.Reader{file})
		if err != nil {
			if !errors.Is(err, wire.ErrCorrupt) {
				t.Fatal(err)
			}
			return
		}
		if chain.Len() > 1<<20 {
			return
		}
		text := make([]byte, chain.Len())
		if _, err := chain.ReadAt(text, 0); err != nil {
			t.Fatal(err)
		}
		for c := range chain.Copies(secondary.Range{Hi: chain.Len()}, reference.ContextLen) {
			if c.Src < 0 || c.Dst < 0 || c.Src+c.Len > chain.Len() || c.Dst+c.Len > chain.Len() {
				t.Fatalf("%+v lies outside the text", c)
			}
		}
		chain.ForwardCopies(1)
		if _, err := chain.Expect(chain.Len()); err != nil {
			t.Fatal(err)
		}
	})
}
