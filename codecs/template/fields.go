package template

import (
	"cmp"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"
)

// Paths, user agents and names multiply the shapes, until nearly every line has
// its own. So shapes are cut into fields, those that are cut alike form a group,
// and in each group some fields become variables.
//
// The choice minimises the bytes that a search has to read whatever it looks
// for: those of the templates and of the distinct strings, and useCost for each
// value of a line. It starts with every field that varies as a variable, and
// gives them back to the templates one by one, the least varied first, where that
// costs nothing. The other direction would stall: while two fields make every
// line unique, taking out one of them merges no templates.

const (
	// useCost is what one value of a line counts for, in bytes of template.
	useCost = 1
	// Shapes that are less than one part in fewShapes of the text are left as they are.
	fewShapes = 256
)

// A field is a stretch of a shape. It is not empty.
type field struct {
	start int32
	end   int32
	// It holds the shape's slots from firstSlot up to endSlot.
	firstSlot int32
	endSlot   int32
	// The fixed text from the slot before the field, or from the start of the
	// line, has lead bytes up to the field's start. trail is the same for its end.
	lead  int32
	trail int32
}

// in returns the field's place in a line that has the given tokens.
func (f *field) in(l line, tokens []token) token {
	after := func(slots int32) uint32 {
		if slots == 0 {
			return l.start
		}
		return tokens[slots-1].end
	}
	return token{after(f.firstSlot) + uint32(f.lead), after(f.endSlot) + uint32(f.trail)}
}

// A cutter appends the fields of a shape, with only start and end set. Shapes of
// one group have the same number of fields.
type cutter func(fields []field, shape string) (_ []field, group uint64)

// quotedFields cuts out what stands between double quotes.
func quotedFields(fields []field, shape string) ([]field, uint64) {
	first, start := len(fields), -1
	for i := 0; i < len(shape); i++ {
		switch b := shape[i]; {
		case b == slotMark, b == '\\' && i+1 < len(shape) && shape[i+1] != slotMark:
			i++
		case b != '"':
		case start < 0:
			start = i + 1
		default:
			if start < i {
				fields = append(fields, field{start: int32(start), end: int32(i)})
			}
			start = -1
		}
	}
	return fields, uint64(len(fields) - first)
}

func endsWord(b byte) bool {
	switch b {
	case ' ', '\t', '\r', '"', '\'', '=', ',', ';', ':', '@', '|', '\\', '(', ')', '[', ']', '{', '}', '<', '>':
		return true
	}
	return false
}

// wordFields cuts out the words. A group has the same punctuation between them.
func wordFields(fields []field, shape string) (_ []field, group uint64) {
	first := len(fields)
	for i := 0; i < len(shape); {
		if endsWord(shape[i]) {
			group = mix(group, uint64(shape[i]))
			i++
			continue
		}
		start := i
		for ; i < len(shape) && !endsWord(shape[i]); i++ {
			if shape[i] == slotMark {
				i++
			}
		}
		fields = append(fields, field{start: int32(start), end: int32(i)})
		group = mix(group, 0)
	}
	return fields, group<<24 | uint64(len(fields)-first)
}

func mix(hash, v uint64) uint64 {
	hash = (hash ^ v + 1) * 0x9E3779B97F4A7C15
	return hash ^ hash>>32
}

// placeFields fills in where the fields of a shape lie among its slots.
func placeFields(fields []field, shape string) {
	var slots, fixedStart int32
	place := func(at int32) (slotsBefore, fixedBefore int32) {
		for {
			n := strings.IndexByte(shape[fixedStart:at], slotMark)
			if n < 0 {
				return slots, at - fixedStart
			}
			slots++
			fixedStart += int32(n) + slotLen
		}
	}
	for i := range fields {
		f := &fields[i]
		f.firstSlot, f.lead = place(f.start)
		f.endSlot, f.trail = place(f.end)
	}
}

// A member is a shape in a group.
type member struct {
	shape  uint32
	fields []field
	// hash and size are those of its template, with the variables chosen so far.
	hash uint64
	size int
}

