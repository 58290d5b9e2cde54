package pack

// The names of billions of records are more than one machine should sort while the
// others wait. So a large pack of sequences indexes its shards in groups, side by
// side, before it commits. A small one leaves its index to the commit.

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/lzscan/lzscan/internal/corpus/byname"
	"github.com/lzscan/lzscan/shard"
)

// groupRecords is how many records fill a group: some seconds of sorting. Larger
// groups would take longer, and a look-up asks the index of each. Tests lower it.
var groupRecords int64 = 16 << 20

// An Index is the name index of the group of shards that begins at First.
type Index struct {
	First int
	File  shard.File
}

// Groups returns the groups of shards to index, or none if the commit can do it.
// results must be those that [Plan.Gather] has returned, and that Publish will get.
func (p *Plan) Groups(ctx context.Context, results []Result) ([]byname.Group, error) {
	var shards []shard.Shard
	var records []int64 // in each
	var total int64
	for _, r := range results {
		first := len(shards)
		shards = append(shards, r.Shards...)
		records = append(records, make([]int64, len(r.Shards))...)
		for _, s := range r.Sources {
			if s.Role == Moved { // shards will go, and so the numbers are not yet known
				return nil, nil
			}
			for _, e := range s.Extents {
				records[first+e.Shard] += e.Records
				total += e.Records
			}
		}
	}
	if p.Kind != shard.Seq || total <= groupRecords {
		return nil, nil
	}
	group, err := p.unindexed(ctx)
	if errors.Is(err, shard.ErrConflict) { // the commit can tell whether the other writer was a twin
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var groups []byname.Group
	var filled int64
	for i, s := range shards {
		group.Shards = append(group.Shards, s)
		filled += records[i]
		if filled >= groupRecords || i == len(shards)-1 {
			groups = append(groups, group)
			group = byname.Group{First: group.First + len(group.Shards)}
			filled = 0
		}
	}
	return groups, nil
}

// unindexed returns the stored shards that no index covers.
func (p *Plan) unindexed(ctx context.Context) (byname.Group, error) {
	base, err := p.openBase(ctx)
	if base == nil {
		return byname.Group{}, err
	}
	p.base = nil // the commit opens its own
	first, err := byname.Indexed(ctx, base)
	if err != nil {
		return byname.Group{}, err
	}
	if first > len(base.Shards) {
		return byname.Group{}, fmt.Errorf("%s: %w: its name indexes cover %d shards of %d", p.Dir, shard.ErrCorrupt, first, len(base.Shards))
	}
	return byname.Group{First: first, Shards: slices.Clone(base.Shards[first:])}, nil
}

// IndexGroup stores the index of one of the plan's groups.
func (p *Plan) IndexGroup(ctx context.Context, env *Env, group byname.Group) (Index, error) {
	file, err := group.Index(ctx, env.Cores, p.Dir, p.newIndexName())
	if errors.Is(err, fs.ErrNotExist) { // a twin that has committed deletes this plan's shards
		if stored, openErr := shard.OpenRoot(ctx, p.Dir); openErr == nil && p.committed(stored) {
			return Index{}, nil
		}
	}
	return Index{First: group.First, File: file}, err
}

func (p *Plan) newIndexName() string { return Folder + "/" + p.ID + "-" + randomName(6) + indexSuffix }

// filesInOrder takes the indexes of all groups, in any order and perhaps twice.
func filesInOrder(indexes []Index) (files []shard.File) {
	slices.SortStableFunc(indexes, func(a, b Index) int { return a.First - b.First })
	for _, index := range slices.CompactFunc(indexes, func(a, b Index) bool { return a.First == b.First }) {
		files = append(files, index.File)
	}
	return files
}
