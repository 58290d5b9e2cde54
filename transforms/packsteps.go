package transforms

// The DoFns of a pack:
//
//	List -> Sniff -> Deal -> Compress -> Gather -> Index -> Commit -> Sweep
//
// List, Deal, Gather and Commit are one call each. The first three settle their
// results with once, and Commit is guarded by the manifest's version. The others take
// any share of the work, and change nothing that a reader sees. So each may run
// twice, and late.

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/corpus/byname"
	"github.com/lzscan/lzscan/internal/corpus/pack"
	"github.com/lzscan/lzscan/internal/storage/store"
)

// filesPerShare is how many files one call sniffs or deletes: about a second's work.
const filesPerShare = 512

func init() {
	beam.RegisterDoFn(&listFn{})
	beam.RegisterDoFn(&sniffFn{})
	beam.RegisterDoFn(&dealFn{})
	beam.RegisterDoFn(&compressFn{})
	beam.RegisterDoFn(&gatherFn{})
	beam.RegisterDoFn(&indexFn{})
	beam.RegisterDoFn(&commitFn{})
	beam.RegisterDoFn(&sweepFn{})
}

// A share is the items of a list from First on. It travels as gob bytes, as Beam
// has no coder for maps or named integers.
type share[T any] struct {
	First int
	Items []T
}

// emitShares cuts items into shares of remoteLen, and emits one even if there are no
// items, so that the later steps always run. The direct runner has one thread, so it
// gets a single share, which the DoFn spreads over the cores.
func emitShares[T any](ref jobRef, items []T, remoteLen int, emit func([]byte)) error {
	size := remoteLen
	if ref.Local {
		size = max(len(items), 1)
	}
	for lo := 0; lo == 0 || lo < len(items); lo += size {
		data, err := encode(share[T]{First: lo, Items: items[lo:min(lo+size, len(items))]})
		if err != nil {
			return err
		}
		emit(data)
	}
	return nil
}

// listFn emits shares of the files to pack.
type listFn struct{ Ref jobRef }

func (f *listFn) ProcessElement(ctx context.Context, _ []byte, emit func([]byte)) error {
	return f.Ref.doPack(ctx, func(ctx context.Context, job *packJob) error {
		listed, err := once(ctx, f.Ref, recordListing, func() (*listing, error) { return job.list(ctx) })
		if err != nil {
			return err
		}
		return emitShares(f.Ref, listed.Portions, filesPerShare, emit)
	})
}

// sniffFn emits a share of files with what each holds.
type sniffFn struct{ Ref jobRef }

func (f *sniffFn) ProcessElement(ctx context.Context, data []byte, emit func(int, []byte)) error {
	return f.Ref.doPack(ctx, func(ctx context.Context, job *packJob) error {
		files, err := decode[share[pack.Portion]](data)
		if err != nil {
			return err
		}
		if err := job.Plan.Sniff(ctx, &job.env, files.Items); err != nil {
			return err
		}
		sniffed, err := encode(files)
		if err == nil {
			emit(0, sniffed)
		}
		return err
	})
}

// dealFn makes the plan, unless it is there, and emits its tasks.
type dealFn struct{ Ref jobRef }

func (f *dealFn) ProcessElement(ctx context.Context, _ int, sniffed func(*[]byte) bool, emit func([]byte)) error {
	return f.Ref.doPack(ctx, func(ctx context.Context, job *packJob) error {
		plan, err := once(ctx, f.Ref, recordPlan, func() (*pack.Plan, error) { return f.deal(ctx, job, sniffed) })
		if err != nil {
			return err
		}
		if err := keep(ctx, f.Ref, recordOutline, plan.Outline()); err != nil && !errors.Is(err, store.ErrConflict) {
			return err
		}
		if job.local != nil {
			_, job.env.Progress = job.local.hooks(plan.Weight())
		}
		return emitShares(f.Ref, plan.Tasks, 1, emit)
	})
}

func (f *dealFn) deal(ctx context.Context, job *packJob, sniffed func(*[]byte) bool) (*pack.Plan, error) {
	listed, err := recall[*listing](ctx, f.Ref, recordListing)
	if err != nil {
		return nil, err
	}
	// Shares come in any order, and perhaps twice.
	done := make([]bool, len(listed.Portions))
	for data := []byte(nil); sniffed(&data); {
		files, err := decode[share[pack.Portion]](data)
		if err != nil {
			return nil, err
		}
		for i, portion := range files.Items {
			listed.Portions[files.First+i] = portion
			done[files.First+i] = true
		}
	}
	if i := slices.Index(done, false); i >= 0 {
		return nil, fmt.Errorf("%s: the runner has lost what was found out about this file", listed.Portions[i].File.Path)
	}
	return listed.Plan, listed.Plan.Deal(ctx, &job.env, listed.Portions)
}

// compressFn writes the shards of a share of the tasks, and emits their results.
type compressFn struct{ Ref jobRef }

