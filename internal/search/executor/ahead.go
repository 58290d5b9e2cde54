package executor

import (
	"context"

	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
)

// Reads in flight are set apart from cores: objects in a cloud store are opened
// and read before their turn, by goroutines that do nothing but wait.
const (
	// readBudget bounds the memory of the objects that a job has read ahead.
	readBudget = 256 << 20
	// A unit is read in chunks that take about as long as a request does.
	unitChunkLen = 2 << 20
	// Spools and excerpts are mostly tiny, and a merge keeps many open.
	spoolChunkLen = 128 << 10
)

// leastShare is the share of readBudget that even the smallest object takes, so
// that the budget bounds their number too.
const leastShare = readBudget / store.InFlight

// unitObject returns the path of a unit, and its share of readBudget. The path
// is empty if the unit will not be read.
func (j *Job) unitObject(unit int) (path string, share int64) {
	target, listed := j.Unit(unit)
	path, size := target.File.Path, target.File.Size
	if listed != nil && j.untimely(*listed) != nil {
		return "", leastShare
	}
	if listed != nil {
		path = store.Join(target.Dir, listed.Name)
		size = listed.Size
	}
	return path, max(store.PreloadedSize(size, unitChunkLen), leastShare)
}

// A loaded is an object as far as it has been read ahead. The zero value stands
// for one that has not: its reader opens it, and reports what is wrong with it.
type loaded struct{ object *store.Preloaded }

// load reads ahead what is worth it. A local file is not: the system does that.
func load(ctx context.Context, path string, chunkLen int64) loaded {
	if store.IsLocal(path) {
		return loaded{}
	}
	object, _ := store.Preload(ctx, path, chunkLen)
	return loaded{object}
}

// serve returns a context under which the object is read from memory.
func (l loaded) serve(ctx context.Context) context.Context {
	if l.object == nil {
		return ctx
	}
	return l.object.Serve(ctx)
}

func (l loaded) fetched() int64 {
	if l.object == nil {
		return 0
	}
	return l.object.Fetched()
}

func (l loaded) release() {
	if l.object != nil {
		l.object.Release()
	}
}

// A workFile is an open spool or excerpt.
type workFile struct {
	*container.File
	loaded loaded
}

// open opens the work file at path, and takes over the duty to release l.
func (l loaded) open(ctx context.Context, path string) (workFile, error) {
	file, err := container.OpenFile(l.serve(ctx), path, container.Digest{})
	if err != nil {
		l.release()
	}
	return workFile{File: file, loaded: l}, err
}

// openWorkFile opens a work file that has not been read ahead.
func openWorkFile(ctx context.Context, path string) (workFile, error) {
	if store.IsLocal(path) {
		return loaded{}.open(ctx, path)
	}
	object, err := store.Preload(ctx, path, spoolChunkLen)
	if err != nil {
		return workFile{}, err
	}
	return loaded{object}.open(ctx, path)
}

func (f workFile) Close() {
	f.File.Close()
	f.loaded.release()
}

// An ahead loads a list of objects before their turn, as many as readBudget allows.
type ahead struct {
	ctx      context.Context
	cancel   context.CancelFunc
	count    int
	object   func(i int) (path string, share int64)
	chunkLen int64

	begun   int
	pending []loading
	held    int64 // the shares of those
}

type loading struct {
	share int64
	done  chan loaded // nil for a local file
}

func newAhead(ctx context.Context, count int, chunkLen int64, object func(i int) (path string, share int64)) *ahead {
	ctx, cancel := context.WithCancel(ctx)
	return &ahead{ctx: ctx, cancel: cancel, count: count, object: object, chunkLen: chunkLen}
}

// next returns the next object of the list, which the caller must release.
func (a *ahead) next() loaded {
	for a.begun < a.count {
		path, share := a.object(a.begun)
		if a.held+share > readBudget {
			break
		}
		l := loading{share: share}
		if !store.IsLocal(path) {
			l.done = make(chan loaded, 1)
			go func() { l.done <- load(a.ctx, path, a.chunkLen) }()
		}
		a.pending = append(a.pending, l)
		a.held += share
		a.begun++
	}
	first := a.pending[0]
	a.pending = a.pending[1:]
	a.held -= first.share
	if first.done == nil {
		return loaded{}
	}
	return <-first.done
}

// close ends all reads, those of the objects that next has returned too.
func (a *ahead) close() {
	a.cancel()
	for _, l := range a.pending {
		if l.done != nil {
			(<-l.done).release()
		}
	}
}
