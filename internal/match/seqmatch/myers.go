package seqmatch

import "math/bits"

// Myers, "A fast bit-vector algorithm for approximate string matching based on
// dynamic programming" (1999). A column of the edit matrix is held as the
// differences between its cells, a bit for each pattern letter, and a text
// symbol advances 64 cells in a dozen operations. A longer pattern takes a word
// for each 64 letters, but only the words that can lie on a path of at most k
// errors are computed.

// masks holds, for each class of text symbol, the pattern letters that match it.
type masks struct {
	letters  int
	words    int
	forward  []uint64 // by class, then word
	backward []uint64 // the same for the reversed pattern
}

func newMasks(a *alphabet, letters []byte) masks {
	words := (len(letters) + 63) / 64
	size := (len(a.symbols) + 1) * words
	both := make([]uint64, 2*size)
	k := masks{letters: len(letters), words: words, forward: both[:size], backward: both[size:]}
	for i, letter := range letters {
		j := len(letters) - 1 - i
		for set := a.set[letter]; set != 0; set &= set - 1 {
			row := bits.TrailingZeros32(set) * words
			k.forward[row+i>>6] |= 1 << (i & 63)
			k.backward[row+j>>6] |= 1 << (j & 63)
		}
	}
	return k
}

// A word is 64 cells of a column: those one more, and those one less, than the cell above.
type word struct {
	plus  uint64
	minus uint64
}

// firstColumn is a word before any text: each letter costs one more.
var firstColumn = word{plus: ^uint64(0)}

// horizontal returns the cells that grow and shrink with a text symbol that
// matches the letters in eq.
func (w word) horizontal(eq uint64) word {
	x := (eq&w.plus + w.plus) ^ w.plus | eq
	return word{w.minus | ^(x | w.plus), w.plus & x}
}

// vertical returns the word after that symbol. The cell above it has grown by
// above.plus-above.minus, each 0 or 1.
func (w word) vertical(eq uint64, h, above word) word {
	x, plus := eq|w.minus, h.plus<<1|above.plus
	return word{h.minus<<1 | above.minus | ^(x | plus), plus & x}
}

// at returns the difference at one cell.
func (w word) at(cell int) int {
	return int(w.plus>>(cell&63)&1) - int(w.minus>>(cell&63)&1)
}

// wordDistances sets d[i] to the distance at the end after text[i], or to k+1
// if that is less, for a pattern of one word.
func wordDistances(d []uint16, text []byte, a *alphabet, p *masks, k int) {
	d = d[:len(text)]
	eq, m := p.forward, p.letters
	w, score := firstColumn, m
	for i, c := range text {
		matches := eq[a.class[c]]
		h := w.horizontal(matches)
		w, score = w.vertical(matches, h, word{}), score+h.at(m-1)
		if c == '\n' {
			w = firstColumn
			score = m
		}
		d[i] = uint16(min(score, k+1))
	}
}

// wordLen returns the best length of a suffix of text at the given distance
// from a pattern of one word.
func wordLen(text []byte, a *alphabet, p *masks, distance int) int {
	eq, m := p.backward, p.letters
	w, score, best := firstColumn, m, 0
	for n := 1; n <= len(text) && nearer(n, best, m); n++ {
		matches := eq[a.class[text[len(text)-n]]]
		h := w.horizontal(matches)
		w, score = w.vertical(matches, h, word{plus: 1}), score+h.at(m-1)
		if score == distance {
			best = n
		}
	}
	return best
}

// A column is a column of the matrix of a pattern of several words. Words
// before first are given up, and words after last hold only cells above k.
// Every cell is at least its true value, and exact if it is on a path that is
// still wanted.
type column struct {
	words   []word
	first   int
	last    int
	score   int // the bottom cell of words[last]
	letters int
	k       int
}

func (c *column) reset(p *masks, k int) {
	c.words = resize(c.words, p.words)
	c.letters = p.letters
	c.k = k
	c.first = 0
	c.last = min(k/64, p.words-1)
	for i := range c.last + 1 {
		c.words[i] = firstColumn
	}
	c.score = 64*c.last + c.cells(c.last)
}

// cells returns how many letters word i stands for.
func (c *column) cells(i int) int { return min(64, c.letters-64*i) }

// distance returns the cell of the whole pattern, or k+1 if that is less.
func (c *column) distance() int {
	if c.last < len(c.words)-1 {
		return c.k + 1
	}
	return min(c.score, c.k+1)
}

// next advances by a text symbol. The top cell grows by top, which is 0 if a
// match may start anywhere and 1 if not. Cells of fewer than least letters are
// no longer wanted; next returns false if no wanted cell is within k.
func (c *column) next(eq []uint64, top uint64, least int) bool {
	c.first = max(c.first, (least-2)/64)
	if c.first > c.last {
		return false
	}
	above := word{plus: top}
	if c.first > 0 {
		above.plus = 1
	}
	var h word
	words := c.words[c.first : c.last+1]
	for i, matches := range eq[c.first : c.last+1] {
		h = words[i].horizontal(matches | above.minus)
		words[i] = words[i].vertical(matches, h, above)
		above = word{h.plus >> 63, h.minus >> 63}
	}
	before := c.score
	c.score += h.at(c.cells(c.last) - 1)

	if c.last+1 < len(c.words) && before <= c.k {
		c.last++
		h = firstColumn.horizontal(eq[c.last] | above.minus)
		c.words[c.last] = firstColumn.vertical(eq[c.last], h, above)
		c.score = before + c.cells(c.last) + h.at(c.cells(c.last)-1)
	}
	for c.last > c.first && c.score >= c.k+c.cells(c.last) {
		w, unused := c.words[c.last], 64-c.cells(c.last)
		c.score -= bits.OnesCount64(w.plus<<unused) - bits.OnesCount64(w.minus<<unused)
		c.last--
	}
	return true
}

// distances is wordDistances for a pattern of several words.
func (c *column) distances(d []uint16, text []byte, a *alphabet, p *masks, k int) {
	c.reset(p, k)
	for i, symbol := range text {
		// With fewer letters behind it, a path cannot finish within the text.
		least := p.letters - k - (len(text) - 1 - i)
		if symbol == '\n' {
			c.reset(p, k)
		} else if !c.next(p.forward[int(a.class[symbol])*p.words:], 0, least) {
			for ; i < len(text); i++ {
				d[i] = uint16(k + 1)
			}
			return
		}
		d[i] = uint16(c.distance())
	}
}

// bestLen is wordLen for a pattern of several words.
func (c *column) bestLen(text []byte, a *alphabet, p *masks, distance int) int {
	c.reset(p, distance)
	best := 0
	for n := 1; n <= len(text) && nearer(n, best, p.letters); n++ {
		if !c.next(p.backward[int(a.class[text[len(text)-n]])*p.words:], 1, n-distance) {
			break
		}
		if c.distance() == distance {
			best = n
		}
	}
	return best
}
