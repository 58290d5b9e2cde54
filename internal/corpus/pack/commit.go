package pack

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/lzscan/lzscan/internal/corpus/byname"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// Commit does all the steps after Compress, in one process.
func (p *Plan) Commit(ctx context.Context, env *Env, results []Result) (Summary, error) {
	results, err := p.Gather(results)
	if err != nil {
		return Summary{}, err
	}
	summary, litter, err := p.Publish(ctx, env, results, nil)
	if err != nil {
		return summary, err
	}
	if err := Sweep(ctx, litter); err != nil {
		env.warn(&summary.Warnings, LitterWarning(err))
	}
	return summary, nil
}

// Gather takes results in any order and perhaps twice, and returns one for each task.
func (p *Plan) Gather(results []Result) ([]Result, error) {
	slices.SortStableFunc(results, func(a, b Result) int { return a.Task - b.Task })
	results = slices.CompactFunc(results, func(a, b Result) bool { return a.Task == b.Task })
	if len(results) != len(p.Tasks) {
		return nil, fmt.Errorf("%s: only %d of %d tasks have a result", p.Dir, len(results), len(p.Tasks))
	}
	return results, nil
}

// Publish stores the manifest, given the gathered results and an index for each of
// their [Plan.Groups], or none. It returns the paths of the files that are no longer
// needed. It fails with [shard.ErrConflict] if another writer has committed since
// the plan was made.
func (p *Plan) Publish(ctx context.Context, env *Env, results []Result, indexes []Index) (summary Summary, litter []string, err error) {
	summary = summarize(results)
	for _, r := range p.Founders {
		summary.StoredBytes += r.Size
	}
	summary.Skipped = p.Skipped
	summary.Waiting = p.Waiting
	summary.Faults = p.Faults
	if len(p.Tasks)+len(p.Inputs) == 0 && !p.revises() && p.Base > 0 {
		return summary, nil, nil
	}
	root, err := p.openToReplace(ctx)
	if err != nil {
		return summary, nil, err
	}
	var before fileNames
	if root.Generation == p.Base {
		before = filesOf(root)
		root, summary.Removed, err = p.store(ctx, env, root, results, indexes)
	} else if !p.committed(root) {
		err = p.conflict()
	}
	if err != nil {
		return summary, nil, err
	}
	litter, err = p.litter(ctx, root, func(name string, modified time.Time) bool {
		return before.has(name) || time.Since(modified) > orphanAge
	})
	if err != nil {
		env.warn(&summary.Warnings, LitterWarning(err))
	}
	return summary, append(litter, p.dropNotes(ctx)...), nil
}

// store commits the generation after root. It returns that, and how many shards it has lost.
func (p *Plan) store(ctx context.Context, env *Env, root *shard.Root, results []Result, indexes []Index) (_ *shard.Root, removed int, err error) {
	if !p.Append {
		root = emptied(root)
	}
	edit := p.apply(root, results)
	shards := root.Shards
	err = root.Edit(ctx, edit)
	removed = len(shards) - len(root.Shards)
	root.References = neededBy(root.Shards, root.References)
	if err == nil {
		root.Indexes = append(root.Indexes, filesInOrder(indexes)...)
		err = byname.Index(ctx, env.Cores, root, unmoved(shards, root.Shards), p.newIndexName())
	}
	if err == nil {
		err = root.Commit(ctx)
		if errors.Is(err, shard.ErrConflict) {
			err = p.conflict()
		} else {
			p.unsure = !store.IsLocal(p.Dir)
		}
	}
	if err == nil {
		return root, removed, nil
	}
	// The manifest may have been stored although the answer was lost, or by a twin of
	// this plan, with other files. That one then deleted the shards being indexed.
	stored, openErr := shard.OpenRoot(ctx, p.Dir)
	if openErr != nil || !p.committed(stored) {
		return nil, 0, err
	}
	return stored, removed, nil
}

// emptied returns a root that takes the place of old, and holds nothing.
func emptied(old *shard.Root) *shard.Root {
	root := &shard.Root{Manifest: old.Manifest, Dir: old.Dir}
	root.Shards = nil
	root.References = nil
	root.Indexes = nil
	root.Dropped = nil
	return root
}

func (p *Plan) conflict() error {
	return fmt.Errorf("%s: %w while this pack ran: nothing was added; run it again", p.Dir, shard.ErrConflict)
}

