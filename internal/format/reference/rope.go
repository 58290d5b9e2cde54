package reference

// A rope holds a long, repetitive text in little memory, and reads any of it at
// the speed of a copy. The text is a row of leaves, each a stretch of a store of
// plain symbols, straight or mirrored. Literals are added to the store; a copy
// adds the leaves of its source again.
//
// Left at that, every variant would split a leaf in all its descendants. So two
// short leaves never stand side by side: they are written out as one. A text of n
// symbols and z phrases thus has at most 2n/shortLeaf leaves, and stores its
// literals and about z*shortLeaf/2 more symbols.

import (
	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/base/mirror"
)

const (
	shortLeaf = 384

	storeBits  = 30
	blockBits  = 22 // no leaf crosses a block of the store
	blockLen   = 1 << blockBits
	leafBits   = 20 // leaves are kept in rows, so that growth moves none
	bucketBits = 11
)

// A leaf is its start in the text, a bit that says whether it is mirrored, and its
// place in the store. It ends where the next one starts.
type leaf uint64

func newLeaf(start int64, storeOff int, mirrored bool) leaf {
	l := leaf(start)<<(storeBits+1) | leaf(storeOff)
	if mirrored {
		l |= 1 << storeBits
	}
	return l
}

func (l leaf) start() int64   { return int64(l >> (storeBits + 1)) }
func (l leaf) mirrored() bool { return l>>storeBits&1 != 0 }
func (l leaf) storeOff() int  { return int(l & (1<<storeBits - 1)) }

// A view is some text as the store has it.
type view struct {
	symbols  []byte
	storeOff int
	mirrored bool // the text is the mirror of symbols
}

// cut returns the view of the text from lo to hi within v.
func (v view) cut(lo, hi int) view {
	if v.mirrored {
		lo, hi = len(v.symbols)-hi, len(v.symbols)-lo
	}
	return view{v.symbols[lo:hi], v.storeOff + lo, v.mirrored}
}

// read fills the start of dst with the text.
func (v view) read(dst []byte) {
	if v.mirrored {
		mirror.Copy(dst, v.symbols)
	} else {
		copy(dst, v.symbols)
	}
}

type rope struct {
	rows    [][]leaf
	leaves  int
	len     int64
	buckets []uint32 // buckets[b] is a leaf at or just before position b<<bucketBits
	store   [][]byte

	sources []view // scratch for addCopy
}

func (r *rope) leaf(i int) leaf { return r.rows[i>>leafBits][i&(1<<leafBits-1)] }

func (r *rope) end(i int) int64 {
	if i+1 == r.leaves {
		return r.len
	}
	return r.leaf(i + 1).start()
}

// view returns leaf i, and its start.
func (r *rope) view(i int) (view, int64) {
	l := r.leaf(i)
	n := int(r.end(i) - l.start())
	off := l.storeOff()
	return view{r.store[off>>blockBits][off&(blockLen-1):][:n], off, l.mirrored()}, l.start()
}

// find returns the leaf that holds pos.
func (r *rope) find(pos int64) int {
	i := int(r.buckets[pos>>bucketBits])
	for i+1 < r.leaves && r.leaf(i+1).start() <= pos {
		i++
	}
	return i
}

// warm draws the text at some positions into the cache. Each takes three loads that
// depend on each other, and here those of different positions overlap.
func (r *rope) warm(positions []int64) (sum byte) {
	var leaves [maxRelatives + numRecent]int
	for k, pos := range positions {
		leaves[k] = int(r.buckets[pos>>bucketBits])
	}
	for k := range positions {
		sum += byte(r.leaf(leaves[k]))
	}
	for k, pos := range positions {
		leaves[k], _ = r.storeOffOf(r.find(pos), pos)
	}
	for _, off := range leaves[:len(positions)] {
		sum += r.store[off>>blockBits][off&(blockLen-1)]
	}
	return sum
}

// storeOffOf returns where the symbol at pos, in leaf i, is stored.
func (r *rope) storeOffOf(i int, pos int64) (off int, mirrored bool) {
	l := r.leaf(i)
	if l.mirrored() {
		return l.storeOff() + int(r.end(i)-1-pos), true
	}
	return l.storeOff() + int(pos-l.start()), false
}

// storedAt returns the symbol at pos, or its mirror.
func (r *rope) storedAt(pos int64) (symbol byte, mirrored bool) {
	off, mirrored := r.storeOffOf(r.find(pos), pos)
	return r.store[off>>blockBits][off&(blockLen-1)], mirrored
}

// read fills dst with the text from pos on.
func (r *rope) read(dst []byte, pos int64) {
	if len(dst) == 0 {
		return
	}
	for i := r.find(pos); len(dst) > 0; i++ {
		v, start := r.view(i)
		into := int(pos - start)
		n := min(len(v.symbols)-into, len(dst))
		v.cut(into, into+n).read(dst)
		dst = dst[n:]
		pos += int64(n)
	}
}

// storeLen returns how much of the store is in use.
func (r *rope) storeLen() int {
	if len(r.store) == 0 {
		return 0
	}
	return (len(r.store)-1)*blockLen + len(r.store[len(r.store)-1])
}

