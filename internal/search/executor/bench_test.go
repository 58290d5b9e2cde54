package executor

import (
	"cmp"
	"fmt"
	"io"
	"testing"

	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/plan"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

// These time the steps of a query that no runner can spread over machines.

func panelJob(b *testing.B) *Job {
	q := query.Search{K: 2, Summary: true}
	for i := range 200 {
		q.Patterns = append(q.Patterns, query.Pattern{Name: fmt.Sprint(i), Text: "GACCCCAAAATCAGCGAAAT"})
	}
	job, err := New(&plan.Plan{Settings: search.Settings{Kind: shard.Seq}}, Question{Search: &q}, Env{Folders: Folders{Private: b.TempDir()}})
	if err != nil {
		b.Fatal(err)
	}
	return job
}

// The last step of Combine adds one sum for each bundle: at worst, for each range.
func BenchmarkAddAndConclude10000Ranges(b *testing.B) {
	job := panelJob(b)
	totals, err := encode(job.query.NewTotals())
	for b.Loop() {
		var sum Sum
		for i := 0; i < 10_000 && err == nil; i++ {
			sum.Tally = new(Tally).Append(nil)
			sum, err = job.Add(sum, Sum{Tally: sum.Tally, Totals: [][]byte{totals}, Notes: []RangeNote{{Range: i, HasRows: []bool{true}}}})
		}
		if err != nil {
			b.Fatal(err)
		}
		if answers, _, err := job.Conclude(sum, []Form{{}}); err != nil || len(answers[0].Chapters) != 10_000 {
			b.Fatal(err)
		}
	}
}

// An answer that goes to one file passes through one machine.
func BenchmarkWriteChapters(b *testing.B) {
	job := panelJob(b)
	job.ranges = func() []sourceRange { return make([]sourceRange, 1) }
	var rows []byte
	for i := 0; len(rows) < 16<<20; i++ {
		rows = fmt.Appendf(rows, "genomes.fa\tOQ%06d.1\tprimer_%d\t+\t%d\t%d\t0\tGACCCCAAAATCAGCGAAAT\n", i/200, i%200, i%200*150+i%7, i%200*150+i%7+20)
	}
	_, _, err := container.WriteFile(b.Context(), job.excerptPath(0, Form{}), store.Condition{}, func(w *container.Writer) error {
		_, err := (&blockWriter{w: w}).Write(rows)
		return err
	})
	b.SetBytes(int64(len(rows)))
	for b.Loop() {
		if err = cmp.Or(err, job.WriteChapters(b.Context(), io.Discard, Form{}, Chapter{})); err != nil {
			b.Fatal(err)
		}
	}
}
