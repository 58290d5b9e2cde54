package reference

import (
	"math/bits"
	"slices"

	"github.com/lzscan/lzscan/internal/base/mem"
)

// seedLen is the length of the substrings that are indexed. It is odd, so that a
// seed around a variant is the same seed on both strands.
const seedLen = 21

// A seed stands for seedLen symbols and their mirror alike.
type seed struct {
	hash   uint64
	turned bool // the mirror has the smaller hash of the two
}

// seedAt returns the seed that begins at off.
func (s *strands) seedAt(off int) seed {
	a := (*[seedLen]byte)(s.straight[off:])
	b := (*[seedLen]byte)(s.mirrored[len(s.straight)-off-seedLen:])
	// Both are hashed, since a branch between them could not be predicted.
	x, y := hashOf(a), hashOf(b)
	return seed{x + y, y < x}
}

// lotAt returns a number of lotBits bits for the seed that begins at off. It is the same on
// both strands, and much cheaper than the hash, so samples are drawn by it.
func (s *strands) lotAt(off int) uint64 {
	const middle = seedLen/2 - 4
	sum := word(s.straight, off+middle) + word(s.mirrored, len(s.straight)-off-seedLen+middle)
	return sum * 0x9E3779B97F4A7C15 >> (64 - lotBits)
}

const lotBits = 5

func hashOf(symbols *[seedLen]byte) uint64 {
	b := symbols[:]
	hi, lo := bits.Mul64(word(b, 0)^0x9E3779B97F4A7C15, word(b, 8)*0xC2B2AE3D27D4EB4F+word(b, seedLen-8))
	return hi ^ lo
}

// A place is where a seed was seen: the top bits of its hash, whether it was
// turned, and the position of its middle symbol, which is never 0.
type place uint64

const placeBits = positionBits + 1

func (s seed) at(middle int64) place {
	p := place(s.hash)>>placeBits<<placeBits | place(middle)
	if s.turned {
		p |= 1 << positionBits
	}
	return p
}

// sameSeed reports whether two places are likely to have one seed.
func (p place) sameSeed(q place) bool { return q != 0 && (p^q)>>placeBits == 0 }

// from returns the diagonal that takes p to an earlier place of its seed.
func (p place) from(earlier place) diagonal {
	return through(int64(p&MaxTextLen), int64(earlier&MaxTextLen), (p^earlier)>>positionBits&1 != 0)
}

// A seedIndex keeps the first place of a sample of the seeds; a seed may evict
// another. The sample is chosen by lot, so a seed outside it needs no look-up
// either. It thins out as the index grows: a virus is indexed at every base, a
// bacterium at one in 16, a mammal at one in 32.
type seedIndex struct {
	slots []place
	shift uint   // a hash's slot is its top bits
	room  int    // new seeds until the next doubling
	skip  uint64 // a seed is in the sample if these bits of its lot are 0
}

const (
	firstSlotBits = 12
	// The sample is thinned from this many slots on.
	denseSlots = 1 << 18
	maxSlots   = 1 << 24
	maxSkip    = 1<<lotBits - 1
)

func newSeedIndex() seedIndex {
	return seedIndex{slots: make([]place, 1<<firstSlotBits), shift: 64 - firstSlotBits, room: 1 << firstSlotBits / 8}
}

func (x *seedIndex) samples(text *strands, off int) bool { return text.lotAt(off)&x.skip == 0 }

func (x *seedIndex) slot(p place) *place { return &x.slots[p>>(x.shift&63)] }

// add returns the first place of p's seed, or else records p and returns 0.
func (x *seedIndex) add(p place) place {
	slot := x.slot(p)
	if p.sameSeed(*slot) {
		return *slot
	}
	*slot = p
	x.room--
	if x.room == 0 && len(x.slots) < maxSlots {
		x.grow()
	}
	return 0
}

func (x *seedIndex) grow() {
	old := x.slots
	x.slots = mem.Slice[place](2 * len(old))
	x.shift--
	switch {
	case len(x.slots) < denseSlots:
		x.room = len(old) / 8 // few are evicted, while that is cheap
	case len(x.slots) == denseSlots:
		x.room = len(old)
	default:
		x.room = len(old) / 2
		x.skip = (x.skip<<1 | 1) & maxSkip
	}
	for _, p := range old {
		if p != 0 {
			*x.slot(p) = p
		}
	}
}

// A breakIndex lists the places where a copy broke off, by the seed around them. In
// a collection of genomes, those of one seed are the carriers of one variant.
type breakIndex struct {
	rows []breakRow
	used int // rows
}

// A breakRow fills one line of the cache. It has the first place of its seed, which
// is the fewest copies away from the pool, and then the latest ones, in order.
type breakRow [maxRelatives]place

// maxBreakRows bounds a breakIndex (64 MiB).
const maxBreakRows = 1 << 20

func newBreakIndex() breakIndex { return breakIndex{rows: make([]breakRow, 1<<6)} }

// row returns the row of p's seed, or else one for it to take.
func (x *breakIndex) row(p place) *breakRow {
	const probes = 4
	home := int(uint64(p>>placeBits) * uint64(len(x.rows)) >> (64 - placeBits))
	for i := range probes {
		if row := &x.rows[(home+i)&(len(x.rows)-1)]; row[0] == 0 || p.sameSeed(row[0]) {
			return row
		}
	}
	return &x.rows[home]
}

// add records a place, and returns those of its seed before it. The rest of the row is 0.
func (x *breakIndex) add(p place) (before breakRow) {
	if x.used > len(x.rows)/2 && len(x.rows) < maxBreakRows {
		old := x.rows
		x.rows = mem.Slice[breakRow](2 * len(old))
		for _, row := range old {
			if row[0] != 0 {
				*x.row(row[0]) = row
			}
		}
	}
	row := x.row(p)
	if !p.sameSeed(row[0]) {
		*row = breakRow{p}
		x.used++
		return breakRow{}
	}
	before = *row
	if free := slices.Index(row[:], 0); free >= 0 {
		row[free] = p
	} else {
		copy(row[1:], row[2:])
		row[len(row)-1] = p
	}
	return before
}
