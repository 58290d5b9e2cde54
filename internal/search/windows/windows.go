// Package windows holds what the windows queries, of symbols and of events, have
// in common: their rows, their totals and their printer.
package windows

import (
	"github.com/lzscan/lzscan/internal/match/subseq"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
)

// A Place names a record, or a source of text.
type Place struct {
	Source string
	Record string
}

// An Output puts out the one kind of row that its query asks for, and ignores
// the others. It also keeps the totals.
type Output struct {
	*Totals
	sink   search.Sink
	window result.Window
}

// NewOutput returns the output of one merger.
func NewOutput(sink search.Sink, q query.Windows) *Output {
	return &Output{Totals: NewTotals(q), sink: sink}
}

// Count counts windows towards the totals.
func (o *Output) Count(c subseq.Counts) { o.Counts = o.Counts.Plus(c) }

// Record gives the counts of one place. It does not add them to the totals.
func (o *Output) Record(at Place, c subseq.Counts) error {
	if !o.query.PerRecord {
		return nil
	}
	return o.sink.Put(countsRow(at, c))
}

// Window gives a bounded minimal window.
func (o *Output) Window(w result.Window) error {
	if !o.query.List {
		return nil
	}
	if w.EndSource == "" {
		w.Length = w.End - w.Start
	}
	o.window = w // so that no row is allocated
	return o.sink.Put(&o.window)
}

func countsRow(at Place, c subseq.Counts) *result.WindowCounts {
	return &result.WindowCounts{Source: at.Source, Record: at.Record, Minimal: c.Minimal, Bounded: c.Bounded, Fixed: c.Fixed}
}

// Totals are the [search.Totals] of a windows query.
type Totals struct {
	query  query.Windows
	Counts subseq.Counts
}

// NewTotals returns the totals of no source.
func NewTotals(q query.Windows) *Totals { return &Totals{query: q} }

// Add implements [search.Totals].
func (t *Totals) Add(other search.Totals) {
	t.Counts = t.Counts.Plus(other.(*Totals).Counts)
}

// Conclude implements [search.Totals]. What is found is a window within the
// bounds. With no bound, every minimal window is.
func (t *Totals) Conclude(out search.Sink) (found bool, err error) {
	if !t.query.List && !t.query.PerRecord {
		err = out.Put(countsRow(Place{}, t.Counts))
	}
	return t.Counts.Bounded > 0, err
}
