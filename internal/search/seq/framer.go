package seq

import (
	"slices"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/match/secondary"
)

// hitsPerStep is about the most hits that one step of a scan puts into its frames.
const hitsPerStep = 1 << 16

// cut cuts a span into spans that have a step's hits.
func (s *hitSet) cut(span secondary.Range) (spans []secondary.Range) {
	for lo := span.Lo; lo < span.Hi; {
		hi := s.list.Cut(lo, span.Hi, hitsPerStep)
		spans = append(spans, secondary.Range{Lo: lo, Hi: hi})
		lo = hi
	}
	return spans
}

// scanBodies scans a batch, and puts its hits and its records.
func (j *segmentScan) scanBodies(b *batcher, span secondary.Range, put put) error {
	return b.scanBatch(span, func(span secondary.Range, t *hitTable) error {
		j.env.Stats.Primary.Add(int64(len(t.hits)))
		hits := newHitSet(t)
		noCopies := secondary.Parse{Len: span.Hi, Copies: slices.Values([]secondary.Copy(nil))}
		hits.list = secondary.Derive(t.hits, noCopies, int64(len(t.hits)))
		if len(t.hits) > 0 {
			frame, _ := hits.frame()
			if err := put(frame); err != nil {
				return err
			}
		}
		return j.putBodies(span, hits, localVariants, put)
	})
}

// A bodyWriter makes the bodies that tile a span of the route's text.
type bodyWriter struct {
	*segmentScan
	hits *hitSet
	ref  variantsRef

	lo      int64 // where the current body begins
	content []byte
	end     int64 // of its last fragment

	counts []int64 // by ID; all 0 between calls of appendHits
	seen   []uint32
}

// putBodies puts the bodies that tile a span.
func (j *segmentScan) putBodies(span secondary.Range, hits *hitSet, ref variantsRef, put put) error {
	w := bodyWriter{segmentScan: j, hits: hits, ref: ref, lo: span.Lo, end: span.Lo}
	if len(hits.variants) == 0 {
		w.ref = noHits
	}
	if !j.needsRecords() {
		w.appendHits(span.Lo, span.Hi)
		return put(w.flush(span.Hi))
	}
	err := j.eachNeeded(span, hits.list, func(p recordtable.Fragment) error {
		if err := w.appendFragment(p); err != nil || len(w.content) < j.limits.frameRecords {
			return err
		}
		return put(w.flush(w.end))
	})
	if err != nil || w.lo == span.Hi {
		return err
	}
	return put(w.flush(span.Hi))
}

// needsRecords reports whether bodies have fragments of records, or else only hits.
func (s *compiled) needsRecords() bool { return s.answer != answerCount || s.Circular }

// flush returns the current body, which ends at hi.
func (w *bodyWriter) flush(hi int64) []byte {
	b := wire.AppendInt(wire.AppendInt(make([]byte, 0, 16+len(w.content)), frameBody), w.ref)
	if w.ref == sharedVariants {
		_, checksum := w.hits.frame()
		b = wire.AppendInt(b, checksum)
	}
	b = append(wire.AppendInt(b, hi-w.lo), w.content...)
	w.content = w.content[:0]
	w.lo = hi
	return b
}

func (w *bodyWriter) appendFragment(p recordtable.Fragment) (err error) {
	if w.answer == answerSummary || w.answer == answerCount {
		p.Name = ""
	}
	w.content = appendFragment(w.content, p, w.end-w.origin)
	if w.Circular {
		if w.content, err = w.appendEnds(w.content, p); err != nil {
			return err
		}
	}
	w.end = w.origin + p.Off + p.Len
	w.appendHits(w.origin+p.Off, w.end)
	return nil
}

// appendHits appends the hits from lo to hi. Unless the answer lists them, those
// that are plainly rows are only counted, and stand at the last position.
func (w *bodyWriter) appendHits(lo, hi int64) {
	if w.ref == noHits {
		return
	}
	at := lo
	add := func(pos int64, id uint32, n int64) {
		w.content = wire.AppendInt(wire.AppendInt(w.content, id+1), pos-at)
		if w.answer != answerRows {
			w.content = wire.AppendInt(w.content, n)
		}
		at = pos
	}
	w.hits.list.Each(lo, hi, func(pos int64, id uint32) bool {
		if w.answer == answerRows || !w.hits.isRow[id] {
			add(pos, id, 1)
			return true
		}
		if w.counts == nil {
			w.counts = make([]int64, len(w.hits.variants))
		}
		if w.counts[id] == 0 {
			w.seen = append(w.seen, id)
		}
		w.counts[id]++
		return true
	})
	for _, id := range w.seen {
		add(hi-1, id, w.counts[id])
		w.counts[id] = 0
	}
	w.seen = w.seen[:0]
	if w.hits.counter != nil {
		w.hits.counter.Between(lo, hi, func(id uint32, n int64) { add(hi-1, id, n) })
	}
	w.content = append(w.content, 0)
}

// eachNeeded visits the fragments of records in a span that the answer needs.
func (j *segmentScan) eachNeeded(span secondary.Range, hits *secondary.List, visit func(recordtable.Fragment) error) error {
	lo, hi := span.Lo-j.origin, span.Hi-j.origin
	if j.answer != answerRows || j.Details || j.Circular {
		return j.seg.Records.Each(lo, hi, nil, visit)
	}
	next := int64(-1) // the first hit that has not been passed
	hasHit := func(from, to int64) bool {
		if next < from {
			next = hi
			hits.Each(j.origin+from, span.Hi, func(pos int64, _ uint32) bool {
				next = pos - j.origin
				return false
			})
		}
		return next < to
	}
	return j.seg.Records.Each(lo, hi, hasHit, func(p recordtable.Fragment) error {
		if !hasHit(p.Off, p.Off+p.Len) {
			return nil
		}
		return visit(p)
	})
}
