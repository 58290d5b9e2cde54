package main

import (
	"bufio"
	"io"

	"github.com/spf13/cobra"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/internal/tools/terms"
)

func newTerms(screen *screen) *cobra.Command {
	c := &cobra.Command{
		Use:   "terms CORPUS",
		Short: "List the distinct words of a corpus of text",
		Long: `List the distinct words of a corpus of text, in byte order. Shards that were
packed with --terms answer from their dictionaries; the others are decoded.

Exit status: 0 some term was found, 1 none was, 2 error.`,
		Example: `  lzscan terms logs.corpus --prefix Timeout`,
		Args:    arguments(1, 1),
	}
	prefix := c.Flags().String("prefix", "", "list only the terms that begin with `TEXT`")
	output := c.Flags().StringP("output", "o", "", "write to `FILE`")
	var threads int
	threadsFlag(c, &threads)
	c.RunE = func(c *cobra.Command, args []string) error {
		found := false
		err := store.Deliver(c.Context(), *output, screen, func(w io.Writer) error {
			out := bufio.NewWriterSize(w, 64<<10)
			err := terms.Each(c.Context(), par.New(threads), args[0], *prefix, func(term []byte) error {
				found = true
				_, err := out.Write(append(append(out.AvailableBuffer(), term...), '\n'))
				return err
			})
			if err != nil {
				return err
			}
			return out.Flush()
		})
		if err == nil && !found {
			return statusNotFound
		}
		return err
	}
	return c
}
