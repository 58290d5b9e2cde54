package jobs

import (
	"cmp"
	"context"
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/internal/output/report"
	"github.com/lzscan/lzscan/internal/search/executor"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/pipeline"
	"github.com/lzscan/lzscan/transforms"
)

// A view is one question that a run asks: a job's own, or one that the report or
// an alert needs. It is answered twice, on all data and on the new.
type view struct {
	executor.Question
	owner   *Query
	output  transforms.Output
	outcome transforms.Outcome
}

// views are those of a run. Equal questions share one.
type views struct {
	*run
	scratch string // for the answers that the run's folder does not keep
	bySum   map[string]*view
	waiting []*view
}

func (v *views) add(owner *Query, q executor.Question) *view {
	sum := q.Sum()
	if v.bySum[sum] == nil {
		path := store.Join(v.scratch, sum)
		v.bySum[sum] = &view{Question: q, owner: owner,
			output: transforms.Output{Path: path, NewPath: path + ".new", Since: v.summary.Since, Keep: true}}
		v.waiting = append(v.waiting, v.bySum[sum])
	}
	return v.bySum[sum]
}

// work returns the folder for the kept parts of the question with this sum.
func (v *views) work(sum string) string { return store.Join(v.env.Pipeline.Work, "queries", sum) }

// ask answers the waiting views, in one pipeline.
func (v *views) ask(ctx context.Context) error {
	waiting := v.waiting
	v.waiting = nil
	if len(waiting) == 0 {
		return nil
	}
	var answers []*transforms.Answer
	runErr := pipeline.Run(ctx, v.env.Pipeline, func(s beam.Scope) error {
		for _, w := range waiting {
			p := v.env.params(nil)
			p.Work = v.work(w.Sum())
			var a *transforms.Answer
			var err error
			if w.Search != nil {
				a, err = transforms.Search(ctx, s, v.targets, *w.Search, w.output, p)
			} else {
				a, err = transforms.Windows(ctx, s, v.targets, *w.Windows, w.output, p)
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

// open returns the two answers of a view, for the report to read.
func (w *view) open(ctx context.Context) report.Answers {
	at := func(path string) report.Answer {
		return func(read func(io.Reader) error) error { return store.Read(ctx, path, read) }
	}
	return report.Answers{All: at(w.output.Path), New: at(w.output.NewPath)}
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
		return v.bySum[sum] == nil && strings.HasSuffix(file, executor.SpoolSuffix)
	})
}
