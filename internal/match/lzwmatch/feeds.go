package lzwmatch

// Line feeds without decoding. An entry has as many as its reference, and one
// more if it ends with one, so a block is passed in one step whatever it holds.

import (
	"bytes"
	"slices"
	"sort"
	"unsafe"

	"github.com/lzscan/lzscan/codecs/lzw"
)

const (
	// The end of a line is usually near, and is then found by extracting
	// nearStep bytes at a time. Beyond nearLen, the table is worth building.
	nearStep = 96
	nearLen  = 32 * nearStep
)

// LineFeeds finds and counts the line feeds of a text. It serves one goroutine,
// and is fastest when each call begins near where the last one ended.
type LineFeeds struct {
	text   *lzw.Text
	buffer [nearStep]byte

	// The cursor: a block of an epoch, where that block starts, and the line
	// feeds of the epoch before it.
	epoch *lzw.Epoch
	block int
	off   int64
	feeds int64
	// sizes has each string's length << 16 | its line feeds. It is valid if some is set.
	sizes *[tableSlots]uint32
	some  bool // the epoch may have a line feed
}

var sizeTables tablePool[uint32]

// NewLineFeeds returns the line feeds of t.
func NewLineFeeds(t *lzw.Text) *LineFeeds { return &LineFeeds{text: t} }

// Release recycles the memory of f, which must not be used afterwards.
func (f *LineFeeds) Release() {
	if f.sizes != nil {
		sizeTables.put(f.sizes)
	}
	*f = LineFeeds{}
}

// Count returns the number of line feeds from lo up to hi.
func (f *LineFeeds) Count(lo, hi int64) (n int) {
	for _, e := range f.within(lo, hi) {
		if f.enter(e) {
			before := f.rank(max(lo-e.Start(), 0))
			n += int(f.rank(min(hi-e.Start(), e.Len())) - before)
		}
	}
	return n
}

// LineEnd returns the offset after the first line feed from lo up to hi, or hi.
func (f *LineFeeds) LineEnd(lo, hi int64) int64 {
	for stop := min(hi, lo+nearLen); lo < stop; lo += nearStep {
		if i := bytes.IndexByte(f.read(lo, min(hi, lo+nearStep)), '\n'); i >= 0 {
			return lo + int64(i) + 1
		}
	}
	for _, e := range f.within(lo, hi) {
		if f.enter(e) {
			if end, ok := f.after(f.rank(max(lo-e.Start(), 0)) + 1); ok {
				return min(e.Start()+end, hi)
			}
		}
	}
	return hi
}

// LineStart returns the offset after the last line feed from lo up to hi, or lo.
func (f *LineFeeds) LineStart(lo, hi int64) int64 {
	for stop := max(lo, hi-nearLen); hi > stop; hi -= nearStep {
		from := max(lo, hi-nearStep)
		if i := bytes.LastIndexByte(f.read(from, hi), '\n'); i >= 0 {
			return from + int64(i) + 1
		}
	}
	for _, e := range slices.Backward(f.within(lo, hi)) {
		if f.enter(e) {
			if n := f.rank(min(hi-e.Start(), e.Len())); n > 0 {
				end, _ := f.after(n)
				return max(e.Start()+end, lo)
			}
		}
	}
	return lo
}

func (f *LineFeeds) read(lo, hi int64) []byte {
	n, _ := f.text.ReadAt(f.buffer[:hi-lo], lo) // it can only end early
	return f.buffer[:n]
}

// within returns the epochs that have a byte from lo up to hi.
func (f *LineFeeds) within(lo, hi int64) []*lzw.Epoch {
	if lo >= hi {
		return nil
	}
	epochs := f.text.Epochs()
	epochs = epochs[:sort.Search(len(epochs), func(i int) bool { return epochs[i].Start() >= hi })]
	return epochs[sort.Search(len(epochs), func(i int) bool { return epochs[i].Start()+epochs[i].Len() > lo }):]
}

// enter puts the cursor in e, and reports whether that may have a line feed.
func (f *LineFeeds) enter(e *lzw.Epoch) bool {
	if e == f.epoch {
		return f.some
	}
	// Entries are made of earlier text, so the first line feed is a block of its own.
	f.epoch, f.block, f.off, f.feeds, f.some = e, 0, 0, 0, e.Resumed() || hasLiteral(e.Blocks(), '\n')
	if !f.some {
		return false
	}
	if f.sizes == nil {
		f.sizes = sizeTables.get()
	}
	sizes, table := f.sizes, e.Table()
	for c := range 256 {
		sizes[c] = 1 << 16
	}
	sizes['\n']++
	for code := table.FirstEntry(); code < table.Size(); code++ {
		sizes[uint16(code)] = sizes[table.Ref(uint16(code))] + sizes[table.Last(uint16(code))]
	}
	return true
}

// rank returns the number of line feeds before the epoch's byte off.
func (f *LineFeeds) rank(off int64) int64 {
	for f.off > off {
		f.back()
	}
	sizes, blocks := f.sizes, f.epoch.Blocks()
	block, at, feeds := f.block, f.off, f.feeds
	for ; block < len(blocks); block++ {
		size := int64(sizes[blocks[block]])
		if at+size>>16 > off {
			break
		}
		at += size >> 16
		feeds += size & 0xffff
	}
	f.block = block
	f.off = at
	f.feeds = feeds
	if at == off {
		return feeds
	}
	table, code := f.epoch.Table(), blocks[block]
	for int64(table.Len(code)) > off-at {
		code = table.Ref(code)
	}
	return feeds + int64(sizes[code]&0xffff)
}

// after returns the epoch's offset after its n-th line feed, counted from 1.
func (f *LineFeeds) after(n int64) (off int64, ok bool) {
	for f.feeds >= n {
		f.back()
	}
	table := f.epoch.Table()
	for _, code := range f.epoch.Blocks()[f.block:] {
		size := int64(f.sizes[code])
		if f.feeds+size&0xffff < n {
			f.block++
			f.off += size >> 16
			f.feeds += size & 0xffff
			continue
		}
		for table.Last(code) != '\n' || f.feeds+int64(f.sizes[code]&0xffff) > n {
			code = table.Ref(code)
		}
		return f.off + int64(table.Len(code)), true
	}
	return 0, false
}

func (f *LineFeeds) back() {
	f.block--
	size := int64(f.sizes[f.epoch.Blocks()[f.block]])
	f.off = f.off - size>>16
	f.feeds = f.feeds - size&0xffff
}

// hasLiteral reports whether some block is the byte c alone.
func hasLiteral(blocks []uint16, c byte) bool {
	raw := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(blocks))), 2*len(blocks))
	for from := 0; ; {
		i := bytes.IndexByte(raw[from:], c)
		if i < 0 || blocks[(from+i)/2] == uint16(c) {
			return i >= 0
		}
		from += i + 1
	}
}
