package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/lzscan/lzscan/internal/output/table"
	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/query"
)

func newDrop(screen *screen) *cobra.Command {
	var job jobs.Drop
	c := &cobra.Command{
		Use:   "drop CORPUS",
		Short: "Delete sources from a corpus, by name or by age",
		Long: `Delete the sources that meet all the conditions, free their space, and print
their names. A later append does not store their files again.

A source's age is that of its newest line or, if no line has a date, of its packing.`,
		Example: `  lzscan drop logs.corpus --before 90d --dry-run
  lzscan drop logs.corpus --source 'logs/web3/**'`,
		Args: arguments(1, 1),
	}
	c.Flags().StringArrayVar(&job.Sources, "source", nil, "drop the sources whose name matches this `GLOB`; may be repeated")
	c.Flags().Var(parsed{"TIME", func(text string) (err error) {
		job.Before, err = query.Time(text).At(time.Now(), time.UTC)
		if err == nil && job.Before.IsZero() { // such as an unset variable, which must not widen the drop
			err = errors.New("give a time such as 2026-03-02, or an age such as 90d")
		}
		return err
	}}, "before", "drop the sources that are older than this date, time or age")
	c.Flags().BoolVar(&job.DryRun, "dry-run", false, "print what would be dropped, and change nothing")
	env := jobs.Env{Warn: screen.warn}
	threadsFlag(c, &env.Pipeline.Threads)
	c.RunE = func(c *cobra.Command, args []string) error {
		job.Corpus = args[0]
		dropped, err := job.Run(c.Context(), env)
		out := bufio.NewWriter(screen)
		var size int64
		for _, source := range dropped {
			_, _ = out.Write(append(table.AppendTSV(nil, source.Name), '\n')) // Flush has the error
			size += source.ContentBytes
		}
		if err := cmp.Or(err, out.Flush()); err != nil {
			return err
		}
		if screen.errIsTerm {
			verb := "dropped"
			if job.DryRun {
				verb = "would drop"
			}
			screen.note(fmt.Sprintf("%s: %s %s of %s", job.Corpus, verb, english.Plural(len(dropped), "source", ""), humanize.Bytes(uint64(size))))
		}
		return nil
	}
	return c
}
