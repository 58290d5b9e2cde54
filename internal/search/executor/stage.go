package executor

import (
	"context"
	"errors"
	"io/fs"
	"strconv"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// SpoolSuffix ends the name of a spool, and of an excerpt.
const SpoolSuffix = ".part"

// Folders are where a job stores its spools and excerpts.
type Folders struct {
	Shared  string // for those of corpora, which other jobs reuse
	Private string // for those of files, which may change
	// Keep says that the job leaves its results in Shared for later jobs.
	Keep bool
}

// spoolPath returns the path of a unit's spool.
func (j *Job) spoolPath(unit int) string {
	if _, listed := j.Unit(unit); listed != nil {
		return store.Join(j.Folders.Shared, j.key(), container.Digest(listed.Digest).String()+SpoolSuffix)
	}
	return store.Join(j.Folders.Private, strconv.Itoa(unit)+SpoolSuffix)
}

// Stage makes sure that the units that next yields have their spools. It asks for
// a unit only as it gets room for one, so that the rest can still go to another
// machine. Calls may overlap: they share the job's cores and its budget for reads.
func (j *Job) Stage(ctx context.Context, next func() (unit int, ok bool)) (total Tally, err error) {
	var mu sync.Mutex
	add := func(t Tally) {
		mu.Lock()
		defer mu.Unlock()
		total.Add(t)
	}
	units, ctx := errgroup.WithContext(ctx)
	for unit, ok := next(); ok; unit, ok = next() {
		if !j.Needs(unit) { // and it gets no spool, which other jobs would take for its own
			j.progress(j.Weight(unit))
			add(j.passOver(unit))
			continue
		}
		if j.isSettled(unit) {
			add(j.reuse(unit))
			continue
		}
		share := j.unitNeed(unit).share
		if err = j.reads.Acquire(ctx, share); err != nil {
			err = context.Cause(ctx)
			break
		}
		units.Go(func() error {
			defer j.reads.Release(share)
			tally, err := j.stageUnit(ctx, unit)
			add(tally)
			return err
		})
	}
	if failure := units.Wait(); failure != nil {
		err = failure
	}
	return total, err
}

func (j *Job) isSettled(unit int) bool { return j.Settled != nil && j.Settled[unit] }

// reuse returns the tally of a shard that an earlier job has scanned.
func (j *Job) reuse(unit int) Tally {
	j.progress(j.Weight(unit))
	return Tally{Shards: 1, ShardsReused: 1, TextBytes: j.Weight(unit)}
}

func (j *Job) stageUnit(ctx context.Context, unit int) (Tally, error) {
	if _, listed := j.Unit(unit); listed != nil {
		switch err := verifySpool(ctx, j.spoolPath(unit)); {
		case err == nil:
			return j.reuse(unit), nil
		case !isLost(err):
			return Tally{}, err
		}
	}
	return j.writeSpool(ctx, unit)
}

// isLost reports whether err means that a spool or an excerpt must be made again.
func isLost(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, shard.ErrCorrupt) || errors.Is(err, shard.ErrNewer)
}

func verifySpool(ctx context.Context, path string) error {
	return store.Reread(func() error {
		file, err := openWorkFile(ctx, path)
		if err != nil {
			return err
		}
		defer file.Close()
		return file.Verify(ctx)
	})
}

// writeSpool takes a turn on the cores for the scan alone: not while the unit
// comes from storage, nor while the spool goes there.
func (j *Job) writeSpool(ctx context.Context, unit int) (tally Tally, err error) {
	object := j.unitNeed(unit).load(ctx, unitChunkLen)
	defer object.release()
	fill := func(w *container.Writer) error {
		p := spoolWriter{w: w}
		err := j.scanUnit(ctx, unit, object, func(it Item) (err error) {
			if it.Op == opDone {
				tally, err = ReadTally(it.Data)
				return err
			}
			return p.add(it)
		})
		if err != nil {
			return err
		}
		return p.close()
	}
	_, _, err = container.WriteFile(ctx, j.spoolPath(unit), store.Condition{}, func(w *container.Writer) error {
		return j.scans.take(ctx, func() error { return fill(w) })
	})
	return tally, err
}
