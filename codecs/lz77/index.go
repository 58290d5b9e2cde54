package lz77

import (
	"math/bits"

	"github.com/lzscan/lzscan/internal/base/mem"
)

// seedLen is the length of the substrings that are indexed. Among 2^30 random
// bases, one seed in a thousand recurs by chance.
const seedLen = 20

// hashSeed hashes text[off:off+seedLen].
func hashSeed(text []byte, off int) uint64 {
	seed := text[off : off+seedLen]
	hi, lo := bits.Mul64(word(seed, 0)^0x9E3779B97F4A7C15, word(seed, 8)*0xC2B2AE3D27D4EB4F+word(seed, seedLen-8))
	return hi ^ lo
}

// A seedIndex keeps the first place of a sample of the seeds; a seed may evict
// another. The sample is chosen by hash, so a seed outside it needs no look-up
// either. It thins out as the index grows: a virus is indexed at every base, a
// bacterium at one in 16, a mammal at one in 32.
type seedIndex struct {
	slots []uint64 // the high half of the hash, over the offset plus one
	shift uint     // a hash's slot is its top bits
	room  int      // new seeds until the next doubling
	skip  uint64   // a seed is in the sample if these bits of its hash are 0
	batch batch
}

const (
	firstSlotBits = 18
	maxSlots      = 1 << 25
	maxSkip       = 31
	batchLen      = 256
)

// A batch is the sampled seeds of a stretch of text.
type batch struct {
	n      int
	hashes [batchLen]uint64
	offs   [batchLen]uint8
	warmed uint64 // stored so that the loads it sums are not compiled away
}

func newSeedIndex(textLen int) seedIndex {
	slotBits := min(bits.Len(uint(textLen))+1, firstSlotBits)
	return seedIndex{slots: make([]uint64, 1<<slotBits), shift: uint(64 - slotBits), room: 1 << slotBits / 2}
}

// add records a seed, and returns how far back it was before, or 0 or less.
func (x *seedIndex) add(hash uint64, off int) (distance int) {
	slot := &x.slots[hash>>(x.shift&63)]
	if *slot != 0 && (*slot^hash)>>32 == 0 {
		return off + 1 - int(uint32(*slot))
	}
	*slot = hash>>32<<32 | uint64(off+1)
	x.room--
	if x.room == 0 && len(x.slots) < maxSlots {
		x.grow()
	}
	return 0
}

// visit is add for the seed at off, if it is in the sample.
func (x *seedIndex) visit(text []byte, off int) (distance int) {
	if hash := hashSeed(text, off); hash&x.skip == 0 {
		return x.add(hash, off)
	}
	return 0
}

// sample picks from the seeds of text, of which there are 1 to batchLen, and
// draws their slots into the cache all at once.
func (x *seedIndex) sample(text []byte) *batch {
	b, n, skip := &x.batch, 0, x.skip
	for off := range len(text) - seedLen + 1 {
		hash := hashSeed(text, off)
		b.hashes[uint8(n)], b.offs[uint8(n)] = hash, uint8(off)
		if hash&skip == 0 {
			n++
		}
	}
	b.n = max(n, 1) // a short period may have no seed in the sample
	var sum uint64
	for _, hash := range b.hashes[:b.n] {
		sum += x.slots[hash>>(x.shift&63)]
	}
	b.warmed = sum
	return b
}

func (x *seedIndex) grow() {
	old := x.slots
	x.slots = mem.Slice[uint64](2 * len(old))
	x.shift--
	x.room = len(old) / 2
	x.skip = (x.skip<<1 | 1) & maxSkip
	for _, entry := range old {
		if entry != 0 {
			x.slots[entry>>x.shift] = entry
		}
	}
}

// A breakIndex chains the places where a copy broke off, by the seed around
// them. In a collection of genomes, a chain lists the carriers of one variant.
type breakIndex struct {
	heads []uint32 // index in links; 0 ends a chain
	links []link
}

type link struct {
	off   uint32 // check is the low half of the hash
	check uint32
	next  uint32
}

// maxLinks bounds a breakIndex. A full one starts afresh.
const maxLinks = 1 << 21

func newBreakIndex(textLen int) breakIndex {
	return breakIndex{heads: make([]uint32, min(textLen/256+1, maxLinks/4)), links: make([]link, 1)}
}

// add records a place, and returns the chain of those before it.
func (x *breakIndex) add(hash uint64, off int) uint32 {
	if len(x.links) == maxLinks {
		clear(x.heads)
		x.links = x.links[:1]
	}
	head := &x.heads[hash>>32*uint64(len(x.heads))>>32]
	chain := *head
	*head = uint32(len(x.links))
	x.links = append(x.links, link{uint32(off), uint32(hash), chain})
	return chain
}
