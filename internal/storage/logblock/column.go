package logblock

import (
	"bytes"
	"encoding/binary"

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
	counts   []uint32
}

func (d *decoder) reset() {
	d.hasBody = false
	d.sharedBytes = d.sharedBytes[:0]
	d.lineIDs = d.lineIDs[:0]
	d.arena = d.arena[:0]
	d.refs = append(d.refs[:0], ref{})
}

// needArena starts the arena, unless that has been done. It makes room for all
// columns at once: memory that is not touched costs nothing, and growing does.
func (b *Block) needArena() {
	if len(b.arena) > 0 {
		return
	}
	size, refs := len(b.Fixed), 0
	for i := range b.Columns {
		c := &b.Columns[i]
		size += c.strings.rawLen + c.numbers.symbols.rawLen*cellLenOf(c.Form) + 1
		refs += c.values + c.picks.symbols.rawLen
	}
	b.arena = append(grow(b.arena, size), b.Fixed...)
	b.refs = grow(b.refs, refs)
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
	ids, data := resize(b.lineIDs, b.Lines), b.symbols
	var most uint32
	if len(data) == len(ids) { // each is one byte, as in nearly all blocks
		for i, id := range data {
			ids[i] = uint32(id)
			most = max(most, uint32(id))
		}
	} else {
		for i := range ids {
			id, n := binary.Uvarint(data)
			if n <= 0 || id > MaxLen {
				return nil, wire.Corrupt("line %d has no template", i)
			}
			ids[i] = uint32(id)
			most = max(most, uint32(id))
			data = data[n:]
		}
	}
	if int(most) >= len(b.Templates) {
		return nil, wire.Corrupt("a line has template %d of %d", most, len(b.Templates))
	}
	// The columns have as many values as the head's counts of lines imply. So
	// once those are checked, no line can run past the end of a column.
	for i, n := range b.countIDs(ids) {
		if int(n) != b.Templates[i].Lines {
			return nil, wire.Corrupt("template %d has %d lines, not %d", i, n, b.Templates[i].Lines)
		}
	}
	b.lineIDs = append(ids, 0)[:len(ids)] // the kernel looks one line ahead
	return ids, nil
}

// countIDs returns how often each template is among ids. The result is valid until the next call.
func (b *Block) countIDs(ids []uint32) []uint32 {
	// Lines in a row often have one template. Four tables keep their counts from waiting for each other.
	n := len(b.Templates)
	b.counts = resize(b.counts, 4*n)
	clear(b.counts)
	counts := b.counts
	for ; len(ids) >= 4; ids = ids[4:] {
		first, second, third, fourth := 4*int(ids[0]), 4*int(ids[1]), 4*int(ids[2]), 4*int(ids[3])
		counts[first]++
		counts[second+1]++
		counts[third+2]++
		counts[fourth+3]++
	}
	for _, id := range ids {
		counts[4*id]++
	}
	for i := range n {
		counts[i] = counts[4*i] + counts[4*i+1] + counts[4*i+2] + counts[4*i+3]
	}
	return counts[:n]
}

// Values returns the values of a column, each with one or more line feeds after
// it, and the place of the first of these bytes. A value may be listed more than
// once. The text is valid until another method is called.
func (b *Block) Values(column int) (text []byte, place int, err error) {
	c := &b.Columns[column]
	if c.valuesAt == 0 {
		b.needArena()
		at := len(b.refs)
		b.refs = grow(b.refs, c.values)[:at+c.values]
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
	base, step, most := c.base, c.step, uint64(0)
	if c.Kind == Differences {
		for i, v := range numbers {
			base += step * (v>>1 ^ -(v & 1))
			numbers[i] = base
			most = max(most, base)
		}
	} else {
		for i, v := range numbers {
			numbers[i] = base + step*v
			most = max(most, numbers[i])
		}
	}
	p := newPicture(c.Form)
	if most >= p.limit {
		return wire.Corrupt("a number that does not fit its column")
	}
	start := len(b.arena)
	end := start + len(numbers)*p.cellLen
	b.arena = grow(b.arena, end-start)[:end]
	p.write(b.arena, start, numbers, values)
	b.arena = append(b.arena, '\n')
	c.text = ref{uint32(start), uint32(len(b.arena) - start)}
	return nil
}

// grow returns s with room for n more items, and slack. It leaves room for a
// larger block, since the first touch of new memory costs more than decoding into it.
func grow[T any](s []T, n int) []T {
	if len(s)+n+slack <= cap(s) {
		return s
	}
	return append(make([]T, 0, (len(s)+n)*3/2+slack), s...)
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
	b.refs = grow(b.refs, len(picks))[:at+len(picks)]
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
