package pack

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/lzscan/lzscan/internal/corpus/byname"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// orphanAge is how old a file that no manifest lists must be before it is taken
// for the leftover of a dead pack, and not for the work of a living one.
const orphanAge = 7 * 24 * time.Hour

// Commit stores the manifest, given a result for each task, and then deletes what
// it no longer lists. It fails with [shard.ErrConflict] if another writer has
// committed since the plan was made.
func (p *Plan) Commit(ctx context.Context, env *Env, results []Result) (Summary, error) {
	slices.SortStableFunc(results, func(a, b Result) int { return a.Task - b.Task })
	results = slices.CompactFunc(results, func(a, b Result) bool { return a.Task == b.Task })
	if len(results) != len(p.Tasks) {
		return Summary{}, fmt.Errorf("%s: only %d of %d tasks have a result", p.Dir, len(results), len(p.Tasks))
	}
	summary := summarize(results)
	summary.Skipped = p.Skipped
	summary.Waiting = p.Waiting
	summary.Faults = p.Faults
	if len(p.Tasks)+len(p.Inputs) == 0 && !p.revises() && p.Base > 0 {
		return summary, nil
	}
	m, err := p.load(ctx)
	if err != nil {
		return summary, err
	}
	if m.Generation != p.Base {
		return summary, p.unlessCommitted(m, p.conflict())
	}
	before := filesOf(m)
	if !p.Append {
		m.Sources = nil
		m.Shards = nil
		m.Indexes = nil
		m.Inputs = nil
		m.Dropped = nil
	}
	stored := slices.Clone(m.Shards)
	summary.Removed = p.apply(m, results)
	indexName := Folder + "/" + p.ID + "-" + randomName(6) + indexSuffix
	if err = byname.Index(ctx, env.Cores, p.Dir, m, unmoved(stored, m.Shards), indexName); err == nil {
		if err = m.Commit(ctx, p.Dir); errors.Is(err, shard.ErrConflict) {
			err = p.conflict()
		} else {
			p.unsure = !store.IsLocal(p.Dir)
		}
	}
	if err != nil {
		// The manifest may have been stored although the answer was lost, or by a
		// twin of this plan, which then deleted the shards that were being indexed.
		stored, loadErr := shard.Load(ctx, p.Dir)
		if loadErr != nil || p.unlessCommitted(stored, err) != nil {
			return summary, err
		}
		m = stored // which a twin of this plan may have written, with other files
	}
	if p.Notes != "" {
		_ = store.RemoveAll(ctx, p.Notes) // no other plan reads them
	}
	if err := p.sweep(ctx, filesOf(m), before); err != nil {
		env.warn(&summary.Warnings, "the corpus is complete, but files that it no longer needs remain: "+err.Error())
	}
	return summary, nil
}

func (p *Plan) conflict() error {
	return fmt.Errorf("%s: %w while this pack ran: nothing was added; run it again", p.Dir, shard.ErrConflict)
}

// load returns the stored manifest, or an empty one.
func (p *Plan) load(ctx context.Context) (*shard.Manifest, error) {
	m, err := shard.Load(ctx, p.Dir)
	if errors.Is(err, shard.ErrCorrupt) && p.Force && !p.Append {
		return new(shard.Manifest), store.Remove(ctx, store.Join(p.Dir, shard.ManifestName))
	}
	if errors.Is(err, shard.ErrNoCorpus) {
		return new(shard.Manifest), nil
	}
	return m, err
}

func (p *Plan) wrote(name string) bool { return strings.HasPrefix(name, Folder+"/"+p.ID+"-") }

// unlessCommitted returns err, or nil if m shows that the plan has committed.
func (p *Plan) unlessCommitted(m *shard.Manifest, err error) error {
	if slices.ContainsFunc(m.Shards, func(s shard.Shard) bool { return p.wrote(s.Name) }) {
		return nil
	}
	return err
}

