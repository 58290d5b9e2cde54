package seq

import (
	"io"
	"strconv"

	"github.com/lzscan/lzscan/internal/output/table"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
)

// NewPrinter implements [search.Query].
func (s *compiled) NewPrinter(out io.Writer) search.Printer {
	switch {
	case s.countsSources() && s.Count:
		return search.NewTable(out, s.Format, []string{"source", "count"}, printSourceCount)
	case s.countsSources() && s.Format == query.JSONL:
		return search.NewTable(out, s.Format, []string{"source"}, printSource)
	case s.countsSources(): // bare names, as from grep
		return search.NewTable(out, query.BED, nil, printSource)
	case s.Count || s.Quiet: // a bare number in every format, as a row of BED is
		return search.NewTable(out, query.BED, nil, func(t *table.Writer, c *result.Count) { t.Int(c.Rows) })
	case s.Missing && s.PerSource:
		return search.NewTable(out, s.Format, []string{"source", "pattern"}, printSourceMiss)
	case s.Missing:
		return search.NewTable(out, s.Format, []string{"source", "record", "pattern"}, printMiss)
	case s.Summary:
		columns := []string{"pattern", "hits"}
		for d := range s.K + 1 {
			columns = append(columns, "best_"+strconv.Itoa(d))
		}
		return search.NewTable(out, s.Format, append(columns, "no_hit"), printSummary)
	}
	return newHitPrinter(out, s.Search)
}

func printSource(t *table.Writer, c *result.SourceCount) { t.Text(c.Source) }

func printSourceCount(t *table.Writer, c *result.SourceCount) {
	t.Text(c.Source)
	t.Int(c.Count)
}

func printSourceMiss(t *table.Writer, m *result.Miss) {
	t.Text(m.Source)
	t.Text(m.Label)
}

func printMiss(t *table.Writer, m *result.Miss) {
	t.Text(m.Source)
	t.Text(m.Record)
	t.Text(m.Label)
}

func printSummary(t *table.Writer, s *result.PatternSummary) {
	t.Text(s.Label)
	t.Int(s.Hits)
	for _, n := range s.ByBest {
		t.Int(n)
	}
	t.Int(s.NoHit)
}

const rowsHeader = "source\trecord\tpattern\tstrand\tstart\tend\tdistance\tmatched\n"

// flushLen is how many bytes of rows are written at once.
const flushLen = 64 << 10

// A hitPrinter prints a row for each hit. Only the two positions are formatted for
// each: the rest is made once for a record, or once for a spelling of a site.
type hitPrinter struct {
	out     io.Writer
	format  query.Format
	between string // the two positions
	origin  int64  // the position of a record's first symbol, as a start
	buf     []byte

	source    string
	record    string
	place     []byte     // how rows of that record begin
	spellings []spelling // the latest of each pattern and strand
}

// A spelling is the text that the rows of equal hits share. A collection has few
// spellings of each site, so the next hit of a pattern is most often like the last.
type spelling struct {
	matched  string
	distance int
	before   []byte // the positions
	after    []byte // them; empty until the first hit
}

func newHitPrinter(out io.Writer, q query.Search) *hitPrinter {
	p := &hitPrinter{out: out, format: q.Format, between: "\t", origin: 1, spellings: make([]spelling, 2*len(q.Patterns))}
	switch q.Format {
	case query.JSONL:
		p.between = `,"end":`
	case query.BED:
		p.origin = 0
	}
	p.enter("", "")
	return p
}

func (p *hitPrinter) Header() string {
	if p.format == query.JSONL || p.format == query.BED {
		return ""
	}
	return rowsHeader
}

func (p *hitPrinter) Separator() string { return "" }

func (p *hitPrinter) Put(row result.Row) error {
	h := row.(*result.Hit)
	if h.Record != p.record || h.Source != p.source {
		p.enter(h.Source, h.Record)
	}
	i := 2 * h.Pattern
	if h.Minus {
		i++
	}
	s := &p.spellings[i]
	if h.Matched != s.matched || h.Distance != s.distance || len(s.after) == 0 {
		p.spell(s, h)
	}
	b := append(append(p.buf, p.place...), s.before...)
	b = append(table.AppendInt(b, h.Start+p.origin), p.between...)
	p.buf = append(table.AppendInt(b, h.End), s.after...)
	if len(p.buf) < flushLen {
		return nil
	}
	return p.Flush()
}

func (p *hitPrinter) Flush() (err error) {
	if len(p.buf) > 0 {
		_, err = p.out.Write(p.buf)
	}
	p.buf = p.buf[:0]
	return err
}

func (p *hitPrinter) enter(source, record string) {
	b := p.place[:0]
	switch p.format {
	case query.JSONL:
		b = table.AppendJSON(append(b, `{"source":`...), source)
		b = table.AppendJSON(append(b, `,"record":`...), record)
	case query.BED:
		b = table.AppendTSV(b, record)
	default:
		b = table.AppendTSV(append(table.AppendTSV(b, source), '\t'), record)
	}
	p.source = source
	p.record = record
	p.place = b
}

// spell makes s the spelling of h.
func (p *hitPrinter) spell(s *spelling, h *result.Hit) {
	strand := byte('+')
	if h.Minus {
		strand = '-'
	}
	before, after := s.before[:0], s.after[:0]
	switch p.format {
	case query.JSONL:
		before = append(table.AppendJSON(append(before, `,"pattern":`...), h.Label), `,"strand":"`...)
		before = append(append(before, strand), `","start":`...)
		after = table.AppendInt(append(after, `,"distance":`...), int64(h.Distance))
		after = append(table.AppendJSON(append(after, `,"matched":`...), h.Matched), '}')
	case query.BED:
		before = append(before, '\t')
		after = table.AppendTSV(append(after, '\t'), h.Label)
		after = append(table.AppendInt(append(after, '\t'), int64(h.Distance)), '\t', strand)
	default:
		before = append(table.AppendTSV(append(before, '\t'), h.Label), '\t', strand, '\t')
		after = table.AppendInt(append(after, '\t'), int64(h.Distance))
		after = table.AppendTSV(append(after, '\t'), h.Matched)
	}
	*s = spelling{matched: h.Matched, distance: h.Distance, before: before, after: append(after, '\n')}
}
