package seq

import (
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
)

// rows puts out a [result.Hit] for each hit.
type rows struct {
	labels  []string // by pattern
	out     *output
	longest int64      // hit
	row     result.Hit // has the source and the record in hand
	before  int64      // the rows of earlier records

	// Hits come by their ends, and go out by their starts. Those from
	// waiting[next] on may yet be overtaken.
	waiting []placed
	next    int
}

// A placed is a variant at its place in a record.
type placed struct {
	start int64 // from 0, half-open
	end   int64
	*variant
}

func newRows(q query.Search, out *output) *rows {
	r := &rows{out: out}
	for _, p := range q.Patterns {
		r.labels = append(r.labels, p.Label())
		r.longest = max(r.longest, int64(len(p.Text)+q.K))
	}
	return r
}

func (r *rows) begin(source search.Source) { r.row.Source = source.Name }
func (*rows) end()                         {}

func (r *rows) enter(record string) {
	r.row.Record = record
	r.before = r.out.Rows
}

func (r *rows) leave(bool) {
	r.putBefore(2 * maxOffset)
	if r.out.Rows > r.before {
		r.out.names.Add(r.row.Record)
	}
}

func (r *rows) hit(end int64, v *variant, _ int64, old bool) {
	if old {
		return
	}
	r.putBefore(end - r.longest)
	// Of two hits with one start, the earlier to arrive is the earlier row.
	h, i := placed{end - int64(v.Len), end, v}, len(r.waiting)
	r.waiting = append(r.waiting, h)
	for ; i > r.next && r.waiting[i-1].start > h.start; i-- {
		r.waiting[i] = r.waiting[i-1]
	}
	r.waiting[i] = h
}

// putBefore puts out the waiting hits that start before an offset.
func (r *rows) putBefore(start int64) {
	for ; r.next < len(r.waiting) && r.waiting[r.next].start < start; r.next++ {
		h := &r.waiting[r.next]
		r.row.Pattern = int(h.Pattern)
		r.row.Label = r.labels[h.Pattern]
		r.row.Minus = h.Minus
		r.row.Start = h.start
		r.row.End = h.end
		r.row.Distance = int(h.Distance)
		r.row.Matched = h.matched
		r.out.Rows++
		r.out.put(&r.row)
	}
	if r.next > len(r.waiting)/2 {
		r.waiting = r.waiting[:copy(r.waiting, r.waiting[r.next:])]
		r.next = 0
	}
}
