package jobs_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/query"
)

// A site is a folder with a job file.
type site struct {
	*testing.T
	dir string
}

func newSite(t *testing.T, queries string) site {
	s := site{t, filepath.Join(t.TempDir(), "site [1]")}
	s.put("job.yaml", "corpus: archive\ninputs: [incoming/*]\noutput: results\nqueries:\n"+queries)
	return s
}

func (s site) put(name, content string) { write(s, filepath.Join(s.dir, name), content) }

func (s site) try() (*jobs.Summary, error) {
	job, err := jobs.Load(s.Context(), filepath.Join(s.dir, "job.yaml"))
	if err != nil {
		return nil, err
	}
	return job.Run(s.Context(), jobs.Env{})
}

// run runs the job, and checks the shards that it scans and the alerts that fire.
func (s site) run(scanned, reused int64, alerts ...string) *jobs.Summary {
	s.Helper()
	summary, err := s.try()
	check(s, err)
	var stored, latest jobs.Summary
	check(s, json.Unmarshal([]byte(read(s, s.dir, "results", "latest.json")), &latest))
	check(s, json.Unmarshal([]byte(read(s, s.dir, "results", latest.Run, "summary.json")), &stored))
	equal(s, "scanned, reused, alerts", fmt.Sprint(stored.ShardsScanned, stored.ShardsReused, stored.Alerts), fmt.Sprint(scanned, reused, alerts))
	return summary
}

func TestARunScansOnlyWhatIsNew(t *testing.T) {
	s := newSite(t, "- {name: probe, search: {patterns: ["+primer+"], k: 1}, alert: missing}\n- {name: gaps, windows: {pattern: GATC, window: 9}}\n")
	const header = "source\trecord\tpattern\tstrand\tstart\tend\tdistance\tmatched\n"
	s.put("incoming/a.fa", ">a\nCC"+primer+"CC\n")
	first := s.run(1, 0)
	equal(t, "new rows", read(t, first.Folder, "probe.new.tsv"), read(t, first.Folder, "probe.tsv"))
	equal(t, "new rows", read(t, s.run(0, 1).Folder, "probe.new.tsv"), header)

	s.put("incoming/b.fa.gz", gzipped(">b\n"+primer+"\n>lost\nACGTACGTACGTACGTACGTAAAA\n"))
	third := s.run(1, 1, "probe")
	equal(t, "new rows", read(t, third.Folder, "probe.new.tsv"), header+"incoming/b.fa.gz\tb\t"+primer+"\t+\t1\t18\t0\t"+primer+"\n")
	corpus := filepath.Join(s.dir, "archive")
	equal(t, "rows", read(t, third.Folder, "probe.tsv")+"found: true\n", question{search: query.Search{Patterns: patterns(primer), K: 1}}.ask(t, corpus))
	equal(t, "windows", read(t, third.Folder, "gaps.tsv")+"found: true\n", question{windows: query.Windows{Pattern: "GATC", Window: 9}}.ask(t, corpus))
	s.run(0, 2)

	_, err := jobs.Compact{PackOptions: options{Corpus: corpus}}.Run(t.Context(), jobs.Env{})
	check(t, err)
	equal(t, "new rows after compact", read(t, s.run(1, 0).Folder, "probe.new.tsv"), header)

	check(t, os.RemoveAll(corpus))
	equal(t, "new hits in a new corpus", s.run(1, 0, "probe").Queries[0].NewHits, 2)
}

func TestARotatedLogIsCountedOnce(t *testing.T) {
	s := newSite(t, "- {name: bad, search: {patterns: hit, line-number: true, no-filename: true}, alert: found}\n"+
		"- {name: same, search: {regexp: [hit], line-number: true, no-filename: true}, alert: missing}\n")
	s.put("incoming/app.log", "hit 1\nthe next line is cut: h")
	s.run(1, 0, "bad")
	s.put("incoming/app.log", "hit 1\nthe next line is cut: hit 2\n")
	equal(t, "new lines", read(t, s.run(1, 1, "bad").Folder, "same.new.tsv"), "2:the next line is cut: hit 2\n")
	s.put("incoming/app.log.1.gz", gzipped("hit 1\nthe next line is cut: hit 2\nlate\n"))
	s.put("incoming/app.log", "quiet\n")
	last := s.run(1, 2, "same")
	equal(t, "lines", read(t, last.Folder, "bad.tsv"), "1:hit 1\n2:the next line is cut: hit 2\n")
	equal(t, "hits, new", fmt.Sprint(last.Queries[0].Hits, last.Queries[0].NewHits), "2 0")
}

