package linescan

import (
	"bytes"
	"math/bits"
	"slices"
	"sync"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/match/qgram"
	"github.com/lzscan/lzscan/internal/match/textmatch"
	"github.com/lzscan/lzscan/internal/storage/logblock"
)

// A block of templates and columns is sifted instead of scanned: the matcher says
// which of its lines match without rendering them. That answers Count for each
// of its passages, copies included. Only the pages of the block with
// lines that are placed or read are rendered.

// A verdict is what sifting has found in a block, for whoever needs it first.
type verdict struct {
	filter qgram.Filter // of the block; nil if it was not read

	mu     sync.Mutex
	sifted bool
	// undecided says that the block has to be scanned after all.
	undecided  bool
	blockLines int
	count      int
	lines      lineSet // nil while only the count was wanted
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
	if piece.BlockLine+piece.Lines > v.blockLines {
		return nil, t.seg.Shard.Corrupt("piece %d has more lines than its block", p.off)
	}
	p.Costly = p.Costly || v.count == 0
	return v, nil
}

func (v *verdict) take(c *Chunk, b *logblock.Block, byLine bool) error {
	found, err := c.Scanner.Sift(b, v.filter)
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
		v.blockLines = b.Lines
		v.count = found.Count
		c.sifted(found)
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
	c.spans = slices.Grow(c.spans, n)
	return true, t.borrow(piece.Block).Pages(func(text *logblock.Text) error {
		for i := first / 64; i <= end/64; i++ {
			for word := v.lines.word(i, first, end); word != 0; word &= word - 1 {
				lo, hi, err := text.Line(64*i + bits.TrailingZeros64(word))
				if err != nil {
					return err
				}
				if lo < piece.BlockOff || hi > piece.BlockOff+piece.Len {
					return wire.Corrupt("piece %d does not keep to the lines of its block", p.off)
				}
				c.spans = append(c.spans, Span{int32(lo - piece.BlockOff), int32(hi - piece.BlockOff)})
			}
		}
		return nil
	})
}

// LinesIn returns the number of lines in the whole lines from lo up to hi. Of
// templates it renders at most the two ends.
func (p *Passage) LinesIn(lo, hi int) (n int, err error) {
	const quicklyCounted = 16 << 10
	if p.verdict == nil || hi-lo < quicklyCounted {
		text, err := p.Read(lo, hi)
		return bytes.Count(text, lineFeed), err
	}
	t := p.chunk.text.(*pieceText)
	piece := &t.Phrases[p.off]
	err = t.borrow(piece.Block).Pages(func(text *logblock.Text) error {
		before, err := text.LinesBefore(piece.BlockOff + lo)
		if err == nil {
			n, err = text.LinesBefore(piece.BlockOff + hi)
		}
		n -= before
		return err
	})
	return n, err
}

// Sift says for each line of a passage whether the patterns of s match it, if
// that takes no text. Otherwise it returns nil. The result is valid until s is used again.
func (p *Passage) Sift(s *textmatch.Scanner) (matched []bool, err error) {
	if p.verdict == nil || p.known {
		return nil, nil
	}
	c := p.chunk
	t := c.text.(*pieceText)
	piece := &t.Phrases[p.off]
	const mostPassages = 8 // for which a block is sifted anew
	if piece.Len < t.Blocks[piece.Block].Len/mostPassages {
		return nil, nil
	}
	err = t.borrow(piece.Block).Templates(func(b *logblock.Block) error {
		if piece.BlockLine+piece.Lines > b.Lines {
			return wire.Corrupt("piece %d has more lines than its block", p.off)
		}
		found, err := s.Sift(b, p.verdict.filter)
		if found == nil || err != nil {
			return err
		}
		c.sifted(found)
		if matched, err = found.Lines(b); err == nil {
			matched = matched[piece.BlockLine:][:piece.Lines]
		}
		return err
	})
	return matched, err
}

// sifted counts the work on a block.
func (c *Chunk) sifted(found *textmatch.Sifting) {
	primary := min(found.Primary, found.Count)
	c.scanned(found.Searched, primary)
	c.stats.Secondary.Add(int64(found.Count - primary))
	c.stats.Rebuilt.Add(int64(found.Rendered))
}
