// Package windows prints the answer to a windows query, of symbols or of events.
package windows

import (
	"io"
	"time"

	"github.com/lzscan/lzscan/internal/match/subseq"
	"github.com/lzscan/lzscan/internal/output/table"
	"github.com/lzscan/lzscan/query"
)

// A Printer writes the one table that its query asks for. It ignores what
// belongs in the others.
type Printer struct {
	q       query.Windows
	records bool // rows name a record as well as a source
	table   *table.Writer
	total   subseq.Counts
}

// New returns a printer. Records says whether the sources are sequences.
func New(out io.Writer, q query.Windows, records bool) *Printer {
	p := &Printer{q: q, records: records}
	var columns []string
	if q.List || q.PerRecord {
		columns = append(columns, "source")
		if records {
			columns = append(columns, "record")
		}
	}
	switch {
	case q.List:
		if q.By != "" {
			columns = append(columns, "key")
		}
		columns = append(columns, "start", "end", "length")
		if q.Within != nil {
			columns = append(columns, "seconds")
		}
	case !q.Bounded():
		columns = append(columns, "subsequence", "minimal_windows")
	case !p.hasFixed():
		columns = append(columns, "subsequence", "minimal_windows", "within_window", "bounded_minimal_windows")
	default:
		columns = append(columns, "subsequence", "minimal_windows", "within_window", "windows", "bounded_minimal_windows")
	}
	p.table = table.NewWriter(out, q.Format, columns...)
	return p
}

func (p *Printer) hasFixed() bool { return p.q.Within == nil && p.q.By == "" }

// A Place names a record, or a source of text.
type Place struct {
	Source string
	Record string
}

func (p *Printer) place(at Place) {
	p.table.Text(at.Source)
	if p.records {
		p.table.Text(at.Record)
	}
}

// Add counts windows towards the totals.
func (p *Printer) Add(c subseq.Counts) { p.total = p.total.Plus(c) }

// Record gives the counts of one place. It does not add them to the totals.
func (p *Printer) Record(at Place, c subseq.Counts) error {
	if !p.q.PerRecord {
		return nil
	}
	p.place(at)
	return p.counts(c)
}

func (p *Printer) counts(c subseq.Counts) error {
	p.table.Bool(c.Minimal > 0)
	p.table.Int(c.Minimal)
	if p.q.Bounded() {
		p.table.Bool(c.Bounded > 0)
		if p.hasFixed() {
			p.table.Int(c.Fixed)
		}
		p.table.Int(c.Bounded)
	}
	return p.table.End()
}

// A Window is a bounded minimal window.
type Window struct {
	subseq.Span               // symbols or lines of its place, from 0
	Key         string        // with --by
	Took        time.Duration // with --within
}

// Window gives one window of a place.
func (p *Printer) Window(at Place, w Window) error {
	switch {
	case !p.q.List:
		return nil
	case p.q.Format == query.BED:
		p.table.Text(at.Record)
		p.table.Int(w.Start)
		p.table.Int(w.End)
		return p.table.End()
	}
	p.place(at)
	if p.q.By != "" {
		p.table.Text(w.Key)
	}
	p.table.Int(w.Start + 1)
	p.table.Int(w.End)
	p.table.Int(w.End - w.Start)
	if p.q.Within != nil {
		p.table.Float(float64(w.Took) / float64(time.Second))
	}
	return p.table.End()
}

// Close ends the table, and reports whether there is a window within the
// bounds. With no bound, every minimal window is.
func (p *Printer) Close() (found bool, err error) {
	if !p.q.List && !p.q.PerRecord {
		err = p.counts(p.total)
	} else {
		err = p.table.Header()
	}
	return p.total.Bounded > 0, err
}