// A fieldChooser decides on the fields of one group after another, and reuses its memory.
type fieldChooser struct {
	*parse
	text    []byte
	byShape []uint32   // the lines
	linesOf [][]uint32 // by shape
	seen    hashSet
	members []member
	fields  []field
}

// findStrings makes variables of some of the fields that cut finds.
func (e *encoder) findStrings(cut cutter) {
	size := 0
	for _, s := range e.shapes {
		size += len(s.text)
	}
	if size*fewShapes < len(e.text) {
		return
	}
	c := &e.chooser
	c.parse = &e.parse
	c.text = e.text
	defer func() { c.text = nil }()
	c.sortLines()
	groups := map[uint64][]uint32{}
	for id, s := range e.shapes {
		var group uint64
		if c.fields, group = cut(c.fields[:0], s.text); len(c.fields) > 0 {
			groups[group] = append(groups[group], uint32(id))
		}
	}
	variables, found := make([][]field, len(e.shapes)), false
	for _, group := range groups {
		if len(group) == 1 && e.shapes[group[0]].lines == 1 {
			continue
		}
		c.gather(group, cut)
		for _, i := range c.choose() {
			found = true
			for _, m := range c.members {
				variables[m.shape] = append(variables[m.shape], m.fields[i])
			}
		}
	}
	if found {
		e.reparse(variables)
	}
}

// sortLines lists the lines of each shape.
func (c *fieldChooser) sortLines() {
	c.byShape = sized(c.byShape, len(c.lines))
	c.linesOf = sized(c.linesOf, len(c.shapes))
	room := c.byShape
	for id, s := range c.shapes {
		c.linesOf[id], room = room[:0:s.lines], room[s.lines:]
	}
	for i, l := range c.lines {
		c.linesOf[l.shape] = append(c.linesOf[l.shape], uint32(i))
	}
}

// gather makes the given shapes the members, with none of their fields a variable.
func (c *fieldChooser) gather(group []uint32, cut cutter) {
	c.fields, _ = cut(c.fields[:0], c.shapes[group[0]].text)
	n := len(c.fields)
	c.members = sized(c.members, len(group))[:0]
	c.fields = sized(c.fields, n*len(group))[:0]
	for _, id := range group {
		c.fields, _ = cut(c.fields, c.shapes[id].text)
	}
	for i, id := range group {
		text := c.shapes[id].text
		m := member{shape: id, fields: c.fields[i*n:][:n], size: len(text)}
		placeFields(m.fields, text)
		var between uint64 // the hash of all that is not a field
		done := int32(0)
		for j, f := range m.fields {
			between = mix(between, xxh3.HashString(text[done:f.start]))
			m.hash += c.fieldHash(&m, j)
			done = f.end
		}
		m.hash += mix(between, xxh3.HashString(text[done:]))
		c.members = append(c.members, m)
	}
}

// fieldHash is the share of a field in the hash of a template, which is a sum.
func (c *fieldChooser) fieldHash(m *member, i int) uint64 {
	return mix(xxh3.HashString(c.shapes[m.shape].text[m.fields[i].start:m.fields[i].end]), uint64(i))
}

// A candidate is a field of a group that may become a variable.
type candidate struct {
	index  int
	shapes int // how many it has
	cost   int // of its strings and their uses, less that of the numbers that they replace
}

// choose returns the fields that become variables, in order.
func (c *fieldChooser) choose() (chosen []int) {
	candidates := c.candidates()
	if len(candidates) == 0 {
		return nil
	}
	unchanged := c.templateBytes()
	for _, f := range candidates {
		c.setFixed(f.index, -1)
	}
	size, stringCost := c.templateBytes(), 0
	for _, f := range candidates {
		c.setFixed(f.index, +1)
		if grown := c.templateBytes(); grown-size <= f.cost {
			size = grown
			continue
		}
		c.setFixed(f.index, -1)
		chosen = append(chosen, f.index)
		stringCost += f.cost
	}
	if size+stringCost >= unchanged {
		return nil
	}
	slices.Sort(chosen)
	return chosen
}

