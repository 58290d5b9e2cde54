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
	beam.RegisterDoFn(&replayFn{})
}

type streamScanFn struct{ Ref jobRef }

func (f *streamScanFn) ProcessElement(ctx context.Context, _ []byte, emit func(executor.Item)) error {
	job, err := f.Ref.queryJob(ctx)
	if err != nil {
		return f.Ref.fail(ctx, err)
	}
	job.stopped = job.Scan(ctx, func(it executor.Item) error {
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
		f.merge = f.job.NewMerge(ctx, f.job.out(), f.job.forms()[0])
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

// replayFn is the merge of the direct runner for units that are out of order. It
// too writes straight to [Local.Out], and stores no excerpts.
type replayFn struct{ Ref jobRef }

func (f *replayFn) ProcessElement(ctx context.Context, scanned executor.Sum, _ func(string)) error {
	return f.Ref.onQuery(ctx, func(ctx context.Context, job *queryJob) error {
		tally, err := executor.ReadTally(scanned.Tally)
		if err != nil {
			return err
		}
		merge := job.NewMerge(ctx, job.out(), job.forms()[0])
		outcome, err := merge.Close(merge.Replay())
		if err != nil {
			return err
		}
		count(ctx, outcome.Tally)
		outcome.Tally.Add(tally)
		job.outcome = outcomeOf(outcome)
		job.tidy(ctx, batch{Hi: len(job.Units)}) // this runner tries nothing twice
		return nil
	})
}
