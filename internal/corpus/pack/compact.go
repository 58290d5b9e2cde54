package pack

import (
	"context"
	"errors"
	"fmt"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/corpus/restore"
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
// hold replaced text, or have another codec or size than o asks for.
func Compact(ctx context.Context, o Options) (*Plan, error) {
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
	stale := func(i int) bool {
		return m.Shards[i].Codec != p.Codec || p.Terms != m.Terms || live[i] < m.Shards[i].TextLen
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
		tasks, shards, needed := bins(moves, size), map[int]bool{}, false
		for _, move := range moves {
			shards[move.Shard], needed = true, needed || stale(move.Shard)
		}
		if needed || len(tasks) < len(shards) {
			p.Tasks = append(p.Tasks, tasks...)
		}
	}
	p.keepResults()
	return p, nil
}

// bins groups moves, in order, into tasks of one shard.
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
	r := restore.NewReader(ctx, f.env.Cores, f.Dir)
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
		d.Text = mem.Grow(d.Text, int(m.TextLen), f.size)[:off+int(m.TextLen)]
		parts, err := stored.Load(d.Text[off:])
		if err != nil {
			return errors.Join(err, errors.New("nothing was compacted"))
		}
		for _, part := range parts {
			part.Extent = len(d.Extents)
			part.TextOff = part.TextOff - stored.Off + int64(off)
			d.addPart(part)
		}
		f.begin(Packed{Role: Moved, Of: m.Source, At: m.At})
		f.midLine = stored.Continued
		f.closeExtent(off, m.Extent)
		f.read.Add(m.TextLen)
		f.report()
	}
	return nil
}
