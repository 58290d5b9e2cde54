package pack

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// A Rule chooses the sources to drop: those that meet all of its conditions.
type Rule struct {
	Named  func(name string) bool // nil for any name
	Before time.Time              // zero for any age
	// Spare, if set, keeps a source for now although the rest of the rule chooses it.
	Spare func(*shard.Source) bool
}

// A Loss is a source that a drop takes out.
type Loss struct {
	Name       string
	ContentLen int64
	Time       time.Time // of its newest line, or else of its packing; zero unless the rule has Before
}

// Drop plans the removal of sources. Shards that hold nothing else go, and those that
// do are written anew, so that none of the text stays. What is moved keeps its
// generation, and so does not become new. Follow the commit with [Purge].
func Drop(ctx context.Context, env *Env, dir string, rule Rule) (*Plan, []Loss, error) {
	p, root, err := newPlan(ctx, Options{Dir: dir, Append: true})
	if err == nil && root == nil {
		err = fmt.Errorf("%s: %w", dir, shard.ErrNoCorpus)
	}
	if err != nil {
		return nil, nil, err
	}
	p.base = nil
	p.Revised = map[int]Revision{}
	p.Dropped = slices.Clone(root.Dropped)
	live := make([]int64, len(root.Shards)) // the text that stays, with its padding
	holdsLoss := make([]bool, len(root.Shards))
	var losses []Loss
	for page := range root.Pages {
		sources, err := root.Sources(ctx, page)
		if err != nil {
			return nil, nil, err
		}
		index := root.Pages[page].First
		err = par.Map(ctx, env.Cores, len(sources), func(i int) (judged, error) {
			return rule.judge(ctx, env, root, sources[i])
		}, func(s judged) error {
			s.drop = s.drop && (rule.Spare == nil || !rule.Spare(&s.Source))
			for _, e := range s.Extents {
				holdsLoss[e.Shard] = holdsLoss[e.Shard] || s.drop
				if !s.drop {
					live[e.Shard] += e.TextLen + 1
				}
			}
			if s.drop {
				losses = append(losses, Loss{Name: s.Name, ContentLen: s.ContentLen(), Time: s.time})
			}
			p.noteFate(index, s)
			index++
			return nil
		})
		if err != nil {
			return nil, nil, err
		}
	}
	if len(losses) == 0 {
		return p, nil, nil
	}
	// Text that no source lists may be an earlier state of a dropped one.
	rewrite := func(i int) bool { return holdsLoss[i] || live[i] < root.Shards[i].TextLen }
	return p, losses, p.moveSurvivors(ctx, root, rewrite)
}

// noteFate has the commit drop a source, or keep what has been learnt of its age.
func (p *Plan) noteFate(index int, s judged) {
	if s.drop && len(s.Extents) > 0 {
		trace := s.Source
		trace.Extents = slices.Clone(s.Extents)
		for i, e := range trace.Extents {
			trace.Extents[i] = shard.Extent{Records: e.Records, ContentLen: e.ContentLen, ContentSum: e.ContentSum}
		}
		p.Dropped = append(p.Dropped, trace)
		p.NewDropped = true
	}
	s.Extents = nil
	if s.drop {
		p.Revised[index] = Revision{Drop: true}
	} else if s.learnt {
		p.Revised[index] = Revision{Source: s.Source}
	}
}

// moveSurvivors adds the tasks that move what stays out of the shards to be rewritten.
func (p *Plan) moveSurvivors(ctx context.Context, root *shard.Root, rewrite func(shard int) bool) error {
	byProtein := map[bool][]Move{}
	err := root.EachSource(ctx, func(i int, s *shard.Source) error {
		for j, e := range s.Extents {
			if rewrite(e.Shard) && !p.Revised[i].Drop {
				byProtein[s.Protein] = append(byProtein[s.Protein], Move{Extent: e, From: root.Shards[e.Shard], Source: i, At: j})
			}
		}
		return nil
	})
	p.addMoves(byProtein[false])
	p.addMoves(byProtein[true])
	p.chooseParents(root, rewrite)
	return err
}

// Purge deletes the files of a corpus that its manifest does not list, and that are
// older than it: what a killed pack or drop has left, which may hold dropped text. A
// pack that wrote them can no longer commit, as it began from an earlier manifest.
func Purge(ctx context.Context, dir string) error {
	manifest, err := store.Open(ctx, store.Join(dir, shard.ManifestName))
	if err != nil {
		return err
	}
	committed := manifest.Info().Modified // taken first: the root may be later, but not earlier
	_ = manifest.Close()
	if time.Until(committed) > time.Minute {
		return errors.New(dir + ": the manifest's time lies in the future, so leftovers cannot be told from a running pack's files")
	}
	root, err := shard.OpenRoot(ctx, dir)
	if err != nil {
		return err
	}
	p := &Plan{Options: Options{Dir: dir}}
	litter, err := p.litter(ctx, root, func(_ string, modified time.Time) bool { return modified.Before(committed) })
	return errors.Join(err, Sweep(ctx, litter))
}

// Finish does the tasks of a plan, commits it and sweeps, all in this process.
func (p *Plan) Finish(ctx context.Context, env *Env) (summary Summary, err error) {
	var results []Result
	err = p.Compress(ctx, env, 0, len(p.Tasks), func(r Result) error {
		results = append(results, r)
		return nil
	})
	if err == nil {
		summary, err = p.Commit(ctx, env, results)
	}
	if err != nil {
		p.Abandon(context.WithoutCancel(ctx))
	}
	return summary, err
}
