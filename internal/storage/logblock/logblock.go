// Package logblock lays out and reads a block of text that is stored as
// templates and columns. Package codecs/template decides what those are, and
// docs/format/template.md has the bytes.
//
// A template is the fixed text of some lines, with slots for what varies. Each
// slot belongs to a column, which lists the values of its slots in the order of
// the text. The idea is that of CLP (Rodrigues, Luo and Yuan, OSDI 2021).
//
// A block has two parts. The head holds the templates, how many lines each has,
// and what the values of each column can look like: all that a search needs to
// decide most templates. The body holds each line's template and the columns, in
// streams that are decoded one by one, when first needed.
package logblock

import (
	"bytes"
	"sync"

	"github.com/lzscan/lzscan/internal/base/wire"
)

const (
	// MaxLen bounds the text of a block.
	MaxLen = 16 << 20
	// MaxNumberLen bounds the characters of a number.
	MaxNumberLen = 15

	version = 1
	// maxHeadLen has room for a template and a column for every other byte of the text.
	maxHeadLen = 16 * MaxLen
)

// A Template is the fixed text of some lines.
type Template struct {
	Lines int
	// Its text is Block.Fixed[Start:End].
	Start int
	End   int
	// Its slots are Block.Slots[FirstSlot:EndSlot].
	FirstSlot int
	EndSlot   int
}

// A Slot is a place in a template that a value fills.
type Slot struct {
	At     int32 // the offset in Block.Fixed of the line feed that stands for it
	Column int32
}

// A Kind says how the values of a column are written.
type Kind uint8

// The kinds of column.
const (
	Strings     Kind = iota // as text, each followed by a line feed
	Numbers                 // as multiples of a step above a base
	Differences             // as multiples of a step from the number before
)

// Repeats says how a column refers to values that it has had before.
type Repeats uint8

// The ways to repeat a value.
const (
	Spelled    Repeats = iota // it does not: each use has a value of its own
	ByRank                    // by the value's place among the column's values
	ByDistance                // by how many uses ago it was last used
)

// An Alphabet is a set of bytes. All that are not ASCII count as one.
type Alphabet struct {
	ASCII [2]uint64
	Other bool
}

// Digits is the decimal digits, as the first word of Alphabet.ASCII.
const Digits = (1<<10 - 1) << '0'

// Add puts b in the set.
func (a *Alphabet) Add(b byte) {
	if b < 0x80 {
		a.ASCII[b>>6] |= 1 << (b & 63)
	} else {
		a.Other = true
	}
}

// Form says what the values of a column can look like.
type Form struct {
	MinLen   int // in bytes; at least 1
	MaxLen   int
	Alphabet Alphabet
	// Tail is how each number ends after its first run of digits, with 0 for a
	// digit: ".000" or ":00:00". A column of strings has none.
	Tail []byte
}

// A Column describes the values of some slots.
type Column struct {
	Form
	Kind Kind
	Uses int // how many slots of lines it fills

	repeats Repeats
	values  int
	base    uint64
	step    uint64
	strings stream
	numbers integers
	picks   integers

	// Where the column lies in memory once it is decoded, or 0.
	valuesAt int // in Block.refs
	usesAt   int
	text     ref // of all its values
}

// A Block reads one block. It serves one goroutine at a time.
type Block struct {
	Len   int // of the text
	Lines int // with a last one that lacks a line feed
	// Fixed is the text of the templates, end to end. A line feed stands for each
	// slot, and another ends each template.
	Fixed     []byte
	Templates []Template
	Slots     []Slot
	Columns   []Column

	open      bool // the text does not end in a line feed
	fetchBody func(buf []byte) ([]byte, error)
	bodyLen   int
	sharedLen int
	ids       stream
	pages     integers
	shared    stream

	head []byte
	decoder
	renderer
}

var blocks = sync.Pool{New: func() any { return new(Block) }}

// Split returns the two parts of a block.
func Split(block []byte) (head, body []byte, err error) {
	r := wire.NewReader(block)
	head = r.Bytes()
	return head, r.Next(r.Len()), r.Err()
}

// Open reads a head. body is called at most once, when the body is first needed,
// with a buffer that it may use.
func Open(head []byte, body func(buf []byte) ([]byte, error)) (*Block, error) {
	b := blocks.Get().(*Block)
	b.fetchBody = body
	b.reset()
	b.position = unplanned
	if err := b.readHead(head); err != nil {
		b.Close()
		return nil, err
	}
	return b, nil
}

// Close recycles the block, and with it all that its methods have returned.
func (b *Block) Close() {
	b.fetchBody = nil
	blocks.Put(b)
}

