package transforms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/corpus/pack"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/shard"
)

// PackOptions say where and how to pack. A zero field takes the corpus's own
// setting, if there is a corpus, and else the default.
type PackOptions struct {
	Corpus    string
	Kind      shard.Kind
	Codec     shard.Codec
	ShardSize int64 // in bytes of text
	Terms     bool  // keep each text shard's terms
	Append    bool  // add to the corpus, if there is one
	Force     bool  // replace the corpus, or write beside other files

	Root  string    // sources below this folder are named by their paths from it
	Stdin io.Reader // stands for the input "-"

	// Unattended suits a scheduled append. A last line without its end waits while
	// its file is still being written, and an empty file is no source.
	Unattended bool
	// KeepGoing leaves out the inputs that cannot be packed, and lists them in
	// [PackSummary.Faults]. To find them, it reads each new input twice.
	KeepGoing bool
	Ignore    string // a folder whose files are no inputs
}

func (o PackOptions) internal() pack.Options {
	return pack.Options{Dir: o.Corpus, Kind: o.Kind, Codec: o.Codec, ShardSize: o.ShardSize, Terms: o.Terms,
		Append: o.Append, Force: o.Force, Root: o.Root, Unattended: o.Unattended, KeepGoing: o.KeepGoing, Ignore: o.Ignore}
}

// A Packing is a change to a corpus, in a pipeline.
type Packing struct {
	// Committed is a PCollection<string> that gets the corpus's path once its
	// manifest is stored.
	Committed beam.PCollection

	jobRef jobRef
	plan   *pack.Plan
}

// A PackSummary says what a commit did.
type PackSummary struct {
	Added   int `json:"sources_added"`
	Grown   int `json:"sources_grown"`
	Skipped int `json:"sources_skipped"`

	Shards       int   `json:"shards_written"`
	ContentBytes int64 `json:"content_bytes"`
	StoredBytes  int64 `json:"stored_bytes"`
	Removed      int   `json:"shards_removed"`

	Warnings []string `json:"warnings,omitempty"`
	Waiting  []string `json:"waiting,omitempty"` // files whose unfinished last line is left for later
	Faults   []string `json:"faults,omitempty"`  // of the inputs that were left out
}

// Pack adds to the pipeline of s the packing of the files, folders and globs in
// inputs. It lists them, and compares them with the corpus, before it returns.
func Pack(ctx context.Context, s beam.Scope, inputs []string, o PackOptions, p Params) (*Packing, error) {
	for _, path := range inputs {
		if err := cmp.Or(p.reach(path), p.reach(o.Corpus)); err != nil {
			return nil, err
		}
	}
	env := &pack.Env{Cores: par.New(p.Threads), Stdin: input.NewStdin(o.Stdin)}
	plan, err := pack.Split(ctx, env, inputs, o.internal())
	if err != nil {
		return nil, err
	}
	return write(ctx, s.Scope("lzscan.Pack"), plan, env, p)
}

// Compact adds to the pipeline of s the repacking of a corpus's small shards into
// large ones. Of o, it takes Corpus, Codec, ShardSize and Terms.
func Compact(ctx context.Context, s beam.Scope, o PackOptions, p Params) (*Packing, error) {
	if err := p.reach(o.Corpus); err != nil {
		return nil, err
	}
	plan, err := pack.Compact(ctx, PackOptions{Corpus: o.Corpus, Codec: o.Codec, ShardSize: o.ShardSize, Terms: o.Terms}.internal())
	if err != nil {
		return nil, err
	}
	return write(ctx, s.Scope("lzscan.Compact"), plan, &pack.Env{Cores: par.New(p.Threads)}, p)
}

// A packOrder is a plan as it is stored for workers.
type packOrder struct {
	Plan    *pack.Plan
	Threads int
}

type packJob struct {
	*pack.Plan
	env     pack.Env
	gate    gate
	summary *PackSummary
}

