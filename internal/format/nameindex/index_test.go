package nameindex

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/codecs/pom"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// writeContainer returns the container that fill writes, and its size.
func writeContainer(t testing.TB, fill func(*container.Writer) error) (*container.Reader, int) {
	t.Helper()
	var file bytes.Buffer
	w := container.NewWriter(&file)
	if err := fill(w); err != nil {
		t.Fatal(err)
	}
	if _, _, err := w.Close(); err != nil {
		t.Fatal(err)
	}
	r, err := container.Open("index", bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		t.Fatal(err)
	}
	return r, file.Len()
}

// indexOf indexes names in pages of pageLen, three pages to a shard, from shard 5 on.
func indexOf(t testing.TB, names []string, pageLen, memory int) (index *container.Reader, size int, want map[string][]Place) {
	t.Helper()
	var b Builder
	defer b.Close()
	b.sorter.Memory, want = memory, map[string][]Place{}
	for i, name := range names {
		place := Place{5 + i/pageLen/3, i / pageLen % 3}
		if i%pageLen == 0 {
			b.StartPage(place.Shard)
		}
		if err := b.Add(name); err != nil {
			t.Fatal(err)
		}
		want[name] = slices.Compact(append(want[name], place))
	}
	index, size = writeContainer(t, func(w *container.Writer) error { return b.Write(t.Context(), w) })
	return index, size, want
}

func TestLookupGivesExactlyTheNamesPages(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for round := range 100 {
		names := make([]string, rng.IntN(200))
		for i := range names {
			for range rng.IntN(6) {
				names[i] += "a12:\xff"[rng.IntN(5):][:1]
			}
		}
		if round%2 == 0 {
			slices.Sort(names)
		}
		index, _, want := indexOf(t, names, 1+rng.IntN(20), 2000*(round%3))
		for name, places := range want {
			if got, err := Lookup(index, name); !slices.Equal(got, places) || err != nil {
				t.Fatalf("round %d: %q is on %v, %v; want %v", round, name, got, err, places)
			}
		}
		if got, err := Lookup(index, strings.Repeat("\xff", 9)); got != nil || err != nil {
			t.Fatalf("round %d: a name after all others is on %v, %v", round, got, err)
		}
	}
}

func TestLongNamesShareTheirPages(t *testing.T) {
	stem := strings.Repeat("n", maxKey)
	index, _, _ := indexOf(t, []string{stem + "a", "other", stem + "b"}, 1, 0)
	if got, err := Lookup(index, stem+"b"); !slices.Equal(got, []Place{{5, 0}, {5, 2}}) || err != nil {
		t.Errorf("got %v, %v", got, err)
	}
}

func randomNames(n int) []string {
	rng, names := rand.New(rand.NewPCG(1, 1)), make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf("%016x", rng.Uint64())
	}
	return names
}

func TestSize(t *testing.T) {
	numbered := make([]string, 100_000)
	for i := range numbered {
		numbered[i] = fmt.Sprintf("SRR123.%d", i+1)
	}
	for _, c := range []struct {
		names []string
		limit int
	}{{numbered, 1000}, {randomNames(100_000), 300_000}} {
		index, size, want := indexOf(t, c.names, 4096, 1<<20)
		if size > c.limit {
			t.Errorf("names like %s take %d bytes, want at most %d", c.names[0], size, c.limit)
		}
		for i := 0; i < len(c.names); i += 499 {
			if got, err := Lookup(index, c.names[i]); !slices.Equal(got, want[c.names[i]]) || err != nil {
				t.Fatalf("%s is on %v, %v; want %v", c.names[i], got, err, want[c.names[i]])
			}
		}
	}
}

// FuzzLookup gives any bytes to the parsers, under good checksums.
func FuzzLookup(f *testing.F) {
	index, _, _ := indexOf(f, []string{"c", "a", "b", "a", "d"}, 1, 0)
	var seed [3][]byte
	for i, tag := range []container.Tag{tagHead, tagKeys, tagPages} {
		var err error
		if seed[i], err = index.Read(nil, tag, 0); err != nil {
			f.Fatal(err)
		}
	}
	f.Add(seed[0], seed[1], seed[2], "a")
	f.Fuzz(func(t *testing.T, head, keys, pages []byte, name string) {
		index, _ := writeContainer(t, func(w *container.Writer) error {
			return errors.Join(w.Add(tagHead, head, container.Raw), w.Add(tagKeys, keys, container.Raw), w.Add(tagPages, pages, container.Raw))
		})
		places, err := Lookup(index, name)
		if err != nil && !errors.Is(err, wire.ErrCorrupt) && !errors.Is(err, pom.ErrFormat) && !errors.Is(err, pom.ErrNewer) {
			t.Errorf("unexpected error: %v", err)
		}
		if slices.ContainsFunc(places, func(p Place) bool { return p.Shard < 0 || p.Page < 0 }) {
			t.Errorf("impossible places: %v", places)
		}
	})
}

func BenchmarkMillionRandomNames(b *testing.B) {
	names := randomNames(1_000_000)
	index, size, _ := indexOf(b, names, 4096, 0)
	for i := 0; b.Loop(); i++ {
		if places, err := Lookup(index, names[i%len(names)]); len(places) != 1 {
			b.Fatal(places, err)
		}
	}
	b.ReportMetric(float64(size)/float64(len(names)), "bytes/name")
}
