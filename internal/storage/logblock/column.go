package logblock

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/klauspost/compress/huff0"

	"github.com/lzscan/lzscan/internal/base/wire"
)

// A column is decoded in two steps. Its values are written out as text, once
// each, and then every use gets a reference to its value. Each step is a short
// loop over one column, with few branches; a line is then only copied together.

// A ref is a stretch of the arena.
type ref struct {
	off uint32
	len uint32
}

// A decoder holds what has been decoded of a block's body.
type decoder struct {
	hasBody     bool
	body        []byte
	sharedBytes []byte
	lineIDs     []uint32
	// arena has the text of the templates, and then that of the values.
	arena []byte
	// refs has the values and the uses of columns. The first is empty.
	refs []ref

	huffman  *huff0.Scratch
	symbols  []byte
	integers []uint64
}

func (d *decoder) reset() {
	d.hasBody = false
	d.sharedBytes = d.sharedBytes[:0]
	d.lineIDs = d.lineIDs[:0]
	d.arena = d.arena[:0]
	d.refs = append(d.refs[:0], ref{})
}

// needArena starts the arena, unless that has been done.
func (b *Block) needArena() {
	if len(b.arena) == 0 {
		b.arena = append(b.arena, b.Fixed...)
	}
}

// IDs returns the template of each line.
func (b *Block) IDs() ([]uint32, error) {
	if len(b.lineIDs) == b.Lines {
		return b.lineIDs, nil
	}
	var err error
	if b.symbols, err = b.appendStream(b.symbols[:0], b.ids); err != nil {
		return nil, err
	}
	// The columns have as many values as the head's counts of lines imply. So
	// once those are checked, no line can run past the end of a column.
	left := resize(b.integers, len(b.Templates))
	b.integers = left
	for i, t := range b.Templates {
		left[i] = uint64(t.Lines)
	}
	ids, data := resize(b.lineIDs, b.Lines), b.symbols
	for i := range ids {
		id, n := uint64(0), 1
		if len(data) > 0 && data[0] < 0x80 {
			id = uint64(data[0])
		} else {
			id, n = binary.Uvarint(data)
		}
		if n <= 0 || id >= uint64(len(left)) || left[id] == 0 {
			return nil, wire.Corrupt("line %d has no template", i)
		}
		left[id]--
		ids[i] = uint32(id)
		data = data[n:]
	}
	b.lineIDs = ids
	return ids, nil
}

// Values returns the values of a column in no fixed order, each with a line feed
// after it, and the place of the first of these bytes. A value may be listed
// more than once. The text is valid until another method is called.
func (b *Block) Values(column int) (text []byte, place int, err error) {
	c := &b.Columns[column]
	if c.valuesAt == 0 {
		b.needArena()
		at := len(b.refs)
		b.refs = slices.Grow(b.refs, c.values)[:at+c.values]
		if c.Kind == Strings {
			err = b.decodeStrings(c, b.refs[at:])
		} else {
			err = b.decodeNumbers(c, b.refs[at:])
		}
		if err != nil {
			return nil, 0, err
		}
		c.valuesAt = at
	}
	return b.arena[c.text.off:][:c.text.len], int(c.text.off), nil
}

func (b *Block) decodeStrings(c *Column, values []ref) (err error) {
	at := len(b.arena)
	if b.arena, err = b.appendStream(b.arena, c.strings); err != nil {
		return err
	}
	c.text = ref{uint32(at), uint32(c.strings.rawLen)}
	for i := range values {
		n := bytes.IndexByte(b.arena[at:], '\n')
		if n < c.MinLen || n > c.MaxLen {
			return wire.Corrupt("a string that does not fit its column")
		}
		values[i] = ref{uint32(at), uint32(n)}
		at += n + 1
	}
	if at != len(b.arena) {
		return wire.Corrupt("a column with too many strings")
	}
	return nil
}

func (b *Block) decodeNumbers(c *Column, values []ref) error {
	numbers, err := b.decodeIntegers(c.numbers)
	if err != nil {
		return err
	}
	base, step := c.base, c.step
	if c.Kind == Differences {
		for i, v := range numbers {
			base += step * (v>>1 ^ -(v & 1))
			numbers[i] = base
		}
	} else {
		for i, v := range numbers {
			numbers[i] = base + step*v
		}
	}
	end := len(b.arena) + MaxNumberLen + len(numbers)*(c.MaxLen+1)
	b.arena = slices.Grow(b.arena, end-len(b.arena))[:end]
	p := newPicture(c.Form)
	var start int
	if c.MaxLen <= 8 && p.separators <= 1 {
		start = p.writeShort(b.arena, numbers, values)
	} else {
		start = p.write(b.arena, numbers, values)
	}
	c.text = ref{uint32(start), uint32(end - start)}
	return nil
}

// A cell is the characters of a number at the end of sixteen bytes, as two
// little-endian words.
type cell struct {
	left  uint64
	right uint64
}

func cellOf(b *[MaxNumberLen]byte) cell {
	return cell{binary.LittleEndian.Uint64(b[:8]), binary.LittleEndian.Uint64(b[8:])}
}

