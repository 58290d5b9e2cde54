package seq

import (
	"strconv"

	"github.com/lzscan/lzscan/internal/output/table"
	"github.com/lzscan/lzscan/query"
)

// count prints the number of rows. The merger adds most of them without listing them.
type count struct{ out *output }

func (count) begin(string) {}
func (count) enter(string) {}
func (count) leave(bool)   {}

func (c count) hit(_ int64, _ *variant, old bool) {
	if !old {
		c.out.rows++
	}
}

func (c count) close() bool {
	c.out.write(append(strconv.AppendInt(nil, c.out.rows, 10), '\n'))
	return c.out.rows > 0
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

// summary prints a row for each pattern.
type summary struct {
	query.Search
	out     *output
	best    best
	records int64
	hits    []int64 // by pattern
	byBest  []int64 // records, by pattern and then best distance
}

func newSummary(q query.Search, out *output) *summary {
	n := len(q.Patterns)
	return &summary{Search: q, out: out, best: best{plusOne: make([]int32, n)},
		hits: make([]int64, n), byBest: make([]int64, n*(q.K+1))}
}

func (*summary) begin(string) {}
func (*summary) enter(string) {}

func (s *summary) hit(_ int64, v *variant, old bool) {
	s.best.add(v)
	if !old {
		s.hits[v.Pattern]++
	}
}

func (s *summary) leave(old bool) {
	if !old {
		s.records++
		for _, p := range s.best.seen {
			s.byBest[int(p)*(s.K+1)+int(s.best.plusOne[p])-1]++
		}
	}
	s.best.reset()
}

func (s *summary) close() (found bool) {
	columns := []string{"pattern", "hits"}
	for d := range s.K + 1 {
		columns = append(columns, "best_"+strconv.Itoa(d))
	}
	t := table.NewWriter(s.out.w, s.Format, append(columns, "no_hit")...)
	for i, p := range s.Patterns {
		t.Text(p.Label())
		t.Int(s.hits[i])
		without := s.records
		for _, n := range s.byBest[i*(s.K+1):][:s.K+1] {
			t.Int(n)
			without -= n
		}
		t.Int(without)
		s.out.keep(t.End())
		found = found || s.hits[i] > 0
	}
	return found
}

// missing prints a row for each record and pattern with no hit, or their number.
type missing struct {
	query.Search
	out    *output
	table  *table.Writer
	best   best
	source string
	record string
}

func newMissing(q query.Search, out *output) *missing {
	return &missing{Search: q, out: out, best: best{plusOne: make([]int32, len(q.Patterns))},
		table: table.NewWriter(out.w, q.Format, "source", "record", "pattern")}
}

func (m *missing) begin(source string)             { m.source = source }
func (m *missing) enter(record string)             { m.record = record }
func (m *missing) hit(_ int64, v *variant, _ bool) { m.best.add(v) }

func (m *missing) leave(old bool) {
	defer m.best.reset()
	n := len(m.Patterns) - len(m.best.seen)
	if old || n == 0 {
		return
	}
	m.out.rows += int64(n)
	if m.Count || m.Quiet {
		return
	}
	for i, d := range m.best.plusOne {
		if d == 0 {
			m.table.Text(m.source)
			m.table.Text(m.record)
			m.table.Text(m.Patterns[i].Label())
			m.out.keep(m.table.End())
		}
	}
}

func (m *missing) close() bool {
	if m.Count {
		return count{m.out}.close()
	}
	m.out.keep(m.table.Header())
	return m.out.rows > 0
}
