package seqmatch

import (
	"math/bits"

	"github.com/lzscan/lzscan/internal/match/myers"
)

// Edit distances on sequences, by package myers. A pattern of one word has loops of
// its own, which keep the column in registers.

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

// wordDistances sets d[i] to the distance at the end after text[i], or to k+1
// if that is less, for a pattern of one word.
func wordDistances(d []uint16, text []byte, a *alphabet, p *masks, k int) {
	d = d[:len(text)]
	eq, m := p.forward, p.letters
	w, score := myers.Start(), m
	for i, c := range text {
		matches := eq[a.class[c]]
		h := w.Horizontal(matches)
		w, score = w.Vertical(matches, h, myers.Word{}), score+h.At(m-1)
		if c == '\n' {
			w = myers.Start()
			score = m
		}
		d[i] = uint16(min(score, k+1))
	}
}

// wordLen returns the best length of a suffix of text at the given distance
// from a pattern of one word.
func wordLen(text []byte, a *alphabet, p *masks, distance int) int {
	eq, m := p.backward, p.letters
	w, score, best := myers.Start(), m, 0
	for n := 1; n <= len(text) && nearer(n, best, m); n++ {
		matches := eq[a.class[text[len(text)-n]]]
		h := w.Horizontal(matches)
		w, score = w.Vertical(matches, h, myers.Word{Plus: 1}), score+h.At(m-1)
		if score == distance {
			best = n
		}
	}
	return best
}

// columnDistances is wordDistances for a pattern of several words.
func columnDistances(c *myers.Column, d []uint16, text []byte, a *alphabet, p *masks, k int) {
	c.Reset(p.letters, k)
	for i, symbol := range text {
		// With fewer letters behind it, a path cannot finish within the text.
		least := p.letters - k - (len(text) - 1 - i)
		if symbol == '\n' {
			c.Reset(p.letters, k)
		} else if !c.Next(p.forward[int(a.class[symbol])*p.words:], 0, least) {
			for ; i < len(text); i++ {
				d[i] = uint16(k + 1)
			}
			return
		}
		d[i] = uint16(c.Distance())
	}
}

// columnLen is wordLen for a pattern of several words.
func columnLen(c *myers.Column, text []byte, a *alphabet, p *masks, distance int) int {
	c.Reset(p.letters, distance)
	best := 0
	for n := 1; n <= len(text) && nearer(n, best, p.letters); n++ {
		if !c.Next(p.backward[int(a.class[text[len(text)-n]])*p.words:], 1, n-distance) {
			break
		}
		if c.Distance() == distance {
			best = n
		}
	}
	return best
}
