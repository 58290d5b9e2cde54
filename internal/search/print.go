package search

import (
	"cmp"
	"context"
	"io"

	"github.com/lzscan/lzscan/internal/output/table"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
)

// A Printer writes rows as the command shows them. An answer may be printed in
// ranges of sources, each by a printer of its own. So a printer writes only its
// rows, and tells what goes before and between the ranges.
type Printer interface {
	Sink
	// Flush writes what Put has gathered.
	Flush() error
	// Header returns what the answer begins with, even if it has no rows.
	Header() string
	// Separator returns what stands between the output of two ranges.
	Separator() string
}

// NewTable returns a printer of rows of type R, whose cells are added by fill.
func NewTable[R result.Row](out io.Writer, format query.Format, columns []string, fill func(*table.Writer, R)) Printer {
	w := table.NewWriter(out, format, columns...)
	return &tablePrinter[R]{table: w, header: w.TakeHeader(), fill: fill}
}

type tablePrinter[R result.Row] struct {
	table  *table.Writer
	header string
	fill   func(*table.Writer, R)
}

func (p *tablePrinter[R]) Put(row result.Row) error {
	p.fill(p.table, row.(R))
	return p.table.End()
}

func (p *tablePrinter[R]) Flush() error      { return nil }
func (p *tablePrinter[R]) Header() string    { return p.header }
func (p *tablePrinter[R]) Separator() string { return "" }

// A Headed writes a header before the first bytes that are written to it. So an
// answer that fails before its first row prints nothing at all.
type Headed struct {
	Out    io.Writer
	Header string // empty once it is written
}

// Write writes the header, if that is still due, and then p.
func (h *Headed) Write(p []byte) (int, error) {
	if header := h.Header; header != "" {
		h.Header = ""
		if _, err := io.WriteString(h.Out, header); err != nil {
			return 0, err
		}
	}
	return h.Out.Write(p)
}

// A Printing is a merger of all sources that prints the whole answer.
type Printing struct {
	Merger
	printer Printer
	out     *Headed
}

// Print joins a merger and a printer of q, for a caller that has the frames in hand.
func Print(ctx context.Context, q Query, out io.Writer, env *Env) *Printing {
	headed := &Headed{Out: out}
	printer := q.NewPrinter(headed)
	headed.Header = printer.Header()
	return &Printing{Merger: q.NewMerger(ctx, printer, env), printer: printer, out: headed}
}

// Frame merges a frame, and prints its rows.
func (p *Printing) Frame(f Frame) error { return cmp.Or(p.Merger.Frame(f), p.printer.Flush()) }

// End ends a source, and prints its last rows.
func (p *Printing) End() error { return cmp.Or(p.Merger.End(), p.printer.Flush()) }

// Close ends the answer, and reports whether anything was found.
func (p *Printing) Close() (found bool, err error) {
	totals, err := p.Merger.Close()
	if err != nil {
		return false, err
	}
	found, err = totals.Conclude(p.printer)
	_, headerErr := p.out.Write(nil)
	return found, cmp.Or(err, headerErr, p.printer.Flush())
}
