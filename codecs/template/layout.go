package template

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/lzscan/lzscan/internal/storage/logblock"
)

// Slots share a column if all the text before them is the same, so that every
// line's time is in one column, and a counter after a rare message in its own.
// Where that leaves too few values to learn from, the last few bytes before the
// slot decide, and failing that its class alone. A slot that never changes becomes
// fixed text: it then costs nothing to render, and a search can decide it.

const (
	// minUses is how many values a column needs to stand on its own.
	minUses = 32
	// contextLen is how many bytes before a slot say what it is for: `port=`.
	contextLen = 8
)

// A slot is a place in a shape.
type slot struct {
	at     int // in the shape's text
	class  class
	uses   int
	first  token
	varies bool
	padded bool // some value has a leading zero

	key    uint64 // equal for the slots of one column
	column int32  // or fixedSlot
}

const fixedSlot = -1

// writeBlock gives the writer the templates and the columns.
func (e *encoder) writeBlock() {
	slots, firstSlot := e.surveySlots()
	e.fixConstants(slots)
	e.poolRareSlots(slots, firstSlot)

	order := e.orderShapes()
	templates, rank := make([]logblock.TemplateDraft, len(order)), make([]uint32, len(order))
	columnOf := map[uint64]int32{}
	var uses []int // by column
	for i, id := range order {
		t := logblock.TemplateDraft{Lines: e.shapes[id].lines}
		text, done := e.shapes[id].text, 0
		t.Fixed = make([]byte, 0, len(text))
		for j := firstSlot[id]; j < firstSlot[id+1]; j++ {
			s := &slots[j]
			t.Fixed = append(t.Fixed, text[done:s.at]...)
			done = s.at + slotLen
			if s.column == fixedSlot {
				t.Fixed = append(t.Fixed, e.bytes(s.first)...)
				continue
			}
			column, known := columnOf[s.key]
			if !known {
				column = int32(len(uses))
				columnOf[s.key] = column
				uses = append(uses, 0)
			}
			s.column = column
			uses[column] += s.uses
			t.Fixed = append(t.Fixed, slotMark)
			t.Columns = append(t.Columns, column)
		}
		t.Fixed = append(t.Fixed, text[done:]...)
		templates[i] = t
		rank[id] = uint32(i)
	}

	columns := make([][]token, len(uses))
	e.spare.tokens = sized(e.spare.tokens, len(e.tokens))
	room := e.spare.tokens
	for i, n := range uses {
		columns[i], room = room[:0:n], room[n:]
	}
	e.ids = sized(e.ids, len(e.lines))[:0]
	pageLens := make([]uint64, (len(e.lines)+logblock.PageLines-1)/logblock.PageLines)
	for number, l := range e.lines {
		e.ids = append(e.ids, rank[l.shape])
		pageLens[number/logblock.PageLines] += uint64(l.end-l.start) + 1
		for i, t := range e.tokensOf(l) {
			if column := slots[firstSlot[l.shape]+i].column; column != fixedSlot {
				columns[column] = append(columns[column], t)
			}
		}
	}
	open := len(e.text) > 0 && e.text[len(e.text)-1] != '\n'
	e.writer.Start(&logblock.Draft{Len: len(e.text), Open: open, Templates: templates, IDs: e.ids, PageLens: pageLens, Columns: len(columns)})
	for _, tokens := range columns {
		e.writer.AddColumn(e.draft(e.text, tokens))
	}
}

func (e *encoder) bytes(t token) []byte { return e.text[t.start:t.end] }

// surveySlots returns the slots of all shapes, each keyed by all the text before
// it. Those of a shape start at firstSlot[shape].
func (e *encoder) surveySlots() (slots []slot, firstSlot []int) {
	firstSlot = make([]int, len(e.shapes)+1)
	for id, s := range e.shapes {
		firstSlot[id+1] = firstSlot[id] + s.slots
	}
	e.slots = sized(e.slots, firstSlot[len(e.shapes)])
	slots = e.slots[:0]
	for _, s := range e.shapes {
		var key uint64
		for i, left := 0, s.slots; left > 0; i++ {
			switch b := s.text[i]; b {
			case ' ': // the padding of a table says nothing
			case slotMark:
				key = mix(key, 0x100|uint64(s.text[i+1]))
				slots = append(slots, slot{at: i, class: class(s.text[i+1]), uses: s.lines, key: key})
				left--
				i++
			default:
				key = mix(key, uint64(b))
			}
		}
	}
	for _, l := range e.lines {
		own := slots[firstSlot[l.shape]:]
		for i, t := range e.tokensOf(l) {
			s := &own[i]
			if s.first.end == 0 {
				s.first = t
			}
			s.varies = s.varies || !bytes.Equal(e.bytes(t), e.bytes(s.first))
			s.padded = s.padded || e.text[t.start] == '0' && t.end > t.start+1 && isDigit(e.text[t.start+1])
		}
	}
	return slots, firstSlot
}

// fixConstants marks the slots that become fixed text: those that are constant in
// many lines, or in all that would share their column.
func (e *encoder) fixConstants(slots []slot) {
	type sameKey struct {
		first  token
		varies bool
	}
	keys := map[uint64]sameKey{}
	for _, s := range slots {
		k, known := keys[s.key]
		if !known {
			k.first = s.first
		}
		k.varies = k.varies || s.varies || !bytes.Equal(e.bytes(s.first), e.bytes(k.first))
		keys[s.key] = k
	}
	for i, s := range slots {
		if !s.varies && (s.uses >= minUses || !keys[s.key].varies) {
			slots[i].column = fixedSlot
		}
	}
}

// poolRareSlots gives coarser keys to the slots whose columns would be short.
// Strings get them in any case, so that each is listed in few columns.
func (e *encoder) poolRareSlots(slots []slot, firstSlot []int) {
	for _, context := range []int{contextLen, 0} {
		uses := map[uint64]int{}
		for _, s := range slots {
			if s.column != fixedSlot {
				uses[s.key] += s.uses
			}
		}
		for id, shape := range e.shapes {
			for i := firstSlot[id]; i < firstSlot[id+1]; i++ {
				s := &slots[i]
				if uses[s.key] >= minUses && (s.class.isNumber() || context == 0) {
					continue
				}
				s.key = mix(uint64(context), uint64(s.class))
				if s.padded && s.class.isNumber() {
					s.key = mix(s.key, uint64(s.first.end-s.first.start))
				}
				for _, b := range []byte(shape.text[max(s.at-context, 0):s.at]) {
					s.key = mix(s.key, uint64(b))
				}
			}
		}
	}
}

// orderShapes returns the shapes in the order of their templates. The commonest
// get the numbers that take one byte; beyond that, like stands next to like.
func (e *encoder) orderShapes() []uint32 {
	const oneByte = 128
	order := make([]uint32, len(e.shapes))
	for i := range order {
		order[i] = uint32(i)
	}
	slices.SortFunc(order, func(a, b uint32) int {
		return cmp.Or(cmp.Compare(e.shapes[b].lines, e.shapes[a].lines), cmp.Compare(a, b))
	})
	byText := func(a, b uint32) int { return strings.Compare(e.shapes[a].text, e.shapes[b].text) }
	common := min(oneByte, len(order))
	slices.SortFunc(order[:common], byText)
	slices.SortFunc(order[common:], byText)
	return order
}
