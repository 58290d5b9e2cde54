package main

import (
	"bufio"
	"errors"
	"fmt"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/tools/inspect"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

func newInfo(screen *screen) *cobra.Command {
	c := &cobra.Command{
		Use:   "info CORPUS",
		Short: "Describe a corpus",
		Example: `  lzscan info genomes.corpus
  lzscan info logs.corpus --sources --format jsonl`,
		Args: arguments(1, 1),
	}
	sources := c.Flags().Bool("sources", false, "print a row for each source")
	var format query.Format
	choiceFlag(c, &format, "format", "tsv or jsonl, for programs", query.TSV, query.JSONL)
	c.RunE = func(c *cobra.Command, args []string) error {
		if format == query.BED {
			return errors.New("--format bed is for hits: choose from tsv, jsonl")
		}
		m, err := shard.OpenRoot(c.Context(), args[0])
		if err != nil {
			return err
		}
		describe, out := inspect.Info, bufio.NewWriter(screen)
		if *sources {
			describe = inspect.Sources
		}
		if err := describe(c.Context(), out, m, format); err != nil {
			return err
		}
		return out.Flush()
	}
	return c
}

func newVerify(screen *screen) *cobra.Command {
	c := &cobra.Command{
		Use:   "verify CORPUS",
		Short: "Check every stored byte of a corpus",
		Long: `Check every checksum, and that each source comes back as it was packed.
Each damaged file is reported with the sources that it touches.

Exit status: 0 sound, 2 damaged.`,
		Example: `  lzscan verify genomes.corpus`,
		Args:    arguments(1, 1),
	}
	var threads int
	threadsFlag(c, &threads)
	c.RunE = func(c *cobra.Command, args []string) error {
		m, err := shard.OpenRoot(c.Context(), args[0])
		if err != nil {
			return err
		}
		damaged := 0
		err = inspect.Verify(c.Context(), par.New(threads), m, func(d inspect.Damage) error {
			damaged++
			screen.warn(d.Err.Error())
			for _, source := range d.Lost {
				screen.warn("  cannot be given back: " + source)
			}
			for _, source := range d.Touched {
				screen.warn("  can be given back, but its searches may fail: " + source)
			}
			return nil
		}, screen.progress)
		if err != nil {
			return err
		} else if damaged > 0 {
			return fmt.Errorf("%s: %s damaged or missing", args[0], english.Plural(damaged, "file is", "files are"))
		}
		_, err = fmt.Fprintf(screen, "%s: ok: %s in %s\n", args[0], english.Plural(m.Len(), "source", ""), english.Plural(len(m.Shards), "shard", ""))
		return err
	}
	return c
}
