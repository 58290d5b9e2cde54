package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/query"
)

func newAssay(screen *screen) *cobra.Command {
	var job jobs.Assays
	c := &cobra.Command{
		Use:   "assay -f ASSAYS TARGET...",
		Short: "Say whether PCR assays still detect each genome",
		Long: `Pair the primers of each assay, look for its probe between them, and give a verdict
for each genome:

  perfect   the best product has no mismatch, and nothing unread
  mismatch  the best product has a mismatch
  unknown   only N, another ambiguous base or a record's end stands in the way
  fail      a primer binds, but no reading of those positions gives a product
  absent    no primer binds: another organism, a fragment, or a dropout

Exit status: 0 if there is a product, 1 if there is none, 2 error.`,
		Example: `  lzscan assay -f assays.tsv genomes.corpus --summary
  lzscan assay -f scheme.primer.bed genomes.corpus --variants
  lzscan assay --forward GACCCCAAAATCAGCGAAAT --reverse TCTGGTTACTGCCAGTTGAATCTG assemblies/ --per-source
  lzscan assay -f primers.fa --reference ref.fa genomes.corpus --products --format fasta`,
	}
	q, f := &job.Query, c.Flags()
	typed := query.Assay{Name: "assay"}
	f.StringArrayVarP(&job.AssayFiles, "file", "f", nil, "take assays from `FILE`: a table, or oligos named X_F, X_R and X_P")
	f.Var(oligoFlag(&typed.Forward), "forward", "a forward primer, 5' to 3'; repeat it for alternatives")
	f.Var(oligoFlag(&typed.Reverse), "reverse", "a reverse primer, likewise")
	f.Var(oligoFlag(&typed.Probes), "probe", "a probe, likewise")
	f.VarP(optionalInt(&q.K), "k", "k", "allow N mismatches under each oligo (default 2)")
	f.IntVar(&q.Clamp, "clamp", 0, "allow no mismatch in the last `N` bases of a primer")
	f.IntVar(&q.MinLength, "min-length", 0, "a product has at least `N` bases, with its primers")
	f.IntVar(&q.MaxLength, "max-length", 0, "a product has at most `N` bases (default: its size plus 25%; else 500 with a probe, 2000 without)")
	f.StringVar(&job.Reference, "reference", "", "take each assay's size, and a BED file's oligos, from this `FASTA`")
	f.BoolVar(&q.Circular, "circular", false, "join each record's end to its start")

	f.BoolVar(&q.PerSource, "per-source", false, "a sample is a file, not a record: for draft assemblies")
	f.BoolVar(&q.FullHeader, "full-header", false, "name records by their whole header")
	f.BoolVar(&q.Summary, "summary", false, "a row for each assay, with its samples by verdict")
	f.BoolVar(&q.Variants, "variants", false, "a row for each distinct site of each oligo")
	f.BoolVar(&q.Products, "products", false, "a row for each product")
	choiceFlag(c, &q.Format, "format", "tsv (default) or jsonl; with --products also bed or fasta", query.TSV, query.JSONL, query.BED, query.FASTA)
	f.StringVarP(&job.Output, "output", "o", "", "write the results to `FILE`, or in parts to a folder/")

	engineFlag(c, &q.Engine)
	end := newEnding(c, screen)
	env := newEnv(c, screen)
	job.Selection = selectionFlags(c)
	c.RunE = func(c *cobra.Command, args []string) (err error) {
		switch {
		case len(typed.Forward) > 0 && len(typed.Reverse) > 0:
			q.Assays = []query.Assay{typed}
		case len(typed.Forward)+len(typed.Reverse)+len(typed.Probes) > 0:
			return errors.New("an assay needs both --forward and --reverse; `lzscan search` finds a single oligo")
		case len(job.AssayFiles) == 0:
			return errors.New("no assay: give -f FILE, or --forward and --reverse; see `lzscan assay --help`")
		}
		if job.Targets, err = targetsOrStdin(args); err != nil {
			return err
		}
		return end.report(job.Run(c.Context(), *env))
	}
	return c
}

// oligoFlag is a flag that adds an oligo each time that it is given.
func oligoFlag(oligos *[]query.Pattern) parsed {
	return parsed{"BASES", func(text string) error {
		if strings.TrimSpace(text) == "" {
			return errors.New("give the oligo's bases")
		}
		*oligos = append(*oligos, query.Pattern{Text: text})
		return nil
	}}
}
