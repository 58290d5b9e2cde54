package lzw

import (
	"sync"
	"sync/atomic"
)

// markBlocks is the distance between the blocks whose offsets are stored.
const markBlocks = 16

// A Text is parsed codes. Any part of it can be read without decoding the rest.
// It is safe for concurrent use.
//
// A block may be almost 64 KiB long, so the text of one stretch can run to
// gigabytes. Unless its length is known to be modest, read it in parts.
type Text struct {
	epochs []*Epoch
	size   int64

	codeSlab  []uint16
	entrySlab []entry
	markSlab  []int64
}

// Len returns the length of the text in bytes.
func (t *Text) Len() int64 { return t.size }

// Epochs returns the epochs of the text, in order. None is empty. The caller
// must not change the slice.
func (t *Text) Epochs() []*Epoch { return t.epochs }

// Release recycles the memory of t. Neither t nor anything got from it may be
// used afterwards. Calling it is optional.
func (t *Text) Release() {
	for _, e := range t.epochs {
		if s := e.spelling.Swap(nil); s != nil {
			spellings.Put(s)
		}
	}
	clear(t.epochs)
	t.epochs = t.epochs[:0]
	t.size = 0
	texts.Put(t)
}

// An Epoch is a run of blocks that share one table.
type Epoch struct {
	table   Table
	head    []uint16 // the codes that built the table
	blocks  []uint16 // begins with head, unless resumed
	resumed bool

	start int64
	size  int64
	marks []int64 // marks[i] is the offset of block i*markBlocks in the epoch

	unfolded  atomic.Int64 // bytes read without a spelling
	spellOnce sync.Once
	spelling  atomic.Pointer[spelling] // nil until a long read, and for ever if it would be too large
}

// Start returns the offset of the epoch in its text.
func (e *Epoch) Start() int64 { return e.start }

// Len returns the length of the epoch's text in bytes.
func (e *Epoch) Len() int64 { return e.size }

// Blocks returns the code of each block. The caller must not change the slice.
func (e *Epoch) Blocks() []uint16 { return e.blocks }

// Table returns the table as it stands after the last block.
func (e *Epoch) Table() Table { return e.table }

// Resumed reports whether the table was built by blocks of an earlier stretch.
// If not, entry FirstEntry()+i is block i followed by the first byte of block i+1.
func (e *Epoch) Resumed() bool { return e.resumed }

// Offset returns where block i starts in the epoch's text, in constant time.
// It accepts len(Blocks()).
func (e *Epoch) Offset(i int) int64 {
	off := e.marks[i/markBlocks]
	for _, code := range e.blocks[i-i%markBlocks : i] {
		off += int64(e.table.Len(code))
	}
	return off
}

// locate returns the block that holds the epoch's byte off, and where it starts.
func (e *Epoch) locate(off int64) (block int, start int64) {
	// A binary search whose steps are not branches: none could be predicted.
	m := 0
	for n := len(e.marks); n > 1; n -= n / 2 {
		m += n / 2 &^ int((off-e.marks[m+n/2])>>63)
	}
	block = m * markBlocks
	start = e.marks[m]
	for {
		end := start + int64(e.table.Len(e.blocks[block]))
		if end > off {
			return block, start
		}
		block++
		start = end
	}
}

// A Table says what each code stands for. A code below 256 is that byte. A code
// from FirstEntry up to Size is an earlier code, its reference, followed by one
// more byte. What the methods return for other codes is undefined.
type Table struct {
	refs    *[tableSlots]uint16
	entries *[tableSlots]entry
	first   int
	size    int
}

// An entry packs a string's length, its first byte and its last byte.
type entry uint32

const (
	lenShift   = 16
	firstShift = 8
)

// FirstEntry returns the lowest code that has a reference: 257, or 256 in a
// stream that has no CLEAR code.
func (t Table) FirstEntry() int { return t.first }

// Size returns one more than the highest code.
func (t Table) Size() int { return t.size }

// Ref returns the code of the string without its last byte, if Len(code) > 1.
func (t Table) Ref(code uint16) uint16 { return t.refs[code] }

// First returns the first byte of the string.
func (t Table) First(code uint16) byte { return byte(t.entries[code] >> firstShift) }

// Last returns the last byte of the string.
func (t Table) Last(code uint16) byte { return byte(t.entries[code]) }

// Len returns the length of the string.
func (t Table) Len(code uint16) int { return int(t.entries[code] >> lenShift) }
