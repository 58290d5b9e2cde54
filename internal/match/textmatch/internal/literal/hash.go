package literal

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/kernel"
)

// A hashTier serves any number of literals. Each enters the keys that start at
// stride consecutive offsets from its anchor, so the text need only be hashed
// at every stride-th offset: one of those meets one of the keys.
type hashTier struct {
	set     *Set
	stride  int
	filter  *kernel.Bloom
	shift   uint     // a hash, shifted by this, is a slot
	slots   []uint32 // slot i has entries[slots[i]:slots[i+1]]
	entries []entry
}

type entry struct {
	hash  uint32
	id    uint32
	place uint32 // anchor*kernel.MaxStride + the key's offset from the anchor
}

// maxStridedKeys bounds what a stride may add to the size of the table.
const maxStridedKeys = 1 << 19

// keyShape picks the longest stride that leaves a selective key.
func keyShape(shortest, literals int) (keyLen, stride int) {
	switch {
	case shortest >= 11:
		stride = 4
	case shortest >= 8:
		stride = 2
	default:
		stride = 1
	}
	for stride > 1 && stride*literals > maxStridedKeys {
		stride /= 2
	}
	return min(shortest-stride+1, kernel.BloomKeyLen), stride
}

func newHashTier(s *Set, ids []uint32) *hashTier {
	weight := len(ids)
	if s.fold && !chars.IsASCII(s.data) {
		weight *= 64 // other scripts have many spellings of a key
	}
	keyLen, stride := keyShape(s.shortest(ids), weight)
	t := &hashTier{set: s, stride: stride, filter: kernel.NewBloom(0, keyLen, stride, s.fold)}
	entries := t.listEntries(ids, keyLen+stride-1)
	t.filter = kernel.NewBloom(len(entries), keyLen, stride, s.fold)

	slotBits := bits.Len(uint(len(entries)))
	t.shift = uint(32 - slotBits)
	t.slots = make([]uint32, 1<<slotBits+1)
	for _, e := range entries {
		t.filter.Add(e.hash)
		t.slots[e.hash>>t.shift]++
	}
	for i := 1; i < len(t.slots); i++ {
		t.slots[i] += t.slots[i-1]
	}
	t.entries = make([]entry, len(entries))
	for _, e := range entries {
		t.slots[e.hash>>t.shift]--
		t.entries[t.slots[e.hash>>t.shift]] = e
	}
	return t
}

// listEntries anchors each literal where its keys, which cover span bytes, are
// shared with the fewest others. That keeps the table's chains short, and what
// many literals share ("https://", a date) is likely common in the text too.
func (t *hashTier) listEntries(ids []uint32, span int) []entry {
	s := t.set
	keyLen := span - t.stride + 1
	// Up to 8 keys share a counter by chance, which keeps the counters in a cache.
	dataBits := bits.Len(uint(len(s.data)))
	countBits := max(min(dataBits+1, 17), dataBits-3)
	counts := make([]uint16, 1<<countBits)
	count := func(id uint32, i int) *uint16 {
		return &counts[t.filter.Hash(s.data[int(s.offsets[id])+i:])>>(32-countBits)]
	}
	for _, id := range ids {
		for i := range len(s.Literal(int(id))) - keyLen + 1 {
			if c := count(id, i); *c < math.MaxUint16 {
				*c++
			}
		}
	}

	entries := make([]entry, 0, len(ids)*t.stride)
	var id, anchor uint32
	sp := speller{fold: s.fold, skipUpper: true, length: span, visit: func(spelling []byte) {
		for i := range t.stride {
			entries = append(entries, entry{t.filter.Hash(spelling[i:]), id, anchor*kernel.MaxStride + uint32(i)})
		}
	}}
	buf := make([]byte, 0, 2*span)
	for _, id = range ids {
		literal := s.Literal(int(id))
		least, shared := math.MaxInt, 0
		var recent [kernel.MaxStride]int // the counts of the last stride keys
		for i := range len(literal) - keyLen + 1 {
			n, oldest := int(*count(id, i)), &recent[i&(t.stride-1)]
			shared, *oldest = shared+n-*oldest, n
			if start := i - t.stride + 1; start >= 0 && shared < least && chars.IsBoundary(literal, start) {
				anchor = uint32(start)
				least = shared
			}
		}
		first := len(entries)
		sp.spell(buf, literal[anchor:])
		if own := entries[first:]; len(own) > t.stride { // spellings share keys
			slices.SortFunc(own, func(a, b entry) int { return cmp.Or(cmp.Compare(a.hash, b.hash), cmp.Compare(a.place, b.place)) })
			entries = entries[:first+len(slices.Compact(own))]
		}
	}
	return entries
}

func (t *hashTier) find(text []byte, from, to int, accept Accept) int {
	for {
		at, hash := t.filter.Index(text, from, to)
		if at >= to {
			return -1
		}
		slot := hash >> t.shift
		for _, e := range t.entries[t.slots[slot]:t.slots[slot+1]] {
			anchorAt := at - int(e.place%kernel.MaxStride)
			if e.hash == hash && anchorAt >= 0 && t.set.offer(text, anchorAt, e.id, e.place/kernel.MaxStride, accept) {
				return at
			}
		}
		from = at + t.stride
	}
}
