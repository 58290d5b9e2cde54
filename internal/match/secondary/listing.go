package secondary

import (
	"math/bits"
	"slices"

	"github.com/lzscan/lzscan/internal/base/mem"
)

// A listing is the start of a list, written out and indexed by position. An item
// is a position above idBits bits of ID.
type listing struct {
	items  []uint64
	idBits uint
	end    int64 // the items are all that lie before it
	// before[b] counts the items before position b<<shift, as far as the last item.
	before []uint32
	shift  uint

	textLen int64
	room    int64
}

const (
	// maxListed bounds a listing (128 MiB). A tiling panel has 7 million hits in a
	// gigabyte of viral genomes, and lists them three times faster from a listing
	// than by following runs back.
	maxListed = 1 << 24
	// Through fewer copies than this, no way back is long, and a short listing will do.
	fewCopies, shortListing = 64, 1 << 16
	// maxBuckets bounds the index (1 MiB).
	maxBuckets = 1 << 18
)

func newListing(primary []Occurrence, copies []Copy, room int64) listing {
	var ids uint32
	for _, o := range primary {
		ids |= o.ID
	}
	last := copies[len(copies)-1]
	n, buckets := last.Dst+last.Len, min(4*len(copies), maxBuckets)
	if bits.Len64(uint64(n))+bits.Len32(ids) > 64 {
		room = 0
	}
	return listing{idBits: uint(bits.Len32(ids)), shift: uint(bits.Len64(uint64(n / int64(buckets)))), textLen: n, room: room}
}

func (l *listing) len() int64 { return int64(len(l.items)) }

func (l *listing) pos(item uint64) int64 { return int64(item >> (l.idBits & 63)) }

func (l *listing) id(item uint64) uint32 { return uint32(item & (1<<(l.idBits&63) - 1)) }

// reserve makes room for n items in all, which reach position end, if it may. It
// expects the rest of the text to be as dense, so that a long listing is seldom moved.
func (l *listing) reserve(n, end int64) bool {
	if n > int64(cap(l.items)) && n <= l.room {
		expected := min(1.25*float64(n)*float64(l.textLen)/float64(end), float64(256*n))
		l.items = append(mem.Slice[uint64](int(min(max(int64(expected), 2*n), l.room)))[:0], l.items...)
	}
	return n <= l.room
}

// add appends primary occurrences, which are the last before position end.
func (l *listing) add(primary []Occurrence, end int64) {
	for _, o := range primary {
		l.items = append(l.items, uint64(o.Pos)<<(l.idBits&63)|uint64(o.ID))
	}
	l.index(len(l.items)-len(primary), end)
}

// repeat appends the occurrences of a run.
func (l *listing) repeat(r *run) {
	l.items = l.items[:r.first+r.n]
	from, to, shift := l.items[r.from:r.from+r.n], l.items[r.first:], uint64(r.shift)<<(l.idBits&63)
	for i := range to { // the two may overlap
		to[i] = from[i] + shift
	}
	l.index(int(r.first), r.Hi)
}

// index takes in the items from i on, which are the last before position end.
func (l *listing) index(i int, end int64) {
	for l.end = end; i < len(l.items); i++ {
		for b := l.pos(l.items[i]) >> (l.shift & 63); int64(len(l.before)) <= b; {
			l.before = append(l.before, uint32(i))
		}
	}
}

// rank returns the number of items before pos, which is at most l.end.
func (l *listing) rank(pos int64) int64 {
	b, buckets := pos>>(l.shift&63), int64(len(l.before))
	if b >= buckets {
		return l.len()
	}
	lo, items := l.before[b], l.items
	if b+1 < buckets {
		items = items[:l.before[b+1]]
	}
	i, _ := slices.BinarySearch(items[lo:], uint64(pos)<<(l.idBits&63))
	return int64(lo) + int64(i)
}
