package seq

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"
	"sort"

	"github.com/lzscan/lzscan/internal/base/mirror"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/match/secondary"
	"github.com/lzscan/lzscan/internal/match/seqmatch"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

// batchMatchedBytes bounds the matched text that one batch can yield.
const batchMatchedBytes = 64 << 20

// A worker holds the buffers of one goroutine.
type worker struct {
	scanner *seqmatch.Scanner
	hits    []seqmatch.Hit
	variant []byte

	// A batch is the text that some anchors depend on: for each range of them, its
	// symbols and the reach before it. Line feeds keep the ranges apart.
	anchors []secondary.Range
	windows []secondary.Range // the same, with the reach
	text    []byte
	// The ranges of the batch that have a hit, by index, and the mirror of their text.
	hitRanges []int
	mirrored  []byte
}

func (a *alphabet) worker() *worker {
	if w, ok := a.workers.Get().(*worker); ok {
		return w
	}
	return &worker{scanner: a.NewScanner()}
}

// A batcher gives the matcher some anchors of a text, a batch at a time.
type batcher struct {
	*compiled
	*alphabet
	ctx   context.Context
	stats *search.Stats

	text    io.ReaderAt
	anchors []secondary.Range // ascending and apart
	mirrors bool              // the hits in the mirror of each window are wanted too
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
func (b *batcher) batches(span secondary.Range) (spans []secondary.Range) {
	size := max(b.limits.batchLen, 8*b.reach)
	lo, room := span.Lo, size
	for _, r := range within(b.anchors, span) {
		for r = clip(r, span); r.Hi-r.Lo > room; room = size {
			r.Lo += max(room, 0)
			spans = append(spans, secondary.Range{Lo: lo, Hi: r.Lo})
			lo = r.Lo
		}
		room -= r.Hi - r.Lo + b.reach + 1
	}
	if lo < span.Hi {
		spans = append(spans, secondary.Range{Lo: lo, Hi: span.Hi})
	}
	return spans
}

// scanBatch yields the hits at the anchors within span: in one table, or in
// several that tile the span if they are too many.
func (b *batcher) scanBatch(span secondary.Range, yield func(secondary.Range, *hitTable) error) error {
	if err := b.ctx.Err(); err != nil {
		return err
	}
	w := b.worker()
	t, err := b.tryBatch(w, span)
	b.workers.Put(w)
	if err != nil {
		return err
	}
	if t != nil {
		return yield(span, t)
	}
	mid := span.Lo + (span.Hi-span.Lo)/2
	if err := b.scanBatch(secondary.Range{Lo: span.Lo, Hi: mid}, yield); err != nil {
		return err
	}
	return b.scanBatch(secondary.Range{Lo: mid, Hi: span.Hi}, yield)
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
func (b *batcher) tryBatch(w *worker, span secondary.Range) (*hitTable, error) {
	t := new(hitTable)
	text, err := b.read(w, span)
	if err != nil || len(text) == 0 {
		return t, err
	}
	most := b.mostHits(span.Hi-span.Lo, b.reach)
	from := int(w.anchors[0].Lo - w.windows[0].Lo)
	if b.mirrors {
		from = 0 // any hit at all is a reason to look at the mirror
	}
	if !b.scan(w, text, from, most) {
		return nil, nil
	}

	t.hits = make([]secondary.Occurrence, 0, len(w.hits))
	w.hitRanges = w.hitRanges[:0]
	i, at := 0, int64(0) // a range, and where its window is in text
	for k := range w.hits {
		h := &w.hits[k]
		for int64(h.End) > at+w.windows[i].Hi-w.windows[i].Lo {
			at += w.windows[i].Hi - w.windows[i].Lo + 1
			i++
		}
		if n := len(w.hitRanges); n == 0 || w.hitRanges[n-1] != i {
			w.hitRanges = append(w.hitRanges, i)
		}
		if pos := w.windows[i].Lo + int64(h.End) - at; w.anchors[i].Lo <= pos && pos < w.anchors[i].Hi {
			t.hits = append(t.hits, secondary.Occurrence{Pos: pos, ID: b.intern(w, t, h, text)})
		}
	}
	if b.mirrors && !b.addMirrored(w, t, text, most) {
		return nil, nil
	}
	return t, nil
}

// scan puts the hits in text into w.hits, unless they are more than most.
func (b *batcher) scan(w *worker, text []byte, from, most int) (fits bool) {
	b.stats.Scanned.Add(int64(len(text)))
	w.hits, fits = w.scanner.ScanAtMost(w.hits[:0], text, from, most)
	return fits
}

func (b *batcher) intern(w *worker, t *hitTable, h *seqmatch.Hit, text []byte) uint32 {
	w.variant = b.answer.appendVariant(w.variant[:0], h, text)
	return t.intern(w.variant)
}

// read returns the text of the batch for the anchors within span.
func (b *batcher) read(w *worker, span secondary.Range) ([]byte, error) {
	// Only the mirror of a range with a hit is scanned, so those ranges are kept short.
	longest := int64(math.MaxInt32)
	if b.mirrors {
		longest = 128 * b.reach
	}
	w.anchors = w.anchors[:0]
	w.windows = w.windows[:0]
	var n int64
	for _, r := range within(b.anchors, span) {
		for r = clip(r, span); r.Lo < r.Hi; r.Lo += longest {
			window := secondary.Range{Lo: max(r.Lo-b.reach, 0), Hi: min(r.Lo+longest, r.Hi)}
			w.anchors = append(w.anchors, secondary.Range{Lo: r.Lo, Hi: window.Hi})
			w.windows = append(w.windows, window)
			n += window.Hi - window.Lo + 1
		}
	}
	if plain, ok := b.text.(codec.Plain); ok && len(w.windows) == 1 {
		return plain[w.windows[0].Lo:w.windows[0].Hi], nil
	}
	w.text = slices.Grow(w.text[:0], int(n))[:n]
	if _, plain := b.text.(codec.Plain); !plain {
		b.stats.Rebuilt.Add(n - int64(len(w.windows)))
	}
	return w.text, codec.Gather(w.text, b.text, w.windows)
}

// addMirrored adds the hits in the mirror of the batch's windows to t, unless they
// are more than most.
//
// The mirror of a range has a string within k of a pattern only if the range has one
// within k of the pattern's other strand, and the least distance in a range always
// makes a hit. So if both strands are searched, only ranges with hits need a look.
func (b *batcher) addMirrored(w *worker, t *hitTable, text []byte, most int) (fits bool) {
	if b.isProtein || b.Strand != "" && b.Strand != query.Both {
		w.hitRanges = w.hitRanges[:0]
		for i := range w.windows {
			w.hitRanges = append(w.hitRanges, i)
		}
	}
	if len(w.hitRanges) == 0 {
		return true
	}
	w.mirrored = w.mirrored[:0]
	i, at := 0, int64(0)
	for _, wanted := range w.hitRanges {
		for ; i < wanted; i++ {
			at += w.windows[i].Hi - w.windows[i].Lo + 1
		}
		start := len(w.mirrored)
		w.mirrored = append(w.mirrored, text[at:at+w.windows[i].Hi-w.windows[i].Lo+1]...)
		mirror.InPlace(w.mirrored[start : len(w.mirrored)-1])
	}
	if !b.scan(w, w.mirrored, 0, most) {
		return false
	}

	straight := len(t.hits)
	ranges := w.hitRanges
	at = 0
	for k := range w.hits {
		h := &w.hits[k]
		window := w.windows[ranges[0]]
		for int64(h.End) > at+window.Hi-window.Lo {
			at += window.Hi - window.Lo + 1
			ranges = ranges[1:]
			window = w.windows[ranges[0]]
		}
		// The hit's window ends where that of the anchor begins.
		if pos := window.Hi - 1 - (int64(h.End) - at) + b.reach; window.Lo+b.reach <= pos && pos < window.Hi {
			t.hits = append(t.hits, secondary.Occurrence{Pos: pos, ID: b.intern(w, t, h, w.mirrored), Mirrored: true})
		}
	}
	if len(t.hits) > straight {
		slices.SortStableFunc(t.hits, func(a, b secondary.Occurrence) int { return cmp.Compare(a.Pos, b.Pos) })
	}
	return true
}
