package seq

import (
	"context"

	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

// A Finder lists the hits of a --hamming search of bases within one segment, for
// a query that builds on them. It is safe for concurrent use.
type Finder struct{ search *compiled }

// A Match is a hit that a [Finder] lists.
type Match struct {
	End     int64 // in the segment, exclusive
	Pattern int
	Minus   bool
	Matched string // in the pattern's direction
}

// NewFinder compiles patterns for both strands, with up to k substitutions.
func NewFinder(patterns []query.Pattern, k int, engine query.Engine) (*Finder, error) {
	q, err := Compile(query.Search{Patterns: patterns, K: k, Hamming: true, Engine: engine}, search.Settings{Bases: true})
	if err != nil {
		return nil, err
	}
	return &Finder{q.(*compiled)}, nil
}

// Find visits the hits that lie wholly in seg, by their ends, patterns and strands.
// Calls to visit do not overlap.
//
// It scans and merges the segment as if that were one record of one source. Line
// feeds still keep hits within the true records, yet the record table is not read,
// and a position in that record is one in the segment.
func (f *Finder) Find(ctx context.Context, env *search.Env, seg *search.Segment, visit func(Match) error) error {
	last := seg.Extents[len(seg.Extents)-1]
	open := last.Open && last.End() == seg.Len
	whole := *seg
	whole.Extents = []search.Extent{{Len: seg.Len, Open: open}}
	whole.Records = recordtable.ViewOf(recordtable.Entry{Part: fastx.Part{Records: []fastx.Record{{Len: int(seg.Len)}}, Open: open}})

	out := &output{totals: f.search.newTotals()}
	m := &merger{compiled: f.search, ctx: ctx, env: env, out: out, report: matches{out, visit}}
	if err := m.Begin(search.Source{}); err != nil {
		return err
	}
	err := f.search.Scan(ctx, env, &whole, func(extent int, data []byte) error {
		return m.Frame(search.Frame{Data: data, Shared: extent == search.Shared})
	})
	if err != nil {
		return err
	}
	return m.End()
}

// matches is the report of a Finder.
type matches struct {
	out   *output
	visit func(Match) error
}

func (matches) begin(search.Source) {}
func (matches) end()                {}
func (matches) enter(string)        {}
func (matches) leave(bool)          {}

func (r matches) hit(end int64, v *variant, _ int64, _ bool) {
	if r.out.err == nil {
		r.out.err = r.visit(Match{End: end, Pattern: int(v.Pattern), Minus: v.Minus, Matched: v.matched})
	}
}
