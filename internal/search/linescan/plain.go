package linescan

import (
	"bytes"
	"iter"
	"sort"

	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

var lineFeed = []byte{'\n'}

// plainText backs passages with bytes in memory.
type plainText []byte

func (t plainText) read(p *Passage, lo, hi int) ([]byte, error) { return t[p.off:][lo:hi], nil }

func (t plainText) lineFeeds(p *Passage) int { return bytes.Count(t[p.off:][:p.Len], lineFeed) }

// plain walks text, which is the segment's from off on.
func (w *walk) plain(text []byte, off int64, emit search.Emit) error {
	c := w.newChunk(plainText(text))
	defer w.release(c)
	for e := range clip(w.seg.Extents, off, off+int64(len(text))) {
		start, end := int(e.Off-off), int(e.End()-off)
		lo, hi := start, end // the whole lines
		if e.Continued {
			lo += bytes.IndexByte(text[start:end], '\n') + 1
			if lo == start {
				lo = end
			}
		}
		if lo < end {
			hi = lo + bytes.LastIndexByte(text[lo:end], '\n') + 1
		}
		c.Extent = e.Index
		c.add(Passage{off: int64(start), Len: lo - start, Cut: true})
		c.add(Passage{off: int64(lo), Len: hi - lo})
		c.add(Passage{off: int64(hi), Len: end - hi, Cut: true})
		if err := w.flush(c, emit); err != nil {
			return err
		}
	}
	return nil
}

// anyCodec walks a text whose codec has no engine here.
func (w *walk) anyCodec(emit search.Emit) error {
	const step = 1 << 20
	text, err := w.seg.Text()
	if err != nil {
		return err
	}
	w.env.Stats.Used(query.Decode, w.seg.Len)
	w.env.Stats.Rebuilt.Add(w.seg.Len)
	buffer := make([]byte, min(step, w.seg.Len))
	for off := int64(0); off < w.seg.Len; off += step {
		part := buffer[:min(step, w.seg.Len-off)]
		if err := codec.ReadFull(text, part, off); err != nil {
			return err
		}
		if err := w.plain(part, off, emit); err != nil {
			return err
		}
	}
	return nil
}

// clip yields what lies of the extents between lo and hi. Open is not kept up.
func clip(extents []search.Extent, lo, hi int64) iter.Seq[search.Extent] {
	return func(yield func(search.Extent) bool) {
		first := sort.Search(len(extents), func(i int) bool { return extents[i].End() > lo })
		for _, e := range extents[first:] {
			start, end := max(e.Off, lo), min(e.End(), hi)
			e.Continued = e.Continued || start > e.Off
			e.Off = start
			e.Len = end - start
			if start >= hi || !yield(e) {
				return
			}
		}
	}
}
