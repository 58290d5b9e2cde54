package secondary

import (
	"math/bits"
	"slices"

	"github.com/lzscan/lzscan/internal/base/mem"
)

// An item is an occurrence: its position, its ID, and a bit for Mirrored.
type item uint64

const posShift = 30

func itemOf(o Occurrence) item {
	it := item(o.Pos)<<posShift | item(o.ID)<<1
	if o.Mirrored {
		it |= 1
	}
	return it
}

func (it item) pos() int64     { return int64(it >> posShift) }
func (it item) id() uint32     { return uint32(it&(1<<posShift-1)) >> 1 }
func (it item) mirrored() bool { return it&1 != 0 }

// maxBuckets bounds the index of a list (1 MiB).
const maxBuckets = 1 << 18

// A List holds occurrences in order of position. Those of one sort at one position
// keep the order of their primary ones.
type List struct {
	items []item
	// before[b] counts the items before position b<<shift, as far as the last item.
	before []uint32
	shift  uint

	mirrored int64 // items
	textLen  int64
	room     int64
}

func newList(p Parse, room int64) *List {
	buckets := min(2*p.Phrases+64, maxBuckets)
	return &List{shift: uint(bits.Len64(uint64(p.Len / buckets))), textLen: p.Len, room: room}
}

// Derive returns the list of all occurrences, or nil if there are more than room,
// or the text is too long for a list.
// The primary ones must be in order, and lie in the ranges that [Primary] yields.
func Derive(primary []Occurrence, p Parse, room int64) *List {
	l := newList(p, room)
	if len(primary) == 0 {
		return l
	}
	if p.Len >= 1<<(64-posShift) {
		return nil
	}
	for c := range p.Copies {
		for len(primary) > 0 && primary[0].Pos < c.Dst+p.Reach {
			if !l.add(itemOf(primary[0])) {
				return nil
			}
			primary = primary[1:]
		}
		from := l.rank(c.Src + p.Reach)
		if from < len(l.items) && l.items[from].pos() < c.Src+c.Len && !l.repeat(c, from, p.Reach) {
			return nil
		}
	}
	for _, o := range primary {
		if !l.add(itemOf(o)) {
			return nil
		}
	}
	return l
}

// repeat appends the occurrences of a copy, whose source has those from index from on.
func (l *List) repeat(c Copy, from int, reach int64) bool {
	end := c.Src + c.Len
	if !c.Mirrored {
		// If the copy overlaps its source, the loop comes to the items that it has added.
		moved := item(c.Dst-c.Src) << posShift
		for i := from; i < len(l.items) && l.items[i].pos() < end; i++ {
			if !l.add(l.items[i] + moved) {
				return false
			}
		}
		return true
	}
	for to := l.rank(end); to > from; {
		pos := l.items[to-1].pos()
		first := to - 1
		for first > from && l.items[first-1].pos() == pos {
			first--
		}
		for i := first; i < to; i++ {
			if !l.add(item(c.Dst+reach+end-1-pos)<<posShift | (l.items[i]&(1<<posShift-1) ^ 1)) {
				return false
			}
		}
		to = first
	}
	return true
}

// add appends an item, if there is room.
func (l *List) add(it item) bool {
	if len(l.items) == cap(l.items) && !l.grow(it.pos()) {
		return false
	}
	for b := it.pos() >> (l.shift & 63); int64(len(l.before)) <= b; {
		l.before = append(l.before, uint32(len(l.items)))
	}
	l.items = append(l.items, it)
	l.mirrored += int64(it & 1)
	return true
}

// grow expects the text after pos to be as dense as that before it, so that a long
// list is seldom moved.
func (l *List) grow(pos int64) bool {
	n := int64(len(l.items))
	if n >= l.room {
		return false
	}
	if l.before == nil {
		l.before = make([]uint32, 0, l.textLen>>l.shift+1)
	}
	expected := min(1.25*float64(n)*float64(l.textLen)/float64(pos+1), float64(256*n))
	l.items = append(mem.Slice[item](int(min(max(int64(expected), 2*n, 64), l.room)))[:0], l.items...)
	return true
}

// rank returns the number of items before pos.
func (l *List) rank(pos int64) int {
	b := pos >> (l.shift & 63)
	if b >= int64(len(l.before)) {
		return len(l.items)
	}
	lo, hi := int(l.before[b]), len(l.items)
	if b+1 < int64(len(l.before)) {
		hi = int(l.before[b+1])
	}
	if lo == hi {
		return lo
	}
	i, _ := slices.BinarySearch(l.items[lo:hi], item(pos)<<posShift)
	return lo + i
}

// Each visits the occurrences in the text itself at positions from lo up to hi, in
// order, until visit returns false.
func (l *List) Each(lo, hi int64, visit func(pos int64, id uint32) bool) {
	for _, it := range l.items[l.rank(lo):] {
		if it.pos() >= hi || !it.mirrored() && !visit(it.pos(), it.id()) {
			return
		}
	}
}

// Len returns the number of occurrences in the text itself.
func (l *List) Len() int64 { return int64(len(l.items)) - l.mirrored }

// Cut returns a position after lo, and at most hi, before which there are no more
// than about n occurrences from lo on.
func (l *List) Cut(lo, hi int64, n int) int64 {
	if i := l.rank(lo) + n; i < len(l.items) {
		return min(max(l.items[i].pos(), lo+1), hi)
	}
	return hi
}