// openToReplace returns the stored manifest, or an empty one.
func (p *Plan) openToReplace(ctx context.Context) (*shard.Root, error) {
	root, err := shard.OpenRoot(ctx, p.Dir)
	if errors.Is(err, shard.ErrCorrupt) && p.Force && !p.Append {
		return &shard.Root{Dir: p.Dir}, store.Remove(ctx, store.Join(p.Dir, shard.ManifestName))
	}
	if errors.Is(err, shard.ErrNoCorpus) {
		return &shard.Root{Dir: p.Dir}, nil
	}
	return root, err
}

func (p *Plan) wrote(name string) bool { return strings.HasPrefix(name, Folder+"/"+p.ID+"-") }

// committed reports whether root shows that the plan has committed. If another has
// done so since, its shards still tell.
func (p *Plan) committed(root *shard.Root) bool {
	return root.Writer == p.ID || slices.ContainsFunc(root.Shards, func(s shard.Shard) bool { return p.wrote(s.Name) })
}

func summarize(results []Result) (s Summary) {
	for _, r := range results {
		s.Shards += len(r.Shards)
		s.Warnings = append(s.Warnings, r.Warnings...)
		for _, file := range r.files() {
			s.StoredBytes += file.Size
		}
		for _, source := range r.Sources {
			switch source.Role {
			case Fresh:
				s.Added++
			case Grown, Replacing:
				s.Grown++
			}
			for _, e := range source.Extents {
				s.ContentBytes += e.ContentLen
			}
		}
	}
	return s
}

// apply gives root the next generation's settings and shards, and returns the edit
// that does the same for its sources and inputs.
func (p *Plan) apply(root *shard.Root, results []Result) shard.Edit {
	root.Generation++
	if root.ID == "" {
		root.ID = randomName(16)
	}
	root.Writer = p.ID
	root.Kind = p.Kind
	root.Codec = p.Codec
	root.ShardSize = p.ShardSize
	root.Terms = p.Terms
	if p.NewDropped {
		root.Dropped = p.Dropped
	}
	edit := shard.Edit{NewInputs: p.Inputs}
	root.References = slices.Concat(root.References, p.Founders)
	changes := map[int][]Packed{} // by the index of a stored source
	for _, r := range results {
		for _, s := range r.Sources {
			s.Extents = slices.Clone(s.Extents)
			for i := range s.Extents {
				s.Extents[i].Shard += len(root.Shards)
				if s.Role != Moved {
					s.Extents[i].Generation = root.Generation
				}
			}
			switch s.Role {
			case Fresh:
				p.admit(&s.Source, Fresh, root.Generation)
				edit.NewSources = append(edit.NewSources, s.Source)
			case Following:
				last := &edit.NewSources[len(edit.NewSources)-1]
				last.Extents = append(last.Extents, s.Extents...)
			default:
				changes[s.Of] = append(changes[s.Of], s)
			}
		}
		root.Shards = append(root.Shards, r.Shards...)
		root.References = append(root.References, r.References...)
	}
	touched := slices.AppendSeq(slices.Collect(maps.Keys(changes)), maps.Keys(p.Revised))
	slices.Sort(touched)
	edit.Only = func(page shard.Page) bool {
		i, _ := slices.BinarySearch(touched, page.First)
		return i < len(touched) && touched[i] < page.First+page.Len
	}
	edit.Source = func(index int, stored *shard.Source) bool {
		keep := p.revise(index, stored)
		for _, s := range changes[index] {
			p.change(stored, s, root.Generation)
		}
		return keep
	}
	if len(p.Inputs)+len(p.Gone) > 0 {
		renewed := map[string]bool{}
		for _, path := range p.Gone {
			renewed[path] = true
		}
		for _, in := range p.Inputs {
			renewed[in.Path] = true
		}
		edit.Input = func(in *shard.Input) bool { return !renewed[in.Path] }
	}
	return edit
}

// change applies s to the stored source that it refers to.
func (p *Plan) change(stored *shard.Source, s Packed, generation int64) {
	switch s.Role {
	case Grown:
		p.admit(stored, Grown, generation)
		stored.Extents = append(stored.Extents, s.Extents...)
	case Replacing:
		p.admit(&s.Source, Replacing, generation)
		s.Name = stored.Name
		*stored = s.Source
	case Moved:
		stored.Extents[s.At] = s.Extents[0]
	}
}

// unmoved returns how many shards at the start have kept their numbers.
func unmoved(before, after []shard.Shard) (n int) {
	for n < min(len(before), len(after)) && before[n].Name == after[n].Name {
		n++
	}
	return n
}
