package seq

import (
	"bytes"
	"context"
	"errors"
	"hash/crc32"

	"github.com/lzscan/lzscan/codecs/lz77"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/match/secondary"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

// A segmentScan is the scan of one segment.
type segmentScan struct {
	*compiled
	*alphabet
	route
	ctx context.Context
	env *search.Env
	seg *search.Segment
}

// A step makes some frames of one extent. Steps run in parallel.
type step struct {
	extent int
	run    func(put) error
}

// put takes a frame.
type put func([]byte) error

// Scan implements [search.Query].
func (s *compiled) Scan(ctx context.Context, env *search.Env, seg *search.Segment, emit search.Emit) (err error) {
	j := &segmentScan{compiled: s, ctx: ctx, env: env, seg: seg}
	if j.alphabet, err = s.alphabetOf(seg.Protein); err != nil {
		return err
	}
	j.route, err = j.chooseRoute()
	if j.buffer != nil {
		defer s.buffers.Put(j.buffer)
	}
	if err != nil {
		return err
	}
	if t, ok := j.text.(*lz77.Text); ok && !t.Decoded() {
		defer func() {
			if t.Decoded() {
				env.Stats.Rebuilt.Add(t.Len())
			}
		}()
	}
	cut, body := j.batches, j.scanBody
	if len(j.copies) > 0 {
		switch shared, err := j.share(emit); {
		case err == nil:
			cut = func(span secondary.Range) []secondary.Range { return []secondary.Range{span} }
			body = func(span secondary.Range, put put) error { return j.putBodies(span, shared, put) }
		case errors.Is(err, errDense):
			j.engine = query.Decode
			j.anchors = []secondary.Range{{Hi: seg.Len}}
		default:
			return err
		}
	}
	env.Stats.Used(j.engine, seg.Len)

	var steps []step
	for _, e := range seg.Extents {
		head, tail, err := j.edges(e)
		if err != nil {
			return err
		}
		if e.Continued {
			steps = append(steps, step{e.Index, func(put put) error { return put(head.frame(frameHead)) }})
		}
		for _, span := range cut(secondary.Range{Lo: e.Off + int64(len(head.text)), Hi: e.End()}) {
			steps = append(steps, step{e.Index, func(put put) error { return body(span, put) }})
		}
		if e.Open {
			steps = append(steps, step{e.Index, func(put put) error { return put(tail.frame(frameTail)) }})
		}
	}
	return j.runSteps(steps, emit)
}

func (j *segmentScan) runSteps(steps []step, emit search.Emit) error {
	type frame struct {
		extent int
		data   []byte
	}
	return par.Stream(j.ctx, j.env.Cores, par.Loop[int, frame]{
		Next: par.Count(len(steps)),
		Work: func(_ context.Context, i int, out func(frame) error) error {
			return steps[i].run(func(data []byte) error { return out(frame{steps[i].extent, data}) })
		},
		Out:  func(f frame) error { return emit(f.extent, f.data) },
		Size: func(f frame) int { return len(f.data) },
	})
}

// edges returns the head and the tail of an extent, where it has them.
func (j *segmentScan) edges(e search.Extent) (head, tail edge, err error) {
	if e.Continued {
		if head, err = j.edge(e.Off, min(j.reach, e.Len), e.Off); err != nil {
			return head, tail, err
		}
		if end := bytes.IndexByte(head.text, '\n'); end >= 0 {
			head.text = head.text[:end+1]
		}
	}
	if e.Open {
		n := min(j.reach, e.Len-int64(len(head.text)))
		tail, err = j.edge(e.End()-n, n, e.End()-1)
		tail.before++
	}
	return head, tail, err
}

// edge returns n symbols from off on, and the place of symbol at in its record.
func (j *segmentScan) edge(off, n, at int64) (edge, error) {
	e := edge{text: make([]byte, n)}
	j.countRead(len(e.text))
	if err := readFull(j.text, e.text, off); err != nil {
		return e, err
	}
	err := j.seg.Records.Each(at, at+1, nil, func(p recordtable.Fragment) error {
		e.name = p.Name
		e.before = p.Before
		return nil
	})
	return e, err
}

// A found is a table that has been emitted, as bodies refer to it.
type found struct {
	ref      tableRef
	checksum uint32
	list     *secondary.List // nil with no hits
}

// tableFrame returns the frame of a table, given the list of all its hits.
func (j *segmentScan) tableFrame(t *hitTable, list *secondary.List, ref tableRef) ([]byte, found) {
	f := found{ref: ref, list: list}
	j.env.Stats.Primary.Add(int64(len(t.hits)))
	j.env.Stats.Secondary.Add(f.list.Secondary())
	coded := t.append(nil, f.list.Carriers())
	f.checksum = crc32.ChecksumIEEE(coded)
	return append(wire.AppendInt(wire.AppendInt(nil, frameTable), f.checksum), coded...), f
}

var errDense = errors.New("too many hits to hold, or to derive")

// symbolsPerStep is how much text can be scanned in the time that the scan and the
// merger together spend on each step of [secondary.TryDerive].
const symbolsPerStep = 256

// share finds all primary hits of the segment, and emits them as its shared frame.
func (j *segmentScan) share(emit search.Emit) (found, error) {
	var all hitTable
	spans := j.batches(secondary.Range{Hi: j.seg.Len})
	err := par.Stream(j.ctx, j.env.Cores, par.Loop[int, *hitTable]{
		Next: par.Count(len(spans)),
		Work: func(_ context.Context, i int, out func(*hitTable) error) error {
			return j.scanBatch(spans[i], func(_ secondary.Range, t *hitTable) error { return out(t) })
		},
		Out: func(t *hitTable) error {
			all.add(t)
			if all.size() > j.limits.tableBytes {
				return errDense
			}
			return nil
		},
		Size: (*hitTable).size,
	})
	if err != nil || len(all.hits) == 0 {
		return found{}, err
	}
	list := secondary.TryDerive(all.hits, j.copies, j.reach, int64(len(j.copies))+j.seg.Len/symbolsPerStep)
	if list == nil {
		return found{}, errDense
	}
	frame, f := j.tableFrame(&all, list, sharedTable)
	return f, emit(search.Shared, frame)
}

// scanBody scans a batch, and puts its hits and its records.
func (j *segmentScan) scanBody(span secondary.Range, put put) error {
	return j.scanBatch(span, func(span secondary.Range, t *hitTable) error {
		if len(t.hits) == 0 {
			return j.putBodies(span, found{}, put)
		}
		frame, f := j.tableFrame(t, secondary.Derive(t.hits, nil, j.reach), localTable)
		if err := put(frame); err != nil {
			return err
		}
		return j.putBodies(span, f, put)
	})
}

// putBodies puts the bodies that tile a span.
func (j *segmentScan) putBodies(span secondary.Range, f found, put put) error {
	var fragments []byte
	lo, end := span.Lo, span.Lo
	flush := func(hi int64) error {
		b := wire.AppendInt(wire.AppendInt(make([]byte, 0, 32+len(fragments)), frameBody), f.ref)
		if f.ref == sharedTable {
			b = wire.AppendInt(b, f.checksum)
		}
		b = append(wire.AppendInt(wire.AppendInt(b, lo), hi-lo), fragments...)
		fragments = fragments[:0]
		lo = hi
		return put(b)
	}
	err := j.eachNeeded(span, f.list, func(p recordtable.Fragment) (err error) {
		if j.answer == answerSummary || j.answer == answerCount {
			p.Name = ""
		}
		fragments = appendFragment(fragments, p, end)
		if j.Circular {
			if fragments, err = j.appendEnds(fragments, p); err != nil {
				return err
			}
		}
		end = p.Off + p.Len
		if len(fragments) >= j.limits.frameRecords {
			return flush(end)
		}
		return nil
	})
	if err != nil || lo == span.Hi {
		return err
	}
	return flush(span.Hi)
}

// eachNeeded visits the fragments of records in a span that the answer needs.
func (j *segmentScan) eachNeeded(span secondary.Range, hits *secondary.List, visit func(recordtable.Fragment) error) error {
	switch {
	case j.answer == answerSummary || j.answer == answerMissing || j.Details || j.Circular:
		return j.seg.Records.Each(span.Lo, span.Hi, nil, visit)
	case j.answer == answerCount || hits == nil:
		return nil
	}
	next := int64(-1) // the first hit that has not been passed
	hasHit := func(lo, hi int64) bool {
		if next < lo {
			next = span.Hi
			hits.Each(lo, span.Hi, func(o secondary.Occurrence) bool { next = o.Pos; return false })
		}
		return next < hi
	}
	return j.seg.Records.Each(span.Lo, span.Hi, hasHit, func(p recordtable.Fragment) error {
		if !hasHit(p.Off, p.Off+p.Len) {
			return nil
		}
		return visit(p)
	})
}
