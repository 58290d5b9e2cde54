package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/query"
)

func newWindows(screen *screen) *cobra.Command {
	var job jobs.Windows
	c := &cobra.Command{
		Use:   "windows [PATTERN] TARGET...",
		Short: "Count windows that hold a subsequence, or a sequence of events",
		Long: `Count the windows that hold the symbols of PATTERN in order, with gaps allowed.
With --event, the symbols are lines of a log, and there is no PATTERN.

Exit status: 0 if some window within the bound holds the pattern, 1 if none, 2 error.`,
		Example: `  lzscan windows GATTACAG genomes.corpus -w 16
  lzscan windows logs.corpus --event 'login attempt' --event closing --within 1s --by '@([0-9.:]+)' --list`,
	}
	q, f := &job.Query, c.Flags()
	f.VarP(parsed{"N", func(text string) error {
		var n *int
		if err := optionalInt(&n).Set(text); err != nil || *n < 1 {
			return errors.New("give a whole number from 1 up")
		}
		q.Window = int64(*n)
		return nil
	}}, "window", "w", "the size of a window, in symbols or lines")
	f.BoolVar(&q.PerRecord, "per-record", false, "answer for each record, or each source of text")
	f.BoolVar(&q.List, "list", false, "print the minimal windows within the bound")
	choiceFlag(c, &q.Format, "format", "tsv (default), jsonl or, with --list, bed", query.TSV, query.JSONL, query.BED)
	f.StringVarP(&job.Output, "output", "o", "", "write the results to `FILE`, or in parts to a folder/")

	f.StringArrayVar(&q.Events, "event", nil, "a line that holds `TEXT`; repeat it for each step")
	f.Var(parsed{"DURATION", func(text string) error {
		d, err := query.ParseDuration(text)
		q.Within = &d
		return err
	}}, "within", "events: the most time between the first line and the last")
	timeFlags{&q.Since, &q.Until, &q.TimeFormat, &q.TimeField, &q.TimeZone}.add(f, "events: ")
	f.BoolVar(&q.Join, "join", false, "events: read the sources as one stream, in the order of their first times")
	f.StringVar(&q.By, "by", "", "events: look separately for each value of the first group of `REGEX`")
	f.IntVarP(&q.K, "k", "k", 0, "events: allow `N` errors in each")
	f.BoolVar(&q.Hamming, "hamming", false, "events: allow substitutions only")
	f.BoolVarP(&q.IgnoreCase, "ignore-case", "i", false, "events: fold Unicode case")
	f.BoolVarP(&q.Regexp, "extended-regexp", "E", false, "events: they are RE2 regular expressions")

	kindFlag(c, &job.Kind)
	job.Selection = selectionFlags(c)
	engineFlag(c, &q.Engine)
	end := newEnding(c, screen)
	env := newEnv(c, screen)
	c.RunE = func(c *cobra.Command, args []string) (err error) {
		if len(q.Events) == 0 && len(args) > 0 {
			q.Pattern = args[0]
			args = args[1:]
		}
		if err := q.Validate(); err != nil {
			return err
		}
		if job.Targets, err = targetsOrStdin(args); err != nil {
			return err
		}
		return end.report(job.Run(c.Context(), *env))
	}
	return c
}
