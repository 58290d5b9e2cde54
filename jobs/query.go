package jobs

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/input/indicator"
	"github.com/lzscan/lzscan/internal/input/patternfile"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/pipeline"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
	"github.com/lzscan/lzscan/transforms"
)

// ErrIncomplete is wrapped by the error of a query that wrote its answer, but
// could not read all of its targets. The outcome's Faults say which.
var ErrIncomplete = errors.New("the answer is incomplete")

// A Search looks for patterns in corpora and files.
type Search struct {
	Targets      []string
	Kind         shard.Kind       // overrides what files look like
	Selection    *query.Selection // chooses among the sources of the targets
	Query        query.Search
	PatternFiles []string // add to Query.Patterns
	Reference    string   // a FASTA file, from which a BED file without sequences gets its patterns
	// IndicatorFiles are lists of addresses, domains, URLs and hashes, in place of patterns.
	IndicatorFiles []string
	Output         string // a file, or a folder of parts, for the answer in place of [Env.Stdout]
}

// Run searches.
func (j Search) Run(ctx context.Context, env Env) (transforms.Outcome, error) {
	if slices.Contains(slices.Concat(j.PatternFiles, j.IndicatorFiles), input.StdinPath) && slices.Contains(j.Targets, input.StdinPath) {
		return transforms.Outcome{}, errors.New("standard input cannot hold both the patterns and the text")
	}
	o := transforms.TargetOptions{Kind: j.Kind, Selection: j.Selection}
	if q := j.Query; q.Summary && len(j.IndicatorFiles) == 0 || q.Missing || q.AllEnds || q.PerSource || q.Circular || q.FullHeader || q.Strand != "" || q.Format == query.BED {
		o.Fallback = shard.Seq
	}
	return runQuery(ctx, env, j.Targets, o, j.Output, func(s beam.Scope, t *transforms.Targets, out transforms.Output, p transforms.Params) (*transforms.Answer, error) {
		q, err := withPatterns(ctx, j.Query, j.PatternFiles, j.Reference, t.Kind(), env)
		if err == nil {
			q, err = withIndicators(ctx, q, j.IndicatorFiles, env.Stdin, env.Warn)
		}
		if err != nil {
			return nil, err
		}
		return transforms.Search(ctx, s, t, q, out, p)
	})
}

// withPatterns adds the patterns in files to q.
func withPatterns(ctx context.Context, q query.Search, files []string, reference string, kind shard.Kind, env Env) (query.Search, error) {
	if reference != "" && (kind != shard.Seq || len(files) == 0) {
		return q, errors.New("--reference is for a search of sequences, with a BED file of patterns")
	}
	genome, err := patternfile.LoadReference(ctx, reference)
	if err != nil {
		return q, err
	}
	parse := patternfile.Lines
	if kind == shard.Seq {
		parse = func(name string, data []byte) ([]query.Pattern, error) {
			return patternfile.Sequences(name, data, patternfile.Options{Warn: env.Warn, Reference: genome, FullHeader: q.FullHeader})
		}
	}
	for _, file := range files {
		data, err := patternfile.Load(ctx, file, input.NewStdin(env.Stdin))
		if err != nil {
			return q, err
		}
		more, err := parse(file, data)
		if err != nil {
			return q, err
		}
		if kind != shard.Seq && !q.Regexp && !q.Perl && env.Warn != nil && indicator.Resembles(data) {
			env.Warn(file + ": looks like a list of indicators, but each line is taken as it is, as grep does; --indicators reads such lists")
		}
		q.Patterns = slices.Concat(q.Patterns, more)
	}
	return q, nil
}

// A Windows counts the windows that hold a subsequence or a sequence of events.
type Windows struct {
	Targets   []string
	Kind      shard.Kind       // overrides what files look like
	Selection *query.Selection // chooses among the sources of the targets
	Query     query.Windows
	Output    string // a file, or a folder of parts, for the answer in place of [Env.Stdout]
}

// Run counts.
func (j Windows) Run(ctx context.Context, env Env) (transforms.Outcome, error) {
	return runQuery(ctx, env, j.Targets, transforms.TargetOptions{Kind: j.Kind, Selection: j.Selection}, j.Output, func(s beam.Scope, t *transforms.Targets, out transforms.Output, p transforms.Params) (*transforms.Answer, error) {
		return transforms.Windows(ctx, s, t, j.Query, out, p)
	})
}

// An asker adds a query to a pipeline.
type asker func(beam.Scope, *transforms.Targets, transforms.Output, transforms.Params) (*transforms.Answer, error)

func runQuery(ctx context.Context, env Env, names []string, o transforms.TargetOptions, output string, ask asker) (outcome transforms.Outcome, err error) {
	if err := env.Pipeline.Validate(); err != nil {
		return outcome, err
	}
	if slices.Contains(names, output) && output != input.StdinPath {
		return outcome, fmt.Errorf("%s: the output would replace a target", output)
	}
	if env.typed && output != "" {
		return outcome, fmt.Errorf("%s: a job whose rows are ranged over can have no output", output)
	}
	o.Stdin = env.Stdin
	targets, err := transforms.Resolve(ctx, names, o)
	if err != nil {
		return outcome, err
	}
	if namesFolder(output) {
		outcome, err = answer(ctx, env, targets, ask, transforms.Output{Folder: output}, nil)
	} else {
		err = store.Deliver(ctx, output, env.Stdout, func(w io.Writer) error {
			outcome, err = answer(ctx, env, targets, ask, transforms.Output{Typed: env.typed}, w)
			return err
		})
	}
	if n := len(outcome.Faults); err == nil && n > 0 {
		err = fmt.Errorf("%w: %s", ErrIncomplete, outcome.Faults[0])
	}
	return outcome, err
}

// namesFolder reports whether a path ends as that of a folder does, or is one.
func namesFolder(path string) bool {
	if strings.HasSuffix(filepath.ToSlash(path), "/") {
		return true
	}
	info, err := os.Stat(path)
	return err == nil && info.IsDir() && path != input.StdinPath
}

// answer runs one query, and writes its answer to w unless out has a folder for it.
func answer(ctx context.Context, env Env, targets *transforms.Targets, ask asker, out transforms.Output, w io.Writer) (outcome transforms.Outcome, err error) {
	if !env.Pipeline.IsDirect() && out.Folder == "" {
		out.Path = store.Join(env.params(nil).Work, "answers", rand.Text())
		defer func() { _ = store.Remove(context.WithoutCancel(ctx), out.Path) }()
	}
	var a *transforms.Answer
	err = pipeline.Run(ctx, env.Pipeline, func(s beam.Scope) (err error) {
		a, err = ask(s, targets, out, env.params(w))
		return err
	})
	if a == nil {
		return outcome, err
	}
	if outcome, err = a.Finish(ctx, err); err == nil && out.Path != "" {
		err = store.Copy(ctx, w, out.Path)
	}
	env.relay(slices.Concat(outcome.Warnings, outcome.Faults))
	return outcome, err
}
