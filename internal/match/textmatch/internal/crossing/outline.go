package crossing

import "github.com/lzscan/lzscan/internal/storage/logblock"

// Thousands of patterns are too many for automata. They are held against the
// templates in outline: with each run of hexadecimal digits written as one 0.
// The outline of a line is that of its template, as long as the slots hold
// numbers, and the outline of a part of a line is a part of the line's outline.

// hexLetters is the letters that count as digits, as the second word of an
// alphabet. The x is for 0x.
const hexLetters = (1<<6-1)<<('A'-64) | (1<<6-1)<<('a'-64) | 1<<('X'-64) | 1<<('x'-64)

func isHex(b byte) bool { return b-'0' < 10 || b >= 64 && uint64(hexLetters)>>(b-64)&1 != 0 }

// An Outline is some text with its runs of hexadecimal digits shortened.
type Outline struct {
	Text []byte
	// Varies says, for each byte of Text, whether it stands for some of a slot.
	Varies []bool
	// LongestRun is the most digits that one run may have had.
	LongestRun int

	run int
}

// Reset empties the outline.
func (o *Outline) Reset() { *o = Outline{Text: o.Text[:0], Varies: o.Varies[:0]} }

// Add appends the outline of fixed text.
func (o *Outline) Add(text []byte) {
	for _, b := range text {
		if isHex(b) {
			o.addDigits(1)
			continue
		}
		o.Text = append(o.Text, b)
		o.Varies = append(o.Varies, false)
		o.run = 0
	}
}

func (o *Outline) addDigits(n int) {
	if o.run == 0 {
		o.Text = append(o.Text, '0')
		o.Varies = append(o.Varies, false)
	}
	o.run += n
	o.LongestRun = max(o.LongestRun, o.run)
}

// AddTemplate appends the outline of the lines of t, and reports whether they all have the same.
func (o *Outline) AddTemplate(b *logblock.Block, t *logblock.Template) bool {
	start := t.Start
	for _, slot := range b.Slots[t.FirstSlot:t.EndSlot] {
		c := &b.Columns[slot.Column]
		if a := c.Alphabet; c.Kind == logblock.Strings && (a.Other || a.ASCII[0]&^logblock.Digits != 0 || a.ASCII[1]&^hexLetters != 0) {
			return false
		}
		o.Add(b.Fixed[start:slot.At])
		o.addDigits(c.MaxLen - len(c.Tail))
		first := len(o.Text) - 1
		o.Add(c.Tail)
		for i := first; i < len(o.Text); i++ {
			o.Varies[i] = true
		}
		start = int(slot.At) + 1
	}
	o.Add(b.Fixed[start : t.End-1])
	return true
}
