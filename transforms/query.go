package transforms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/search/executor"
	"github.com/lzscan/lzscan/internal/search/plan"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

// Output says what becomes of an answer.
type Output struct {
	// Path is the file or object that gets the answer. Without one, it goes to
	// [Local.Out] or, without that, to [Answer.Lines].
	Path string
	// Folder, in place of Path, is a folder or prefix that gets the answer in parts,
	// which are written in parallel. They are named part-00000-of-00012 and so on, and
	// in that order they hold the bytes that Path would. Earlier parts are deleted.
	Folder string
	// Typed gives the answer as the values of package result, and not as text. Without
	// a place to go to, they are there for [Rows].
	Typed bool
	// NewPath, if set, gets a second answer: on the text that was added to a corpus
	// after generation Since.
	NewPath string
	Since   int64
	// Keep leaves each shard's part of the answer in [Params.Work], so that the next
	// job scans only new shards. Parts of other queries in that folder are deleted.
	Keep bool
}

// An Answer is a query in a pipeline.
type Answer struct {
	// Lines is a PCollection<string> of the lines that the command would print.
	// It is empty if the answer went elsewhere.
	Lines beam.PCollection

	typed  beam.PCollection // of chapters; valid if they are left for Rows
	jobRef jobRef
	temp   string
}

// An Outcome is what a query has to say beside its answer.
type Outcome struct {
	Found    bool // as for the command's exit status
	FoundNew bool // the same, for [Output.NewPath]
	Stats    Stats
	// Faults name the files that could not be read to their end. If there are
	// any, the answer is incomplete.
	Faults   []string
	Warnings []string
}

// Search adds a search to the pipeline of s.
func Search(ctx context.Context, s beam.Scope, t *Targets, q query.Search, out Output, p Params) (*Answer, error) {
	return ask(ctx, s.Scope("lzscan.Search"), t, executor.Question{Search: &q}, out, p)
}

// Windows adds a count of windows, or of event sequences, to the pipeline of s.
func Windows(ctx context.Context, s beam.Scope, t *Targets, q query.Windows, out Output, p Params) (*Answer, error) {
	return ask(ctx, s.Scope("lzscan.Windows"), t, executor.Question{Windows: &q}, out, p)
}

// An order is a query as it is stored for workers.
type order struct {
	Plan     *plan.Plan
	Question executor.Question
	Output   Output
	Threads  int
	Settled  []bool
}

// A queryJob is an order, compiled.
type queryJob struct {
	*executor.Job
	Output
	local   *Local
	outcome *Outcome

	stopped error // why the stream has ended early
}

func (t jobRef) compile(o order, env executor.Env) (*queryJob, error) {
	env.Cores = par.New(o.Threads)
	env.Folders = executor.Folders{Shared: store.Join(t.Work, "parts"), Private: t.folder(), Keep: o.Output.Keep}
	env.Settled = o.Settled
	job, err := executor.New(o.Plan, o.Question, env)
	return &queryJob{Job: job, Output: o.Output}, err
}

// forms returns the form of the answer and, if that is wanted, that of the new one.
func (j *queryJob) forms() []executor.Form {
	forms := []executor.Form{{Typed: j.Typed}}
	if j.NewPath != "" {
		forms = append(forms, executor.Form{Typed: j.Typed, Since: j.Since})
	}
	return forms
}

// out returns [Local.Out] if the answer goes there, and else nil.
func (j *queryJob) out() io.Writer {
	if j.local == nil || j.Path != "" || j.Folder != "" {
		return nil
	}
	return j.local.Out
}

// onQuery runs a step of a query in a DoFn.
func (t jobRef) onQuery(ctx context.Context, step func(context.Context, *queryJob) error) error {
	return t.do(ctx, func(ctx context.Context) error {
		job, err := t.queryJob(ctx)
		if err != nil {
			return err
		}
		return step(ctx, job)
	})
}

// queryJob returns the job, which a worker loads once.
func (t jobRef) queryJob(ctx context.Context) (*queryJob, error) {
	s := t.session()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.query != nil {
		return s.query, nil
	}
	o, err := get[order](ctx, t, recordJob)
	if err != nil {
		return nil, err
	}
	job, err := t.compile(o, executor.Env{})
	if err == nil {
		s.query = job
	}
	return job, err
}