func summarize(results []Result) (s Summary) {
	for _, r := range results {
		s.Shards = s.Shards + len(r.Shards)
		s.Warnings = append(s.Warnings, r.Warnings...)
		for _, sh := range r.Shards {
			s.StoredBytes += sh.Size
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

// apply makes m the next generation, and returns how many shards it has lost.
func (p *Plan) apply(m *shard.Manifest, results []Result) (removed int) {
	m.Generation++
	if m.ID == "" {
		m.ID = randomName(16)
	}
	m.Kind = p.Kind
	m.Codec = p.Codec
	m.ShardSize = p.ShardSize
	m.Terms = p.Terms
	if p.NewDropped {
		m.Dropped = p.Dropped
	}
	keep := make([]bool, len(m.Sources))
	for i := range m.Sources {
		keep[i] = p.revise(i, &m.Sources[i])
	}
	for _, r := range results {
		for _, s := range r.Sources {
			s.Extents = slices.Clone(s.Extents)
			for i := range s.Extents {
				s.Extents[i].Shard += len(m.Shards)
				if s.Role != Moved {
					s.Extents[i].Generation = m.Generation
				}
			}
			switch s.Role {
			case Fresh:
				p.admit(&s.Source, Fresh, m.Generation)
				m.Sources = append(m.Sources, s.Source)
			case Following:
				last := &m.Sources[len(m.Sources)-1]
				last.Extents = append(last.Extents, s.Extents...)
			case Grown:
				p.admit(&m.Sources[s.Of], Grown, m.Generation)
				m.Sources[s.Of].Extents = append(m.Sources[s.Of].Extents, s.Extents...)
			case Replacing:
				p.admit(&s.Source, Replacing, m.Generation)
				s.Name = m.Sources[s.Of].Name
				m.Sources[s.Of] = s.Source
			case Moved:
				m.Sources[s.Of].Extents[s.At] = s.Extents[0]
			}
		}
		m.Shards = append(m.Shards, r.Shards...)
	}
	kept := m.Sources[:0]
	for i, s := range m.Sources {
		if i >= len(keep) || keep[i] {
			kept = append(kept, s)
		}
	}
	m.Sources = kept
	renewed := map[string]bool{}
	for _, in := range p.Inputs {
		renewed[in.Path] = true
	}
	m.Inputs = append(slices.DeleteFunc(m.Inputs, func(in shard.Input) bool { return renewed[in.Path] }), p.Inputs...)
	return dropUnused(m)
}

// dropUnused takes out the shards that no source has an extent in.
func dropUnused(m *shard.Manifest) (removed int) {
	used := make([]bool, len(m.Shards))
	for _, s := range m.Sources {
		for _, e := range s.Extents {
			used[e.Shard] = true
		}
	}
	index := make([]int, len(m.Shards))
	var kept []shard.Shard
	for i, s := range m.Shards {
		index[i] = len(kept)
		if used[i] {
			kept = append(kept, s)
		}
	}
	for _, s := range m.Sources {
		for i := range s.Extents {
			s.Extents[i].Shard = index[s.Extents[i].Shard]
		}
	}
	removed = len(m.Shards) - len(kept)
	m.Shards = kept
	return removed
}

// unmoved returns how many shards at the start have kept their numbers.
func unmoved(before, after []shard.Shard) (n int) {
	for n < min(len(before), len(after)) && before[n].Name == after[n].Name {
		n++
	}
	return n
}

func filesOf(m *shard.Manifest) map[string]bool {
	names := map[string]bool{shard.ManifestName: true}
	for _, s := range m.Shards {
		names[s.Name] = true
	}
	for _, f := range m.Indexes {
		names[f.Name] = true
	}
	return names
}

// sweep deletes the corpus's files that are not listed, if the plan wrote or
// retired them, or if they are old.
func (p *Plan) sweep(ctx context.Context, listed, retired map[string]bool) error {
	var doomed []string
	err := store.List(ctx, p.Dir, func(info store.Info) error {
		name, _ := relative(p.Dir, info.Path)
		if !listed[name] && IsCorpusFile(p.Dir, info.Path) && (retired[name] || p.wrote(name) || retired != nil && time.Since(info.Modified) > orphanAge) {
			doomed = append(doomed, info.Path)
		}
		return nil
	})
	for _, file := range doomed {
		err = errors.Join(err, store.Remove(ctx, file))
	}
	return err
}

// Abandon deletes what a plan that failed has written, unless it may have committed
// or may be resumed.
func (p *Plan) Abandon(ctx context.Context) {
	if p.unsure || p.Notes != "" {
		return
	}
	m, err := shard.Load(ctx, p.Dir)
	if errors.Is(err, shard.ErrNoCorpus) {
		m = new(shard.Manifest)
	} else if err != nil {
		return
	}
	_ = p.sweep(ctx, filesOf(m), nil) // what stays is swept by a later commit
	if store.IsLocal(p.Dir) && m.Generation == 0 {
		_ = os.Remove(store.Join(p.Dir, Folder)) // only if they are empty
		_ = os.Remove(path.Clean(p.Dir))
	}
}
