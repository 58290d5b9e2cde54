package transforms

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/search/executor"
)

func init() {
	beam.RegisterDoFn(&splitAfterFn{})
	beam.RegisterDoFn(&mergeFn{})
	beam.RegisterDoFn(&cleanFn{})
}

const (
	// localRanges is how many ranges the direct runner has in hand. Most of them wait
	// for storage: the job lets only as many merge as it has threads.
	localRanges = 32
	// spoolsPerCleaning is a few rounds of deletions in parallel.
	spoolsPerCleaning = 256
)

// addMerge merges the ranges of sources once the scan is done, and returns the one
// sum of all the work.
func (j *queryJob) addMerge(s beam.Scope, ref jobRef, scanned beam.PCollection) beam.PCollection {
	s = s.Scope("Merge")
	merged := beam.ParDo(s, &mergeFn{Ref: ref}, splitAfter(s, ref, scanned, j.Ranges(), 1))
	return beam.Combine(s, &sumFn{Ref: ref}, beam.Flatten(s, scanned, merged))
}

// addCleanUp deletes the spools. It follows the sum of all merges, which a runner
// makes only from bundles that it has committed.
func (j *queryJob) addCleanUp(s beam.Scope, ref jobRef, merged beam.PCollection) {
	s = s.Scope("CleanUp")
	beam.ParDo0(s, &cleanFn{Ref: ref}, splitAfter(s, ref, merged, len(j.Units), spoolsPerCleaning))
}

// splitAfter is [split] for a step that must wait for the one sum of an earlier step.
func splitAfter(s beam.Scope, ref jobRef, sum beam.PCollection, count, remoteSize int) beam.PCollection {
	if ref.Local {
		return beam.ParDo(s, &splitAfterFn{Count: count, Size: max(count, 1)}, sum)
	}
	return beam.Reshuffle(s, beam.ParDo(s, &splitAfterFn{Count: count, Size: remoteSize}, sum))
}

type splitAfterFn splitFn

func (f *splitAfterFn) ProcessElement(_ executor.Sum, emit func(batch)) {
	(*splitFn)(f).ProcessElement(nil, emit)
}

// mergeFn turns the spools of some ranges into excerpts, and emits their sums.
type mergeFn struct{ Ref jobRef }

// StartBundle counts the bundles, which shows how far a runner has spread the step.
func (f *mergeFn) StartBundle(ctx context.Context, _ func(executor.Sum)) {
	beam.NewCounter(counterSpace, "merge_bundles").Inc(ctx, 1)
}

func (f *mergeFn) ProcessElement(ctx context.Context, b batch, emit func(executor.Sum)) error {
	return f.Ref.onQuery(ctx, func(ctx context.Context, job *queryJob) error {
		merge := func(i int) (executor.Sum, error) { return job.MergeRange(ctx, b.Lo+i, job.forms()) }
		return par.Map(ctx, par.New(localRanges), b.Hi-b.Lo, merge, func(sum executor.Sum) error {
			tally, err := executor.ReadTally(sum.Tally)
			count(ctx, tally)
			emit(sum)
			return err
		})
	})
}

// cleanFn deletes the spools of a batch of units.
type cleanFn struct{ Ref jobRef }

func (f *cleanFn) ProcessElement(ctx context.Context, b batch) error {
	return f.Ref.onQuery(ctx, func(ctx context.Context, job *queryJob) error {
		job.tidy(ctx, b)
		return nil
	})
}

// tidy reports no error: what stays is litter, and no more.
func (j *queryJob) tidy(ctx context.Context, units batch) {
	_ = j.RemoveSpools(ctx, units.Lo, units.Hi)
	if units.Lo == 0 {
		_ = j.RemoveStale(ctx, j.forms())
	}
}
