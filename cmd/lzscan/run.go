package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/jobs"
)

func newRun(screen *screen) *cobra.Command {
	c := &cobra.Command{
		Use:   "run JOB.yaml",
		Short: "Append new inputs, answer a job's queries, and write a report",
		Long: `Run a job file: append its new inputs to its corpus, scan the shards that its
queries have not seen, and write the results, what is new in them, and report.html.

  corpus: archive
  inputs: ["incoming/*.fa.gz"]
  output: results
  queries:
    - name: primers
      search: {patterns-file: primers.fa, k: 2}
      alert: missing

An input or a query that fails is named, and does not stop the others.
Exit status: 0 done, 3 an alert fired, 2 an error and no alert.`,
		Example: `  lzscan run job.yaml
  lzscan run -q job.yaml || mail -s 'lzscan needs a look' ops < results/latest.json`,
		Args: arguments(1, 1),
	}
	quiet := c.Flags().BoolP("quiet", "q", false, "print nothing but alerts, warnings and errors")
	env := newEnv(c, screen)
	c.RunE = func(c *cobra.Command, args []string) error {
		mem.KeepWithinLimit()
		job, err := jobs.Load(c.Context(), args[0])
		if err != nil {
			return err
		}
		s, err := job.Run(c.Context(), *env)
		if s == nil { // else the errors are in the summary, and have been shown
			return err
		}
		if !*quiet || len(s.Alerts) > 0 {
			_, _ = fmt.Fprint(screen, describeRun(s)) // the run is done, and its status matters more
		}
		if len(s.Alerts) > 0 {
			return statusAlert
		} else if err != nil {
			return statusError
		}
		return nil
	}
	return c
}

func describeRun(s *jobs.Summary) string {
	var b strings.Builder
	fmt.Fprintf(&b, "added %s; scanned %s, reused %d\n", english.Plural(s.Pack.Added+s.Pack.Grown, "source", ""),
		english.Plural(int(s.ShardsScanned), "shard", ""), s.ShardsReused)
	if len(s.Dropped) > 0 {
		fmt.Fprintf(&b, "dropped %s\n", english.Plural(len(s.Dropped), "old source", ""))
	}
	if waiting := s.Pack.Waiting; len(waiting) > 0 {
		fmt.Fprintf(&b, "the last line of %s is unfinished, and waits for a later run\n", nameSome(waiting))
	}
	for _, q := range s.Queries {
		if q.Assays != nil {
			b.WriteString(describeAssays(q))
			continue
		}
		if q.Error != "" {
			fmt.Fprintf(&b, "%s: FAILED\n", q.Name)
			continue
		}
		fmt.Fprintf(&b, "%s: %s %s, %s new", q.Name, humanize.Comma(q.Hits), english.PluralWord(int(min(q.Hits, 2)), "hit", ""), humanize.Comma(q.NewHits))
		if q.AlertFired {
			b.WriteString(": ALERT")
		}
		if strings.Contains(q.Fired, string(jobs.Stale)) {
			b.WriteString(" (no new data)")
		}
		b.WriteString("\n")
	}
	report := store.Join(s.Folder, "report.html")
	if here, err := os.Getwd(); err == nil {
		report = strings.TrimPrefix(report, here+string(filepath.Separator))
	}
	return b.String() + report + "\n"
}

// describeAssays says what a run has found: why an alert has fired or, if none has,
// what is most often wrong in the new samples.
func describeAssays(q jobs.QuerySummary) string {
	const mostLines = 10
	o := q.Assays
	head := fmt.Sprintf("%s: %s %s, %s new", q.Name, humanize.Comma(o.Samples), english.PluralWord(int(min(o.Samples, 2)), "sample", ""), humanize.Comma(o.NewSamples))
	if q.AlertFired {
		head += ": ALERT"
	}
	lines := o.Findings
	if len(o.Alarms) > mostLines {
		lines = append(o.Alarms[:mostLines:mostLines], fmt.Sprintf("The report has %d more.", len(o.Alarms)-mostLines))
	} else if len(o.Alarms) > 0 {
		lines = o.Alarms
	}
	return strings.Join(append([]string{head}, lines...), "\n  ") + "\n"
}

// nameSome names the first of some files, and counts the others.
func nameSome(files []string) string {
	if len(files) == 1 {
		return files[0]
	}
	return files[0] + " and of " + english.Plural(len(files)-1, "other file", "")
}
