package transforms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/search/executor"
	"github.com/lzscan/lzscan/internal/search/plan"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/query"
)

// unitsPerBatch keeps the cores of a worker busy, and leaves a runner many
// batches to balance.
const unitsPerBatch = 4

// Output says what becomes of an answer.
type Output struct {
	// Path is the file or object that gets the answer. Without one, it goes to
	// [Local.Out] or, without that, to [Answer.Lines].
	Path string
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
}

// A queryJob is an order, compiled.
type queryJob struct {
	*executor.Job
	Output
	spools  executor.SpoolFolders
	gate    gate
	local   *Local
	outcome *Outcome

	stopped error // why the stream has ended early
}

func (t jobRef) compile(o order, env executor.Env) (*queryJob, error) {
	env.Cores = par.New(o.Threads)
	job, err := executor.New(o.Plan, o.Question, env)
	return &queryJob{Job: job, Output: o.Output, gate: newGate(env.Cores), spools: executor.SpoolFolders{Shared: store.Join(t.Work, "parts"), Private: t.folder()}}, err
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
	a, o := new(Answer), order{Plan: targets.plan, Question: q, Output: out, Threads: p.Threads}
	if path, ok := o.Plan.Pipe(); ok && p.Local == nil {
		return nil, fmt.Errorf("%s: workers cannot read a pipe: give a file, or use the direct runner", path)
	}
	for _, t := range o.Plan.Targets {
		if err := cmp.Or(p.reach(t.Dir), p.reach(t.File.Path), p.reach(out.Path), p.reach(out.NewPath)); err != nil {
			return nil, err
		}
	}
	if out.Keep && p.Work == "" {
		return nil, errors.New("parts can be kept only in a work folder: set Params.Work")
	}
	streams := p.Local != nil && p.Local.Out != nil && p.Work == "" && out == Output{} && o.Plan.InOrder()
	if p.Local != nil && p.Work == "" && !streams {
		if a.temp, err = os.MkdirTemp("", "lzscan-"); err != nil {
			return nil, err
		}
		p.Work = a.temp
	}
	if a.jobRef, err = newJobRef(p); err != nil {
		return nil, err
	}
	var weight int64
	for unit := range o.Plan.Units {
		weight += o.Plan.Weight(unit)
	}
	env := executor.Env{Stdin: targets.stdin}
	env.Warn, env.Progress = p.Local.hooks(weight)
	job, err := a.jobRef.compile(o, env) // for workers too, so that a bad query fails here
	if err == nil && p.Local == nil {
		err = put(ctx, a.jobRef, recordJob, o)
	}
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(a.temp))
	}
	job.local = p.Local
	if p.Local != nil {
		a.jobRef.session().query = job
	}

	batches := split(s, p, len(o.Plan.Units), unitsPerBatch)
	scan, merge := s.Scope("ScanPrimary"), s.Scope("Merge")
	if streams {
		a.Lines = beam.ParDo(merge, &streamMergeFn{Ref: a.jobRef}, beam.ParDo(scan, &streamScanFn{Ref: a.jobRef}, batches))
	} else {
		a.Lines = beam.ParDo(merge, &mergeFn{Ref: a.jobRef}, beam.GroupByKey(merge, beam.ParDo(scan, &scanFn{Ref: a.jobRef}, batches)))
	}
	return a, nil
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