func write(ctx context.Context, s beam.Scope, plan *pack.Plan, env *pack.Env, p Params) (*Packing, error) {
	jobRef, err := newJobRef(p)
	if err != nil {
		return nil, err
	}
	if path, ok := plan.Pipe(); ok && p.Work != "" {
		return nil, fmt.Errorf("%s: a pipe can be packed only by the direct runner, without a work folder", path)
	}
	if p.Work != "" {
		plan.KeepResults(p.Work)
	}
	if p.Local != nil {
		env.Warn, env.Progress = p.Local.hooks(plan.Weight())
		jobRef.session().pack = &packJob{Plan: plan, env: *env, gate: newGate(env.Cores)}
	} else if err := put(ctx, jobRef, recordJob, packOrder{Plan: plan, Threads: p.Threads}); err != nil {
		return nil, err
	}
	results := beam.ParDo(s.Scope("Compress"), &compressFn{Ref: jobRef}, split(s, p, len(plan.Tasks), 1))
	s = s.Scope("Commit")
	return &Packing{Committed: beam.ParDo(s, &commitFn{Ref: jobRef}, beam.GroupByKey(s, results)), jobRef: jobRef, plan: plan}, nil
}

// Finish releases the packing once its pipeline has ended with runErr. It returns
// the summary or, in place of runErr, its plain cause. Without [Params.Work], it
// deletes what a failed pipeline wrote.
func (p *Packing) Finish(ctx context.Context, runErr error) (summary PackSummary, err error) {
	err = p.jobRef.finish(ctx, runErr, func() (err error) {
		if !p.jobRef.Local {
			summary, err = get[PackSummary](ctx, p.jobRef, recordResult)
		} else if job := p.jobRef.session().pack; job == nil || job.summary == nil {
			err = errors.New("the pack has not run in this process: Params.Local needs the direct runner")
		} else {
			summary = *job.summary
		}
		return err
	})
	if err != nil {
		late, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanUpTime)
		defer cancel()
		p.plan.Abandon(late)
	}
	return summary, err
}

// packJob returns the job, which a worker loads once.
func (t jobRef) packJob(ctx context.Context) (*packJob, error) {
	s := t.session()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.pack == nil {
		o, err := get[packOrder](ctx, t, recordJob)
		if err != nil {
			return nil, err
		}
		cores := par.New(o.Threads)
		s.pack = &packJob{Plan: o.Plan, env: pack.Env{Cores: cores}, gate: newGate(cores)}
	}
	return s.pack, nil
}

func init() {
	beam.RegisterDoFn(&compressFn{})
	beam.RegisterDoFn(&commitFn{})
}

// compressFn writes the shards of a batch of tasks. It emits the result of each,
// and an empty element, so that even a plan without tasks is committed.
type compressFn struct{ Ref jobRef }

func (f *compressFn) ProcessElement(ctx context.Context, b batch, emit func(int, []byte)) error {
	encoded := [][]byte{{}}
	err := f.Ref.do(ctx, func(ctx context.Context) error {
		job, err := f.Ref.packJob(ctx)
		if err != nil {
			return err
		}
		job.gate.enter()
		defer job.gate.leave()
		return job.Compress(ctx, &job.env, b.Lo, b.Hi, func(r pack.Result) error {
			data, err := r.Encode()
			encoded = append(encoded, data)
			return err
		})
	})
	if err != nil {
		return err
	}
	for _, data := range encoded {
		emit(0, data)
	}
	return nil
}

// commitFn stores the manifest.
type commitFn struct{ Ref jobRef }

func (f *commitFn) ProcessElement(ctx context.Context, _ int, encoded func(*[]byte) bool, emit func(string)) error {
	return f.Ref.do(ctx, func(ctx context.Context) error {
		job, err := f.Ref.packJob(ctx)
		if err == nil {
			err = f.commit(ctx, job, encoded)
		}
		if err == nil {
			emit(job.Dir)
		}
		return err
	})
}

func (f *commitFn) commit(ctx context.Context, job *packJob, encoded func(*[]byte) bool) error {
	var results []pack.Result
	for data := []byte(nil); encoded(&data); {
		if len(data) > 0 {
			r, err := pack.DecodeResult(data)
			if err != nil {
				return err
			}
			results = append(results, r)
		}
	}
	done, err := job.Commit(ctx, &job.env, results)
	if err != nil {
		return err
	}
	summary := PackSummary(done)
	if f.Ref.Local {
		job.summary = &summary
		return nil
	}
	return put(ctx, f.Ref, recordResult, summary)
}
