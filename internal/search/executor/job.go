// Package executor runs a query over a plan: it cuts units into segments, has the
// query scan them, and feeds the frames to the query's merger in the order of
// the answer.
//
// The items of a scan reach the merge in one of two ways. In one process they can
// stream ([Job.Scan], [Merge.Push]). Otherwise each step stores what it makes, so
// that it can run on any machine, and twice:
//
//	[Job.Stage]          a unit -> its spool
//	[Job.MergeRange]     the spools of a range of sources -> an excerpt, and a [Sum]
//	[Job.Conclude]       the sum of all -> chapters, which [Job.WriteChapters] writes
//
// The spool of a shard depends only on the shard and the question, and an excerpt
// only on a page of the manifest and the question, so later jobs reuse both.
package executor

import (
	"context"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/plan"
)

// A Job is a question about a plan, ready to run in this process.
type Job struct {
	*plan.Plan
	Env
	query   search.Query
	key     func() string
	moment  string // on which the rows depend, beside the question
	ranges  func() []sourceRange
	buffers mem.Buffers
	openers par.Recent[string, *shardfile.Opener] // by corpus

	// Steps that store their results may overlap, in any number. These bound them.
	reads  *semaphore.Weighted // the units in hand, by their shares of readBudget
	scans  turns
	merges turns

	pageKeys sync.Map // the number of a page to its key
}

// turns lets a few goroutines work at a time.
type turns struct{ free *semaphore.Weighted }

func newTurns(n int) turns { return turns{semaphore.NewWeighted(int64(n))} }

// take waits for a turn, and does the work.
func (t turns) take(ctx context.Context, work func() error) error {
	if t.free.Acquire(ctx, 1) != nil {
		return context.Cause(ctx)
	}
	defer t.free.Release(1)
	return work()
}

// Env is what one process works with.
type Env struct {
	Cores *par.Cores
	Stdin *input.Stdin
	// Warn, if set, gets each warning, and each fault that leaves a file unread.
	Warn func(string)
	// Progress, if set, hears of each share of [plan.Plan.Weight] that is done.
	Progress func(n int64)

	// Folders are needed unless the items stream.
	Folders Folders
	// Settled, if set, is what [Job.Settle] has returned on the launcher.
	Settled []bool
}

// New compiles q for the sources of p.
func New(p *plan.Plan, q Question, env Env) (*Job, error) {
	compiled, err := q.compile(p.Settings)
	if err != nil {
		return nil, err
	}
	j := &Job{Plan: p, Env: env, query: compiled, moment: q.moment(), reads: semaphore.NewWeighted(readBudget),
		scans: newTurns(env.Cores.Threads()), merges: newTurns(env.Cores.Threads())}
	j.key = sync.OnceValue(func() string { return q.key(p.Settings) })
	j.ranges = sync.OnceValue(j.cutRanges)
	return j, nil
}

func (j *Job) progress(n int64) {
	if j.Progress != nil {
		j.Progress(n)
	}
}

// Scan scans all units, and hands out their items in order.
func (j *Job) Scan(ctx context.Context, out func(Item) error) error {
	type task struct {
		unit   int
		object loaded
	}
	objects := newAhead(ctx, len(j.Units), unitChunkLen, j.unitNeed)
	defer objects.close()
	units := par.Count(len(j.Units))
	next := func() (task, bool, error) {
		unit, ok, _ := units() // counting cannot fail
		if !ok {
			return task{}, false, nil
		}
		return task{unit, objects.next()}, true, nil
	}
	return par.Stream(ctx, j.Cores, par.Loop[task, Item]{Next: next, Out: out, Size: Item.size,
		Work: func(ctx context.Context, t task, emit func(Item) error) error {
			defer t.object.release()
			return j.scanUnit(ctx, t.unit, t.object, emit)
		}})
}

// A unitScan is the scan of one shard or file.
type unitScan struct {
	*Job
	unit int
	out  func(Item) error
	env  search.Env

	tally    Tally
	shareLo  int
	shareHi  int
	reported int64 // as progress
}

func (j *Job) scanUnit(ctx context.Context, unit int, object loaded, out func(Item) error) (err error) {
	ctx = object.serve(ctx)
	u := &unitScan{Job: j, unit: unit, out: out, env: search.Env{Cores: j.Cores, Stats: new(search.Stats)}}
	if target, listed := j.Unit(unit); !j.Needs(unit) {
		u.tally = j.passOver(unit)
	} else if listed != nil {
		err = u.scanShard(ctx, target, *listed)
	} else {
		err = u.scanFile(ctx, target.File)
	}
	if err != nil {
		return err
	}
	u.reach(j.Weight(unit))
	u.tally.ReadBytes = max(u.tally.ReadBytes, object.fetched())
	u.tally.addStats(u.env.Stats)
	return u.emit(Item{Op: opDone, Data: u.tally.Append(nil)})
}

// passOver returns the tally of a shard that has none of the chosen sources.
func (j *Job) passOver(unit int) Tally {
	return Tally{Shards: 1, ShardsSkipped: 1, TextBytes: j.Weight(unit)}
}

// reach reports that n of the unit's weight is done.
func (u *unitScan) reach(n int64) {
	n = min(n, u.Weight(u.unit))
	if n > u.reported {
		u.progress(n - u.reported)
		u.reported = n
	}
}

// emit numbers the shared frames, and passes an item on. Calls do not overlap.
func (u *unitScan) emit(it Item) error {
	switch it.Op {
	case opSegment:
		u.shareLo = u.shareHi
		return nil
	case opShared:
		u.shareHi++
	}
	it.Unit = u.unit
	it.ShareLo = u.shareLo
	it.ShareHi = u.shareHi
	return u.out(it)
}

// scanSegment has the query scan seg.
func (u *unitScan) scanSegment(ctx context.Context, seg *search.Segment, emit func(Item) error) error {
	if len(seg.Extents) == 0 {
		return nil
	}
	if err := emit(Item{Op: opSegment}); err != nil {
		return err
	}
	return u.query.Scan(ctx, &u.env, seg, func(extent int, frame []byte) error {
		if extent == search.Shared {
			return emit(Item{Op: opShared, Data: frame})
		}
		return emit(Item{Op: opFrame, Extent: extent, Data: frame})
	})
}
