package transforms

import (
	"context"
	"crypto/rand"
	"fmt"
	"io/fs"
	"testing"
	"time"

	"github.com/lzscan/lzscan/internal/corpus/pack"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// phantoms is a store that lists so many logs of 20 MB, and holds none.
type phantoms struct {
	store.Store
	files int
}

func (phantoms) Open(context.Context, string) (store.Object, error) { return nil, fs.ErrNotExist }

func (p phantoms) List(_ context.Context, dir string, visit func(store.Info) error) (err error) {
	for i := 0; i < p.files && err == nil; i++ {
		err = visit(store.Info{Path: fmt.Sprintf("%s/day-%04d/host-%04d/app.log", dir, i/5000, i%5000), Size: 20e6, Version: store.Version(rand.Text()[:16])})
	}
	return err
}

// BenchmarkSerialStepsOfAPack times the steps that one worker does, for 2 TB of logs.
// It makes up what the other steps would find, and stores records as a remote job does.
func BenchmarkSerialStepsOfAPack(b *testing.B) {
	store.Register("phantom", phantoms{files: 100_000})
	ctx := b.Context()
	must := func(err error) {
		b.Helper()
		if err != nil {
			b.Fatal(err)
		}
	}
	for b.Loop() {
		params := Params{Work: b.TempDir()}
		plan, err := pack.Begin(ctx, PackOptions{Corpus: b.TempDir()}.internal(params))
		must(err)
		ref, err := startPack(ctx, packOrder{Plan: plan, Inputs: []string{"phantom://logs"}}, nil, params)
		must(err)
		var elements [][]byte // what the last step has emitted
		step := func(name string, run func(in func(*[]byte) bool, emit func([]byte)) error) {
			in, start := elements, time.Now()
			elements = nil
			must(run(func(data *[]byte) bool {
				if len(in) == 0 {
					return false
				}
				*data, in = in[0], in[1:]
				return true
			}, func(data []byte) { elements = append(elements, data) }))
			b.ReportMetric(time.Since(start).Seconds(), name+"-s")
		}
		step("List", func(_ func(*[]byte) bool, emit func([]byte)) error {
			return (&listFn{ref}).ProcessElement(ctx, nil, emit)
		})
		for i, data := range elements {
			files, err := decode[share[pack.Portion]](data)
			must(err)
			for j := range files.Items {
				files.Items[j].Head.Kind = shard.Text
			}
			elements[i], err = encode(files)
			must(err)
		}
		step("Deal", func(in func(*[]byte) bool, emit func([]byte)) error {
			return (&dealFn{ref}).ProcessElement(ctx, 0, in, emit)
		})
		for i, data := range elements {
			tasks, err := decode[share[pack.Task]](data)
			must(err)
			elements[i], err = encode([]pack.Result{phantomResult(tasks.First, tasks.Items[0])})
			must(err)
		}
		step("Gather", func(in func(*[]byte) bool, emit func([]byte)) error {
			return (&gatherFn{ref}).ProcessElement(ctx, 0, in, emit)
		})
		elements = nil
		step("Commit", func(in func(*[]byte) bool, emit func([]byte)) error {
			return (&commitFn{ref}).ProcessElement(ctx, 0, in, func(string) {}, emit)
		})
		summary, err := (&Packing{jobRef: ref, plan: plan}).Finish(ctx, nil)
		if err != nil || summary.Added != 100_000 {
			b.Fatalf("%+v: %v", summary, err)
		}
	}
}

func phantomResult(number int, task pack.Task) pack.Result {
	sum := func() shard.Digest { return shard.Digest([]byte(rand.Text())) }
	file := shard.File{Name: fmt.Sprintf("shards/phantom-%d.lzs", number), Size: 1e6, Digest: sum()}
	r := pack.Result{Task: number, Shards: []shard.Shard{{File: file, Codec: shard.LZ77}}}
	for i, portion := range task.Portions {
		extent := shard.Extent{Index: i, TextLen: portion.File.Size, ContentLen: portion.File.Size, ContentSum: sum()}
		r.Sources = append(r.Sources, pack.Packed{Source: shard.Source{Name: portion.File.Path, Extents: []shard.Extent{extent}}})
	}
	return r
}
