package transforms

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/internal/search/executor"
)

// On the direct runner, a query whose units are in the order of its answer needs
// no group step and no spools. The runner calls Merge from within the emit of
// ScanPrimary, so rows are printed while the scan goes on, and the merge can stop it.

func init() {
	beam.RegisterDoFn(&streamScanFn{})
	beam.RegisterDoFn(&streamMergeFn{})
}

type streamScanFn struct{ Ref jobRef }

func (f *streamScanFn) ProcessElement(ctx context.Context, b batch, emit func(executor.Item)) error {
	job, err := f.Ref.queryJob(ctx)
	if err != nil {
		return f.Ref.fail(ctx, err)
	}
	job.stopped = job.Scan(ctx, b.Lo, b.Hi, func(it executor.Item) error {
		emit(it)
		return job.stopped
	})
	return nil // the merge has its output to finish, and then reports the error
}

type streamMergeFn struct {
	Ref   jobRef
	job   *queryJob
	merge *executor.Merge
}

func (f *streamMergeFn) StartBundle(ctx context.Context, _ func(string)) (err error) {
	if f.job, err = f.Ref.queryJob(ctx); err == nil {
		f.merge = f.job.NewMerge(ctx, f.job.local.Out, 0)
	}
	return f.Ref.fail(ctx, err)
}

func (f *streamMergeFn) ProcessElement(it executor.Item, _ func(string)) {
	f.job.stopped = f.merge.Push(it)
}

func (f *streamMergeFn) FinishBundle(ctx context.Context, _ func(string)) error {
	outcome, err := f.merge.Close(f.job.stopped)
	count(ctx, outcome.Tally)
	f.job.outcome = outcomeOf(outcome)
	return f.Ref.fail(ctx, err)
}
