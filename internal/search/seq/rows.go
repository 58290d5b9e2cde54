package seq

import (
	"strconv"

	"github.com/lzscan/lzscan/internal/output/table"
	"github.com/lzscan/lzscan/query"
)

const rowsHeader = "source\trecord\tpattern\tstrand\tstart\tend\tdistance\tmatched\n"

// flushLen is how many bytes of one record's rows are written at once.
const flushLen = 64 << 10

// rows prints a row for each hit. Only the two positions are formatted for each:
// the rest is made once for a record, or once for a variant.
type rows struct {
	query.Search
	out     *output
	longest int64 // hit

	source  string
	record  []byte // the start of each row
	between string // the two positions
	origin  int64  // the position of a record's first symbol, as a start
	buf     []byte

	// Hits come by their ends, and are printed by their starts. Those from
	// waiting[next] on may yet be overtaken.
	waiting []row
	next    int
}

type row struct {
	start int64 // from 0, half-open
	end   int64
	*variant
}

func newRows(q query.Search, out *output) *rows {
	r := &rows{Search: q, out: out, between: "\t", origin: 1}
	for _, p := range q.Patterns {
		r.longest = max(r.longest, int64(len(p.Text)+q.K))
	}
	switch q.Format {
	case query.JSONL:
		r.between = `,"end":`
	case query.BED:
		r.origin = 0
	default:
		r.buf = append(r.buf, rowsHeader...)
	}
	return r
}

func (r *rows) begin(source string) { r.source = source }

func (r *rows) enter(record string) {
	b := r.record[:0]
	switch r.Format {
	case query.JSONL:
		b = table.AppendJSON(append(b, `{"source":`...), r.source)
		b = table.AppendJSON(append(b, `,"record":`...), record)
	case query.BED:
		b = table.AppendTSV(b, record)
	default:
		b = table.AppendTSV(append(table.AppendTSV(b, r.source), '\t'), record)
	}
	r.record = b
}

// render makes the text that all rows of a variant share.
func (r *rows) render(v *variant) {
	pattern, strand := r.Patterns[v.Pattern].Label(), byte('+')
	if v.Minus {
		strand = '-'
	}
	const fixed = 64 // the most that a format adds, without escapes
	b := make([]byte, 0, fixed+len(pattern)+len(v.matched))
	var split int
	switch r.Format {
	case query.JSONL:
		b = append(table.AppendJSON(append(b, `,"pattern":`...), pattern), `,"strand":"`...)
		b = append(append(b, strand), `","start":`...)
		split = len(b)
		b = strconv.AppendInt(append(b, `,"distance":`...), int64(v.Distance), 10)
		b = append(table.AppendJSON(append(b, `,"matched":`...), v.matched), '}')
	case query.BED:
		b = table.AppendTSV(append(b, '\t', '\t'), pattern)
		split = 1
		b = append(strconv.AppendInt(append(b, '\t'), int64(v.Distance), 10), '\t', strand)
	default:
		b = append(table.AppendTSV(append(b, '\t'), pattern), '\t', strand, '\t')
		split = len(b)
		b = strconv.AppendInt(append(b, '\t'), int64(v.Distance), 10)
		b = table.AppendTSV(append(b, '\t'), v.matched)
	}
	b = append(b, '\n')
	v.before = b[:split]
	v.after = b[split:]
}

func (r *rows) hit(end int64, v *variant, old bool) {
	if old {
		return
	}
	r.printBefore(end - r.longest)
	// Of two hits with one start, the earlier to arrive is the earlier row.
	h, i := row{end - int64(v.Len), end, v}, len(r.waiting)
	r.waiting = append(r.waiting, h)
	for ; i > r.next && r.waiting[i-1].start > h.start; i-- {
		r.waiting[i] = r.waiting[i-1]
	}
	r.waiting[i] = h
}

// printBefore prints the waiting rows that start before an offset.
func (r *rows) printBefore(start int64) {
	for ; r.next < len(r.waiting) && r.waiting[r.next].start < start; r.next++ {
		h := &r.waiting[r.next]
		if h.after == nil {
			r.render(h.variant)
		}
		b := append(append(r.buf, r.record...), h.before...)
		b = append(strconv.AppendInt(b, h.start+r.origin, 10), r.between...)
		r.buf = append(strconv.AppendInt(b, h.end, 10), h.after...)
		r.out.rows++
		if len(r.buf) >= flushLen {
			r.flush()
		}
	}
	if r.next > len(r.waiting)/2 {
		r.waiting = r.waiting[:copy(r.waiting, r.waiting[r.next:])]
		r.next = 0
	}
}

func (r *rows) flush() {
	r.out.write(r.buf)
	r.buf = r.buf[:0]
}

func (r *rows) leave(bool) {
	r.printBefore(2 * maxOffset)
	r.flush()
}

func (r *rows) close() bool {
	r.flush()
	return r.out.rows > 0
}
