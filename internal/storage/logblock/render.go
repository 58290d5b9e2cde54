package logblock

import (
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/base/wire"
)

// A move writes some fixed text, and then the next value of a column.
type move struct {
	fixed  ref
	column uint32 // len(Block.Columns) for none
	// advance is 1, or 0 if there is no column. shown is all ones, or 0 if the
	// value is only passed over.
	advance uint32
	shown   uint32
}

// A renderer holds the moves that write the lines of each template.
type renderer struct {
	moves []move
	// The moves of template t are moves[starts[t]:starts[t+1]].
	starts []int32
	// cursors has, for each column, the place in Block.refs of its next use.
	cursors []uint32
	needed  []bool // by column
	active  []bool // by template
	// position is the line at which the cursors stand, if the moves are those of all whole lines.
	position int
}

const unplanned = -1

// A Rendering is some of the text of a block, with the rest left out.
type Rendering struct {
	Text []byte
	// Ends has, for each line of the block, the offset in Text after it.
	Ends []int32
}

// RenderLines writes the wanted lines one after the other, each with a line
// feed, and decodes only the columns of their templates.
func (b *Block) RenderLines(r *Rendering, wanted []bool) error {
	ids, err := b.IDs()
	if err != nil {
		return err
	}
	b.startPlan()
	b.active = resize(b.active, len(b.Templates))
	clear(b.active)
	for line, id := range ids {
		if wanted[line] {
			b.active[id] = true
		}
	}
	for i, t := range b.Templates {
		for _, s := range b.Slots[t.FirstSlot:t.EndSlot] {
			b.needed[s.Column] = b.needed[s.Column] || b.active[i]
		}
	}
	for i := range b.Templates {
		t := &b.Templates[i]
		if b.active[i] {
			b.planWhole(t)
			continue
		}
		for _, s := range b.Slots[t.FirstSlot:t.EndSlot] {
			b.planPass(s)
		}
		b.endTemplate()
	}
	return b.run(r, wanted, b.closedLen())
}

// RenderAround writes, of each line, the values of the wanted slots and at least
// margin bytes of the fixed text on either side, if there are so many before the
// next slot. A line feed ends each stretch that it writes. It decodes only the
// columns of those slots.
func (b *Block) RenderAround(r *Rendering, wanted []bool, margin int) error {
	b.startPlan()
	for i, s := range b.Slots {
		b.needed[s.Column] = b.needed[s.Column] || wanted[i]
	}
	for _, t := range b.Templates {
		start := t.Start // of the fixed text before the slot
		for i := t.FirstSlot; i < t.EndSlot; i++ {
			s := b.Slots[i]
			from := start
			start = int(s.At) + 1
			if !wanted[i] {
				b.planPass(s)
				continue
			}
			if i == t.FirstSlot || !wanted[i-1] {
				from = b.between(max(from, int(s.At)-margin), -1)
			}
			b.planValue(from, s)
			if i+1 == t.EndSlot {
				b.planMargin(start, t.End-1, margin)
			} else if !wanted[i+1] {
				b.planMargin(start, int(b.Slots[i+1].At), margin)
			}
		}
		b.endTemplate()
	}
	return b.run(r, nil, 2*b.closedLen())
}

// between moves an offset of Fixed in the given direction until it is between
// two characters. A line feed stops it, so it stays within its stretch of fixed text.
func (b *Block) between(at, direction int) int {
	for at > 0 && b.Fixed[at-1] != '\n' && !utf8.RuneStart(b.Fixed[at]) {
		at += direction
	}
	return at
}

// planMargin plans the start of the fixed text from start to end, and a line feed.
func (b *Block) planMargin(start, end, margin int) {
	const worthCutting = 32 // less than this is copied in the time that a second move takes
	if start+margin+worthCutting < end {
		b.planFixed(start, b.between(start+margin, +1))
		start = end
	}
	b.planFixed(start, end+1)
}

func (b *Block) startPlan() {
	b.position = unplanned
	b.moves = b.moves[:0]
	b.starts = append(b.starts[:0], 0)
	b.needed = resize(b.needed, len(b.Columns))
	clear(b.needed)
}

func (b *Block) planWhole(t *Template) {
	from := t.Start
	for _, s := range b.Slots[t.FirstSlot:t.EndSlot] {
		b.planValue(from, s)
		from = int(s.At) + 1
	}
	b.planFixed(from, t.End)
	b.endTemplate()
}

