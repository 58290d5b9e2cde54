package jobs

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/internal/output/report"
	"github.com/lzscan/lzscan/internal/output/rowfile"
	"github.com/lzscan/lzscan/internal/search/executor"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/pipeline"
	"github.com/lzscan/lzscan/transforms"
)

// A view is one question that a run asks: a job's own, or one that the report or
// an alert needs. It is answered twice, on all data and on the new.
type view struct {
	executor.Question
	sum     string // as in its key
	owner   *Query
	output  transforms.Output
	outcome transforms.Outcome
}

// A viewKey tells views apart. Two that differ only in typed share their scan.
type viewKey struct {
	sum   string // of the question, and of its choice of sources
	typed bool   // its rows are for the report, and not for a file
}

// views are those of a run. Equal questions share one.
type views struct {
	*run
	scratch string // for the answers that the run's folder does not keep
	byKey   map[viewKey]*view
	waiting []*view
}

func (v *views) add(owner *Query, q executor.Question, typed bool) *view {
	key := viewKey{sum: q.Sum() + owner.selectionKey(), typed: typed}
	if v.byKey[key] == nil {
		path := store.Join(v.scratch, strconv.Itoa(len(v.byKey)))
		v.byKey[key] = &view{Question: q, sum: key.sum, owner: owner,
			output: transforms.Output{Path: path, NewPath: path + ".new", Since: v.summary.Since, Keep: true, Typed: typed}}
		v.waiting = append(v.waiting, v.byKey[key])
	}
	return v.byKey[key]
}

// work returns the folder for the kept parts of the question with this sum.
func (v *views) work(sum string) string { return store.Join(v.env.Pipeline.Work, "queries", sum) }

// ask answers the waiting views. One whose question is also asked for a file comes
// after that, and finds the shards scanned.
func (v *views) ask(ctx context.Context) error {
	var twins, others []*view
	for _, w := range v.waiting {
		if w.output.Typed && v.byKey[viewKey{sum: w.sum}] != nil {
			twins = append(twins, w)
		} else {
			others = append(others, w)
		}
	}
	v.waiting = nil
	if err := v.askTogether(ctx, others); err != nil {
		return err
	}
	return v.askTogether(ctx, twins)
}

// askTogether answers some views in one pipeline.
func (v *views) askTogether(ctx context.Context, waiting []*view) error {
	if len(waiting) == 0 {
		return nil
	}
	var answers []*transforms.Answer
	runErr := pipeline.Run(ctx, v.env.Pipeline, func(s beam.Scope) error {
		for _, w := range waiting {
			p := v.env.params(nil)
			p.Work = v.work(w.sum)
			var a *transforms.Answer
			targets, err := v.targetsOf(ctx, w.owner)
			switch {
			case err != nil:
			case w.Search != nil:
				a, err = transforms.Search(ctx, s, targets, *w.Search, w.output, p)
			case w.Assays != nil:
				a, err = transforms.Assays(ctx, s, targets, *w.Assays, w.output, p)
			default:
				a, err = transforms.Windows(ctx, s, targets, *w.Windows, w.output, p)
			}
			if err != nil {
				return w.owner.named(err)
			}
			answers = append(answers, a)
		}
		return nil
	})
	var cause error
	for i, a := range answers {
		var err error
		if waiting[i].outcome, err = a.Finish(ctx, runErr); err != nil && !errors.Is(err, runErr) {
			cause = cmp.Or(cause, waiting[i].owner.named(err))
		}
		stats, s := waiting[i].outcome.Stats, &v.summary
		s.ShardsScanned = max(s.ShardsScanned, stats.Shards-stats.ShardsReused)
		s.ShardsReused = stats.Shards - s.ShardsScanned
	}
	return cmp.Or(cause, runErr)
}

// answersOf returns the rows of a typed view, for the report to read.
func answersOf[T any](ctx context.Context, w *view) report.Answers[T] {
	at := func(path string) iter.Seq2[T, error] {
		return rowfile.All[T](func(read func(io.Reader) error) error { return store.Read(ctx, path, read) })
	}
	return report.Answers[T]{All: at(w.output.Path), New: at(w.output.NewPath)}
}

// tidy deletes this run's scratch files and, if it has asked all its questions,
// the parts of those that are no longer asked.
func (v *views) tidy(ctx context.Context, complete bool) {
	ctx = context.WithoutCancel(ctx)
	_ = store.RemoveAll(ctx, v.scratch)
	if !complete { // what stays is litter, and no more
		return
	}
	root := store.Join(v.env.Pipeline.Work, "queries")
	_ = store.RemoveIf(ctx, root, func(path string) bool {
		sum, file, _ := strings.Cut(filepath.ToSlash(path[len(root)+1:]), "/")
		return v.byKey[viewKey{sum: sum}] == nil && v.byKey[viewKey{sum: sum, typed: true}] == nil && strings.HasSuffix(file, executor.SpoolSuffix)
	})
}
