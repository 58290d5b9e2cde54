package seq

import (
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
)

// count counts the rows. The merger adds most of them without listing them.
type count struct{ out *output }

func (count) begin(search.Source) {}
func (count) end()                {}
func (count) enter(string)        {}
func (count) leave(bool)          {}

func (c count) hit(_ int64, _ *variant, n int64, old bool) {
	if !old {
		c.out.Rows += n
	}
}

// best holds the least distance of each pattern in one record.
type best struct {
	plusOne []int32 // by pattern; 0 with no hit
	seen    []int32 // the patterns with a hit
}

func (b *best) add(v *variant) {
	d := &b.plusOne[v.Pattern]
	if *d == 0 {
		b.seen = append(b.seen, v.Pattern)
	}
	if *d == 0 || v.Distance < *d {
		*d = v.Distance + 1
	}
}

func (b *best) reset() {
	for _, p := range b.seen {
		b.plusOne[p] = 0
	}
	b.seen = b.seen[:0]
}

// summary counts the hits of each pattern, and the records by its best distance.
type summary struct {
	query.Search
	out  *output
	best best
}

func newSummary(q query.Search, out *output) *summary {
	return &summary{Search: q, out: out, best: best{plusOne: make([]int32, len(q.Patterns))}}
}

func (*summary) begin(search.Source) {}
func (*summary) end()                {}
func (*summary) enter(string)        {}

func (s *summary) hit(_ int64, v *variant, n int64, old bool) {
	s.best.add(v)
	if !old {
		s.out.Rows += n
		s.out.Hits[v.Pattern] += n
	}
}

func (s *summary) leave(old bool) {
	if !old {
		s.out.Records++
		for _, p := range s.best.seen {
			s.out.ByBest[int(p)*(s.K+1)+int(s.best.plusOne[p])-1]++
		}
	}
	s.best.reset()
}

// missing puts out a row for each record and pattern with no hit, or counts them.
type missing struct {
	query.Search
	out  *output
	best best
	row  result.Miss // has the source and the record in hand
}

func newMissing(q query.Search, out *output) *missing {
	return &missing{Search: q, out: out, best: best{plusOne: make([]int32, len(q.Patterns))}}
}

func (m *missing) begin(source search.Source)               { m.row.Source = source.Name }
func (*missing) end()                                       {}
func (m *missing) enter(record string)                      { m.row.Record = record }
func (m *missing) hit(_ int64, v *variant, _ int64, _ bool) { m.best.add(v) }

func (m *missing) leave(old bool) {
	defer m.best.reset()
	n := len(m.Patterns) - len(m.best.seen)
	if old || n == 0 {
		return
	}
	m.out.Rows += int64(n)
	if m.Count || m.Quiet {
		return
	}
	m.out.names.Add(m.row.Record)
	for i, d := range m.best.plusOne {
		if d == 0 {
			m.row.Pattern = i
			m.row.Label = m.Patterns[i].Label()
			m.out.put(&m.row)
		}
	}
}