func (b *Block) planValue(from int, s Slot) {
	fixed := ref{uint32(from), uint32(int(s.At) - from)}
	b.moves = append(b.moves, move{fixed: fixed, column: uint32(s.Column), advance: 1, shown: ^uint32(0)})
}

func (b *Block) planFixed(from, to int) {
	b.moves = append(b.moves, move{fixed: ref{uint32(from), uint32(to - from)}, column: uint32(len(b.Columns))})
}

// planPass passes over the value of a slot, if other slots need its column.
func (b *Block) planPass(s Slot) {
	if b.needed[s.Column] {
		b.moves = append(b.moves, move{column: uint32(s.Column), advance: 1})
	}
}

func (b *Block) endTemplate() { b.starts = append(b.starts, int32(len(b.moves))) }

// rewind decodes the needed columns, and points the cursors at their first uses.
func (b *Block) rewind() error {
	b.needArena()
	b.cursors = resize(b.cursors, len(b.Columns)+1)
	clear(b.cursors)
	for i, needed := range b.needed {
		if !needed {
			continue
		}
		if err := b.needUses(i); err != nil {
			return err
		}
		b.cursors[i] = uint32(b.Columns[i].usesAt)
	}
	b.arena = grow(b.arena, 0)
	return nil
}

// run makes the planned moves, which may write limit bytes. If wanted is not nil,
// it passes over the lines that are not marked there.
func (b *Block) run(r *Rendering, wanted []bool, limit int) error {
	ids, err := b.IDs()
	if err == nil {
		err = b.rewind()
	}
	if err != nil {
		return err
	}
	most := 0
	for i, t := range b.Templates {
		lineLen := 0
		for _, m := range b.moves[b.starts[i]:b.starts[i+1]] {
			lineLen += int(m.fixed.len)
			if m.shown != 0 {
				lineLen += b.Columns[m.column].MaxLen
			}
		}
		most += t.Lines * min(lineLen, limit)
	}
	text := resize(r.Text, min(limit, most))
	r.Ends = resize(r.Ends, len(ids))
	at := 0
	for line := 0; line < len(ids); {
		end := len(ids)
		if wanted != nil {
			line = b.passOver(ids, wanted, line, r.Ends, at)
			for end = line; end < len(ids) && wanted[end]; {
				end++
			}
		}
		at = b.writeLines(text, at, ids[line:end], r.Ends[line:end])
		if at > len(text) {
			return wire.Corrupt("the lines make more than %d bytes", b.Len)
		}
		line = end
	}
	r.Text = text[:at]
	return nil
}

// passOver passes the lines from the given one on that are not wanted, lets them
// end at the offset at, and returns the next line that is.
func (b *Block) passOver(ids []uint32, wanted []bool, line int, ends []int32, at int) int {
	moves, starts, cursors := b.moves, b.starts, b.cursors
	first := line
	for ; line < len(ids) && !wanted[line]; line++ {
		ends[line] = int32(at)
	}
	for _, id := range ids[first:line] {
		own := moves[starts[id]:starts[id+1]]
		for i := range own {
			cursors[own[i].column] += own[i].advance
		}
	}
	return line
}

// MarkUses sets marked[line] for each line that has, in one of the given columns,
// a value whose place (see [Block.Values]) is a set bit of places.
func (b *Block) MarkUses(marked []bool, columns []int, places []uint64) error {
	ids, err := b.IDs()
	if err != nil {
		return err
	}
	b.startPlan()
	for _, c := range columns {
		b.needed[c] = true
	}
	for _, t := range b.Templates {
		for _, s := range b.Slots[t.FirstSlot:t.EndSlot] {
			b.planPass(s)
		}
		b.endTemplate()
	}
	if err := b.rewind(); err != nil {
		return err
	}
	moves, starts, refs, cursors := b.moves, b.starts, b.refs, b.cursors
	for line, id := range ids {
		var found uint64
		for i := starts[id]; i < starts[id+1]; i++ {
			cursor := &cursors[moves[i].column]
			place := refs[*cursor].off
			*cursor++
			if int(place/64) < len(places) {
				found |= places[place/64] >> (place % 64)
			}
		}
		marked[line] = found&1 != 0 || marked[line]
	}
	return nil
}
