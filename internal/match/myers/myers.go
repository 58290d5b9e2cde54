// Package myers advances a column of an edit matrix by a text symbol, 64 cells at
// a time. It serves the matchers of sequences and of text alike: they differ only
// in which pattern letters a symbol matches, and that they pass in as a bit mask.
//
// The algorithm is from Myers, "A fast bit-vector algorithm for approximate string
// matching based on dynamic programming" (1999). Cell i of a column is the least
// distance between the first i letters and a substring that ends at the column.
// Neighbouring cells differ by at most 1, so two bits a letter hold a column. A
// symbol costs a dozen operations for each word that can still lie on a path of at
// most k errors (Ukkonen's cut-off), which is about k/64 + 1 words.
package myers

import (
	"math/bits"
	"slices"
)

// A Word holds 64 differences between cells, of which each is 1, 0 or -1.
type Word struct {
	Plus  uint64
	Minus uint64
}

// Start returns a word of the column before any text: each letter costs one more.
func Start() Word { return Word{Plus: ^uint64(0)} }

// Horizontal takes a word of a column, each cell against the one above it, and
// returns how each cell changes with a symbol that matches the letters in eq.
//
// A cell stays at its diagonal neighbour's value if its letter matches, or if the
// cell above it has just shrunk. That one shrinks if it stayed at its own diagonal
// and stood one higher than the cell above it. So a match is handed down through
// a run of Plus bits, which is what a carry does: one addition settles all cells.
func (w Word) Horizontal(eq uint64) Word {
	x := (eq&w.Plus + w.Plus) ^ w.Plus | eq
	return Word{w.Minus | ^(x | w.Plus), w.Plus & x}
}

// Vertical returns the word after that symbol, given its change h. The cell above
// the word has grown by above.Plus-above.Minus, each 0 or 1.
func (w Word) Vertical(eq uint64, h, above Word) Word {
	x, plus := eq|w.Minus, h.Plus<<1|above.Plus
	return Word{h.Minus<<1 | above.Minus | ^(x | plus), plus & x}
}

// At returns the difference at one cell.
func (w Word) At(cell int) int {
	return int(w.Plus>>(cell&63)&1) - int(w.Minus>>(cell&63)&1)
}

// A Column is a column for a pattern of any length. Every cell is at least its
// true value, and exact if it is on a path that is still wanted.
//
// For a pattern of one word, a caller may advance Words[0] and Score itself: in a
// loop of its own they stay in registers.
type Column struct {
	Words []Word
	Score int // the bottom cell of Words[last]

	first   int // the words before it are given up
	last    int // those after it hold only cells above k
	letters int
	k       int
}

// Reset makes c the column before any text, for a pattern of so many letters.
func (c *Column) Reset(letters, k int) {
	words := (letters + 63) / 64
	c.Words = slices.Grow(c.Words[:0], words)[:words]
	c.letters = letters
	c.k = k
	c.first = 0
	c.last = min(k/64, words-1)
	for i := range c.last + 1 {
		c.Words[i] = Start()
	}
	c.Score = 64*c.last + c.cells(c.last)
}

// cells returns how many letters word i stands for.
func (c *Column) cells(i int) int { return min(64, c.letters-64*i) }

// Distance returns the cell of the whole pattern, or k+1 if that is less.
func (c *Column) Distance() int {
	if c.last < len(c.Words)-1 {
		return c.k + 1
	}
	return min(c.Score, c.k+1)
}

// Next advances by a symbol that matches the letters in eq. The top cell grows by
// top, which is 0 if a match may start anywhere and 1 if not. Cells of fewer than
// least letters are no longer wanted; Next returns false if no wanted cell is within k.
func (c *Column) Next(eq []uint64, top uint64, least int) bool {
	c.first = max(c.first, (least-2)/64)
	if c.first > c.last {
		return false
	}
	above := Word{Plus: top}
	if c.first > 0 {
		above.Plus = 1
	}
	var h Word
	words := c.Words[c.first : c.last+1]
	for i, matches := range eq[c.first : c.last+1] {
		h = words[i].Horizontal(matches | above.Minus)
		words[i] = words[i].Vertical(matches, h, above)
		above = Word{h.Plus >> 63, h.Minus >> 63}
	}
	before := c.Score
	c.Score += h.At(c.cells(c.last) - 1)

	// Values never fall along a diagonal, so the cells within k reach at most one
	// further down than they did.
	if c.last+1 < len(c.Words) && before <= c.k {
		c.last++
		h = Start().Horizontal(eq[c.last] | above.Minus)
		c.Words[c.last] = Start().Vertical(eq[c.last], h, above)
		c.Score = before + c.cells(c.last) + h.At(c.cells(c.last)-1)
	}
	for c.last > c.first && c.Score >= c.k+c.cells(c.last) {
		w, unused := c.Words[c.last], 64-c.cells(c.last)
		c.Score -= bits.OnesCount64(w.Plus<<unused) - bits.OnesCount64(w.Minus<<unused)
		c.last--
	}
	return true
}
