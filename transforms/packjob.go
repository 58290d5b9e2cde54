package transforms

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/corpus/pack"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/storage/store"
)

// The records of a pack, beside recordJob and recordResult.
const (
	recordListing  record = "listing"
	recordPlan     record = "plan"
	recordOutline  record = "outline"  // the plan without its long lists: all that most workers load
	recordGathered record = "gathered" // a result for each task
	recordLitter   record = "litter"   // a warning that some files could not be deleted
)

// A packOrder is what the launcher asks of the workers.
type packOrder struct {
	Plan    *pack.Plan // without tasks
	Inputs  []string
	Threads int
}

// A listing is the files to pack, and the plan as it was once they were listed.
type listing struct {
	Plan     *pack.Plan
	Portions []pack.Portion
}

// list leaves the order as it is, so it may be called again.
func (o packOrder) list(ctx context.Context) (*listing, error) {
	plan := *o.Plan
	portions, err := plan.List(ctx, o.Inputs)
	return &listing{Plan: &plan, Portions: portions}, err
}

// A packJob is a pack as one process knows it.
type packJob struct {
	packOrder
	env      pack.Env
	room     packRoom // see roomFor
	roomOnce sync.Once
	local    *Local   // nil on a worker
	records  sync.Map // record to its value: all of a Local job's, and the outline on a worker
}

func newPackJob(order packOrder) *packJob {
	return &packJob{packOrder: order, env: pack.Env{Cores: par.New(order.Threads)}}
}

// startPack puts the order where the DoFns find it.
func startPack(ctx context.Context, order packOrder, stdin io.Reader, p Params) (jobRef, error) {
	ref, err := newJobRef(p)
	if err != nil {
		return ref, err
	}
	if !ref.Local {
		return ref, put(ctx, ref, recordJob, order)
	}
	job := newPackJob(order)
	job.local = p.Local
	job.env.Stdin = input.NewStdin(stdin)
	job.env.Warn = p.Local.Warn
	ref.session().pack = job
	return ref, nil
}

// doPack is [jobRef.do] with the job, which a worker loads once.
func (t jobRef) doPack(ctx context.Context, step func(context.Context, *packJob) error) error {
	return t.do(ctx, func(ctx context.Context) error {
		job, err := t.packJob(ctx)
		if err != nil {
			return err
		}
		return step(ctx, job)
	})
}

func (t jobRef) packJob(ctx context.Context) (*packJob, error) {
	s := t.session()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.pack == nil {
		order, err := get[packOrder](ctx, t, recordJob)
		if err != nil {
			return nil, err
		}
		s.pack = newPackJob(order)
	}
	return s.pack, nil
}

// keep stores a record of a pack, and fails with [store.ErrConflict] if it is there.
func keep[T any](ctx context.Context, t jobRef, name record, value T) error {
	if t.Local {
		if _, there := t.session().pack.records.LoadOrStore(name, value); there {
			return store.ErrConflict
		}
		return nil
	}
	return putIf(ctx, t, name, value, store.Condition{Absent: true})
}

// recall returns what keep has stored, or fails with [fs.ErrNotExist].
func recall[T any](ctx context.Context, t jobRef, name record) (value T, err error) {
	if !t.Local {
		return get[T](ctx, t, name)
	}
	if job := t.session().pack; job != nil {
		if kept, ok := job.records.Load(name); ok {
			return kept.(T), nil
		}
	}
	return value, fmt.Errorf("the pack's %s: %w", name, fs.ErrNotExist)
}

// once returns a record, and makes it if there is none. A step that looks at the
// world may see something else each time, and a runner may repeat it at any moment.
// So the first attempt to finish settles its result, and all others take that.
func once[T any](ctx context.Context, t jobRef, name record, build func() (T, error)) (T, error) {
	value, err := recall[T](ctx, t, name)
	if !errors.Is(err, fs.ErrNotExist) {
		return value, err
	}
	if value, err = build(); err != nil {
		return value, err
	}
	err = keep(ctx, t, name, value)
	if errors.Is(err, store.ErrConflict) {
		return recall[T](ctx, t, name)
	}
	return value, err
}

// outline returns the dealt plan's outline, which a worker loads once.
func (j *packJob) outline(ctx context.Context, t jobRef) (*pack.Plan, error) {
	if kept, ok := j.records.Load(recordOutline); ok {
		return kept.(*pack.Plan), nil
	}
	plan, err := recall[*pack.Plan](ctx, t, recordOutline)
	if err == nil {
		j.records.Store(recordOutline, plan)
	}
	return plan, err
}