func TestOverlappingRunsReportEachLineAsNewOnce(t *testing.T) {
	s := newSite(t, "- {name: q, search: {patterns: hit}}\n")
	var total int64
	for round := range 4 {
		s.put(fmt.Sprint("incoming/", round), fmt.Sprintln("hit", round))
		summaries, errs := make([]*jobs.Summary, 3), make([]error, 3)
		var wg sync.WaitGroup
		for i := range summaries {
			wg.Go(func() { summaries[i], errs[i] = s.try() })
		}
		wg.Wait()
		for i, summary := range summaries {
			check(t, errs[i])
			equal(t, "hits", summary.Queries[0].Hits, int64(round+1))
			total += summary.Queries[0].NewHits
		}
		check(t, verify(t, filepath.Join(s.dir, "archive")))
	}
	equal(t, "new hits of all runs", total, 4)
}

func TestARunThatFailsAtAnyCallIsMadeGoodByTheNext(t *testing.T) {
	job := jobs.File{Corpus: "archive", Inputs: []string{write(t, filepath.Join(t.TempDir(), "log"), "hit\n")}, Output: "results",
		Queries: []jobs.Query{{Name: "q", Windows: &query.Windows{Pattern: "ht"}, Alert: jobs.Found}}}
	run := func(dir string) (*jobs.Summary, error) {
		job.Dir = dir
		return job.Run(t.Context(), jobs.Env{})
	}
	resumed := false
	failEachCall(t, func(string) error { return nil }, func(dir string) error {
		_, err := run(dir)
		return err
	}, func(dir string, _ error) {
		var listed jobs.Summary
		if data, _, err := store.ReadFile(t.Context(), store.Join(dir, "results", "latest.json"), 1<<20); err == nil {
			check(t, json.Unmarshal(data, &listed))
		}
		summary, err := run(dir)
		check(t, err)
		equal(t, "hits", summary.Queries[0].Hits, 1)
		equal(t, "the alert fires unless a run has listed it", len(summary.Alerts)+len(listed.Alerts), 1)
		resumed = resumed || len(listed.Alerts) == 0 && summary.ShardsReused == 1
	})
	equal(t, "some run took up the work of the failed one", resumed, true)
}

func TestADamagedPartIsScannedAgain(t *testing.T) {
	s := newSite(t, "- {name: q, search: {patterns: failed}}\n")
	s.put("incoming/log", logs(rand.New(rand.NewPCG(5, 5)), 5))
	want := read(t, s.run(1, 0).Folder, "q.tsv")
	check(t, store.List(t.Context(), filepath.Join(s.dir, "results"), func(info store.Info) error {
		if strings.HasSuffix(info.Path, ".part") {
			part := read(t, info.Path)
			write(t, info.Path, part[:10]+string([]byte{^part[10]})+part[11:])
		}
		return nil
	}))
	equal(t, "lines", read(t, s.run(1, 0).Folder, "q.tsv"), want)
}

func TestTheReportShowsVariantsAndKeepsNamesAsText(t *testing.T) {
	s := newSite(t, "- name: panel\n  search: {patterns: {'<b>probe': "+primer+"}, k: 1, count: true}\n")
	s.put("incoming/a.fa", ">ok\n"+primer+"\n><script>alert(1)</script>\nACGTACGTACGTACGTACGTAAAA\n")
	s.run(1, 0)
	s.put("incoming/b.fa", ">variant\nCC"+strings.Replace(primer, "GGC", "GTC", 1)+"CC\n")
	page := read(t, s.run(1, 1).Folder, "report.html")
	for _, want := range []string{"&lt;b&gt;probe", "&lt;script&gt;alert", `GATTACAG</span><span class="sub">T</span>`, "New hits, by run", "incoming/b.fa"} {
		equal(t, "the report has "+want, strings.Contains(page, want), true)
	}
	equal(t, "the report has a script", strings.Contains(page, "<script"), false)

	s = newSite(t, "- {name: q, search: {patterns: hit}}\n")
	s.put("incoming/log", "hit <script>\x1b[2J\xff\n")
	page = read(t, s.run(1, 0).Folder, "report.html")
	equal(t, "the report has the line", strings.Contains(page, `hit &lt;script&gt;\x1b[2J`), true)
}
