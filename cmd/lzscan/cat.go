package main

import (
	"fmt"
	"os"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/lzscan/lzscan/jobs"
)

func newCat(screen *screen) *cobra.Command {
	var cat jobs.Cat
	env := jobs.Env{Stdin: os.Stdin, Stdout: screen, Warn: screen.warn}
	c := &cobra.Command{
		Use:   "cat TARGET...",
		Short: "Print sources, records or regions as they were packed",
		Example: `  lzscan cat logs.corpus --source app/web.log
  lzscan cat genomes.corpus --record MN908947.3:28274-29533`,
		Args: arguments(1, many),
	}
	c.Flags().StringVar(&cat.Source, "source", "", "print only the source with this `NAME`")
	c.Flags().StringArrayVar(&cat.Records, "record", nil, "print only this record or region: `NAME[:START-END]`, from 1, inclusive; may be repeated")
	cat.Selection = selectionFlags(c)
	c.Flags().StringVarP(&cat.Output, "output", "o", "", "write to `FILE`")
	threadsFlag(c, &env.Pipeline.Threads)
	c.RunE = func(c *cobra.Command, args []string) error {
		cat.Targets = args
		if len(cat.Records) == 1 && cat.Records[0] == "" { // as from an unset variable: it has always meant all
			cat.Records = nil
		}
		return cat.Run(c.Context(), env)
	}
	return c
}

func newUnpack(screen *screen) *cobra.Command {
	var job jobs.Unpack
	env := jobs.Env{Progress: screen.progress}
	c := &cobra.Command{
		Use:   "unpack CORPUS -o DIR",
		Short: "Write each source of a corpus back as a file",
		Long: `Write each source as an uncompressed file below DIR, under its name without a
leading / or .., and without a suffix such as .gz. A name that is taken gets a number.`,
		Example: `  lzscan unpack genomes.corpus -o restored`,
		Args:    arguments(1, 1),
	}
	c.Flags().StringVarP(&job.Folder, "output", "o", "", "the folder `DIR` to write into")
	c.Flags().BoolVar(&job.Force, "force", false, "replace files that are there")
	job.Selection = selectionFlags(c)
	threadsFlag(c, &env.Pipeline.Threads)
	c.RunE = func(c *cobra.Command, args []string) error {
		job.Corpus = args[0]
		n, err := job.Run(c.Context(), env)
		screen.endProgress()
		if err == nil && screen.errIsTerm {
			screen.note(fmt.Sprintf("%s: wrote %s", job.Folder, english.Plural(n, "file", "")))
		}
		return err
	}
	return c
}
