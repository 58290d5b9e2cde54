// Package executor runs a query over a plan: it cuts units into segments, has the
// query scan them, and feeds the frames to the query's merger in the order of
// the answer.
//
// The items of a scan reach the merge in one of two ways. In one process they can
// stream ([Job.Scan], [Merge.Push]). Otherwise each unit's items are stored as a
// spool ([Job.Stage]) and replayed ([Merge.Replay]); the spool of a shard depends
// only on the shard and the question, so later jobs reuse it.
package executor

import (
	"context"
	"sync"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/base/par"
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
	buffers mem.Buffers
}

// Env is what one process works with.
type Env struct {
	Cores *par.Cores
	Stdin *input.Stdin
	// Warn, if set, gets each warning, and each fault that leaves a file unread.
	Warn func(string)
	// Progress, if set, hears of each share of [plan.Plan.Weight] that is done.
	Progress func(n int64)
}

// New compiles q for the sources of p.
func New(p *plan.Plan, q Question, env Env) (*Job, error) {
	compiled, err := q.compile(p.Settings)
	if err != nil {
		return nil, err
	}
	return &Job{Plan: p, Env: env, query: compiled, key: sync.OnceValue(func() string { return q.key(p.Settings) })}, nil
}

func (j *Job) progress(n int64) {
	if j.Progress != nil {
		j.Progress(n)
	}
}

// Scan scans the units from lo up to hi, and hands out their items in order.
func (j *Job) Scan(ctx context.Context, lo, hi int, out func(Item) error) error {
	return par.Stream(ctx, j.Cores, par.Loop[int, Item]{Next: par.Count(hi - lo), Out: out, Size: Item.size,
		Work: func(ctx context.Context, i int, emit func(Item) error) error { return j.scanUnit(ctx, lo+i, emit) }})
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

func (j *Job) scanUnit(ctx context.Context, unit int, out func(Item) error) (err error) {
	u := &unitScan{Job: j, unit: unit, out: out, env: search.Env{Cores: j.Cores, Stats: new(search.Stats)}}
	if target, listed := j.Unit(unit); listed != nil {
		err = u.scanShard(ctx, target.Dir, *listed)
	} else {
		err = u.scanFile(ctx, target.File)
	}
	if err != nil {
		return err
	}
	u.reach(j.Weight(unit))
	u.tally.addStats(u.env.Stats)
	return u.emit(Item{Op: opDone, Data: u.tally.Append(nil)})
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
