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

// A need is what one step will read.
type need struct {
	paths []string // of objects in a cloud store; the system reads local files ahead itself
	share int64    // of readBudget
}

// needOf returns the need of a step that reads one spool or excerpt.
func needOf(path string) need {
	if store.IsLocal(path) {
		return need{share: leastShare}
	}
	return need{paths: []string{path}, share: leastShare}
}

// unitNeed returns what the scan of a unit reads.
func (j *Job) unitNeed(unit int) (n need) {
	j.eachObject(unit, func(path string, size int64) {
		if !store.IsLocal(path) {
			n.paths = append(n.paths, path)
			n.share += store.PreloadedSize(size, unitChunkLen)
		}
	})
	n.share = max(n.share, leastShare)
	return n
}

// eachObject visits what the scan of a unit opens. That is nothing if the manifest
// rules it out. The shards of one reference lie side by side and load it once, so
// it counts with the first of them.
func (j *Job) eachObject(unit int, visit func(path string, size int64)) {
	target, listed := j.Unit(unit)
	if listed == nil {
		visit(target.File.Path, target.File.Size)
		return
	}
	if !j.Needs(unit) || j.untimely(*listed) != nil {
		return
	}
	visit(store.Join(target.Dir, listed.Name), listed.Size)
	if i := j.Units[unit].Shard; listed.Reference == "" || i > 0 && target.Root.Shards[i-1].Reference == listed.Reference {
		return
	}
	if reference, ok := j.opener(target).Reference(listed.Reference); ok {
		visit(store.Join(target.Dir, reference.Name), reference.Size)
	}
}

// Work returns the number of units that are to be scanned, and their stored bytes.
func (j *Job) Work() (units int, stored int64) {
	for unit := range j.Units {
		if !j.isSettled(unit) && j.Needs(unit) {
			units++
			j.eachObject(unit, func(_ string, size int64) { stored += size })
		}
	}
	return units, stored
}

// loaded are objects as far as they have been read ahead.
type loaded []*store.Preloaded

// load leaves out an object that it cannot read: its reader opens it again, and
// reports what is wrong with it.
func (n need) load(ctx context.Context, chunkLen int64) (objects loaded) {
	for _, path := range n.paths {
		if object, err := store.Preload(ctx, path, chunkLen); err == nil {
			objects = append(objects, object)
		}
	}
	return objects
}

// serve returns a context under which the objects are read from memory.
func (l loaded) serve(ctx context.Context) context.Context {
	for _, object := range l {
		ctx = object.Serve(ctx)
	}
	return ctx
}

func (l loaded) fetched() (n int64) {
	for _, object := range l {
		n += object.Fetched()
	}
	return n
}

func (l loaded) release() {
	for _, object := range l {
		object.Release()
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

// An ahead loads a list of needs before their turn, as many as readBudget allows.
type ahead struct {
	ctx      context.Context
	cancel   context.CancelFunc
	count    int
	needAt   func(i int) need
	chunkLen int64

	begun   int
	pending []loading
	held    int64 // the shares of those
}

type loading struct {
	share int64
	done  chan loaded // nil if there is nothing to load
}

func newAhead(ctx context.Context, count int, chunkLen int64, needAt func(i int) need) *ahead {
	ctx, cancel := context.WithCancel(ctx)
	return &ahead{ctx: ctx, cancel: cancel, count: count, needAt: needAt, chunkLen: chunkLen}
}

// next returns the objects of the next need, which the caller must release.
func (a *ahead) next() loaded {
	for a.begun < a.count {
		n := a.needAt(a.begun)
		if a.held+n.share > readBudget {
			break
		}
		l := loading{share: n.share}
		if len(n.paths) > 0 {
			l.done = make(chan loaded, 1)
			go func() { l.done <- n.load(a.ctx, a.chunkLen) }()
		}
		a.pending = append(a.pending, l)
		a.held += n.share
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
