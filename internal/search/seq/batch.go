package seq

import (
	"io"
	"math"
	"slices"
	"sort"

	"github.com/lzscan/lzscan/internal/match/secondary"
	"github.com/lzscan/lzscan/internal/match/seqmatch"
)

// batchMatchedBytes bounds the matched text that one batch can yield.
const batchMatchedBytes = 64 << 20

// A worker holds the buffers of one goroutine.
type worker struct {
	scanner *seqmatch.Scanner
	text    []byte
	hits    []seqmatch.Hit
	variant []byte
}

func (a *alphabet) worker() *worker {
	if w, ok := a.workers.Get().(*worker); ok {
		return w
	}
	return &worker{scanner: a.NewScanner()}
}

// within returns the ranges that overlap span. The first and last may stick out.
func within(ranges []secondary.Range, span secondary.Range) []secondary.Range {
	ranges = ranges[sort.Search(len(ranges), func(i int) bool { return ranges[i].Hi > span.Lo }):]
	return ranges[:sort.Search(len(ranges), func(i int) bool { return ranges[i].Lo >= span.Hi })]
}

func clip(r, span secondary.Range) secondary.Range {
	return secondary.Range{Lo: max(r.Lo, span.Lo), Hi: min(r.Hi, span.Hi)}
}

// batches cuts a span into spans that each have about a batch of text to scan.
func (j *segmentScan) batches(span secondary.Range) (spans []secondary.Range) {
	size := max(j.limits.batchLen, 8*j.reach)
	lo, room := span.Lo, size
	for _, r := range within(j.anchors, span) {
		for r = clip(r, span); r.Hi-r.Lo > room; room = size {
			r.Lo += max(room, 0)
			spans = append(spans, secondary.Range{Lo: lo, Hi: r.Lo})
			lo = r.Lo
		}
		room -= r.Hi - r.Lo + j.reach + 1
	}
	if lo < span.Hi {
		spans = append(spans, secondary.Range{Lo: lo, Hi: span.Hi})
	}
	return spans
}

// scanBatch yields the hits at the route's anchors within span: in one table,
// or in several that tile the span if they are too many.
func (j *segmentScan) scanBatch(span secondary.Range, yield func(secondary.Range, *hitTable) error) error {
	if err := j.ctx.Err(); err != nil {
		return err
	}
	w := j.worker()
	t, err := j.tryBatch(w, span)
	j.workers.Put(w)
	if err != nil {
		return err
	}
	if t != nil {
		return yield(span, t)
	}
	mid := span.Lo + (span.Hi-span.Lo)/2
	if err := j.scanBatch(secondary.Range{Lo: span.Lo, Hi: mid}, yield); err != nil {
		return err
	}
	return j.scanBatch(secondary.Range{Lo: mid, Hi: span.Hi}, yield)
}

// mostHits returns how many hits a scan of so many anchors may hold at once.
func (s *compiled) mostHits(anchors, reach int64) int {
	switch {
	case anchors == 1:
		return math.MaxInt
	case s.answer == answerRows:
		return min(s.limits.batchHits, batchMatchedBytes/int(reach))
	}
	return s.limits.batchHits
}

// tryBatch returns the hits of a batch, or nil if they are too many.
func (j *segmentScan) tryBatch(w *worker, span secondary.Range) (*hitTable, error) {
	t, anchors := new(hitTable), within(j.anchors, span)
	if len(anchors) == 0 {
		return t, nil
	}
	text, err := j.join(w, anchors, span)
	if err != nil {
		return nil, err
	}
	j.env.Stats.Scanned.Add(int64(len(text)))

	most := j.mostHits(span.Hi-span.Lo, j.reach)
	r := clip(anchors[0], span)
	at := min(r.Lo, j.reach) // where r.Lo is in text
	var fits bool
	if w.hits, fits = w.scanner.ScanAtMost(w.hits[:0], text, int(at), most); !fits {
		return nil, nil
	}
	t.hits = make([]secondary.Occurrence, 0, len(w.hits))
	for i := range w.hits {
		h := &w.hits[i]
		for int64(h.End) >= at+r.Hi-r.Lo {
			at += r.Hi - r.Lo + 1
			anchors = anchors[1:]
			r = clip(anchors[0], span)
			at += min(r.Lo, j.reach)
		}
		if into := int64(h.End) - at; into >= 0 {
			w.variant = j.answer.appendVariant(w.variant[:0], h, text)
			t.hits = append(t.hits, secondary.Occurrence{Pos: r.Lo + into, ID: t.intern(w.variant)})
		}
	}
	return t, nil
}

// join returns the text that the anchors within span depend on: for each range,
// its symbols and the reach before it. Line feeds keep the ranges apart.
func (j *segmentScan) join(w *worker, anchors []secondary.Range, span secondary.Range) ([]byte, error) {
	r := clip(anchors[0], span)
	if len(anchors) == 1 && j.plain != nil {
		return j.plain[max(r.Lo-j.reach, 0):r.Hi], nil
	}
	text := w.text[:0]
	for _, r := range anchors {
		r = clip(r, span)
		lo := max(r.Lo-j.reach, 0)
		at, n := len(text), int(r.Hi-lo)
		text = slices.Grow(text, n+1)[:at+n+1]
		if err := readFull(j.text, text[at:at+n], lo); err != nil {
			return nil, err
		}
		text[at+n] = '\n'
	}
	j.countRead(len(text) - len(anchors))
	w.text = text
	return text[:len(text)-1], nil
}

func (j *segmentScan) countRead(n int) {
	if j.plain == nil {
		j.env.Stats.Rebuilt.Add(int64(n))
	}
}

func readFull(r io.ReaderAt, dst []byte, off int64) error {
	if n, err := r.ReadAt(dst, off); n < len(dst) {
		return err
	}
	return nil
}
