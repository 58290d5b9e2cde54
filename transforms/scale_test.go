package transforms_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // Prism, its successor, opens a port on every interface

	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/transforms"
)

// memory is a store that spares a test tens of thousands of syncs. It ignores
// conditions, and counts the objects that are open.
type memory struct {
	objects sync.Map // path to []byte
	open    atomic.Int64
}

type memoryObject struct {
	*bytes.Reader
	store *memory
	path  string
}

func (m *memory) Open(_ context.Context, path string) (store.Object, error) {
	data, ok := m.objects.Load(path)
	if !ok {
		return nil, fs.ErrNotExist
	}
	m.open.Add(1)
	return memoryObject{bytes.NewReader(data.([]byte)), m, path}, nil
}

func (o memoryObject) Info() store.Info {
	return store.Info{Path: o.path, Size: o.Size(), Version: "1"}
}
func (o memoryObject) Close() error { o.store.open.Add(-1); return nil }

func (o memoryObject) Stream(off, n int64) (io.ReadCloser, error) {
	if n < 0 {
		n = o.Size() - off
	}
	return io.NopCloser(io.NewSectionReader(o, off, n)), nil
}

type memoryWriter struct {
	bytes.Buffer
	store *memory
	path  string
}

func (m *memory) Create(_ context.Context, path string, _ store.Condition) (store.Writer, error) {
	return &memoryWriter{store: m, path: path}, nil
}

func (w *memoryWriter) Commit() error {
	w.store.objects.Store(w.path, bytes.Clone(w.Bytes()))
	return nil
}
func (w *memoryWriter) Abort() {}

func (m *memory) List(_ context.Context, dir string, visit func(store.Info) error) (err error) {
	for path := range m.objects.Range {
		if path := path.(string); strings.HasPrefix(path, dir+"/") && err == nil {
			err = visit(store.Info{Path: path, Version: "1"})
		}
	}
	return err
}

func (m *memory) Remove(_ context.Context, path string) error { m.objects.Delete(path); return nil }

func liveHeap() int64 {
	runtime.GC()
	runtime.GC() // which empties the pools
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// A gauge takes an answer, and now and then looks at what is in use.
type gauge struct {
	store              *memory
	writes, lines      int
	peakHeap, peakOpen int64
}

func (g *gauge) Write(p []byte) (int, error) {
	g.lines += bytes.Count(p, []byte("\n"))
	g.peakOpen = max(g.peakOpen, g.store.open.Load())
	g.writes++
	if g.writes%200 == 1 {
		g.peakHeap = max(g.peakHeap, liveHeap())
	}
	return len(p), nil
}

func TestTenThousandShards(t *testing.T) {
	const shards, shardSize, lineLen = 10_000, 256, 16
	const lines = shards * shardSize / lineLen
	ctx, m := t.Context(), new(memory)
	store.Register("memory", m)
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	var text []byte
	for i := range lines {
		text = fmt.Appendf(text, "event %09d\n", i)
	}
	source := "memory://b/" + strings.Repeat("long", 100) // so that the answer is 68 MB
	must(store.WriteFile(ctx, source, text, store.Condition{}))

	p, s := beam.NewPipelineWithRoot()
	packing, err := transforms.Pack(ctx, s, []string{source}, transforms.PackOptions{Corpus: "memory://b/corpus", ShardSize: shardSize},
		transforms.Params{Local: new(transforms.Local)})
	must(err)
	_, err = direct.Execute(ctx, p)
	_, err = packing.Finish(ctx, err)
	must(err)

	// Without a work folder the hits stream. With one they go through spools, as they
	// do on remote runners; the second time, those are in the heap before it is measured.
	for pass, work := range []string{"", "memory://b/work", "memory://b/work"} {
		before, g := liveHeap(), &gauge{store: m}
		targets, err := transforms.Resolve(ctx, []string{"memory://b/corpus"}, transforms.TargetOptions{})
		must(err)
		p, s := beam.NewPipelineWithRoot()
		answer, err := transforms.Search(ctx, s, targets, query.Search{Patterns: []query.Pattern{{Text: "event"}}, WithFilename: true},
			transforms.Output{Keep: work != ""}, transforms.Params{Threads: 2, Work: work, Local: &transforms.Local{Out: g}})
		must(err)
		_, err = direct.Execute(ctx, p)
		outcome, err := answer.Finish(ctx, err)
		must(err)
		t.Logf("pass %d: %d kB of heap, %d open objects", pass, (g.peakHeap-before)/1000, g.peakOpen)
		if outcome.Stats.Shards != shards || g.lines != lines {
			t.Errorf("pass %d: %d lines from %d shards", pass, g.lines, outcome.Stats.Shards)
		}
		if g.peakOpen > 70 || g.peakHeap-before > 16<<20 {
			t.Errorf("pass %d holds too much", pass)
		}
	}
}