// candidates returns the fields that vary, or hold several numbers, the least varied first.
func (c *fieldChooser) candidates() (candidates []candidate) {
	for i, first := range c.members[0].fields {
		f := candidate{index: i}
		c.seen.reset(len(c.members))
		for j := range c.members {
			if c.seen.add(c.fieldHash(&c.members[j], i)) {
				f.shapes++
			}
		}
		if f.shapes > 1 || first.endSlot-first.firstSlot > 1 {
			f.cost = c.variableCost(i)
			candidates = append(candidates, f)
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.shapes, b.shapes) })
	return candidates
}

func (c *fieldChooser) variableCost(i int) (cost int) {
	uses := 0
	for _, m := range c.members {
		uses += len(c.linesOf[m.shape])
	}
	c.seen.reset(uses)
	for _, m := range c.members {
		f, lines := &m.fields[i], c.linesOf[m.shape]
		cost += useCost * len(lines) * int(1-(f.endSlot-f.firstSlot))
		if f.firstSlot == f.endSlot { // all its lines have the same string
			lines = lines[:1]
		}
		for _, number := range lines {
			l := c.lines[number]
			t := f.in(l, c.tokensOf(l))
			if c.seen.add(xxh3.Hash(c.text[t.start:t.end])) {
				cost += int(t.end-t.start) + 1
			}
		}
	}
	return cost
}

// setFixed puts a field into the members' templates (+1), or takes it out (-1).
func (c *fieldChooser) setFixed(i, sign int) {
	for j := range c.members {
		m := &c.members[j]
		m.hash += uint64(sign) * c.fieldHash(m, i)
		m.size += sign * (int(m.fields[i].end-m.fields[i].start) - slotLen)
	}
}

func (c *fieldChooser) templateBytes() (n int) {
	c.seen.reset(len(c.members))
	for _, m := range c.members {
		if c.seen.add(m.hash) {
			n += m.size
		}
	}
	return n
}

// reparse makes tokens of the given fields of each shape.
func (e *encoder) reparse(variables [][]field) {
	old, next := &e.parse, &e.spare
	next.reset(len(e.text))
	renamed := make([]uint32, len(old.shapes))
	for id, s := range old.shapes {
		text, slots, done := next.buffer[:0], s.slots, int32(0)
		for _, f := range variables[id] {
			text = append(append(text, s.text[done:f.start]...), slotMark, byte(classString))
			slots += 1 - int(f.endSlot-f.firstSlot)
			done = f.end
		}
		next.buffer = append(text, s.text[done:]...)
		renamed[id] = next.shapeOf(next.buffer, slots)
		next.shapes[renamed[id]].lines += s.lines
	}
	for _, l := range old.lines {
		tokens, first, done := old.tokensOf(l), len(next.tokens), int32(0)
		for i := range variables[l.shape] {
			f := &variables[l.shape][i]
			next.tokens = append(append(next.tokens, tokens[done:f.firstSlot]...), f.in(l, tokens))
			done = f.endSlot
		}
		next.tokens = append(next.tokens, tokens[done:]...)
		next.lines = append(next.lines, line{start: l.start, end: l.end, firstToken: uint32(first), shape: renamed[l.shape]})
	}
	*old, *next = *next, *old
}

// A hashSet counts distinct hashes. A collision only spoils an estimate.
type hashSet struct {
	slots []uint64 // 0 is free
}

// reset empties the set, and makes room for n hashes.
func (s *hashSet) reset(n int) {
	s.slots = sized(s.slots, tableLen(n))
	clear(s.slots)
}

// add reports whether hash is new.
func (s *hashSet) add(hash uint64) bool {
	hash |= 1
	mask := uint64(len(s.slots) - 1)
	for i := hash >> 32 & mask; s.slots[i] != hash; i = (i + 1) & mask {
		if s.slots[i] == 0 {
			s.slots[i] = hash
			return true
		}
	}
	return false
}