// hasRoom reports whether the store can take a phrase with so many literals.
func (r *rope) hasRoom(literals int64) bool {
	const forCopy = 32 << 20 // the longest joins short leaves at the ends of each of its steps
	return int64(r.storeLen())+literals+literals/8+forCopy < 1<<storeBits
}

// reserve returns n new symbols in one block of the store, for the caller to fill.
func (r *rope) reserve(n int) view {
	if len(r.store) == 0 {
		r.store = append(r.store, nil) // the first grows with need
	} else if len(r.store[len(r.store)-1])+n > blockLen {
		r.store = append(r.store, mem.Make(blockLen))
	}
	off := r.storeLen()
	block := &r.store[len(r.store)-1]
	at := len(*block)
	*block = mem.Grow(*block, n, blockLen)[:at+n]
	return view{symbols: (*block)[at:], storeOff: off}
}

// addLiterals appends n symbols, which fill provides in steps.
func (r *rope) addLiterals(n int64, fill func(dst []byte, done int64)) {
	const step = blockLen / 16 // so that little of a block is left unused
	for done := int64(0); done < n; done += step {
		v := r.reserve(int(min(n-done, step)))
		fill(v.symbols, done)
		r.add(v)
	}
}

// addRun appends the last symbol n more times.
func (r *rope) addRun(n int64) {
	var last [1]byte
	r.read(last[:], r.len-1)
	const longest = 16 * shortLeaf
	v := r.reserve(int(min(n, longest)))
	fill(v.symbols, last[0])
	for ; n > 0; n -= longest {
		r.add(v.cut(0, int(min(n, longest))))
	}
}

func fill(dst []byte, symbol byte) {
	if len(dst) == 0 {
		return
	}
	dst[0] = symbol
	for done := 1; done < len(dst); {
		done += copy(dst[done:], dst[:done])
	}
}

// addCopy appends n symbols along d. Their source is in the rope already.
func (r *rope) addCopy(d diagonal, n int64) {
	const step = 1 << 20 // bounds the scratch
	for ; n > 0; n -= step {
		r.addShortCopy(d, min(n, step))
	}
}

func (r *rope) addShortCopy(d diagonal, n int64) {
	// The views are gathered first, since adding one may change the last leaves.
	lo := d.sourceOf(r.len, n)
	r.sources = r.sources[:0]
	for i, pos := r.find(lo), lo; pos < lo+n; i++ {
		v, start := r.view(i)
		end := min(start+int64(len(v.symbols)), lo+n)
		r.sources = append(r.sources, v.cut(int(pos-start), int(end-start)))
		pos = end
	}
	for i, v := range r.sources {
		if d.mirrored() {
			v = r.sources[len(r.sources)-1-i]
			v.mirrored = !v.mirrored
		}
		r.add(v)
	}
}

// add appends the text of v.
func (r *rope) add(v view) {
	if r.leaves > 0 {
		last, start := r.view(r.leaves - 1)
		if joined, ok := r.join(last, v); ok {
			r.leaves--
			r.len = start
			r.add(joined)
			return
		}
	}
	row := r.leaves >> leafBits
	switch {
	case row < len(r.rows):
	case row == 0:
		r.rows = append(r.rows, nil)
	default:
		r.rows = append(r.rows, mem.Slice[leaf](1<<leafBits))
	}
	r.rows[row] = mem.Append(r.rows[row][:r.leaves&(1<<leafBits-1)], newLeaf(r.len, v.storeOff, v.mirrored))
	end := r.len + int64(len(v.symbols))
	// A leaf that was joined to the one before it may have had buckets.
	for b := len(r.buckets) - 1; b >= 0 && int(r.buckets[b]) > r.leaves; b-- {
		r.buckets[b] = uint32(r.leaves)
	}
	for int64(len(r.buckets))<<bucketBits < end {
		r.buckets = mem.Append(r.buckets, uint32(r.leaves))
	}
	r.leaves++
	r.len = end
}

// join returns one view for the text of a and then b, if they are neighbours in
// the store or both short.
func (r *rope) join(a, b view) (view, bool) {
	n := len(a.symbols) + len(b.symbols)
	first, second := a, b
	if a.mirrored {
		first, second = b, a
	}
	if a.mirrored == b.mirrored && first.storeOff+len(first.symbols) == second.storeOff && second.storeOff%blockLen != 0 {
		off := first.storeOff
		return view{r.store[off>>blockBits][off&(blockLen-1):][:n], off, a.mirrored}, true
	}
	if len(a.symbols) >= shortLeaf || len(b.symbols) >= shortLeaf {
		return view{}, false
	}
	if used := r.storeLen(); !a.mirrored && a.storeOff+len(a.symbols) == used && a.storeOff%blockLen+n <= blockLen {
		rest := r.reserve(len(b.symbols))
		b.read(rest.symbols)
		return r.join(a, rest)
	}
	joined := r.reserve(n)
	a.read(joined.symbols)
	b.read(joined.symbols[len(a.symbols):])
	return joined, true
}
