package jobs_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/query"
)

// BenchmarkAYearOfDailyRuns has three hosts rotate their logs daily, by date and with
// delayed compression, under a job with `keep: 90d` and `keep-runs: 30`. It reports
// the time of runs 100 and 365, each the median of the five up to it, and the disk
// use of the corpus and the results after them.
func BenchmarkAYearOfDailyRuns(b *testing.B) {
	const days, keptDays, keptFiles, linesADay = 365, 90, 14, 1000
	for b.Loop() {
		r := rand.New(rand.NewPCG(365, 90))
		job := jobs.File{Dir: b.TempDir(), Corpus: "corpus", Inputs: []string{"logs"}, Output: "results", KeepRuns: 30, Queries: []jobs.Query{
			{Name: "denied", Alert: jobs.Found, Search: &query.Search{Patterns: patterns("status=403 user=u7 ")}}}}
		var times []time.Duration
		var hits []int64
		for day := range days {
			date := time.Date(2020, 1, 1+day, 0, 0, 0, 0, time.UTC)
			hits = append(hits, 0)
			for host := range 3 {
				live := filepath.Join(job.Dir, "logs", fmt.Sprint("web", host), "app.log")
				dated := func(ago int) string { return live + date.AddDate(0, 0, -ago).Format("-20060102") }
				text := requests(r, date, linesADay)
				hits[day] += int64(strings.Count(text, "status=403 user=u7 "))
				if day > 0 {
					check(b, os.Rename(live, dated(1)))
				}
				if day > 1 {
					write(b, dated(2)+".gz", gzipped(read(b, dated(2))))
					check(b, os.Remove(dated(2)))
				}
				_ = os.Remove(dated(keptFiles) + ".gz") // there is none at first
				write(b, live, text)
			}
			job.Keep = time.Since(date.AddDate(0, 0, 1-keptDays)) // as if that day were today
			began := time.Now()
			summary, err := job.Run(b.Context(), jobs.Env{})
			times = append(times, time.Since(began))
			check(b, err)
			var kept int64
			for _, n := range hits[max(len(hits)-keptDays, 0):] {
				kept += n
			}
			equal(b, "hits, new", fmt.Sprint(summary.Queries[0].Hits, summary.Queries[0].NewHits), fmt.Sprint(kept, hits[day]))
			if run := day + 1; run == 100 || run == days {
				median := slices.Sorted(slices.Values(times[run-5:]))[2]
				b.ReportMetric(median.Seconds()*1e3, fmt.Sprintf("ms/run-%d", run))
				b.ReportMetric(float64(diskUse(b, job.Dir, "corpus", "results"))/1e3, fmt.Sprintf("kB/run-%d", run))
			}
		}
	}
}

func requests(r *rand.Rand, date time.Time, n int) string {
	var b strings.Builder
	for i := range n {
		at := date.Add(24 * time.Hour * time.Duration(i) / time.Duration(n))
		fmt.Fprintf(&b, "%s GET /item/%d status=%d user=u%d took=%dms\n", at.Format(time.RFC3339), r.IntN(5000),
			[]int{200, 200, 200, 304, 403}[r.IntN(5)], r.IntN(100), r.IntN(300))
	}
	return b.String()
}

func diskUse(t testing.TB, dir string, folders ...string) (size int64) {
	for _, folder := range folders {
		check(t, store.List(t.Context(), filepath.Join(dir, folder), func(info store.Info) error {
			size += info.Size
			return nil
		}))
	}
	return size
}
