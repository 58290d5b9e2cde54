package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lzscan/lzscan/internal/search/plan"
	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
	"github.com/lzscan/lzscan/transforms"
)

func newSearch(screen *screen, commandLine []string) *cobra.Command {
	var job jobs.Search
	c := &cobra.Command{
		Use:   "search [PATTERN] TARGET...",
		Short: "Find patterns in sequences or text, exactly or with errors",
		Long: `Search corpora, or files where they lie. On FASTA and FASTQ it prints a row for
each hit, on both strands, with IUPAC codes. On text it prints lines, as grep -F does.

Exit status: 0 found, 1 nothing found, 2 error.`,
		Example: `  lzscan search ACCCCGCATTACGTTTGGTGGACC genomes.corpus -k 2
  lzscan search -f primers.bed genomes.corpus -k 2 --hamming --summary
  lzscan search -n -i -k 1 'connection refused' logs.corpus
  lzscan search ERROR logs.corpus --since 7d --histogram 1h
  lzscan search --indicators iocs.csv logs.corpus --summary
  lzscan search -c -E 'user=(root|admin)' 'logs/*.gz'`,
	}
	q, f := &job.Query, c.Flags()
	texts := f.StringArrayP("regexp", "e", nil, "a `PATTERN`; may be repeated")
	f.StringArrayVarP(&job.PatternFiles, "file", "f", nil, "take patterns from `FILE`: lines, FASTA, a table or a primer BED")
	f.IntVarP(&q.K, "k", "k", 0, "allow `N` errors: insertions, deletions and substitutions")
	f.BoolVar(&q.Hamming, "hamming", false, "allow substitutions only")
	f.BoolVarP(&q.Count, "count", "c", false, "print the number of rows, or of lines in each source")
	f.BoolVarP(&q.Quiet, "quiet", "q", false, "print nothing, and stop at the first hit")
	choiceFlag(c, &q.Format, "format", "tsv, jsonl or bed (default: tsv on sequences, lines on text)", query.TSV, query.JSONL, query.BED)
	f.StringVar(&job.Output, "output", "", "write the results to `FILE`, or in parts to a folder/; on sequences, -o FILE does the same")

	choiceFlag(c, &q.Strand, "strand", "sequences: both (default), + or -", query.Both, query.Plus, query.Minus)
	f.BoolVar(&q.AllEnds, "all-ends", false, "sequences: a row for every end within -k edits, not one for each site")
	f.BoolVar(&q.Summary, "summary", false, "a row for each pattern of sequences, or each of --indicators")
	f.BoolVar(&q.Missing, "missing", false, "sequences: list each record and pattern with no hit")
	f.BoolVar(&q.PerSource, "per-source", false, "sequences: --summary, --missing and -c go by source, not by record")
	f.BoolVar(&q.FullHeader, "full-header", false, "sequences: name records and FASTA patterns by their whole header")
	f.BoolVar(&q.Circular, "circular", false, "sequences: join each record's end to its start (exact and --hamming)")
	f.StringVar(&job.Reference, "reference", "", "sequences: cut the oligos of a BED file without sequences from this `FASTA`")

	f.StringArrayVar(&job.IndicatorFiles, "indicators", nil, "text: find the addresses, CIDR ranges, domains, URLs and hashes in `FILE`, as whole tokens")
	timeFlags{&q.Since, &q.Until, &q.TimeFormat, &q.TimeField, &q.TimeZone}.add(f, "text: ")
	f.Var(parsed{"DURATION", func(text string) (err error) {
		if q.Histogram, err = query.ParseDuration(text); err == nil && q.Histogram <= 0 {
			return errors.New("give an interval above zero")
		}
		return err
	}}, "histogram", "text: print the number of lines in each interval, such as 1h or 1d")

	habits := grepFlags(f, q)
	afterO := -1 // the index of the argument after -o
	f.VarPF(parsed{"bool", func(text string) error {
		if text != "true" {
			job.Output = text
		} else {
			q.OnlyMatching, afterO = true, f.NArg()
		}
		return nil
	}}, "only-matching", "o", "text: print only the matching parts").NoOptDefVal = "true"
	color := colorAuto
	choiceFlag(c, &color, "color", "text: auto (default), always or never", colorAuto, colorAlways, colorNever)
	f.Lookup("color").NoOptDefVal = string(colorAuto)

	kindFlag(c, &job.Kind)
	job.Selection = selectionFlags(c)
	engineFlag(c, &q.Engine)
	end := newEnding(c, screen)
	env := newEnv(c, screen)
	habits.shareLabel(f)
	f.Bool("help", false, "help for search") // -h is grep's

	c.RunE = func(c *cobra.Command, args []string) (err error) {
		first := 0 // the index of the first target
		if len(*texts)+len(job.PatternFiles)+len(job.IndicatorFiles) == 0 {
			first = 1
		}
		if o := slices.Index(commandLine, "-o"); o >= 0 && afterO >= 0 && afterO < len(args) && len(args) > first && commandLine[min(o+1, len(commandLine)-1)] == args[afterO] {
			// On sequences this is -o FILE; on text, -o is grep's.
			next, others := args[afterO], slices.Delete(slices.Clone(args), afterO, afterO+1)
			if kindOf(c.Context(), others[first:], job.Kind) == shard.Seq {
				q.OnlyMatching = false
				job.Output = next
				args = others
			} else if _, err := plan.List(c.Context(), []string{next}); err != nil && afterO > first {
				return fmt.Errorf("%w (on text, -o prints the matching parts, as in grep; --output names a file for the results)", err)
			}
		}
		if len(args) < first {
			return errors.New("nothing to look for: give a pattern, -e or -f; see `lzscan search --help`")
		}
		for _, text := range slices.Concat(args[:first], *texts) {
			for line := range strings.SplitSeq(text, "\n") { // as in grep
				q.Patterns = append(q.Patterns, query.Pattern{Text: line})
			}
		}
		if job.Targets, err = targetsOrStdin(habits.defaultTargets(args[first:])); err != nil {
			return err
		}
		if err := habits.apply(&job, &env.Pipeline, commandLine); err != nil {
			return err
		}
		q.Color = color == colorAlways ||
			color == colorAuto && screen.outIsTerm && job.Output == "" && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
		outcome, err := habits.hush(*env, job.Targets, func(env jobs.Env) (transforms.Outcome, error) { return job.Run(c.Context(), env) })
		if q.Quiet && outcome.Found && errors.Is(err, jobs.ErrIncomplete) { // as in grep
			err = nil
		}
		return end.report(outcome, err)
	}
	return c
}

// kindOf returns the kind of some targets, if it can be told without reading a pipe.
func kindOf(ctx context.Context, targets []string, given shard.Kind) shard.Kind {
	if p, err := plan.Resolve(ctx, targets, given, "", nil, nil); err == nil {
		return p.Kind
	}
	return given
}

type colorChoice string

const (
	colorAuto   colorChoice = "auto"
	colorAlways colorChoice = "always"
	colorNever  colorChoice = "never"
)

func (c *colorChoice) UnmarshalText(text []byte) error {
	*c = colorChoice(text)
	if *c != colorAuto && *c != colorAlways && *c != colorNever {
		return fmt.Errorf("choose from %s, %s, %s", colorAuto, colorAlways, colorNever)
	}
	return nil
}
