// Package transforms holds lzscan's Beam transforms, for use in any pipeline:
//
//	Pack, Compact:    List -> Sniff -> Deal -> Compress -> Gather -> Index -> Commit -> Sweep
//	Search, Windows:  ScanPrimary -> Merge -> Conclude -> Write, and CleanUp
//
// Elements are batches of descriptors and small tallies. Text never travels
// through Beam, and hits go to files in [Params.Work]. Every DoFn is safe to
// run twice. Each transform returns a handle whose Finish method must be called
// when the pipeline has ended.
//
// The package imports no runner. For gs:// paths, import
// [github.com/lzscan/lzscan/shard/gcs] too.
package transforms

import (
	"fmt"
	"io"
	"sync/atomic"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/internal/storage/store"
)

// Params say where a transform's work is done.
type Params struct {
	// Threads is how many each worker process uses; 0 is one for each core.
	Threads int
	// Work is a folder or gs:// prefix that the launcher and all workers can reach.
	// It is required unless Local is set. What a failed job has finished stays
	// there, and the same job takes it up when it is run again.
	Work string
	// Isolated says that workers cannot see the launcher's files, so that a local
	// path is refused at once. Otherwise a relative path means to a worker what it
	// means to the launcher.
	Isolated bool
	// Local promises that the pipeline runs on the direct runner.
	Local *Local
}

// reach returns an error if workers could not reach path, unless that is empty.
func (p Params) reach(path string) error {
	if p.Isolated && path != "" && store.IsLocal(path) {
		return fmt.Errorf("%s: a local path, which the workers cannot reach: use gs:// paths with this runner", path)
	}
	return nil
}

// Local connects a transform to the process that runs it. Any field may be nil.
// Warn and Progress may be called from several goroutines.
type Local struct {
	Out      io.Writer               // gets the answer of a query, as it is made
	Warn     func(message string)    // gets warnings and faults, as they happen
	Progress func(done, total int64) // in bytes
}

// hooks returns the callbacks for work of the given total weight.
func (l *Local) hooks(total int64) (warn func(string), progress func(int64)) {
	if l == nil {
		return nil, nil
	}
	if l.Progress != nil {
		var done atomic.Int64
		progress = func(n int64) { l.Progress(done.Add(n), total) }
	}
	return l.Warn, progress
}

// DoFns are called by reflection. They see few elements, and the generic shims of
// Beam's package register take twenty seconds to compile.
func init() {
	beam.RegisterDoFn(&splitFn{})
}

// A batch is the shards, files or tasks from Lo up to Hi.
type batch struct {
	Lo int
	Hi int
}

// splitFn emits batches of Size out of Count, and one even if Count is 0, so that
// the last step always runs.
type splitFn struct {
	Count int
	Size  int
}

func (f *splitFn) ProcessElement(_ []byte, emit func(batch)) {
	for lo := 0; lo == 0 || lo < f.Count; lo += f.Size {
		emit(batch{lo, min(lo+f.Size, f.Count)})
	}
}
