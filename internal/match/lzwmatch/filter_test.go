package lzwmatch

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lzscan/lzscan/query"
)

func filterOf(e query.Engine, pieces ...[]byte) *Filter {
	return NewFilter(e, Costs{Byte: 0.05, Mark: 500}, func() ([][]byte, error) { return pieces, nil })
}

func TestMarksIncludeEveryEnd(t *testing.T) {
	var copied int64
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 7))
		text := randomText(rng, 1+rng.IntN(20_000), letters(rng))
		pieces, parsed := randomPieces(rng, text), parse(t, compress(t, text, 10+rng.IntN(4)))
		pieces = pieces[:min(len(pieces), 6)]
		want := naiveEnds(text, pieces)
		for _, engine := range []query.Engine{query.Auto, query.Boundary} {
			marks, err := filterOf(engine, pieces...).Mark(t.Context(), parsed)
			if engine == query.Auto && marks.Engine == query.Decode {
				continue
			}
			copied += marks.Copied
			if slices.ContainsFunc(pieces, func(p []byte) bool { return len(p) > maxKeyLen }) {
				marks.Ends = slices.DeleteFunc(marks.Ends, func(end int64) bool {
					_, wanted := slices.BinarySearch(want, end)
					return !wanted
				})
			}
			if err != nil || !slices.Equal(marks.Ends, want) {
				t.Fatalf("seed %d, %s: %d ends, want %d (%v)", seed, engine, len(marks.Ends), len(want), err)
			}
		}
	}
	if copied < 1000 {
		t.Errorf("only %d ends were secondary", copied)
	}
}

func TestAutoDecodesWherePiecesAreCommon(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 8))
	var text []byte
	for range 3000 {
		text = append(append(text, randomText(rng, 60, 26)...), " which "...)
	}
	parsed := parse(t, compress(t, append(text, "quixote"...), 16))
	for piece, want := range map[string]query.Engine{"quixote": query.BP, " which ": query.Decode, "#": query.Decode} {
		if marks, err := filterOf(query.Auto, []byte(piece)).Mark(t.Context(), parsed); err != nil || marks.Engine != want {
			t.Errorf("%q: %s (%v), want %s", piece, marks.Engine, err, want)
		}
	}
}

func TestMarksAreBounded(t *testing.T) {
	parsed := parse(t, compress(t, bytes.Repeat([]byte("a"), 100_000), 16))
	for _, engine := range append(Engines(), query.Boundary) {
		for _, most := range []int{10, 50_000} {
			f := filterOf(engine, []byte("aaaa"))
			f.most = most
			if marks, err := f.Mark(t.Context(), parsed); err != nil || marks.Engine != query.Decode || marks.Ends != nil {
				t.Errorf("%s: %d marks by %s (%v)", engine, len(marks.Ends), marks.Engine, err)
			}
		}
	}
}

func TestQueryWithoutPieces(t *testing.T) {
	why := errors.New("no pieces")
	for engine, want := range map[query.Engine]error{query.AC: why, query.Auto: nil, query.Boundary: nil} {
		if err := NewFilter(engine, Costs{}, func() ([][]byte, error) { return nil, why }).Check(); !errors.Is(err, want) {
			t.Errorf("%s: %v, want %v", engine, err, want)
		}
	}
}
