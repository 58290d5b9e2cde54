package symbols

import (
	"context"
	"fmt"
	"io"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/match/subseq"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/windows"
	"github.com/lzscan/lzscan/result"
)

// A merger appends the stretches of a source to one that begins with a record
// end, so that every record comes to lie between two.
type merger struct {
	q   *Query
	out *windows.Output

	source search.Source
	sofar  *subseq.Stretch // nil before the source's first frame
	next   *subseq.Stretch
	open   string // the name of the open record
	// What an earlier run reported: of the source, and of the open record.
	old       subseq.Counts
	oldOfOpen subseq.Counts
}

// NewMerger implements [search.Query].
func (q *Query) NewMerger(_ context.Context, out search.Sink, _ *search.Env) search.Merger {
	return &merger{q: q, out: windows.NewOutput(out, q.options)}
}

// NewTotals implements [search.Query].
func (q *Query) NewTotals() search.Totals { return windows.NewTotals(q.options) }

// NewPrinter implements [search.Query].
func (q *Query) NewPrinter(out io.Writer) search.Printer {
	return windows.NewPrinter(out, q.options, q.seq)
}

func (m *merger) Begin(source search.Source) error {
	*m = merger{q: m.q, out: m.out, source: source}
	return nil
}

func (m *merger) Frame(f search.Frame) error {
	if m.sofar == nil {
		p := m.q.pattern(m.source.Protein)
		if p.err != nil {
			return p.err
		}
		m.sofar, m.next = p.NewStretch(m.q.detail), p.NewStretch(m.q.detail)
		m.sofar.EndRecord()
	}
	r := wire.NewReader(f.Data)
	m.next.Decode(r)
	var names []string
	for r.Len() > 0 {
		names = append(names, r.Text())
	}
	if m.q.named() && int64(len(names)) != m.next.Ends()+min(m.next.OpenLen(), 1) {
		r.Fail("the record table disagrees with the text")
	}
	err := r.Err()
	if err == nil {
		err = m.sofar.Append(m.next)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", m.source.Name, err)
	}
	if len(names) > 0 {
		m.open = names[len(names)-1]
	}
	if f.Old {
		m.old, m.oldOfOpen = m.sofar.Counts(), m.sofar.OpenCounts()
		m.sofar.Records = m.sofar.Records[:0]
		m.sofar.Spans = m.sofar.Spans[:0]
		return nil
	}
	return m.put(names)
}

// put takes the records and windows out of m.sofar. Names has one for each of
// the records, or is empty.
func (m *merger) put(names []string) error {
	spans := m.sofar.Spans
	list := func(at windows.Place, record subseq.Span) error {
		for ; len(spans) > 0 && spans[0].Start < record.End; spans = spans[1:] {
			window := result.Window{Source: at.Source, Record: at.Record, Start: spans[0].Start - record.Start, End: spans[0].End - record.Start}
			if err := m.out.Window(window); err != nil {
				return err
			}
		}
		return nil
	}
	for i, r := range m.sofar.Records {
		at := windows.Place{Source: m.source.Name}
		if len(names) > 0 {
			at.Record = names[i]
		}
		if err := list(at, r.Span); err != nil {
			return err
		}
		if err := m.out.Record(at, r.Minus(m.oldOfOpen)); err != nil {
			return err
		}
		m.oldOfOpen = subseq.Counts{}
	}
	m.sofar.Records = m.sofar.Records[:0]
	m.sofar.Spans = m.sofar.Spans[:0]
	end := m.sofar.Len()
	return list(windows.Place{Source: m.source.Name, Record: m.open}, subseq.Span{Start: end - m.sofar.OpenLen(), End: end})
}

func (m *merger) End() error {
	switch {
	case m.source.Old || m.sofar == nil && m.q.seq:
		return nil
	case m.sofar == nil:
		return m.out.Record(windows.Place{Source: m.source.Name}, subseq.Counts{})
	}
	m.out.Count(m.sofar.Counts().Minus(m.old))
	if m.sofar.OpenLen() > 0 {
		m.sofar.EndRecord()
	}
	return m.put([]string{m.open})
}

func (m *merger) Close() (search.Totals, error) { return m.out.Totals, nil }
