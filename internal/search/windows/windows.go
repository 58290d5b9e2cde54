// Package windows holds what the windows queries, of symbols and of events, have
// in common: their rows, their totals and their printer.
package windows

import (
	"fmt"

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
	// Timeless names a source that has windows and no timestamps, if any does.
	Timeless string
}

// NewTotals returns the totals of no source.
func NewTotals(q query.Windows) *Totals { return &Totals{query: q} }

// NoteTimeless records a source that has windows and no timestamps. The least
// name is kept, since that does not depend on the order in which totals are added.
func (t *Totals) NoteTimeless(source string) {
	if source != "" && (t.Timeless == "" || source < t.Timeless) {
		t.Timeless = source
	}
}

// Add implements [search.Totals].
func (t *Totals) Add(other search.Totals) {
	u := other.(*Totals)
	t.Counts = t.Counts.Plus(u.Counts)
	t.NoteTimeless(u.Timeless)
}

// Conclude implements [search.Totals]. What is found is a window within the
// bounds. With no bound, every minimal window is.
func (t *Totals) Conclude(out search.Sink) (found bool, err error) {
	if !t.query.List && !t.query.PerRecord {
		err = out.Put(countsRow(Place{}, t.Counts))
	}
	switch {
	case err != nil || t.Timeless == "":
	case t.query.TimeFormat != "":
		err = fmt.Errorf("%s holds the events, but no timestamp like %q", t.Timeless, t.query.TimeFormat)
	default:
		err = fmt.Errorf("%s holds the events, but no timestamp that --within recognises: describe them with --time-format", t.Timeless)
	}
	return t.Counts.Bounded > 0, err
}
