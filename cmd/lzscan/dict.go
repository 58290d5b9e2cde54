package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/lzscan/lzscan/codecs/pom"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/tools/dict"
)

func newDict(screen *screen) *cobra.Command {
	c := &cobra.Command{
		Use:   "dict build|lookup ...",
		Short: "Build a compressed dictionary of words, or look words up in one",
		Example: `  lzscan dict build words.txt -o words.dict
  lzscan dict lookup words.dict aardvark zebra`,
		RunE: func(c *cobra.Command, _ []string) error { return fmt.Errorf("usage: %s", c.UseLine()) },
	}
	lists := input.Options{Stdin: input.NewStdin(os.Stdin), Warn: screen.warn}
	c.AddCommand(newDictBuild(lists), newDictLookup(screen, lists))
	return c
}

// A codingFlag reads the name of a coding.
type codingFlag pom.Coding

func (f *codingFlag) UnmarshalText(text []byte) error {
	coding, err := pom.ParseCoding(string(text))
	*f = codingFlag(coding)
	return err
}

func newDictBuild(lists input.Options) *cobra.Command {
	c := &cobra.Command{
		Use:   "build WORDS... -o FILE",
		Short: "Build a dictionary from lists of words",
		Long:  "Build a dictionary from lists of one word a line, in any order and with repeats.",
		Example: `  lzscan dict build words.txt -o words.dict
  lzscan terms logs.corpus | lzscan dict build - -o terms.dict --coding plain`,
		Args: arguments(1, many),
	}
	output := c.Flags().StringP("output", "o", "", "write the dictionary to `FILE`")
	var format pom.Options
	choiceFlag(c, (*codingFlag)(&format.Coding), "coding", "fibonacci (default), huffman, or plain, which is larger and faster",
		pom.Plain.String(), pom.Huffman.String(), pom.Fibonacci.String())
	var pageSize int64
	c.Flags().Var(byteSize(&pageSize), "page-size", "bytes of words in a page (default 4KiB); smaller pages are faster to search")
	c.RunE = func(c *cobra.Command, args []string) error {
		if *output == "" {
			return errors.New("no dictionary to write: give its file with -o")
		}
		if pageSize > pom.MaxPageSize {
			return fmt.Errorf("--page-size: a page may have %d MiB at most", pom.MaxPageSize>>20)
		}
		format.PageSize = int(pageSize)
		return dict.Build(c.Context(), args, lists, *output, format)
	}
	return c
}

func newDictLookup(screen *screen, lists input.Options) *cobra.Command {
	c := &cobra.Command{
		Use:   "lookup FILE [WORD]...",
		Short: "Print the rank of each word in a dictionary",
		Long: `Print each word and its rank in byte order, from 1, or - if it is absent.

Exit status: 0 some word was found, 1 none was, 2 error.`,
		Example: `  lzscan dict lookup words.dict aardvark zebra
  lzscan dict lookup words.dict -f queries.txt
  lzscan dict lookup words.dict --prefix aard`,
		Args: arguments(1, many),
	}
	files := c.Flags().StringArrayP("file", "f", nil, "look up each line of `FILE` too")
	floor := c.Flags().Bool("floor", false, "print the closest entry that is not after the word")
	prefix := c.Flags().Bool("prefix", false, "print all entries that begin with the word")
	c.RunE = func(c *cobra.Command, args []string) error {
		mode := dict.Exact
		switch {
		case len(args) == 1 && len(*files) == 0:
			return errors.New("nothing to look up: give words after the dictionary, or a file of them with -f")
		case *floor && *prefix:
			return errors.New("--floor and --prefix are two different questions: ask one")
		case *floor:
			mode = dict.Floor
		case *prefix:
			mode = dict.Prefix
		}
		lookup, err := dict.Open(c.Context(), args[0], mode, screen)
		if err != nil {
			return err
		}
		for _, word := range args[1:] {
			if err = lookup.Ask(word); err != nil {
				break
			}
		}
		if err == nil {
			err = dict.Read(c.Context(), *files, lists, func(word []byte) error { return lookup.Ask(string(word)) })
		}
		if err = cmp.Or(err, lookup.Close()); err == nil && !lookup.Found {
			return statusNotFound
		}
		return err
	}
	return c
}
