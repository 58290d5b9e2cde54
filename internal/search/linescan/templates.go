package linescan

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/lzscan/lzscan/internal/storage/logblock"
)

// A block of templates and columns is sifted instead of scanned: the matcher says
// which of its lines match without rendering them. That answers Count for each
// of its passages, copies included. The text is rendered only for the places of
// matching lines, or when a passage is read.

// A verdict is what sifting has found in a block, for whoever needs it first.
type verdict struct {
	mu     sync.Mutex
	sifted bool
	// undecided says that the block has to be scanned after all.
	undecided bool
	count     int
	lines     lineSet // nil while only the count was wanted
}

// A lineSet has a bit for each line of a block.
type lineSet []uint64

func lineSetOf(matched []bool) lineSet {
	set := make(lineSet, len(matched)/64+1)
	for i := range set {
		var word uint64
		for bit, m := range matched[64*i : min(64*i+64, len(matched))] {
			var one uint64
			if m {
				one = 1
			}
			word |= one << (bit & 63)
		}
		set[i] = word
	}
	return set
}

// word returns the bits of set[i] that stand for lines from first up to end.
func (set lineSet) word(i, first, end int) uint64 {
	word := set[i]
	if i == first/64 {
		word &= ^uint64(0) << (first % 64)
	}
	if i == end/64 {
		word &= 1<<(end%64) - 1
	}
	return word
}

func (set lineSet) count(first, end int) (n int) {
	for i := first / 64; i <= end/64; i++ {
		n += bits.OnesCount64(set.word(i, first, end))
	}
	return n
}

// sift returns the verdict on the block of p, with its lines if byLine is set, or
// nil if p has to be scanned.
func (p *Passage) sift(byLine bool) (*verdict, error) {
	v := p.verdict
	if v == nil {
		return nil, nil
	}
	c := p.chunk
	t := c.text.(*pieceText)
	piece := &t.Phrases[p.off]
	v.mu.Lock()
	defer v.mu.Unlock()
	if !v.sifted || byLine && v.lines == nil && v.count > 0 {
		err := t.borrow(piece.Block).Templates(func(b *logblock.Block) error { return v.take(c, b, byLine) })
		if err != nil {
			return nil, err
		}
	}
	if v.undecided {
		return nil, nil
	}
	if byLine && v.count > 0 && (piece.BlockLine+piece.Lines)/64 >= len(v.lines) {
		return nil, t.seg.Shard.Corrupt("piece %d has more lines than its block", p.off)
	}
	p.Costly = p.Costly || v.count == 0
	return v, nil
}

func (v *verdict) take(c *Chunk, b *logblock.Block, byLine bool) error {
	found, err := c.Scanner.Sift(b)
	if err != nil {
		return err
	}
	if found == nil {
		v.sifted = true
		v.undecided = true
		return nil
	}
	if byLine && found.Count > 0 {
		matched, err := found.Lines(b)
		if err != nil {
			return err
		}
		v.lines = lineSetOf(matched)
	}
	if !v.sifted {
		v.sifted = true
		v.count = found.Count
		primary := min(found.Primary, found.Count)
		c.scanned(found.Searched, primary)
		c.stats.Secondary.Add(int64(found.Count - primary))
		c.stats.Rebuilt.Add(int64(found.Rendered))
	}
	return nil
}

// siftedCount returns the number of matching lines of p, if sifting can tell.
func (p *Passage) siftedCount() (n int, ok bool, err error) {
	if p.verdict == nil {
		return 0, false, nil
	}
	t := p.chunk.text.(*pieceText)
	piece := &t.Phrases[p.off]
	whole := piece.Len == t.Blocks[piece.Block].Len
	v, err := p.sift(!whole)
	switch {
	case v == nil:
		return 0, false, err
	case whole || v.count == 0:
		return v.count, true, nil
	}
	return v.lines.count(piece.BlockLine, piece.BlockLine+piece.Lines), true, nil
}

// siftedMatches appends the matching lines of p to its chunk's spans, if sifting can tell them.
func (p *Passage) siftedMatches() (ok bool, err error) {
	v, err := p.sift(true)
	if v == nil || v.count == 0 {
		return v != nil, err
	}
	c := p.chunk
	t := c.text.(*pieceText)
	piece := &t.Phrases[p.off]
	first, end := piece.BlockLine, piece.BlockLine+piece.Lines
	n := v.lines.count(first, end)
	if n == 0 {
		return true, nil
	}
	ends, err := t.borrow(piece.Block).LineEnds(t.Shard, int(p.off))
	if err != nil {
		return false, err
	}
	c.spans = slices.Grow(c.spans, n)
	base := int32(piece.BlockOff)
	for i := first / 64; i <= end/64; i++ {
		for word := v.lines.word(i, first, end); word != 0; word &= word - 1 {
			line := 64*i + bits.TrailingZeros64(word) - first
			span := Span{End: ends[line] - base}
			if line > 0 {
				span.Start = ends[line-1] - base
			}
			c.spans = append(c.spans, span)
		}
	}
	return true, nil
}
