package assay

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/result"
)

// A verdict is the rank of a [result.Verdict]: the lower, the better.
type verdict uint8

const (
	perfect verdict = iota
	mismatch
	unknown
	fail
	absent
)

var verdicts = [...]result.Verdict{result.Perfect, result.Mismatch, result.Unknown, result.Fail, result.Absent}

// A judgement is how one assay fares on one record.
type judgement struct {
	record  string
	verdict verdict
	lacks   result.Lack
	best    product // if nothing is lacking
}

// judgementOf gives the verdict on the complete evidence from a record.
func judgementOf(record string, e *evidence) judgement {
	j := judgement{record: record, verdict: fail}
	if len(e.products) > 0 {
		j.best = e.products[0]
		switch {
		case j.best.mismatches > 0:
			j.verdict = mismatch
		case j.best.unread > 0:
			j.verdict = unknown
		default:
			j.verdict = perfect
		}
		return j
	}
	switch {
	case e.clues == 0:
		j.verdict = absent
		j.lacks = result.LacksPrimers
	case e.clues&forwardSite == 0:
		j.lacks = result.LacksForward
	case e.clues&reverseSite == 0:
		j.lacks = result.LacksReverse
	case e.clues&paired == 0:
		j.lacks = result.LacksPair
	default:
		j.lacks = result.LacksProbe
	}
	if e.clues&hidden != 0 {
		j.verdict = unknown
	}
	return j
}

// beats reports whether j is better than the judgement of an earlier record.
func (j *judgement) beats(earlier *judgement) bool {
	switch {
	case j.verdict != earlier.verdict:
		return j.verdict < earlier.verdict
	case j.lacks != "" || earlier.lacks != "":
		return j.lacks == ""
	}
	return comparePlaces(&j.best, &earlier.best) < 0
}

type merger struct {
	*compiled
	ctx    context.Context
	env    *search.Env
	out    search.Sink
	worker *worker
	totals *totals
	names  search.RepeatedNames

	source search.Source
	sample []judgement // by assay: of the record or, per source, of its best so far
	seen   bool        // the source has had a record

	// The current record:
	name   string
	old    bool // its last frame was Old
	isOpen bool // more of it is to come
	open   openRecord

	detection result.Detection
}

// NewMerger implements [search.Query].
func (c *compiled) NewMerger(ctx context.Context, out search.Sink, env *search.Env) search.Merger {
	return &merger{compiled: c, ctx: ctx, env: env, out: out, worker: c.worker(), totals: c.newTotals(),
		names:  search.RepeatedNames{Warn: env.Warn, FullHeaders: c.question.FullHeader},
		sample: make([]judgement, len(c.assays))}
}

func (m *merger) Begin(source search.Source) error {
	m.source = source
	m.seen = false
	m.names.Begin(source.Name)
	if !source.Protein {
		m.totals.HadBases = true
		return nil
	}
	m.totals.HadProtein = true
	if m.env.Warn != nil && !source.Old {
		m.env.Warn(source.Name + ": left out: an assay is tried on DNA or RNA, and this is protein")
	}
	return nil
}

func (m *merger) Frame(f search.Frame) error {
	r := wire.NewReader(f.Data)
	for r.Len() > 0 && r.Err() == nil {
		if err := m.fragment(r, f.Old); err != nil {
			return err
		}
	}
	if err := r.Err(); err != nil {
		return fmt.Errorf("the result of a scan: %w", err)
	}
	return m.ctx.Err()
}

// fragment merges the next fragment of a frame.
func (m *merger) fragment(r *wire.Reader, old bool) error {
	name, before, bases, last := r.Text(), r.Int64(maxOffset), r.Int64(maxOffset), r.Bool()
	head, tail := r.Bytes(), r.Bytes()
	if before == 0 {
		if err := m.endOpenRecord(); err != nil {
			return err
		}
		m.name = name // a later shard may have only the header's first word
		m.open = openRecord{tail: m.open.tail[:0], head: m.open.head[:0]}
	} else if !m.isOpen || before != m.open.length {
		r.Fail("a record goes on where none was left open")
	}
	found := m.worker.found
	found.read(r, &m.worker.speller)
	if r.Err() != nil {
		return nil // the caller has the reader
	}
	m.old = old
	m.isOpen = !last
	if before == 0 && last {
		return m.endRecord()
	}
	if before > 0 {
		if err := m.worker.examineSeam(&m.open, head, bases, last, m.question.Circular, found); err != nil {
			return err
		}
	}
	m.open.extend(head, tail, bases, m.reach)
	if last {
		return m.endLongRecord()
	}
	return nil
}