func (b *Block) readHead(stored []byte) error {
	r := wire.NewReader(stored)
	if v := r.Int(255); v > version {
		return wire.ErrNewer
	}
	rawLen := r.Int(maxHeadLen)
	how := coding(r.Int(int(codingHuffman)))
	if r.Err() != nil {
		return r.Err()
	}
	var err error
	b.head, err = b.expand(b.head[:0], r.Next(r.Len()), how, rawLen)
	if err != nil {
		return err
	}
	r = wire.NewReader(b.head)
	b.Len = r.Int(MaxLen)
	b.open = r.Bool()
	b.Fixed = r.Bytes()
	b.Columns = resize(b.Columns, r.Count())
	clear(b.Columns)
	b.readTemplates(r)
	b.bodyLen = 0
	b.sharedLen = 0
	b.ids = b.readStream(r, r.Int(4*b.Lines))
	b.pages = b.readIntegers(r, b.pageCount())
	least := 0 // bytes that the values take in the text
	for i := 0; i < len(b.Columns) && r.Err() == nil; i++ {
		b.readColumn(r, &b.Columns[i])
		least += b.Columns[i].Uses * b.Columns[i].MinLen
		if least > b.Len {
			r.Fail("values that are longer than the text")
		}
	}
	b.shared = b.readStream(r, b.sharedLen)
	if b.shared.coding == codingShared {
		r.Fail("a shared stream that lies in itself")
	}
	return r.Err()
}

func (b *Block) readTemplates(r *wire.Reader) {
	b.Templates = resize(b.Templates, r.Count())
	b.Slots = b.Slots[:0]
	b.Lines = 0
	at, fixedLen := 0, 0
	for i := range b.Templates {
		t := Template{Lines: r.Int(b.Len), Start: at, FirstSlot: len(b.Slots)}
		for left := r.Count(); left >= 0; left-- {
			n := bytes.IndexByte(b.Fixed[at:], '\n')
			if n < 0 {
				r.Fail("a template without its text")
				return
			}
			at += n + 1
			if left == 0 {
				break
			}
			column := r.Int(len(b.Columns) - 1)
			if r.Err() != nil {
				return
			}
			b.Slots = append(b.Slots, Slot{At: int32(at - 1), Column: int32(column)})
			b.Columns[column].Uses += t.Lines
		}
		t.End = at
		t.EndSlot = len(b.Slots)
		b.Templates[i] = t
		b.Lines += t.Lines
		fixedLen += t.Lines * (t.End - t.Start)
		if t.Lines == 0 || fixedLen > b.closedLen() {
			r.Fail("a template with an impossible number of lines")
			return
		}
	}
	if at != len(b.Fixed) || b.open && b.Lines == 0 {
		r.Fail("text that no template takes")
	}
}

// closedLen returns the length of the text if its last line has a line feed.
func (b *Block) closedLen() int {
	if b.open {
		return b.Len + 1
	}
	return b.Len
}

func (b *Block) readColumn(r *wire.Reader, c *Column) {
	c.Kind = Kind(r.Int(int(Differences)))
	c.repeats = Repeats(r.Int(int(ByDistance)))
	c.MinLen = r.Int(b.Len)
	c.MaxLen = r.Int(b.Len)
	if c.MinLen == 0 || c.MinLen > c.MaxLen {
		r.Fail("a column of impossible lengths")
	}
	c.values = c.Uses
	if c.repeats != Spelled {
		c.values = r.Int(c.Uses)
		c.picks = b.readIntegers(r, c.Uses)
	}
	if c.Kind == Strings {
		c.Alphabet = Alphabet{ASCII: [2]uint64{r.Uint64(), r.Uint64()}, Other: r.Bool()}
		c.strings = b.readStream(r, r.Int(min(c.values*(c.MaxLen+1), 2*b.Len)))
		return
	}
	c.Tail = r.Bytes()
	if c.MaxLen > MaxNumberLen || len(c.Tail) >= c.MinLen {
		r.Fail("a number of impossible length")
	}
	c.Alphabet.ASCII[0] = Digits
	for _, char := range c.Tail {
		if char != '0' && char != '.' && char != ',' && char != ':' && char != '-' {
			r.Fail("a number with an unknown separator")
		}
		c.Alphabet.Add(char)
	}
	c.base = r.Uint64()
	c.step = r.Uint64()
	c.numbers = b.readIntegers(r, c.values)
}

// resize returns s with length n, any content, and slack.
func resize[T any](s []T, n int) []T {
	if n+slack > cap(s) {
		return make([]T, n, n+n/4+slack)
	}
	return s[:n]
}
