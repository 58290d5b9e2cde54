package windows

import (
	"io"

	"github.com/lzscan/lzscan/internal/output/table"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
)

// NewPrinter returns the printer of a query. Records says whether the sources are
// sequences, whose rows name a record as well as a source.
func NewPrinter(out io.Writer, q query.Windows, records bool) search.Printer {
	l := &layout{Windows: q, records: records}
	if q.List {
		return search.NewTable(out, q.Format, l.windowColumns(), l.window)
	}
	return search.NewTable(out, q.Format, l.countColumns(), l.counts)
}

// A layout knows the columns of a query's table.
type layout struct {
	query.Windows
	records bool
}

func (l *layout) placeColumns() []string {
	if l.records {
		return []string{"source", "record"}
	}
	return []string{"source"}
}

func (l *layout) place(t *table.Writer, source, record string) {
	t.Text(source)
	if l.records {
		t.Text(record)
	}
}

func (l *layout) windowColumns() []string {
	columns := l.placeColumns()
	if l.By != "" {
		columns = append(columns, "key")
	}
	columns = append(columns, "start", "end", "length")
	if l.Within != nil {
		columns = append(columns, "seconds")
	}
	if l.Join {
		columns = append(columns, "end_source")
	}
	return columns
}

func (l *layout) window(t *table.Writer, w *result.Window) {
	if l.Format == query.BED {
		t.Text(w.Record)
		t.Int(w.Start)
		t.Int(w.End)
		return
	}
	l.place(t, w.Source, w.Record)
	if l.By != "" {
		t.Text(w.Key)
	}
	t.Int(w.Start + 1)
	t.Int(w.End)
	t.Int(w.Length)
	if l.Within != nil {
		t.Float(w.Seconds)
	}
	if l.Join {
		t.Text(w.EndSource)
	}
}

func (l *layout) hasFixed() bool { return l.Within == nil && l.By == "" }

func (l *layout) countColumns() (columns []string) {
	if l.PerRecord {
		columns = l.placeColumns()
	}
	columns = append(columns, "subsequence", "minimal_windows")
	switch {
	case !l.Bounded():
		return columns
	case !l.hasFixed():
		return append(columns, "within_window", "bounded_minimal_windows")
	}
	return append(columns, "within_window", "windows", "bounded_minimal_windows")
}

func (l *layout) counts(t *table.Writer, c *result.WindowCounts) {
	if l.PerRecord {
		l.place(t, c.Source, c.Record)
	}
	t.Bool(c.Minimal > 0)
	t.Int(c.Minimal)
	if l.Bounded() {
		t.Bool(c.Bounded > 0)
		if l.hasFixed() {
			t.Int(c.Fixed)
		}
		t.Int(c.Bounded)
	}
}