func ask(ctx context.Context, s beam.Scope, targets *Targets, q executor.Question, out Output, p Params) (_ *Answer, err error) {
	if err := checkPlaces(targets.plan, out, p); err != nil {
		return nil, err
	}
	q = q.AtLaunch(time.Now(), out.Keep)
	if out.Typed && q.Search != nil && !q.Search.Count && targets.Kind() != shard.Seq {
		numbered := *q.Search
		numbered.LineNumber = true // as every result.Line is
		q.Search = &numbered
	}
	// One merge can write such an answer as it goes.
	inOneGo := p.Local != nil && p.Local.Out != nil && out == Output{Typed: out.Typed}
	streams := inOneGo && p.Work == "" && targets.plan.InOrder()
	a := new(Answer)
	if p.Local != nil && p.Work == "" && !streams {
		if a.temp, err = os.MkdirTemp("", "lzscan-"); err != nil {
			return nil, err
		}
		p.Work = a.temp
	}
	if a.jobRef, err = newJobRef(p); err != nil {
		return nil, err
	}
	job, err := a.jobRef.launch(ctx, order{Plan: targets.plan, Question: q, Output: out, Threads: p.Threads}, targets.stdin, p.Local)
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(a.temp))
	}

	switch ref := a.jobRef; {
	case streams:
		scan := s.Scope("ScanPrimary")
		a.Lines = beam.ParDo(s.Scope("Merge"), &streamMergeFn{Ref: ref}, beam.ParDo(scan, &streamScanFn{Ref: ref}, beam.Impulse(scan)))
	case inOneGo:
		a.Lines = beam.ParDo(s.Scope("Merge"), &replayFn{Ref: ref}, job.addScan(s, ref))
	default:
		merged := job.addMerge(s, ref, job.addScan(s, ref))
		chapters := addConclude(s, ref, merged)
		a.Lines = beam.ParDo(s.Scope("Write"), &writeFn{Ref: ref}, chapters)
		job.addCleanUp(s, ref, merged)
		if out.Typed && out.Path == "" && out.Folder == "" && job.out() == nil {
			a.typed = chapters
		}
	}
	return a, nil
}

// checkPlaces refuses what workers could not read or write.
func checkPlaces(targets *plan.Plan, out Output, p Params) error {
	if path, ok := targets.Pipe(); ok && p.Local == nil {
		return fmt.Errorf("%s: workers cannot read a pipe: give a file, or use the direct runner", path)
	}
	for _, t := range targets.Targets {
		if err := cmp.Or(p.reach(t.Dir), p.reach(t.File.Path)); err != nil {
			return err
		}
	}
	switch {
	case out.Keep && p.Work == "":
		return errors.New("parts can be kept only in a work folder: set Params.Work")
	case out.Path != "" && out.Folder != "":
		return errors.New("an answer goes to Output.Path or to Output.Folder, not to both")
	}
	return cmp.Or(p.reach(out.Path), p.reach(out.Folder), p.reach(out.NewPath))
}

// launch compiles an order, and leaves it where the DoFns will look for it. It
// compiles for workers too, so that a bad query fails here.
func (t jobRef) launch(ctx context.Context, o order, stdin *input.Stdin, local *Local) (*queryJob, error) {
	var weight int64
	for unit := range o.Plan.Units {
		weight += o.Plan.Weight(unit)
	}
	env := executor.Env{Stdin: stdin}
	env.Warn, env.Progress = local.hooks(weight)
	job, err := t.compile(o, env)
	if err != nil {
		return nil, err
	}
	if job.Settled, err = job.Settle(ctx, job.forms()); err != nil {
		return nil, err
	}
	if local == nil {
		o.Settled = job.Settled
		return job, put(ctx, t, recordJob, o)
	}
	job.local = local
	t.session().query = job
	return job, nil
}

// Finish releases the query once its pipeline has ended with runErr. It returns
// the outcome or, in place of runErr, its plain cause.
func (a *Answer) Finish(ctx context.Context, runErr error) (outcome Outcome, err error) {
	defer func() { _ = os.RemoveAll(a.temp) }()
	err = a.jobRef.finish(ctx, runErr, func() (err error) {
		if !a.jobRef.Local {
			outcome, err = get[Outcome](ctx, a.jobRef, recordResult)
		} else if job := a.jobRef.session().query; job == nil || job.outcome == nil {
			err = errors.New("the query has not run in this process: Params.Local needs the direct runner")
		} else {
			outcome = *job.outcome
		}
		return err
	})
	return outcome, err
}
