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
	for r := range secondary.Primary(t.Len(), copies, reach) {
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
	all := secondary.Derive(primary, copies, reach)
	if all.Rank(t.Len()) > int64(most) {
		return marks, errDense
	}
	all.Each(0, t.Len(), func(o secondary.Occurrence) bool {
		marks.Ends = append(marks.Ends, o.Pos+1)
		return true
	})
	marks.Copied = all.Secondary()
	return marks, nil
}