// endOpenRecord ends a record that was cut short, as its line feed would.
func (m *merger) endOpenRecord() error {
	if !m.isOpen {
		return nil
	}
	m.isOpen = false
	if err := m.worker.examineSeam(&m.open, nil, 0, true, m.question.Circular, m.worker.found); err != nil {
		return err
	}
	return m.endLongRecord()
}

// endLongRecord ends a record that no segment held whole.
func (m *merger) endLongRecord() error {
	if m.question.Circular {
		if err := m.worker.examineJoin(m.open.length, m.open.tail, m.open.head, m.worker.found); err != nil {
			return err
		}
	}
	return m.endRecord()
}

// endRecord acts on the complete findings of a record.
func (m *merger) endRecord() error {
	found := m.worker.found
	defer found.reset()
	switch {
	case m.question.Products:
		return m.putProducts(found)
	case m.question.PerSource && m.seen:
		for _, a := range found.present {
			if j := judgementOf(m.name, &found.byAssay[a.index]); j.beats(&m.sample[a.index]) {
				m.sample[a.index] = j
			}
		}
		return nil
	case !m.question.PerSource && m.old:
		return nil
	}
	m.seen = true
	for i := range m.sample {
		m.sample[i] = judgementOf(m.name, &found.byAssay[i])
	}
	if m.question.PerSource {
		return nil
	}
	if !m.question.Summary {
		m.names.Add(m.name)
	}
	return m.putSample()
}

func (m *merger) End() error {
	if err := m.endOpenRecord(); err != nil {
		return err
	}
	if !m.question.PerSource || m.question.Products || m.source.Old || m.source.Protein {
		return nil
	}
	if !m.seen {
		for i := range m.sample {
			m.sample[i] = judgementOf("", &evidence{})
		}
	}
	return m.putSample()
}

func (m *merger) Close() (search.Totals, error) { return m.totals, nil }

// putSample counts the judgements on a sample, and puts out its rows.
func (m *merger) putSample() error {
	for i, a := range m.assays {
		j := &m.sample[i]
		m.totals.count(a, j, m.source.Name)
		if m.question.Summary || m.question.Variants {
			continue
		}
		m.detection = result.Detection{Source: m.source.Name, Record: j.record, Assay: a.name, Verdict: verdicts[j.verdict], Lacks: j.lacks}
		if j.lacks == "" {
			m.detection.Best = j.best.amplicon()
		}
		if err := m.out.Put(&m.detection); err != nil {
			return err
		}
	}
	return nil
}

// putProducts puts out a record's products by start, end, assay and strand. Where
// alternative primers make the same product, or two stretches have found it, the
// best is put out, once.
func (m *merger) putProducts(found *findings) error {
	if m.old {
		return nil
	}
	var products []*product
	for _, a := range found.present {
		for i := range found.byAssay[a.index].products {
			products = append(products, &found.byAssay[a.index].products[i])
		}
	}
	if len(products) > 0 {
		m.names.Add(m.name)
	}
	inOrder := func(a, b *product) int {
		return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.end, b.end),
			cmp.Compare(a.assay().index, b.assay().index), compareStrands(a, b))
	}
	slices.SortFunc(products, func(a, b *product) int { return cmp.Or(inOrder(a, b), compareProducts(a, b)) })
	for _, p := range slices.CompactFunc(products, func(a, b *product) bool { return inOrder(a, b) == 0 }) {
		m.totals.Products++
		row := result.Product{Source: m.source.Name, Record: m.name, Assay: p.assay().name, Amplicon: p.amplicon(), Bases: string(p.bases)}
		if err := m.out.Put(&row); err != nil {
			return err
		}
	}
	return nil
}

func (p *product) assay() *assay { return p.under[forward].assay }

func (p *product) amplicon() result.Amplicon {
	a := result.Amplicon{Minus: p.minus, Start: p.start, End: p.end, Mismatches: p.mismatches, Unread: p.unread,
		Forward: p.under[forward].asSite(), Reverse: p.under[reverse].asSite()}
	if p.under[probe] != nil {
		a.Probe = p.under[probe].asSite()
	}
	return a
}

func (s *spelling) asSite() result.Site {
	return result.Site{Oligo: s.name, Text: s.text, Matched: s.bases, Mismatches: s.mismatches, Unread: s.unread, Differences: s.differences}
}
