package seq

import (
	"hash/crc32"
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
		h.ID = ids[h.ID]
		t.hits = append(t.hits, h)
	}
}

// size returns about how much memory the table takes.
func (t *hitTable) size() int {
	const perHit, perVariant = 16, 128
	return perHit*len(t.hits) + perVariant*len(t.variants) + t.variantBytes
}

// variantsFrame returns the frame of some coded variants, and its checksum.
func variantsFrame(variants []string) ([]byte, uint32) {
	list := wire.AppendInt(nil, len(variants))
	for _, coded := range variants {
		list = append(list, coded...)
	}
	checksum := crc32.ChecksumIEEE(list)
	return append(wire.AppendInt(wire.AppendInt(nil, frameVariants), checksum), list...), checksum
}

func (s *compiled) readVariants(r *wire.Reader) []variant {
	variants := make([]variant, r.Count())
	for i := range variants {
		variants[i] = s.readVariant(r)
	}
	return variants
}

// maxOffset bounds the offsets in a frame, so that their sums do not overflow.
const maxOffset = math.MaxInt64 / 4
