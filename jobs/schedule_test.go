package jobs_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/jobs"
)

const hitQuery = "- {name: q, search: {patterns: HIT, no-filename: true}, alert: found}\n"

// expect runs the job, and checks its alerts and that each of its errors holds one of faults.
func (s site) expect(alerts string, faults ...string) *jobs.Summary {
	s.Helper()
	summary, err := s.try()
	if len(faults) == 0 || !errors.Is(err, jobs.ErrIncomplete) {
		check(s, err)
	}
	equal(s, "alerts", strings.Join(summary.Alerts, " "), alerts)
	equal(s, fmt.Sprintf("the number of errors %q", summary.Errors), len(summary.Errors), len(faults))
	for _, fault := range faults {
		for _, file := range []string{"summary.json", "report.html", "../latest.json"} {
			equal(s, file+" names "+fault, strings.Contains(read(s, summary.Folder, file), fault), true)
		}
	}
	return summary
}

// expectNew runs the job, and checks the new rows of query q, and that they fire its alert.
func (s site) expectNew(rows string) *jobs.Summary {
	s.Helper()
	summary := s.expect(map[bool]string{true: "q"}[rows != ""])
	equal(s, "new rows", read(s, summary.Folder, "q.new.tsv"), rows)
	equal(s, "new hits", summary.Queries[0].NewHits, int64(strings.Count(rows, "\n")))
	return summary
}

func (s site) path(name string) string { return filepath.Join(s.dir, name) }

func TestAFirstRunWithoutDataSucceeds(t *testing.T) {
	s := newSite(t, "")
	s.put("job.yaml", "corpus: archive\ninputs: [logs]\noutput: results\nqueries:\n"+hitQuery+"- {name: alive, search: {patterns: x}, alert: [missing, stale]}\n")
	s.expect("alive")
	check(t, os.Mkdir(s.path("logs"), 0o777))
	s.expect("alive")
	s.put("logs/a.log", "")
	equal(t, "rows", read(t, s.expect("alive").Folder, "q.tsv"), "")
	s.put("logs/a.log", "x HIT\n")
	s.expect("q")
	equal(t, "the alert", s.expect("alive").Queries[1].Fired, "stale")
	s.put("logs/b.log", "other\n")
	equal(t, "the alert", s.expect("alive").Queries[1].Fired, "missing")
	check(t, os.RemoveAll(s.path("logs")))
	s.expect("alive", "logs: no ")
}

func TestAHalfWrittenLineRaisesNoAlertOfItsOwn(t *testing.T) {
	s := newSite(t, "- {name: q, search: {patterns: [10.0.0.1, HIT], word-regexp: true, no-filename: true}, alert: found}\n")
	for _, step := range []struct{ log, rows string }{
		{"from 10.0.0.1", ""}, {"from 10.0.0.15\nb HIT", ""}, {"from 10.0.0.15\nb HIT\n", "b HIT\n"}, {"from 10.0.0.15\nb HIT\nc\n", ""},
	} {
		s.put("incoming/a.log", step.log)
		s.expectNew(step.rows)
	}
}

func TestAJobDoesNotReadItsOwnFiles(t *testing.T) {
	for _, output := range []string{"results", "."} {
		s := newSite(t, "")
		s.put("job.yaml", "corpus: archive\ninputs: [.]\noutput: "+output+"\nqueries:\n"+
			"- {name: q, search: {patterns: HIT, patterns-file: list, no-filename: true}, alert: found}\n")
		s.put("list", "HIT\n")
		s.put("logs/a.log", "a HIT\n")
		s.expectNew("a HIT\n")
		check(t, os.Symlink("../"+output, s.path("logs/link")))
		s.expectNew("")
		equal(t, "content", cat(t, s.path("archive")), "a HIT\n")
	}
}

func TestBadInputsAreNamedAndTheRestIsAnswered(t *testing.T) {
	s := newSite(t, hitQuery)
	whole := gzipped("zipped HIT\n")
	s.put("incoming/good.log", "good HIT\n")
	s.put("incoming/late.gz", whole[:len(whole)-5])
	check(t, os.Symlink("../target", s.path("incoming/dangling")))
	faults := []string{"late.gz", "dangling"}
	s.put("incoming/locked", "locked HIT\n")
	check(t, os.Chmod(s.path("incoming/locked"), 0))
	if _, err := os.ReadFile(s.path("incoming/locked")); err != nil {
		faults = append(faults, "locked")
	}
	s.expect("q", faults...)
	s.expect("", faults...)
	s.put("incoming/late.gz", whole)
	s.put("target", "linked HIT\n")
	check(t, os.Chmod(s.path("incoming/locked"), 0o666))
	equal(t, "hits", s.expect("q").Queries[0].Hits, 4)
}

