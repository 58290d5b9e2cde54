package transforms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/internal/base/demand"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/corpus/pack"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/query"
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
	Ignore    string // a regular expression for the whole, slash-separated paths of files that are no inputs

	Selection *query.Selection // chooses among the files and archive members
}

func (o PackOptions) internal(p Params) pack.Options {
	return pack.Options{Work: p.Work, Dir: o.Corpus, Kind: o.Kind, Codec: o.Codec, ShardSize: o.ShardSize, Terms: o.Terms,
		Append: o.Append, Force: o.Force, Root: o.Root, Unattended: o.Unattended, KeepGoing: o.KeepGoing, Ignore: o.Ignore,
		Selection: o.Selection}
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
// inputs. Before it returns, it checks o against the corpus and lists local inputs.
// The pipeline lists those in the cloud, and reads them all.
func Pack(ctx context.Context, s beam.Scope, inputs []string, o PackOptions, p Params) (*Packing, error) {
	for _, path := range inputs {
		if err := cmp.Or(p.reach(path), p.reach(o.Corpus)); err != nil {
			return nil, err
		}
	}
	plan, err := pack.Begin(ctx, o.internal(p))
	if err != nil {
		return nil, err
	}
	order := packOrder{Plan: plan, Inputs: inputs, Threads: p.Threads}
	var listed *listing
	if slices.ContainsFunc(inputs, store.IsLocal) { // only this process has its working folder and its pipes
		if listed, err = listHere(ctx, order); err != nil {
			return nil, err
		}
	}
	var work demand.Work
	if p.Isolated {
		if work, err = glance(ctx, order); err != nil {
			return nil, err
		}
	}
	ref, err := startPack(ctx, order, o.Stdin, p)
	if err == nil && listed != nil {
		err = keep(ctx, ref, recordListing, listed)
	}
	if err != nil {
		return nil, err
	}
	s = s.Scope("lzscan.Pack")
	files := beam.ParDo(s.Scope("List"), &listFn{Ref: ref}, beam.Impulse(s))
	sniffed := beam.ParDo(s.Scope("Sniff"), &sniffFn{Ref: ref}, spread(s, ref, files))
	return write(s, ref, plan, sniffed, work), nil
}

// listHere lists the inputs on the launcher.
func listHere(ctx context.Context, order packOrder) (*listing, error) {
	listed, err := order.list(ctx)
	if err != nil {
		return nil, err
	}
	for _, portion := range listed.Portions {
		if portion.File.Pipe && order.Plan.Work != "" {
			return nil, fmt.Errorf("%s: a pipe can be packed only by the direct runner, without a work folder", portion.File.Path)
		}
	}
	return listed, nil
}

// glance lists the inputs for a few seconds, before any machine is started and paid
// for. It finds a mistyped name, and tells how large the job is.
func glance(ctx context.Context, order packOrder) (demand.Work, error) {
	const (
		patience = 5 * time.Second
		// What cannot be listed in that time is taken to be this large.
		manyFiles = 100_000
		manyBytes = 1 << 40
	)
	brief, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	listed, err := order.list(brief)
	if brief.Err() != nil {
		return demand.Pack(manyFiles, manyBytes), context.Cause(ctx)
	} else if err != nil {
		return demand.Work{}, err
	}
	return demand.Pack(listed.Plan.GuessTasks(listed.Portions)), nil
}

// Compact adds to the pipeline of s the repacking of a corpus's small shards into
// large ones. Of o, it takes Corpus, Codec, ShardSize and Terms.
func Compact(ctx context.Context, s beam.Scope, o PackOptions, p Params) (*Packing, error) {
	if err := p.reach(o.Corpus); err != nil {
		return nil, err
	}
	plan, err := pack.Compact(ctx, &pack.Env{Cores: par.New(p.Threads)}, PackOptions{Corpus: o.Corpus, Codec: o.Codec, ShardSize: o.ShardSize, Terms: o.Terms}.internal(p))
	if err != nil {
		return nil, err
	}
	return writePlan(ctx, s.Scope("lzscan.Compact"), plan, p)
}

// writePlan adds the steps that carry out a plan whose tasks are known.
func writePlan(ctx context.Context, s beam.Scope, plan *pack.Plan, p Params) (*Packing, error) {
	ref, err := startPack(ctx, packOrder{Plan: plan.Outline(), Threads: p.Threads}, nil, p)
	if err == nil {
		err = keep(ctx, ref, recordPlan, plan)
	}
	if err != nil {
		return nil, err
	}
	nothingToSniff := beam.AddFixedKey(s, beam.Impulse(s))
	return write(s, ref, plan, nothingToSniff, demand.Pack(len(plan.Tasks), plan.Weight())), nil
}

// write adds the steps from Deal on.
func write(s beam.Scope, ref jobRef, plan *pack.Plan, sniffed beam.PCollection, work demand.Work) *Packing {
	deal := s.Scope("Deal")
	tasks := beam.ParDo(deal, &dealFn{Ref: ref}, beam.GroupByKey(deal, sniffed))
	results := beam.ParDo(s.WithContext(demand.With(work), "Compress"), &compressFn{Ref: ref}, spread(deal, ref, tasks))
	gather := s.Scope("Gather")
	groups := beam.ParDo(gather, &gatherFn{Ref: ref}, beam.GroupByKey(gather, results))
	indexes := beam.ParDo(s.Scope("Index"), &indexFn{Ref: ref}, spread(gather, ref, groups))
	commit := s.Scope("Commit")
	committed, litter := beam.ParDo2(commit, &commitFn{Ref: ref}, beam.GroupByKey(commit, indexes))
	beam.ParDo0(s.Scope("Sweep"), &sweepFn{Ref: ref}, spread(commit, ref, litter))
	return &Packing{Committed: committed, jobRef: ref, plan: plan}
}

// spread lets any worker take the elements that one call has emitted.
func spread(s beam.Scope, ref jobRef, elements beam.PCollection) beam.PCollection {
	if ref.Local {
		return elements
	}
	return beam.Reshuffle(s, elements)
}

// Finish releases the packing once its pipeline has ended with runErr. It returns
// the summary or, in place of runErr, its plain cause. Without [Params.Work], it
// deletes what a failed pipeline wrote.
func (p *Packing) Finish(ctx context.Context, runErr error) (summary PackSummary, err error) {
	plan := p.plan
	if p.jobRef.Local {
		if dealt, err := recall[*pack.Plan](ctx, p.jobRef, recordPlan); err == nil {
			plan = dealt // which knows whether it may have committed
		}
	}
	err = p.jobRef.finish(ctx, runErr, func() (err error) {
		summary, err = recall[PackSummary](ctx, p.jobRef, recordResult)
		if err != nil && p.jobRef.Local {
			return errors.New("the pack has not run in this process: Params.Local needs the direct runner")
		}
		if warning, err := recall[string](ctx, p.jobRef, recordLitter); err == nil {
			summary.Warnings = append(summary.Warnings, warning)
		}
		return err
	})
	if err != nil {
		late, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanUpTime)
		defer cancel()
		plan.Abandon(late)
	}
	return summary, err
}
