package seq

import (
	"context"
	"fmt"
	"math"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/match/seqmatch"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/result"
)

// A report turns hits into the answer. It hears of the records that have hits
// or that its answer needs, in order, and of each record's hits by their ends.
// Its methods keep the first error of the output in the [output] they share.
type report interface {
	begin(search.Source)
	enter(record string)
	// hit reports a row whose last symbol is the record's end-th or, to a report that
	// only counts, n rows.
	hit(end int64, v *variant, n int64, old bool)
	leave(old bool)
	end()
}

// An output takes the rows and the totals of a merger, and keeps its sink's first error.
type output struct {
	*totals
	sink  search.Sink
	names search.RepeatedNames
	err   error
}

func (o *output) put(row result.Row) {
	if o.err == nil {
		o.err = o.sink.Put(row)
	}
}

// noRecord is the start of no record.
const noRecord = math.MinInt64

type merger struct {
	*compiled
	*alphabet
	ctx    context.Context
	env    *search.Env
	out    *output
	report report
	sites  seqmatch.Sites

	shared         []variant
	local          []variant
	sharedChecksum uint64

	// In the current source:
	at     int64 // the symbols merged so far
	record int64 // where the record that the report is in starts, or noRecord
	old    bool  // the last frame was Old
	seam   edge  // the text before at, if a seam may follow
	open   bool  // the last frame was a tail
	named  search.OpenRecord
	ring   ring // with --circular
}

// NewMerger implements [search.Query].
func (s *compiled) NewMerger(ctx context.Context, out search.Sink, env *search.Env) search.Merger {
	m := &merger{compiled: s, ctx: ctx, env: env, out: &output{totals: s.newTotals(), sink: out}}
	m.out.names = search.RepeatedNames{Warn: env.Warn, FullHeaders: s.FullHeader}
	switch s.answer {
	case answerRows:
		if s.Details {
			m.report = &details{summary: newSummary(s.Search, m.out)}
		} else {
			m.report = newRows(s.Search, m.out)
		}
	case answerCount:
		m.report = count{m.out}
	case answerSummary:
		m.report = newSummary(s.Search, m.out)
	case answerMissing:
		m.report = newMissing(s.Search, m.out)
	}
	if s.countsSources() {
		m.report = &sourceCounts{count: count{m.out}, query: s}
	} else if s.PerSource {
		m.report = &perSource{report: m.report}
	}
	return m
}

func (m *merger) Begin(source search.Source) (err error) {
	if m.alphabet, err = m.alphabetOf(source.Protein); err != nil {
		return fmt.Errorf("%s: %w", source.Name, err)
	}
	m.at = 0
	m.record = noRecord
	m.seam = edge{}
	m.open = false
	m.named = search.OpenRecord{}
	m.out.names.Begin(source.Name)
	m.report.begin(source)
	return nil
}

func (m *merger) Frame(f search.Frame) error {
	f.Old = f.Old && !m.FilesWithoutMatch // a source that has grown still has its earlier hits
	r := wire.NewReader(f.Data)
	switch frameKind(r.Int(int(frameBody))) {
	case frameVariants:
		m.variants(r, f.Shared)
	case frameHead:
		m.head(readEdge(r), f.Old)
	case frameTail:
		m.tail(readEdge(r), f.Old)
	case frameBody:
		m.body(r, f.Old)
	}
	if err := r.Err(); err != nil {
		return fmt.Errorf("the result of a scan: %w", err)
	}
	return m.status()
}

// status returns why merging should stop, if it should.
func (m *merger) status() error {
	switch {
	case m.out.err != nil:
		return m.out.err
	case m.Quiet && m.out.Rows > 0:
		return search.ErrDone
	}
	return m.ctx.Err()
}

func (m *merger) End() error {
	m.endOpenRecord()
	m.leave(m.old)
	m.report.end()
	return m.out.err
}

func (m *merger) Close() (search.Totals, error) { return m.out.totals, m.out.err }

// enter moves the report to the record that starts at an offset of the source.
func (m *merger) enter(name string, start int64) {
	if start != m.record {
		m.leave(m.old)
		m.record = start
		m.report.enter(m.named.Name(name, start))
	}
}

func (m *merger) leave(old bool) {
	if m.record != noRecord {
		if m.Circular {
			m.closeRing(old)
		}
		m.record = noRecord
		m.report.leave(old)
	}
}

func (m *merger) hit(end int64, v *variant, n int64, old bool) {
	if m.sites.Row(v.Hit) {
		m.report.hit(end, v, n, old)
	}
}

func (m *merger) variants(r *wire.Reader, shared bool) {
	switch checksum := r.Uint64(); {
	case !shared:
		m.local = m.readVariants(r)
	case m.shared == nil || checksum != m.sharedChecksum:
		m.shared = m.readVariants(r)
		m.sharedChecksum = checksum
	}
}

func (m *merger) body(r *wire.Reader, old bool) {
	m.endOpenRecord()
	var variants []variant
	ref := variantsRef(r.Int(int(sharedVariants)))
	if ref == localVariants {
		variants = m.local
	} else if ref == sharedVariants && r.Uint64() == m.sharedChecksum {
		variants = m.shared
	}
	if ref != noHits && len(variants) == 0 {
		r.Fail("hits without their variants")
	}
	length := r.Int64(maxOffset)

	if !m.needsRecords() {
		m.hits(r, variants, 0, length, old)
	}
	for end := int64(0); r.Len() > 0 && r.Err() == nil && m.out.err == nil; {
		p := readFragment(r, end, length)
		m.enter(p.Name, m.at+p.Off-p.Before)
		end = p.Off + p.Len
		if m.Circular {
			m.ring.add(r.Bytes(), r.Bytes(), p.Before+p.Len, m.reach)
		}
		m.hits(r, variants, p.Before, p.Before+p.Len, old)
		if p.Last {
			m.leave(old)
		}
	}
	m.at += length
	m.old = old
}

// hits reports a list of hits, whose anchors lie from pos up to end in their record.
func (m *merger) hits(r *wire.Reader, variants []variant, pos, end int64, old bool) {
	for len(variants) > 0 {
		id := r.Int(len(variants)) - 1
		if id < 0 {
			return
		}
		pos += r.Int64(end - pos)
		n := int64(1)
		if m.answer != answerRows {
			n = r.Int64(maxOffset)
		}
		m.hit(pos, &variants[id], n, old)
	}
}