// A picture writes the numbers of one column.
type picture struct {
	minLen int
	maxLen int
	// zeros is the number 0, written out to the full width. Adding a digit to each
	// of its bytes gives any other number.
	zeros      cell
	separators int
	// after marks the bytes after each separator, from the last separator on.
	after [MaxNumberLen]cell
}

func newPicture(f Form) *picture {
	p := &picture{minLen: f.MinLen, maxLen: f.MaxLen}
	p.after[0] = cell{^uint64(0), ^uint64(0)}
	var zeros, after [MaxNumberLen]byte
	copy(zeros[:], "0000000000000000")
	copy(zeros[len(zeros)-len(f.Tail):], f.Tail)
	p.zeros = cellOf(&zeros)
	for i, char := range slices.Backward(zeros[:]) {
		if char != '0' {
			p.after[p.separators] = cellOf(&after)
			p.separators++
		}
		after[i] = 0xFF
	}
	return p
}

// eightDigits returns the digits of v, which is below 10^8, one in each byte and
// the first in the lowest. It halves all its lanes at once, dividing by
// multiplication: 10486/2^20 for 100, and 103/2^10 for 10.
func eightDigits(v uint32) uint64 {
	x := uint64(v/10000) | uint64(v%10000)<<32
	hundreds := x * 10486 >> 20 & 0x0000007F0000007F
	x = (x-100*hundreds)<<16 | hundreds
	tens := x * 103 >> 10 & 0x000F000F000F000F
	return (x-10*tens)<<8 | tens
}

// write writes numbers at the end of arena, each before the one before it, so
// that the unused start of a cell is overwritten by the next. It returns where
// the last one starts.
func (p *picture) write(arena []byte, numbers []uint64, values []ref) int {
	at := len(arena)
	values = values[:len(numbers)]
	after := p.after[:p.separators]
	var last ref
	for i, v := range numbers {
		if i == 0 || v != numbers[i-1] {
			left, right := eightDigits(uint32(v/1e8)), eightDigits(uint32(v%1e8))
			for _, keep := range after { // move all before the separator by one byte
				moved := right &^ keep.right
				left = left&keep.left | (left&^keep.left)>>8 | moved<<56
				right = right&keep.right | moved>>8
			}
			zeroBits := bits.TrailingZeros64(left)
			if left == 0 {
				zeroBits += bits.TrailingZeros64(right)
			}
			n := min(max(MaxNumberLen-zeroBits>>3, p.minLen), p.maxLen)
			to := (*[MaxNumberLen + 1]byte)(arena[at-MaxNumberLen-1 : at])
			binary.LittleEndian.PutUint64(to[:8], left+p.zeros.left)
			binary.LittleEndian.PutUint64(to[8:], right+p.zeros.right)
			to[MaxNumberLen] = '\n'
			at -= n + 1
			last = ref{uint32(at), uint32(n)}
		}
		values[i] = last
	}
	return at
}

// writeShort is write for numbers of up to eight characters and one separator.
func (p *picture) writeShort(arena []byte, numbers []uint64, values []ref) int {
	at := len(arena)
	values = values[:len(numbers)]
	keep, zeros, maxLen := p.after[0].right, p.zeros.right, p.maxLen
	first := uint64(1) << (8 * (8 - p.minLen)) // marks the first byte that every number has
	for i, v := range numbers {
		digits := eightDigits(uint32(v))
		digits = digits&keep | (digits&^keep)>>8
		n := min(8-bits.TrailingZeros64(digits|first)>>3, maxLen)
		to := (*[9]byte)(arena[at-9 : at])
		binary.LittleEndian.PutUint64(to[:8], digits+zeros)
		to[8] = '\n'
		at -= n + 1
		values[i] = ref{uint32(at), uint32(n)}
	}
	return at
}

// needUses decodes a column so far that each of its uses has a ref.
func (b *Block) needUses(column int) error {
	c := &b.Columns[column]
	if c.usesAt != 0 {
		return nil
	}
	if _, _, err := b.Values(column); err != nil {
		return err
	}
	if c.repeats == Spelled {
		c.usesAt = c.valuesAt
		return nil
	}
	picks, err := b.decodeIntegers(c.picks)
	if err != nil {
		return err
	}
	at := len(b.refs)
	b.refs = slices.Grow(b.refs, len(picks))[:at+len(picks)]
	if !follow(b.refs, picks, c, at) {
		return wire.Corrupt("a column repeats a value that it has not had")
	}
	c.usesAt = at
	return nil
}

// follow fills refs from at on. A pick of 0 takes the column's next value.
func follow(refs []ref, picks []uint64, c *Column, at int) bool {
	first, next, end := uint64(c.valuesAt), uint64(c.valuesAt), uint64(c.valuesAt+c.values)
	byRank := c.repeats == ByRank
	uses := refs[at:][:len(picks)]
	for i, pick := range picks {
		from, had := uint64(at+i)-pick, uint64(i)
		if byRank {
			from = first + pick - 1
			had = next - first
		}
		var isNew uint64
		if pick == 0 {
			isNew = 1
		}
		from ^= (from ^ next) & -isNew // without a branch, which would often be mispredicted
		next += isNew
		if pick > had || next > end {
			return false
		}
		uses[i] = refs[from]
	}
	return true
}
