package lzwmatch

import (
	"context"
	"slices"

	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/internal/match/secondary"
	"github.com/lzscan/lzscan/query"
)

// boundaryStep is how much text is extracted at a time.
const boundaryStep = 64 << 10

// boundaryEnds finds the ends of the automaton's keys. It reads the text around
// the boundaries of blocks, for the primary ones, and copies the secondary ones
// from the block that each long block refers to.
func (a *automaton) boundaryEnds(ctx context.Context, t *lzw.Text, most int) (Marks, error) {
	var (
		marks   = Marks{Engine: query.Boundary}
		primary []secondary.Occurrence
		buffer  []byte
	)
	reach := int64(a.keyLen - 1)
	copies := Copies(t, 2*reach+2)
	parse := secondary.Parse{Len: t.Len(), Reach: reach, Copies: slices.Values(copies), Phrases: int64(len(copies))}
	for r := range secondary.Primary(secondary.Range{Hi: t.Len()}, parse.Copies, reach) {
		var m move
		for off := max(r.Lo-reach, 0); off < r.Hi; off += int64(len(buffer)) {
			n := int(min(r.Hi-off, boundaryStep))
			buffer = slices.Grow(buffer[:0], n)[:n]
			if got, err := t.ReadAt(buffer, off); got < n {
				return marks, err
			}
			for i, c := range buffer {
				m = a.extend(m&^1, a.class[c])
				if m.matched() && off+int64(i) >= r.Lo {
					primary = append(primary, secondary.Occurrence{Pos: off + int64(i)})
				}
			}
			marks.Read += int64(n)
			if len(primary) > most {
				return marks, errDense
			}
			if err := ctx.Err(); err != nil {
				return marks, err
			}
		}
	}
	all := secondary.Derive(primary, parse, int64(most))
	if all == nil {
		return marks, errDense
	}
	all.Each(0, t.Len(), func(pos int64, _ uint32) bool {
		marks.Ends = append(marks.Ends, pos+1)
		return true
	})
	marks.Copied = all.Len() - int64(len(primary))
	return marks, nil
}
