package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/internal/tools/unpack"
)

func newCat(screen *screen) *cobra.Command {
	cat := unpack.Cat{Input: input.Options{Stdin: input.NewStdin(os.Stdin), Warn: screen.warn}}
	c := &cobra.Command{
		Use:   "cat TARGET...",
		Short: "Print sources, records or regions as they were packed",
		Example: `  lzscan cat logs.corpus --source app/web.log
  lzscan cat genomes.corpus --record MN908947.3:28274-29533`,
		Args: arguments(1, many),
	}
	c.Flags().StringVar(&cat.Source, "source", "", "print only the source with this `NAME`")
	c.Flags().StringVar(&cat.Record, "record", "", "print only this record or region: `NAME[:START-END]`, from 1, inclusive")
	output := c.Flags().StringP("output", "o", "", "write to `FILE`")
	var threads int
	threadsFlag(c, &threads)
	c.RunE = func(c *cobra.Command, args []string) error {
		cat.Cores = par.New(threads)
		cat.Input.Threads = cat.Cores.Threads()
		return store.Deliver(c.Context(), *output, screen, func(w io.Writer) error { return cat.Write(c.Context(), w, args) })
	}
	return c
}

func newUnpack(screen *screen) *cobra.Command {
	folder := unpack.Folder{Progress: screen.progress}
	c := &cobra.Command{
		Use:   "unpack CORPUS -o DIR",
		Short: "Write each source of a corpus back as a file",
		Long: `Write each source as an uncompressed file below DIR, under its name without a
leading / or .., and without a suffix such as .gz. A name that is taken gets a number.`,
		Example: `  lzscan unpack genomes.corpus -o restored`,
		Args:    arguments(1, 1),
	}
	c.Flags().StringVarP(&folder.Path, "output", "o", "", "the folder `DIR` to write into")
	c.Flags().BoolVar(&folder.Force, "force", false, "replace files that are there")
	var threads int
	threadsFlag(c, &threads)
	c.RunE = func(c *cobra.Command, args []string) error {
		if folder.Path == "" {
			return errors.New("no folder to write into: give it with -o")
		}
		folder.Cores = par.New(threads)
		n, err := folder.Write(c.Context(), args[0])
		screen.endProgress()
		if err == nil && screen.errIsTerm {
			screen.note(fmt.Sprintf("%s: wrote %s", folder.Path, english.Plural(n, "file", "")))
		}
		return err
	}
	return c
}
