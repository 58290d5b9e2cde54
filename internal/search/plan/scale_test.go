package plan_test

import (
	"bytes"
	"encoding/gob"
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"testing"
	"time"

	"github.com/lzscan/lzscan/internal/search/plan"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

var largeCorpus = flag.String("large-corpus", "", "a folder in which BenchmarkFiveMillionSources keeps its corpus")

// fabricate adds the manifest's part of n logs to a corpus, three shards for each
// twenty: 100 TB are 5 million such sources. The shards themselves are not there.
func fabricate(t testing.TB, corpus string, n int) {
	const step = 100_000
	random := rand.NewChaCha8([32]byte{})
	sum := func() (d shard.Digest) {
		_, _ = random.Read(d[:])
		return d
	}
	root, err := shard.OpenRoot(t.Context(), corpus)
	check(t, err)
	for lo := 0; lo < n; lo += step {
		var edit shard.Edit
		for i := lo; i < min(lo+step, n); i++ {
			if i%20%7 == 0 {
				name := fmt.Sprintf("shards/fabricated-%d-%04x-0.lzs", i, random.Uint64()>>48)
				root.Shards = append(root.Shards, shard.Shard{File: shard.File{Name: name, Size: 3 << 20, Digest: sum()}, Codec: shard.LZ77, TextLen: 128 << 20})
			}
			name := fmt.Sprintf("gs://logs/day-%04d/host-%04d/app.log.gz", i/5000, i%5000)
			size := int64(19<<20 + random.Uint64()>>44)
			extent := shard.Extent{Shard: len(root.Shards) - 1, Index: i % 20 % 7, TextLen: size, Records: size / 100,
				ContentLen: size, ContentSum: sum(), Generation: root.Generation}
			edit.NewSources = append(edit.NewSources, shard.Source{Name: name, Extents: []shard.Extent{extent}, HeadLen: 4096, HeadSum: random.Uint64()})
			edit.NewInputs = append(edit.NewInputs, shard.Input{Path: name, Size: size / 10, Version: fmt.Sprint(random.Uint64() >> 12)})
		}
		check(t, root.Edit(t.Context(), edit))
	}
	check(t, root.Commit(t.Context()))
}

// stored returns the size of each version of a file in the corpus.
func stored(t testing.TB, corpus string) map[string]int64 {
	sizes := map[string]int64{}
	check(t, store.List(t.Context(), corpus, func(info store.Info) error {
		sizes[info.Path+" "+string(info.Version)] = info.Size
		return nil
	}))
	return sizes
}

// written returns the bytes of the files that are new in after, and of all.
func written(before, after map[string]int64) (fresh, all int64) {
	for name, size := range after {
		all += size
		if before[name] == 0 {
			fresh += size
		}
	}
	return fresh, all
}

func TestAnAppendLeavesMostPagesAndTheirKeysAlone(t *testing.T) {
	t.Chdir(t.TempDir())
	add(t, "corpus", write(t, "first.log", "one\n"))
	fabricate(t, "corpus", 50_000)
	files, old := stored(t, "corpus"), resolve(t, "corpus")

	summary := add(t, "corpus", write(t, "first.log", "one\ntwo\n"), write(t, "last.log", "three\n"))
	if fresh, all := written(files, stored(t, "corpus")); summary.Grown != 1 || summary.Added != 1 || fresh > all/6 {
		t.Errorf("%+v wrote %d bytes of %d", summary, fresh, all)
	}
	p := resolve(t, "corpus")
	var changed []int
	for page := range p.Pages {
		if p.PageKey(page) != old.PageKey(page) {
			changed = append(changed, page)
		}
	}
	if !slices.Equal(changed, []int{0, 12}) {
		t.Errorf("pages %v of %d have changed, not the first and the last", changed, len(p.Pages))
	}
	// A query that began before the append still finds its pages.
	if was, is := outline(t, old), outline(t, p); len(was) != 50_001 || !slices.Equal(was[1:], is[1:50_001]) {
		t.Errorf("%d sources became %d", len(was), len(is))
	}
}

// peakMiB returns the most memory that the process has from the system during work.
func peakMiB(work func()) float64 {
	debug.FreeOSMemory()
	stop, peak := make(chan struct{}), make(chan uint64)
	go func() {
		samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
		var most uint64
		for {
			metrics.Read(samples)
			most = max(most, samples[0].Value.Uint64()-samples[1].Value.Uint64())
			select {
			case <-stop:
				peak <- most
				return
			case <-time.After(2 * time.Millisecond):
			}
		}
	}()
	work()
	close(stop)
	return float64(<-peak) / (1 << 20)
}

func BenchmarkFiveMillionSources(b *testing.B) {
	dir := *largeCorpus
	if dir == "" {
		dir = b.TempDir()
	}
	corpus := filepath.Join(dir, "corpus")
	text := "one\n"
	if len(stored(b, corpus)) == 0 {
		add(b, corpus, write(b, filepath.Join(dir, "first.log"), text))
		fabricate(b, corpus, 5_000_000)
	}
	measure := func(name string, work func(b *testing.B)) {
		b.Run(name, func(b *testing.B) {
			b.ReportMetric(peakMiB(func() {
				for b.Loop() {
					work(b)
				}
			}), "peak-MiB")
		})
	}
	measure("plan", func(b *testing.B) { resolve(b, corpus) })
	var sent bytes.Buffer
	measure("plan and encode for workers", func(b *testing.B) {
		sent.Reset()
		check(b, gob.NewEncoder(&sent).Encode(resolve(b, corpus)))
		b.Logf("%d bytes", sent.Len())
	})
	measure("decode on a worker", func(b *testing.B) {
		check(b, gob.NewDecoder(bytes.NewReader(sent.Bytes())).Decode(new(plan.Plan)))
	})
	sent = bytes.Buffer{}
	measure("read all pages", func(b *testing.B) {
		p := resolve(b, corpus)
		for page := range p.Pages {
			_, err := p.ReadSources(b.Context(), page)
			check(b, err)
		}
	})
	// The first source grows, and a new one is added.
	measure("append", func(b *testing.B) {
		root, err := shard.OpenRoot(b.Context(), corpus)
		check(b, err)
		grown := text
		for i := range root.Generation {
			grown += fmt.Sprintln("line", i)
		}
		fresh := fmt.Sprint("new-", root.Generation, ".log")
		before := stored(b, corpus)
		summary := add(b, corpus, write(b, filepath.Join(dir, "first.log"), grown), write(b, filepath.Join(dir, fresh), fresh+"\n"))
		if summary.Grown != 1 || summary.Added != 1 {
			b.Fatalf("%+v", summary)
		}
		rewritten, all := written(before, stored(b, corpus))
		b.Logf("wrote %d bytes of %d", rewritten, all)
	})
}
