package main

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lzscan/lzscan/internal/base/usertext"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

// parsed is a flag that a function reads.
type parsed struct {
	kind string
	set  func(string) error
}

func (p parsed) Set(text string) error { return p.set(text) }
func (p parsed) String() string        { return "" }
func (p parsed) Type() string          { return p.kind }

// choiceFlag adds a flag whose choices the shell can complete.
func choiceFlag[T ~string](c *cobra.Command, v encoding.TextUnmarshaler, name, usage string, choices ...T) {
	c.Flags().Var(parsed{"NAME", func(text string) error { return v.UnmarshalText([]byte(text)) }}, name, usage)
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = string(choice)
	}
	_ = c.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

func kindFlag(c *cobra.Command, kind *shard.Kind) {
	choiceFlag(c, kind, "kind", "read files as seq or text, whatever they look like", shard.Seq, shard.Text)
}

// selectionFlags adds --include and --exclude, and returns what they fill.
func selectionFlags(c *cobra.Command) *query.Selection {
	s := new(query.Selection)
	c.Flags().StringArrayVar(&s.Include, "include", nil, "take only the files, members and sources whose names match a `GLOB`; may be repeated")
	c.Flags().StringArrayVar(&s.Exclude, "exclude", nil, "leave out those whose names match a `GLOB`; may be repeated")
	return s
}

func engineFlag(c *cobra.Command, engine *query.Engine) {
	choiceFlag(c, engine, "engine", "auto (default), decode, boundary, slp; on LZW also bp, ac, bm-simple, bm-multichar, bm-blocks",
		query.Auto, query.Decode, query.Boundary, query.SLP, query.BP, query.AC, query.BMSimple, query.BMMultichar, query.BMBlocks)
}

func threadsFlag(c *cobra.Command, threads *int) {
	c.Flags().VarP(parsed{"N", func(text string) (err error) {
		if *threads, err = strconv.Atoi(text); err != nil || *threads < 0 || *threads > maxThreads {
			return fmt.Errorf("give a number from 0 to %d", maxThreads)
		}
		return nil
	}}, "threads", "j", "threads to use (default: one for each core)")
}

const maxThreads = 4096

// optionalInt is a flag that stays nil unless it is given.
func optionalInt(v **int) parsed {
	return parsed{"N", func(text string) error {
		n, err := strconv.Atoi(text)
		*v = &n
		if err != nil {
			return errors.New("give a whole number")
		}
		return nil
	}}
}

func byteSize(v *int64) parsed {
	return parsed{"SIZE", func(text string) (err error) {
		*v, err = usertext.ParseSize(text)
		return err
	}}
}

func explainFlagError(c *cobra.Command, err error) error {
	hint := ""
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok && unknown.GetSpecifiedShortnames() == "" {
		var known []string
		c.Flags().VisitAll(func(f *pflag.Flag) { known = append(known, "--"+f.Name) })
		hint = usertext.Suggest("--"+unknown.GetSpecifiedName(), known)
	}
	return fmt.Errorf("%w%s; see `%s --help`", err, hint, c.CommandPath())
}

// arguments accepts from least to most arguments, and else shows how to call.
func arguments(least, most int) cobra.PositionalArgs {
	return func(c *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return fmt.Errorf("usage: %s", c.UseLine())
		}
		return nil
	}
}

// many is no bound on the number of arguments.
const many = math.MaxInt