func (f *compressFn) ProcessElement(ctx context.Context, data []byte, emit func(int, []byte)) error {
	return f.Ref.doPack(ctx, func(ctx context.Context, job *packJob) error {
		tasks, err := decode[share[pack.Task]](data)
		if err != nil {
			return err
		}
		plan, err := job.outline(ctx, f.Ref)
		if err != nil {
			return err
		}
		results, err := job.compress(ctx, plan, tasks)
		if err != nil {
			return err
		}
		encoded, err := encode(results)
		if err == nil {
			emit(0, encoded)
		}
		return err
	})
}

func (j *packJob) compress(ctx context.Context, plan *pack.Plan, tasks share[pack.Task]) (results []pack.Result, err error) {
	room := j.roomFor(plan)
	room.gate.enter()
	defer room.gate.leave()
	env := j.env
	env.Cores = room.cores
	var buffers mem.Buffers
	err = par.Map(ctx, env.Cores, len(tasks.Items), func(i int) (pack.Result, error) {
		return plan.CompressTask(ctx, &env, &buffers, tasks.First+i, tasks.Items[i])
	}, func(r pack.Result) error {
		results = append(results, r)
		return nil
	})
	return results, err
}

// gatherFn settles which result of each task counts, and emits shares of the groups
// of shards to index.
type gatherFn struct{ Ref jobRef }

func (f *gatherFn) ProcessElement(ctx context.Context, _ int, encoded func(*[]byte) bool, emit func([]byte)) error {
	return f.Ref.doPack(ctx, func(ctx context.Context, _ *packJob) error {
		plan, err := recall[*pack.Plan](ctx, f.Ref, recordPlan)
		if err != nil {
			return err
		}
		results, err := once(ctx, f.Ref, recordGathered, func() ([]pack.Result, error) {
			results, err := decodeAll[pack.Result](encoded)
			if err != nil {
				return nil, err
			}
			return plan.Gather(results)
		})
		if err != nil {
			return err
		}
		groups, err := plan.Groups(ctx, results)
		if err != nil {
			return err
		}
		return emitShares(f.Ref, groups, 1, emit)
	})
}

// decodeAll joins the lists that are grouped under one key.
func decodeAll[T any](encoded func(*[]byte) bool) (all []T, err error) {
	for data := []byte(nil); encoded(&data); {
		some, err := decode[[]T](data)
		if err != nil {
			return nil, err
		}
		all = append(all, some...)
	}
	return all, nil
}

// indexFn stores the name indexes of a share of the groups, and emits them.
type indexFn struct{ Ref jobRef }

func (f *indexFn) ProcessElement(ctx context.Context, data []byte, emit func(int, []byte)) error {
	return f.Ref.doPack(ctx, func(ctx context.Context, job *packJob) error {
		groups, err := decode[share[byname.Group]](data)
		if err != nil {
			return err
		}
		plan, err := job.outline(ctx, f.Ref)
		if err != nil {
			return err
		}
		indexes, err := job.index(ctx, plan, groups.Items)
		if err != nil {
			return err
		}
		encoded, err := encode(indexes)
		if err == nil {
			emit(0, encoded)
		}
		return err
	})
}

func (j *packJob) index(ctx context.Context, plan *pack.Plan, groups []byname.Group) ([]pack.Index, error) {
	room := j.roomFor(plan)
	room.gate.enter()
	defer room.gate.leave()
	indexes := make([]pack.Index, len(groups))
	return indexes, par.Each(ctx, room.cores, len(groups), func(i int) (err error) {
		indexes[i], err = plan.IndexGroup(ctx, &j.env, groups[i])
		return err
	})
}

// commitFn stores the manifest. It emits the corpus's path, and shares of the files to delete.
type commitFn struct{ Ref jobRef }

func (f *commitFn) ProcessElement(ctx context.Context, _ int, encoded func(*[]byte) bool, emit func(string), emitLitter func([]byte)) error {
	return f.Ref.doPack(ctx, func(ctx context.Context, job *packJob) error {
		indexes, err := decodeAll[pack.Index](encoded)
		if err != nil {
			return err
		}
		results, err := recall[[]pack.Result](ctx, f.Ref, recordGathered)
		if err != nil {
			return err
		}
		plan, err := recall[*pack.Plan](ctx, f.Ref, recordPlan)
		if err != nil {
			return err
		}
		summary, litter, err := plan.Publish(ctx, &job.env, results, indexes)
		if err != nil {
			return err
		}
		// Only the attempt that has committed knows all that it did.
		if err := keep(ctx, f.Ref, recordResult, PackSummary(summary)); err != nil && !errors.Is(err, store.ErrConflict) {
			return err
		}
		emit(plan.Dir)
		return emitShares(f.Ref, litter, filesPerShare, emitLitter)
	})
}

// sweepFn deletes a share of files. The corpus is complete, so a failure is only a warning.
type sweepFn struct{ Ref jobRef }

func (f *sweepFn) ProcessElement(ctx context.Context, data []byte) error {
	return f.Ref.doPack(ctx, func(ctx context.Context, job *packJob) error {
		litter, err := decode[share[string]](data)
		if err != nil {
			return err
		}
		if err := pack.Sweep(ctx, litter.Items); err != nil {
			warning := pack.LitterWarning(err)
			if job.env.Warn != nil {
				job.env.Warn(warning)
			}
			_ = keep(ctx, f.Ref, recordLitter, warning) // the first one is enough
		}
		return nil
	})
}
