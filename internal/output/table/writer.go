package table

import (
	"io"
	"strconv"
	"strings"

	"github.com/lzscan/lzscan/query"
)

// A Writer writes rows cell by cell. TSV has a header, and BED has none.
type Writer struct {
	out     io.Writer
	json    bool
	columns []string
	due     bool // the header is yet to be written
	row     []byte
	cells   int
}

// NewWriter returns a Writer of rows with these columns, whose names must need
// no escaping.
func NewWriter(out io.Writer, format query.Format, columns ...string) *Writer {
	json := format == query.JSONL
	return &Writer{out: out, json: json, columns: columns, due: !json && format != query.BED}
}

// Header writes the header, if it is still due. Only a table that may have no
// rows needs to call it.
func (w *Writer) Header() error {
	if !w.due {
		return nil
	}
	_, err := io.WriteString(w.out, w.TakeHeader())
	return err
}

// TakeHeader returns the header, if it is still due, for the caller to write.
func (w *Writer) TakeHeader() string {
	if !w.due {
		return ""
	}
	w.due = false
	return strings.Join(w.columns, "\t") + "\n"
}

// cell returns the row, ready for the next value.
func (w *Writer) cell() []byte {
	w.cells++
	switch {
	case w.json && w.cells == 1:
		return append(append(append(w.row, `{"`...), w.columns[0]...), `":`...)
	case w.json:
		return append(append(append(w.row, `,"`...), w.columns[w.cells-1]...), `":`...)
	case w.cells > 1:
		return append(w.row, '\t')
	}
	return w.row
}

// Int adds a whole number to the row.
func (w *Writer) Int(v int64) { w.row = AppendInt(w.cell(), v) }

// Float adds a finite number to the row.
func (w *Writer) Float(v float64) { w.row = strconv.AppendFloat(w.cell(), v, 'f', -1, 64) }

// Bool adds true or false to the row.
func (w *Writer) Bool(v bool) { w.row = strconv.AppendBool(w.cell(), v) }

// Text adds a string to the row.
func (w *Writer) Text(s string) {
	if w.json {
		w.row = AppendJSON(w.cell(), s)
	} else {
		w.row = AppendTSV(w.cell(), s)
	}
}

// None adds a cell that has no value: "." or, in JSON, null.
func (w *Writer) None() {
	if w.json {
		w.row = append(w.cell(), "null"...)
	} else {
		w.row = append(w.cell(), '.')
	}
}

// End writes the row.
func (w *Writer) End() error {
	if err := w.Header(); err != nil {
		return err
	}
	if w.json {
		w.row = append(w.row, '}')
	}
	w.row = append(w.row, '\n')
	_, err := w.out.Write(w.row)
	w.row = w.row[:0]
	w.cells = 0
	return err
}
