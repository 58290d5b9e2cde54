package plan

import (
	"context"
	"encoding/hex"

	"github.com/lzscan/lzscan/shard"
)

// A Page is a run of sources that are read together: a page of a manifest, or a
// file. A source lies in one page, but a shard may serve several.
type Page struct {
	Target     int
	Index      int   // among the pages of its target
	First      int   // the index of its first source in its target
	Len        int   // its sources; 1 for a file
	Generation int64 // of its newest extent; 0 for a file
}

func (p *Plan) addPages(target int, root *shard.Root) {
	if root == nil {
		p.Pages = append(p.Pages, Page{Target: target, Len: 1})
		return
	}
	for i, page := range root.Pages {
		p.Pages = append(p.Pages, Page{Target: target, Index: i, First: page.First, Len: page.Len, Generation: page.Generation})
	}
}

// PageUnits returns the units that a page's sources lie in, in ascending order.
func (p *Plan) PageUnits(page int) []int {
	t := &p.Targets[p.Pages[page].Target]
	if t.Root == nil {
		return []int{t.Unit}
	}
	units := t.Root.Pages[p.Pages[page].Index].Shards()
	for i := range units {
		units[i] += t.Unit
	}
	return units
}

// PageKey returns a name for the content of a page: two pages with one key have the
// same sources in the same shards. A file, which may change, has the empty key.
func (p *Plan) PageKey(page int) string {
	t := &p.Targets[p.Pages[page].Target]
	if t.Root == nil {
		return ""
	}
	key := t.Root.PageKey(p.Pages[page].Index)
	return hex.EncodeToString(key[:]) + p.SelectionKey
}

// ReadSources returns the sources of a page, in the order of the answer.
func (p *Plan) ReadSources(ctx context.Context, page int) ([]Source, error) {
	t := &p.Targets[p.Pages[page].Target]
	if t.Root == nil {
		return []Source{{Target: t, Slots: []Slot{{Unit: t.Unit}}}}, nil
	}
	stored, err := t.Root.Sources(ctx, p.Pages[page].Index)
	if err != nil {
		return nil, err
	}
	sources := make([]Source, 0, len(stored))
	for i := range stored {
		if !t.Selection.Takes(stored[i].Name) {
			continue
		}
		s := Source{Target: t, Stored: &stored[i]}
		for _, e := range s.Stored.Extents {
			if e.TextLen > 0 {
				s.Slots = append(s.Slots, Slot{Unit: t.Unit + e.Shard, Extent: e.Index, Generation: e.Generation})
			}
		}
		sources = append(sources, s)
	}
	return sources, nil
}
