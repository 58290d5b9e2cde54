// Package referencetest makes small collections and their chains, for tests.
package referencetest

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lzscan/lzscan/internal/base/mirror"
	"github.com/lzscan/lzscan/internal/format/reference"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// Bases returns n random bases.
func Bases(rng *rand.Rand, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = "ACGT"[rng.IntN(4)]
	}
	return b
}

// Collection returns related records, each with its line feed. They share a few
// variants, and have inversions, runs, tandem repeats and cut ends.
func Collection(rng *rand.Rand, records, length int) []byte {
	ancestor := Bases(rng, length)
	variants := rng.Perm(length)[:min(length, 6)]
	var text []byte
	for range records {
		r := slices.Clone(ancestor)
		for _, at := range variants {
			if rng.IntN(2) == 0 {
				r[at] = "CATG"[r[at]>>1&3]
			}
		}
		lo := rng.IntN(len(r))
		hi := lo + rng.IntN(len(r)-lo)
		switch rng.IntN(8) {
		case 0:
			mirror.InPlace(r[lo:hi])
		case 1:
			r = r[lo:]
		case 2:
			r = slices.Replace(r, lo, min(hi, lo+5), Bases(rng, rng.IntN(40))...)
		case 3:
			r = slices.Insert(r, lo, bytes.Repeat(Bases(rng, 1+rng.IntN(5)), rng.IntN(60))...)
		}
		if rng.IntN(3) == 0 {
			mirror.InPlace(r)
		}
		if rng.IntN(8) == 0 {
			r = slices.Insert(r, rng.IntN(len(r)), bytes.Repeat([]byte("N"), rng.IntN(90))...)
		}
		text = append(append(text, r...), '\n')
	}
	return text
}

// Files returns a chain of up to so many references with the given text, which is
// not empty. It is cut into references and chunks at random, and most have shortcuts.
func Files(t testing.TB, rng *rand.Rand, text []byte, references int) (files [][]byte) {
	t.Helper()
	for len(text) > 0 {
		var parent *reference.Text
		if len(files) > 0 {
			parent = Load(t, files)
		}
		w, err := reference.NewWriter(t.Context(), nil, parent)
		if err != nil {
			t.Fatal(err)
		}
		w.AlwaysShortcuts = rng.IntN(4) > 0
		n := len(text)
		if len(files)+1 < references {
			n = 1 + rng.IntN(n)
		}
		for chunk := range slices.Chunk(text[:n], []int{7, 300, 5000, reference.ChunkLen}[rng.IntN(4)]) {
			var c reference.Chunk
			c.Prepare(chunk)
			w.Add(&c)
		}
		text = text[n:]

		var stored bytes.Buffer
		file := container.NewWriter(&stored)
		if _, err := w.Close(t.Context(), nil, file); err != nil {
			t.Fatal(err)
		}
		if _, _, err := file.Close(); err != nil {
			t.Fatal(err)
		}
		files = append(files, stored.Bytes())
	}
	return files
}

// Open opens a stored reference.
func Open(t testing.TB, file []byte) *container.Reader {
	t.Helper()
	r, err := container.Open("reference", bytes.NewReader(file), int64(len(file)))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// Load loads a chain.
func Load(t testing.TB, files [][]byte) *reference.Text {
	t.Helper()
	var readers []*container.Reader
	for _, file := range files {
		readers = append(readers, Open(t, file))
	}
	text, err := reference.Load(t.Context(), nil, readers)
	if err != nil {
		t.Fatal(err)
	}
	return text
}
