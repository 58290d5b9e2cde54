package pack

import (
	"context"
	"errors"
	"fmt"

	"github.com/lzscan/lzscan/internal/corpus/restore"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/shard"
)

// A Move takes a stored extent into a new shard. It keeps its sums and its
// generation, so appends and scheduled runs go on as before.
type Move struct {
	shard.Extent
	From   shard.Shard
	Source int // it is Sources[Source].Extents[At]
	At     int
}

// Compact plans the repacking of a corpus's shards that are at most half full,
// hold replaced text, have another codec or size than o asks for, or keep their
// sequences or their lines as format version 1 did.
func Compact(ctx context.Context, env *Env, o Options) (*Plan, error) {
	o.Append = true
	p, m, err := newPlan(ctx, o)
	if err == nil && m == nil {
		err = fmt.Errorf("%s: %w", o.Dir, shard.ErrNoCorpus)
	}
	if err != nil {
		return nil, err
	}
	if err := p.settle(); err != nil {
		return nil, err
	}
	p.base = nil // which would else stay in memory until the commit
	live := make([]int64, len(m.Shards))
	err = m.EachSource(ctx, func(_ int, s *shard.Source) error {
		for _, e := range s.Extents {
			live[e.Shard] += e.TextLen + 1 // for its padding
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	size := int64(p.shardSize())
	burdened := burdenedReferences(m)
	stale := func(i int) bool {
		s := &m.Shards[i]
		return s.Codec != p.Codec || p.Terms != m.Terms || live[i] < s.TextLen || shardfile.PredatesTemplates(p.Kind, *s) ||
			shardfile.UsesReferences(p.Kind, p.Codec) && (s.Reference == "" || burdened[s.Reference])
	}
	byProtein := map[bool][]Move{}
	err = m.EachSource(ctx, func(i int, s *shard.Source) error {
		for j, e := range s.Extents {
			if stale(e.Shard) || live[e.Shard] <= size/2 {
				byProtein[s.Protein] = append(byProtein[s.Protein], Move{Extent: e, From: m.Shards[e.Shard], Source: i, At: j})
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, moves := range [][]Move{byProtein[false], byProtein[true]} {
		shards, needed := map[int]bool{}, false
		for _, move := range moves {
			shards[move.Shard], needed = true, needed || stale(move.Shard)
		}
		if needed || len(bins(moves, size)) < len(shards) {
			p.addMoves(moves)
		}
	}
	p.chooseParents(m, func(int) bool { return false })
	p.keepResults()
	return p, p.found(ctx, env)
}

// burdenedReferences returns the names of the references whose chains hold text of
// shards that are gone.
func burdenedReferences(root *shard.Root) map[string]bool {
	viewed := map[string]int64{}
	for _, s := range root.Shards {
		viewed[s.Reference] += s.TextLen
	}
	burdened := map[string]bool{}
	for _, r := range root.References {
		burdened[r.Name] = burdened[r.Parent] || viewed[r.Name] < r.TextLen
	}
	return burdened
}

// addMoves adds the tasks for some moves.
func (p *Plan) addMoves(moves []Move) {
	size := int64(p.shardSize())
	if shardfile.UsesReferences(p.Kind, p.Codec) {
		size = p.taskLen(p.Kind)
	}
	p.Tasks = append(p.Tasks, bins(moves, size)...)
}

// chooseParents lets the moves copy from only those references that stay in any case:
// for the shards that nothing is moved out of, and that the plan does not empty.
func (p *Plan) chooseParents(root *shard.Root, emptied func(shard int) bool) {
	moved := map[int]bool{}
	for _, t := range p.Tasks {
		for _, m := range t.Moves {
			moved[m.Shard] = true
		}
	}
	var staying []shard.Shard
	for i, s := range root.Shards {
		if !moved[i] && !emptied(i) {
			staying = append(staying, s)
		}
	}
	p.References = root.References
	p.Parents = neededBy(staying, root.References)
}

// bins groups moves, in order, into tasks of up to size symbols.
func bins(moves []Move, size int64) (tasks []Task) {
	var room int64
	for _, m := range moves {
		if m.TextLen >= room {
			tasks = append(tasks, Task{})
			room = size + 1
		}
		last := &tasks[len(tasks)-1]
		last.Moves = append(last.Moves, m)
		room = room - m.TextLen - 1
	}
	return tasks
}

// move copies extents into drafts, and checks them against their sums.
func (f *filler) move(ctx context.Context, moves []Move) error {
	r := restore.NewReader(ctx, f.env.Cores, shardfile.NewOpener(f.env.Cores, f.Dir, f.References))
	defer r.Close()
	for _, m := range moves {
		f.expected += m.TextLen + 1
	}
	for _, m := range moves {
		stored, err := r.Extent(m.From, m.Extent)
		if err != nil {
			return err
		}
		off, err := f.open(stored.Protein, int(m.TextLen))
		if err != nil {
			return err
		}
		d := f.draft
		err = stored.EachPart(func(part recordtable.Entry, text []byte) error {
			if f.enough != nil && f.enough() {
				return errSampled
			}
			if f.Kind == shard.Seq {
				part.Extent = len(d.Extents)
				part.TextOff += int64(off)
				d.addPart(part)
			}
			return f.write(text)
		})
		if err != nil {
			return errors.Join(err, errors.New("nothing was compacted"))
		}
		f.begin(Packed{Role: Moved, Of: m.Source, At: m.At})
		f.midLine = stored.Continued
		f.closeExtent(off, m.Extent)
		f.read.Add(m.TextLen)
		f.report()
	}
	return nil
}