func TestAFailedQueryStopsNoOtherAndMissesNothing(t *testing.T) {
	s := newSite(t, "- {name: listed, search: {patterns-file: list, no-filename: true}, alert: found}\n"+
		"- {name: wrong, search: {patterns: HIT, strand: '+'}}\n"+hitQuery+"keep: 1d\n")
	s.put("incoming/a.log", "2020-01-01T00:00:00Z a HIT\n")
	s.expect("q", "list", "wrong")
	s.put("incoming/b.log", "b HIT\n")
	summary := s.expect("q", "list", "wrong")
	equal(t, "the failed query has an error", summary.Queries[0].Error != "", true)
	s.put("list", "HIT\n")
	summary = s.expect("listed", "wrong")
	equal(t, "new rows", read(t, summary.Folder, "listed.new.tsv"), "2020-01-01T00:00:00Z a HIT\nb HIT\n")
	s.expect("", "wrong")
}

func TestALogWithoutTimesIsAnErrorWhileItIsThere(t *testing.T) {
	s := newSite(t, "- {name: q, windows: {event: [open, close], within: 1s}, alert: found}\n")
	s.put("incoming/timeless.log", "open\nclose\n")
	s.put("incoming/timed.log", "2026-03-02T09:00:00Z open\n2026-03-02T09:00:01Z close\n")
	equal(t, "windows", s.expect("q", "timeless.log").Queries[0].Hits, 1)
	s.expect("", "timeless.log")
	check(t, os.Remove(s.path("incoming/timeless.log")))
	equal(t, "the report notes it", strings.Contains(read(t, s.expect("").Folder, "report.html"), "timeless.log"), true)
}

func TestLookbackReportsTheOldHitsOfANewPatternOnce(t *testing.T) {
	for _, c := range []struct{ search, lookback string }{{"indicators: list", ""}, {"patterns-file: list", ", lookback: true"}} {
		s := newSite(t, "- {name: q, search: {"+c.search+", no-filename: true}, alert: found"+c.lookback+"}\n")
		s.put("list", "192.0.2.1\n")
		s.put("incoming/a.log", "192.0.2.1\n192.0.2.2\n192.0.2.3\n")
		s.expectNew("192.0.2.1\n")
		s.put("list", "192.0.2.2\n192.0.2.1\n")
		s.expectNew("192.0.2.2\n")
		s.expectNew("")
		check(t, os.Remove(s.path("list")))
		s.expect("", "list")
		s.put("list", "192.0.2.3\n192.0.2.1\n192.0.2.9\n")
		s.put("incoming/b.log", "192.0.2.3 192.0.2.1\n192.0.2.1\n192.0.2.3\n")
		s.expectNew("192.0.2.3\n192.0.2.3 192.0.2.1\n192.0.2.3\n192.0.2.1\n")
		lists, err := os.ReadDir(s.path("results/.patterns"))
		check(t, err)
		equal(t, "stored lists", len(lists), 1)
	}
	s := newSite(t, "- {name: q, search: {patterns-file: list, no-filename: true}, alert: found}\n")
	s.put("list", "a\n")
	s.put("incoming/a.log", "a\nb\n")
	s.expectNew("a\n")
	s.put("list", "a\nb\n")
	s.expectNew("")
}

func TestLookbackOnSequencesKeepsOneHeader(t *testing.T) {
	s := newSite(t, "- {name: q, search: {patterns-file: list, strand: '+'}, alert: found, lookback: true}\n")
	s.put("list", "GATTACA\n")
	s.put("incoming/a.fa", ">a\nGATTACACCCGGGTT\n")
	s.expect("q")
	s.put("list", "GATTACA\nCCCGGGTT\n")
	s.put("incoming/b.fa", ">b\nGATTACA\n")
	equal(t, "new rows", read(t, s.expect("q").Folder, "q.new.tsv"), "source\trecord\tpattern\tstrand\tstart\tend\tdistance\tmatched\n"+
		"incoming/a.fa\ta\tCCCGGGTT\t+\t8\t15\t0\tCCCGGGTT\nincoming/b.fa\tb\tGATTACA\t+\t1\t7\t0\tGATTACA\n")
}

// cached returns what the files in a job's work folder hold, decoded.
func (s site) cached() string {
	var all strings.Builder
	check(s, store.List(s.Context(), s.path("results/.work"), func(info store.Info) error {
		all.WriteString(read(s, info.Path))
		f, err := container.OpenFile(s.Context(), info.Path, container.Digest{})
		if err != nil {
			return nil
		}
		defer f.Close()
		for i := range f.Blocks("ITEM") {
			block, err := f.Read(nil, "ITEM", i)
			check(s, err)
			all.Write(block)
		}
		return nil
	}))
	return all.String()
}

