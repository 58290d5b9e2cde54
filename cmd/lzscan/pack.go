package main

import (
	"fmt"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/tools/inspect"
	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/shard"
	"github.com/lzscan/lzscan/transforms"
)

func newPack(screen *screen) *cobra.Command {
	var job jobs.Pack
	c := &cobra.Command{
		Use:   "pack INPUT... -o CORPUS",
		Short: "Pack FASTA, FASTQ or text into a corpus",
		Long: `Pack files, folders, globs, gs:// paths or standard input (-) into a corpus.
Inputs may be compressed or in archives. A corpus holds sequences or text, not both.`,
		Example: `  lzscan pack genomes/*.fa.gz -o genomes.corpus
  lzscan pack /var/log/app -o logs.corpus --append`,
		Args: arguments(1, many),
	}
	c.Flags().StringVarP(&job.Corpus, "output", "o", "", "the `CORPUS` to write: a folder or a gs:// prefix")
	c.Flags().BoolVar(&job.Append, "append", false, "add what the corpus does not hold yet")
	c.Flags().BoolVar(&job.Force, "force", false, "replace a corpus, or write beside other files")
	kindFlag(c, &job.Kind)
	job.Selection = selectionFlags(c)
	quiet := shardFlags(c, &job.PackOptions)
	env := newEnv(c, screen)
	c.RunE = func(c *cobra.Command, args []string) error {
		job.Inputs = args
		mem.KeepWithinLimit()
		mem.CollectEarly()
		s, err := job.Run(c.Context(), *env)
		if err == nil && !*quiet && screen.errIsTerm {
			screen.endProgress()
			screen.note(job.Corpus + ": " + describePack(s))
		}
		return err
	}
	return c
}

func newCompact(screen *screen) *cobra.Command {
	var job jobs.Compact
	c := &cobra.Command{
		Use:   "compact CORPUS",
		Short: "Repack small shards into large ones",
		Long: `Repack the shards that are at most half full, so that what was appended on
different days is compressed together. With --codec or --terms, convert all shards.`,
		Example: `  lzscan compact genomes.corpus
  lzscan compact logs.corpus --terms`,
		Args: arguments(1, 1),
	}
	quiet := shardFlags(c, &job.PackOptions)
	env := newEnv(c, screen)
	c.RunE = func(c *cobra.Command, args []string) error {
		job.Corpus = args[0]
		mem.KeepWithinLimit()
		mem.CollectEarly()
		s, err := job.Run(c.Context(), *env)
		if err == nil && !*quiet && screen.errIsTerm {
			screen.endProgress()
			screen.note(fmt.Sprintf("%s: repacked %s into %d", job.Corpus, english.Plural(s.Removed, "shard", ""), s.Shards))
		}
		return err
	}
	return c
}

func shardFlags(c *cobra.Command, o *transforms.PackOptions) (quiet *bool) {
	choiceFlag(c, &o.Codec, "codec", "lz77 (default) or lzw", shard.LZ77, shard.LZW)
	c.Flags().Var(byteSize(&o.ShardSize), "shard-size", "text in a shard (default: 1GiB of sequences, 128MiB of text)")
	c.Flags().BoolVar(&o.Terms, "terms", false, "keep the terms of each text shard, for search -w and terms")
	return c.Flags().BoolP("quiet", "q", false, "print no summary on the terminal")
}

func describePack(s transforms.PackSummary) string {
	text := "added " + english.Plural(s.Added, "source", "")
	if s.Grown > 0 {
		text += fmt.Sprintf(", extended %d", s.Grown)
	}
	if s.Skipped > 0 {
		text += fmt.Sprintf(", had %d already", s.Skipped)
	}
	if s.Shards > 0 {
		text += fmt.Sprintf("; %s in %s of %s", humanize.Bytes(uint64(s.ContentBytes)), english.Plural(s.Shards, "shard", ""),
			inspect.Ratio(s.ContentBytes, s.StoredBytes))
	}
	return text
}
