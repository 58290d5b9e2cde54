package linescan

import (
	"bytes"
	"context"
	"slices"

	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/format/termindex"
	"github.com/lzscan/lzscan/internal/match/lzwmatch"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

// LZW text is searched by its marks: places that an engine has found without
// decoding, such that every match has one inside it or at its end. Only the lines
// with a mark are extracted and scanned.

// windowLen bounds a chunk of LZW text, of which a segment may have gigabytes.
const windowLen = 6 << 20

// lzwCosts were measured on English, in lines of 150 bytes.
var lzwCosts = lzwmatch.Costs{Byte: 0.05, Mark: 1000}

func (w *walk) lzwText(ctx context.Context, emit search.Emit) error {
	marks, engine, err := w.marks(ctx)
	if err != nil {
		return err
	}
	w.env.Stats.Used(engine, w.seg.Len)
	if engine == query.Decode {
		return w.decoded(ctx, emit)
	}
	text := &markedText{Text: w.seg.LZW, feeds: lzwmatch.NewLineFeeds(w.seg.LZW), marks: marks}
	defer text.feeds.Release()
	c := w.newChunk(text)
	defer w.release(c)
	for off := int64(0); off < w.seg.Len; off += windowLen {
		for e := range clip(w.seg.Extents, off, off+windowLen) {
			text.divide(c, e)
			if err := w.flush(c, emit); err != nil {
				return err
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (w *walk) marks(ctx context.Context) ([]int64, query.Engine, error) {
	if w.seg.Shard != nil && w.search.Engine != query.Decode {
		if absent, err := termindex.Absent(w.seg.Shard.Reader, w.search); absent || err != nil {
			w.env.Stats.Skipped.Store(absent)
			return nil, query.Boundary, err
		}
	}
	marks, err := w.filter.Mark(ctx, w.seg.LZW)
	w.env.Stats.Scanned.Add(marks.Read)
	w.env.Stats.Rebuilt.Add(marks.Read)
	w.env.Stats.Secondary.Add(marks.Copied)
	return marks.Ends, marks.Engine, err
}

// decoded walks LZW text as plain text.
func (w *walk) decoded(ctx context.Context, emit search.Emit) error {
	holder := w.newChunk(nil)
	defer w.release(holder)
	if cap(holder.buffer) < int(min(w.seg.Len, windowLen)) {
		holder.buffer = mem.Make(int(min(2*w.seg.Len, windowLen)))
	}
	for off := int64(0); off < w.seg.Len; off += windowLen {
		text := holder.buffer[:min(w.seg.Len-off, windowLen)]
		if w.seg.LZW.Len() == int64(len(text)) {
			text = w.seg.LZW.Decode(text[:0])
		} else if n, err := w.seg.LZW.ReadAt(text, off); n < len(text) {
			return err
		}
		w.env.Stats.Rebuilt.Add(int64(len(text)))
		if err := w.plain(text, off, emit); err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// markedText backs passages with LZW text.
type markedText struct {
	*lzw.Text
	feeds *lzwmatch.LineFeeds
	marks []int64 // those that are not in a passage yet
	// The chunk's buffer holds the text from heldLo up to heldHi.
	heldLo int64
	heldHi int64
}

func (t *markedText) read(p *Passage, lo, hi int) ([]byte, error) {
	c, from, to := p.chunk, p.off+int64(lo), p.off+int64(hi)
	if t.heldLo <= from && to <= t.heldHi {
		return c.buffer[from-t.heldLo : to-t.heldLo], nil
	}
	t.heldLo = from
	t.heldHi = to
	c.buffer = slices.Grow(c.buffer[:0], hi-lo)[:hi-lo]
	c.stats.Rebuilt.Add(int64(hi - lo))
	if n, err := t.ReadAt(c.buffer, from); n < hi-lo {
		return nil, err
	}
	return c.buffer, nil
}

func (t *markedText) lineFeeds(p *Passage) int { return t.feeds.Count(p.off, p.off+int64(p.Len)) }

// divide adds the passages of e to c.
func (t *markedText) divide(c *Chunk, e search.Extent) {
	c.Extent = e.Index
	t.take(e.Off)
	lo := e.Off // the whole lines are from lo to hi
	if e.Continued {
		lo = t.feeds.LineEnd(lo, e.End())
	}
	hi := t.feeds.LineStart(lo, e.End())
	t.addCut(c, e.Off, lo)
	for len(t.marks) > 0 && t.marks[0] <= hi {
		if t.refute(c, lo, hi) {
			continue
		}
		start, end := t.feeds.LineStart(lo, t.marks[0]-1), t.feeds.LineEnd(t.marks[0]-1, hi)
		c.add(Passage{off: lo, Len: int(start - lo), known: true})
		if n := len(c.Passages) - 1; n >= 0 && !c.Passages[n].Cut && !c.Passages[n].known {
			c.Passages[n].Len += int(end - start)
		} else {
			c.add(Passage{off: start, Len: int(end - start)})
		}
		t.take(end)
		lo = end
	}
	c.add(Passage{off: lo, Len: int(hi - lo), known: true})
	t.addCut(c, hi, e.End())
}

// refute drops the next marks, and says so, if no match lies around them in the
// whole lines from lo to hi. With errors most marks are false, and this spares
// extracting their lines. Marks whose surroundings overlap are verified in one go.
func (t *markedText) refute(c *Chunk, lo, hi int64) bool {
	const mostReaches = 8 // read at once, since the line may end anywhere
	reach, first := int64(c.finder.reach), t.marks[0]
	if reach == 0 || c.finder.search.K == 0 {
		return false
	}
	last := first
	for _, mark := range t.marks[1:] {
		if mark > min(last+2*reach, first+mostReaches*reach, hi) {
			break
		}
		last = mark
	}
	from, to := max(first-reach, lo), min(last+reach, hi)
	near, err := t.read(&Passage{chunk: c, off: from}, 0, int(to-from))
	if err != nil {
		return false
	}
	start := bytes.LastIndexByte(near[:first-1-from], '\n') + 1
	line, _, ended := bytes.Cut(near[start:], lineFeed)
	c.scanned(len(line), 0)
	if c.Scanner.Inside(line, start == 0 && from > lo, !ended) {
		return false
	}
	t.take(min(last, from+int64(start+len(line))+1))
	return true
}

func (t *markedText) addCut(c *Chunk, lo, hi int64) {
	marks := t.take(hi)
	c.add(Passage{off: lo, Len: int(hi - lo), Cut: true, known: len(marks) == 0, marks: marks})
}

// take removes and returns the marks up to and including end.
func (t *markedText) take(end int64) []int64 {
	n := 0
	for n < len(t.marks) && t.marks[n] <= end {
		n++
	}
	taken := t.marks[:n]
	t.marks = t.marks[n:]
	return taken
}
