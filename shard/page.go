package shard

import (
	"slices"
	"sort"

	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/base/wire"
)

// A Page describes a run of a manifest's sources, well enough to plan a query
// without reading them.
type Page struct {
	// First is the index of its first source.
	First int
	// Len is the number of its sources.
	Len int
	// Records is the sum of [Extent.Records] over its extents.
	Records int64
	// Generation is that of its newest extent.
	Generation int64
	// Protein says that a source with content is of amino acids.
	Protein bool
	// Other says that a source with content is not.
	Other bool

	file pageFile // without a name, if the sources lie in the manifest's own file
	// shards are those that its extents lie in. The stored extents number them
	// from 0, so dropping other shards changes only the root, and no page.
	shards     []shardRun
	ordered    bool // each extent lies after the one before
	firstIndex int  // Extent.Index of the first extent
	lastIndex  int  // and of the last
}

// A pageFile is a stored page of any list.
type pageFile struct {
	File
	items int

	// A page of shards is known again, in a list that has been changed, by these.
	firstShard string
	sum        Digest // of its section
}

// A shardRun is the shards from lo up to hi.
type shardRun struct {
	lo int
	hi int
}

// A place is where an extent lies.
type place struct {
	shard int
	index int
}

func (p place) before(q place) bool {
	return p.shard < q.shard || p.shard == q.shard && p.index < q.index
}

func (p Page) stored() bool { return p.file.Name != "" }

// Shards returns the shards that the page's extents lie in, in ascending order.
func (p Page) Shards() (shards []int) {
	for _, run := range p.shards {
		for i := run.lo; i < run.hi; i++ {
			shards = append(shards, i)
		}
	}
	return shards
}

// runsOf takes shards in ascending order, each once.
func runsOf(shards []int) (runs []shardRun) {
	for _, i := range shards {
		if len(runs) > 0 && runs[len(runs)-1].hi == i {
			runs[len(runs)-1].hi++
		} else {
			runs = append(runs, shardRun{i, i + 1})
		}
	}
	return runs
}

// summarize describes sources, but not where they are stored.
func summarize(sources []Source) Page {
	p := Page{Len: len(sources), ordered: true}
	var shards []int
	last := place{shard: -1}
	for i := range sources {
		s := &sources[i]
		for _, e := range s.Extents {
			if len(shards) == 0 {
				p.firstIndex = e.Index
			}
			if e.Shard != last.shard {
				shards = append(shards, e.Shard)
			}
			here := place{e.Shard, e.Index}
			p.ordered = p.ordered && last.before(here)
			p.Records += e.Records
			p.Generation = max(p.Generation, e.Generation)
			p.Protein = p.Protein || s.Protein
			p.Other = p.Other || !s.Protein
			last = here
		}
	}
	p.lastIndex = last.index
	slices.Sort(shards)
	p.shards = runsOf(slices.Compact(shards))
	return p
}

func (p Page) summarizes(sources []Source) bool {
	return slices.Equal(appendSummary(nil, p), appendSummary(nil, summarize(sources)))
}

// encodeSources returns the section of the page that p describes.
func encodeSources(p Page, sources []Source) []byte {
	shards := p.Shards()
	var extents []Extent
	return appendList(nil, sources, func(b []byte, s Source) []byte {
		extents = append(extents[:0], s.Extents...)
		for i := range extents {
			extents[i].Shard = sort.SearchInts(shards, extents[i].Shard)
		}
		s.Extents = extents
		return appendSource(b, s)
	})
}

// PageKey returns a sum of the sources of Pages[page] and of the shards that they
// lie in. Commits that leave those alone keep it.
func (r *Root) PageKey(page int) Digest {
	p := r.Pages[page]
	key := slices.Clone(p.file.Digest[:])
	if !p.stored() {
		key = encodeSources(p, r.lastSources)
	}
	for _, i := range p.Shards() {
		key = wire.AppendBytes(key, r.Shards[i].Digest[:])
	}
	return sumOf(key)
}

func sumOf(data []byte) Digest { return xxh3.Hash128(data).Bytes() }