func TestKeepReportsALogAndThenLeavesNoLineOfIt(t *testing.T) {
	s := newSite(t, hitQuery+"keep: 90d\nkeep-runs: 2\n")
	line := func(daysAgo int, text string) string {
		return time.Now().AddDate(0, 0, -daysAgo).Format(time.RFC3339) + " HIT " + text + "\n"
	}
	ancient, recent, timeless := line(100, "ancient"), line(10, "recent"), "HIT timeless\n"
	s.put("incoming/a.log", ancient)
	s.put("incoming/b.log", recent)
	s.put("incoming/c.log", timeless)
	s.put("results/notes/mine.txt", "not a run")
	equal(t, "dropped", s.expectNew(ancient + recent + timeless).Dropped[0].Name, "incoming/a.log")
	equal(t, "content", cat(t, s.path("archive")), recent+timeless)
	equal(t, "the cache has a dropped line", strings.Contains(s.cached(), "ancient"), false)

	check(t, os.Rename(s.path("incoming/a.log"), s.path("incoming/a.log.1")))
	equal(t, "hits", s.expectNew("").Queries[0].Hits, 2)
	equal(t, "the cache has a kept line", strings.Contains(s.cached(), "recent"), true)

	drop := jobs.Drop{Corpus: s.path("archive"), Sources: []string{"b.*"}, DryRun: true}
	for _, left := range []string{recent + timeless, timeless} {
		dropped, err := drop.Run(t.Context(), jobs.Env{})
		check(t, err)
		equal(t, "dropped", fmt.Sprint(len(dropped), dropped[0].Name), "1incoming/b.log")
		equal(t, "content", cat(t, s.path("archive")), left)
		drop.DryRun = false
	}
	s.put("results/.work/runs/killed/0", recent)
	check(t, os.Chtimes(s.path("results/.work/runs/killed/0"), time.Time{}, time.Now().Add(-time.Minute)))
	last := s.expectNew("")
	equal(t, "the cache has a dropped line", strings.Contains(s.cached(), "recent"), false)

	runs, err := filepath.Glob(filepath.Join(strings.ReplaceAll(s.dir, "[", `[[]`), "results", "0*"))
	check(t, err)
	equal(t, "folders of runs", len(runs), 2)
	equal(t, "the last of them", runs[1], last.Folder)
	read(t, s.path("results/notes/mine.txt"))
}

func TestAWholeNameDropsOneDayOfALog(t *testing.T) {
	s := newSite(t, hitQuery)
	for day := range 3 {
		s.put("incoming/a.log", fmt.Sprintln("day", day))
		s.expect("")
	}
	var warnings []string
	drop := func(glob string) {
		_, err := jobs.Drop{Corpus: s.path("archive"), Sources: []string{glob}}.Run(t.Context(), jobs.Env{Warn: func(w string) { warnings = append(warnings, w) }})
		check(t, err)
	}
	drop("incoming/a.log")
	equal(t, "content", cat(t, s.path("archive")), "day 1\nday 2\n")
	drop("b.log")
	drop("a.log")
	equal(t, "content", cat(t, s.path("archive")), "")
	equal(t, "warnings", strings.Join(warnings, "\n"),
		"incoming/a.log: later sources from that path stay; --source 'incoming/a.log@*' drops those\nb.log: no source has such a name")
	s.expectNew("")
	_, err := jobs.Drop{Corpus: s.path("archive")}.Run(t.Context(), jobs.Env{})
	equal(t, "a drop without conditions fails", err != nil, true)
}

// TestAJobOfRelease1CarriesOn takes up a folder that three runs of release 1 have left.
// Its logs were rotated, compressed and moved between those, and are copied here.
func TestAJobOfRelease1CarriesOn(t *testing.T) {
	s := site{t, t.TempDir()}
	check(t, os.CopyFS(s.dir, os.DirFS(filepath.Join("testdata", "job-v1"))))
	original := read(t, s.path("job.yaml"))
	s.put("job.yaml", original+"    lookback: true\n  - {name: added, search: {patterns: quiet}, alert: found, lookback: true}\nkeep: 90d\n")
	first := s.expect("added")
	equal(t, "run, hits, added sources", fmt.Sprint(first.Run[:6], " ", first.Queries[0].Hits, first.Pack.Added), "000004 5 0")

	logs := s.path("logs/web1") + "/"
	check(t, errors.Join(os.Rename(logs+"app.log.2.gz", logs+"app.log.3.gz"), os.Remove(logs+"app.log.1"), os.Rename(logs+"app.log", logs+"app.log.1")))
	write(t, logs+"app.log.2.gz", gzipped("HIT tuesday\n"))
	write(t, logs+"app.log.1", "HIT wednesday\nHIT late\n")
	write(t, logs+"app.log", "HIT wednesday\n")
	rows := read(t, s.expect("hits").Folder, "hits.new.tsv")
	equal(t, "new rows", rows, "logs/web1/app.log:HIT late\n"+fmt.Sprintf("logs/web1/app.log@%d:HIT wednesday\n", first.Generation+1))
	s.expect("")
}
