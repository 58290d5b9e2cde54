package seq

import (
	"math"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/match/secondary"
	"github.com/lzscan/lzscan/internal/match/seqmatch"
)

// A variant is all that is known of a hit but its position. Hits share them: a
// collection has few spellings of each site.
type variant struct {
	seqmatch.Hit        // without End
	matched      string // in the pattern's direction
}

// appendVariant appends the coding of a hit's variant, leaving out what the
// answer does not need.
func (a answer) appendVariant(b []byte, h *seqmatch.Hit, text []byte) []byte {
	b = wire.AppendInt(b, h.Kind)
	if a == answerCount && h.Kind == seqmatch.Row {
		return b
	}
	b = wire.AppendInt(wire.AppendBool(wire.AppendInt(b, h.Pattern), h.Minus), h.Distance)
	if a == answerRows {
		b = seqmatch.AppendMatched(wire.AppendInt(b, h.Len), text[h.End-h.Len:h.End], h.Minus)
	}
	return b
}

func (s *compiled) readVariant(r *wire.Reader) (v variant) {
	v.Kind = seqmatch.HitKind(r.Int(int(seqmatch.RunRose)))
	if s.answer == answerCount && v.Kind == seqmatch.Row {
		return v
	}
	v.Pattern, v.Minus, v.Distance = int32(r.Int(len(s.Patterns)-1)), r.Bool(), int32(r.Int(s.K))
	if s.answer == answerRows {
		v.matched = r.Text()
		v.Len = int32(len(v.matched))
	}
	return v
}

// A hitTable collects primary hits, in order. An ID is an index of variants.
type hitTable struct {
	hits         []secondary.Occurrence
	variants     []string // coded
	ids          map[string]uint32
	last         uint32 // the ID that intern returned last
	variantBytes int
}

// intern returns the ID of a coded variant.
func (t *hitTable) intern(coded []byte) uint32 {
	if len(t.variants) > 0 && t.variants[t.last] == string(coded) {
		return t.last
	}
	id, ok := t.ids[string(coded)]
	if !ok {
		if t.ids == nil {
			t.ids = map[string]uint32{}
		}
		id = uint32(len(t.variants))
		t.variants = append(t.variants, string(coded))
		t.ids[t.variants[id]] = id
		t.variantBytes += len(coded)
	}
	t.last = id
	return id
}

// add appends the hits of a later table.
func (t *hitTable) add(later *hitTable) {
	ids := make([]uint32, len(later.variants))
	for i, coded := range later.variants {
		ids[i] = t.intern([]byte(coded))
	}
	for _, h := range later.hits {
		t.hits = append(t.hits, secondary.Occurrence{Pos: h.Pos, ID: ids[h.ID]})
	}
}

// size returns about how much memory the table takes.
func (t *hitTable) size() int {
	const perHit, perVariant = 16, 128
	return perHit*len(t.hits) + perVariant*len(t.variants) + t.variantBytes
}

// append appends the table, and the copies that repeat its hits.
func (t *hitTable) append(b []byte, carriers []secondary.Copy) []byte {
	b = wire.AppendInt(b, len(t.variants))
	for _, coded := range t.variants {
		b = append(b, coded...)
	}
	b = wire.AppendInt(b, len(t.hits))
	var pos int64
	for _, h := range t.hits {
		b = wire.AppendInt(wire.AppendInt(b, h.Pos-pos), h.ID)
		pos = h.Pos
	}
	b = wire.AppendInt(b, len(carriers))
	pos = 0
	for _, c := range carriers {
		b = wire.AppendInt(wire.AppendInt(wire.AppendInt(b, c.Dst-pos), c.Dst-c.Src), c.Len)
		pos = c.Dst + c.Len
	}
	return b
}

// maxOffset bounds the offsets in a frame, so that their sums do not overflow.
const maxOffset = math.MaxInt64 / 4

// A hitList is a table as the merger has it, with the secondary hits derived.
type hitList struct {
	variants []variant
	// For a count, the hits that are plainly rows are in counted and never
	// listed. All others are in listed.
	listed  *secondary.List
	counted *secondary.List
}

// readList reads what hitTable.append wrote. It returns nil after a fault.
func (s *compiled) readList(r *wire.Reader, reach int64) *hitList {
	l := &hitList{variants: make([]variant, r.Count())}
	for i := range l.variants {
		l.variants[i] = s.readVariant(r)
	}
	hits := make([]secondary.Occurrence, r.Count())
	var pos int64
	for i := range hits {
		pos += r.Int64(maxOffset - pos)
		hits[i] = secondary.Occurrence{Pos: pos, ID: uint32(r.Int(len(l.variants) - 1))}
	}
	carriers := readCarriers(r, hits, reach)
	if r.Err() != nil {
		return nil
	}
	if s.answer == answerCount {
		var rows, others = hits[:0], []secondary.Occurrence(nil)
		for _, h := range hits {
			if l.variants[h.ID].Kind == seqmatch.Row {
				rows = append(rows, h)
			} else {
				others = append(others, h)
			}
		}
		l.counted = secondary.Derive(rows, carriers, reach)
		hits = others
	}
	l.listed = secondary.Derive(hits, carriers, reach)
	return l
}

// readCarriers reads copies, and checks what [secondary.Derive] relies on.
func readCarriers(r *wire.Reader, primary []secondary.Occurrence, reach int64) []secondary.Copy {
	carriers := make([]secondary.Copy, r.Count())
	var end int64
	for i := range carriers {
		dst := end + r.Int64(maxOffset-end)
		c := secondary.Copy{Dst: dst, Src: dst - r.Int64(dst), Len: r.Int64(maxOffset - dst)}
		carriers[i], end = c, dst+c.Len
		for len(primary) > 0 && primary[0].Pos < dst+reach {
			primary = primary[1:]
		}
		if c.Src == dst || c.Len <= reach || len(primary) > 0 && primary[0].Pos < end {
			r.Fail("an impossible copy")
		}
	}
	return carriers
}
