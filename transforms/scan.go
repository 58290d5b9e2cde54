package transforms

import (
	"context"
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/sdf"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/rtrackers/offsetrange"

	"github.com/lzscan/lzscan/internal/base/demand"
	"github.com/lzscan/lzscan/internal/search/executor"
)

func init() {
	beam.RegisterDoFn(&scanFn{})
	beam.RegisterDoFn(&sumFn{})
	// Without these, a worker would decode the elements as structs without a name.
	beam.RegisterType(reflect.TypeFor[executor.Sum]())
	beam.RegisterType(reflect.TypeFor[chapter]())
}

// A scan is first cut into about firstSplits bundles, of a size within these bounds.
// A runner may cut any of them again while it runs.
const (
	firstSplits      = 64
	leastUnitsASplit = 4
	mostUnitsASplit  = 64
)

// addScan returns one sum, once every unit has its spool.
func (j *queryJob) addScan(s beam.Scope, ref jobRef) beam.PCollection {
	s = s.WithContext(demand.With(demand.Scan(j.Work())), "ScanPrimary") // for a runner to size the job by
	return beam.Combine(s, &sumFn{Ref: ref}, beam.ParDo(s, &scanFn{Ref: ref, Units: len(j.Units)}, beam.Impulse(s)))
}

// scanFn stores the spools of units, and emits their tally. It is splittable: its
// restriction is a range of units.
type scanFn struct {
	Ref   jobRef
	Units int
}

// CreateInitialRestriction is never empty, so that the later steps always run.
func (f *scanFn) CreateInitialRestriction([]byte) offsetrange.Restriction {
	return offsetrange.Restriction{End: int64(max(f.Units, 1))}
}

func (f *scanFn) SplitRestriction(_ []byte, units offsetrange.Restriction) []offsetrange.Restriction {
	if f.Ref.Local { // the direct runner would take the splits one at a time
		return []offsetrange.Restriction{units}
	}
	return units.SizedSplits(int64(min(max(f.Units/firstSplits, leastUnitsASplit), mostUnitsASplit)))
}

func (f *scanFn) RestrictionSize(_ []byte, units offsetrange.Restriction) float64 {
	return units.Size()
}

func (f *scanFn) CreateTracker(units offsetrange.Restriction) *sdf.LockRTracker {
	return sdf.NewLockRTracker(offsetrange.NewTracker(units))
}

func (f *scanFn) ProcessElement(ctx context.Context, tracker *sdf.LockRTracker, _ []byte, emit func(executor.Sum)) error {
	unit := tracker.GetRestriction().(offsetrange.Restriction).Start - 1
	claim := func() (int, bool) {
		unit++
		return int(unit), tracker.TryClaim(unit) && unit < int64(f.Units)
	}
	return f.Ref.onQuery(ctx, func(ctx context.Context, job *queryJob) error {
		tally, err := job.Stage(ctx, claim)
		if err == nil {
			count(ctx, tally)
			emit(executor.Sum{Tally: tally.Append(nil)})
		}
		return err
	})
}

// sumFn is the CombineFn that adds up tallies, and the totals of a query: its
// counts, its summaries and its windows.
type sumFn struct{ Ref jobRef }

func (f *sumFn) MergeAccumulators(ctx context.Context, a, b executor.Sum) (sum executor.Sum, err error) {
	err = f.Ref.onQuery(ctx, func(_ context.Context, job *queryJob) (err error) {
		sum, err = job.Add(a, b)
		return err
	})
	return sum, err
}
