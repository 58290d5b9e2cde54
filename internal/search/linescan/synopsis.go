package linescan

import (
	"errors"

	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

// synopsisText backs the passages of a shard that has not been opened. A passage's
// off is its number of lines.
type synopsisText struct{}

func (synopsisText) read(*Passage, int, int) ([]byte, error) {
	return nil, errors.New("the text of a shard was asked for, after its times had ruled it out")
}

func (synopsisText) lineFeeds(p *Passage) int { return int(p.off) }

// synopsis walks a shard whose times the Framer passes over. Each extent is one passage.
func (w *walk) synopsis(emit search.Emit) error {
	w.env.Stats.Used(query.Boundary, w.seg.Len)
	w.env.Stats.Skipped.Store(true)
	c := w.newChunk(synopsisText{})
	defer w.release(c)
	for _, e := range w.seg.Synopsis.Extents {
		c.Extent = e.Index
		c.add(Passage{off: int64(e.Lines), Len: int(e.Len), Costly: true, Times: w.seg.Synopsis.Times})
		if err := w.flush(c, emit); err != nil {
			return err
		}
	}
	return nil
}
