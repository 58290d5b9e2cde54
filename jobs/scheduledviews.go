package jobs

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/internal/output/report"
	"github.com/lzscan/lzscan/internal/output/rowfile"
	"github.com/lzscan/lzscan/internal/search/executor"
	"github.com/lzscan/lzscan/internal/storage/container"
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
	err     error
}

// A viewKey tells views apart. Two that have the same sum share their scan.
type viewKey struct {
	sum   string // of the question, and of its choice of sources
	since int64
	typed bool // its rows are for the report, and not for a file
}

// views are those of a run. Equal questions share one.
type views struct {
	*run
	scratch string // for the answers that the run's folder does not keep
	byKey   map[viewKey]*view
	waiting []*view
}

func (v *views) add(a *asked, q executor.Question, typed bool) *view {
	key := viewKey{sum: q.Sum() + a.selectionKey(), since: a.since, typed: typed}
	if v.byKey[key] == nil {
		path := store.Join(v.scratch, strconv.Itoa(len(v.byKey)))
		v.byKey[key] = &view{Question: q, sum: key.sum, owner: a.Query,
			output: transforms.Output{Path: path, NewPath: path + ".new", Since: a.since, Keep: true, Typed: typed}}
		v.waiting = append(v.waiting, v.byKey[key])
	}
	return v.byKey[key]
}

// work returns the folder for the kept parts of the question with this sum.
func (v *views) work(sum string) string { return store.Join(v.env.Pipeline.Work, "queries", sum) }

// ask answers the waiting views. Of those with one question, one is asked at a time,
// and the later ones find the shards scanned.
func (v *views) ask(ctx context.Context) {
	for len(v.waiting) > 0 {
		var now, later []*view
		for _, w := range v.waiting {
			if slices.ContainsFunc(now, func(other *view) bool { return other.sum == w.sum }) {
				later = append(later, w)
			} else {
				now = append(now, w)
			}
		}
		v.waiting = later
		if v.askTogether(ctx, now) == nil {
			continue
		}
		// One failure ends a pipeline. Alone, the others get on from what they have scanned.
		for _, w := range now {
			w.err = v.askTogether(ctx, []*view{w})
		}
	}
}

// askTogether answers some views in one pipeline.
func (v *views) askTogether(ctx context.Context, waiting []*view) error {
	quiet := v.env // the outcomes have the warnings, of which only some are news
	quiet.Warn = nil
	var answers []*transforms.Answer
	runErr := pipeline.Run(ctx, v.env.Pipeline, func(s beam.Scope) error {
		for _, w := range waiting {
			p := quiet.params(nil)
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
				return err
			}
			answers = append(answers, a)
		}
		return nil
	})
	var cause error
	for i, a := range answers {
		var err error
		if waiting[i].outcome, err = a.Finish(ctx, runErr); err != nil && !errors.Is(err, runErr) {
			cause = cmp.Or(cause, err)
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

// tidy deletes this run's scratch files, and what is kept for questions that are no
// longer asked. If a query has failed, any of those may be its own: then their results
// for the shards that are still there stay. The rest may hold dropped lines.
func (v *views) tidy(ctx context.Context) {
	if ctx.Err() != nil {
		_ = store.RemoveAll(context.WithoutCancel(ctx), v.scratch) // what stays is litter, and no more
		return
	}
	_ = store.RemoveAll(ctx, v.scratch)
	answered, spools := map[string]bool{}, map[string]bool{}
	for key, w := range v.byKey {
		answered[key.sum] = answered[key.sum] || w.err == nil
	}
	if v.someQueryFailed() {
		for _, s := range v.manifest.Shards {
			spools[container.Digest(s.Digest).String()+executor.SpoolSuffix] = true
		}
	}
	root := store.Join(v.env.Pipeline.Work, "queries")
	err := store.RemoveIf(ctx, root, func(name string) bool {
		sum, file, _ := strings.Cut(filepath.ToSlash(name[len(root)+1:]), "/")
		return !answered[sum] && strings.HasSuffix(file, executor.SpoolSuffix) && !spools[path.Base(file)]
	})
	if err != nil {
		v.env.Warn("the cache may still hold results that are no longer needed: " + err.Error())
	}
}
