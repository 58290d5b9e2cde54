// Package fuzzy finds where a pattern occurs with at most k errors, counted in
// characters, within the lines of a text.
//
// Edits use Myers' bit-vector algorithm, from package myers. It tells where
// matches end. Where a start is wanted too,
// the reversed pattern is run backward from that end, anchored there. In
// ASCII text, a kernel.Sieve first steps over the offsets where no match starts.
package fuzzy

import (
	"slices"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/kernel"
)

// slow is the class of the bytes that need a closer look: those of line ends
// and those above ASCII.
const slow = 255

// A Pattern is a compiled pattern. It is safe to share.
type Pattern struct {
	chars   []rune // folded if fold is set
	k       int
	fold    bool
	hamming bool

	sieve     *kernel.Sieve // for the first characters; nil if k is too large
	sievesAll bool          // those are all of them

	// Each distinct character has a class; class 0 is for all others.
	alphabet []rune // sorted; class i+1 is alphabet[i]
	classes  [256]uint8
	words    int      // in a bit vector
	forward  []uint64 // for each class, a vector of where the pattern has it
	backward []uint64 // the same for the reversed pattern
}

// Compile prepares a pattern that holds no '\n'. The caller checks that k is at least 1, and below Len.
func Compile(pattern string, k int, hamming, fold bool) *Pattern {
	p := &Pattern{k: k, fold: fold, hamming: hamming, chars: make([]rune, 0, len(pattern))}
	for rest := []byte(pattern); len(rest) > 0; {
		c, size := chars.First(rest)
		p.chars = append(p.chars, p.folded(c))
		rest = rest[size:]
	}
	p.makeSieve()
	if hamming {
		return p
	}
	p.alphabet = slices.Clone(p.chars)
	slices.Sort(p.alphabet)
	p.alphabet = slices.Compact(p.alphabet)
	for b := utf8.RuneSelf; b < len(p.classes); b++ {
		p.classes[b] = slow
	}
	for i, c := range p.alphabet {
		if c < utf8.RuneSelf {
			p.classes[c] = uint8(i + 1)
			if fold && 'a' <= c && c <= 'z' {
				p.classes[c-'a'+'A'] = uint8(i + 1)
			}
		}
	}
	p.classes['\n'], p.classes['\r'] = slow, slow

	p.words = (len(p.chars) + 63) / 64
	p.forward = make([]uint64, (len(p.alphabet)+1)*p.words)
	p.backward = make([]uint64, len(p.forward))
	for i, c := range p.chars {
		row, j := p.class(c)*p.words, len(p.chars)-1-i
		p.forward[row+i/64] |= 1 << (i % 64)
		p.backward[row+j/64] |= 1 << (j % 64)
	}
	return p
}

// Len returns the pattern's length in characters.
func (p *Pattern) Len() int { return len(p.chars) }

// Slack returns by how many characters a match can be longer than the pattern.
func (p *Pattern) Slack() int {
	if p.hamming {
		return 0
	}
	return p.k
}

func (p *Pattern) folded(c rune) rune {
	if p.fold {
		return chars.Fold(c)
	}
	return c
}

func (p *Pattern) class(c rune) int {
	if c < utf8.RuneSelf && p.classes[c] != slow {
		return int(p.classes[c])
	}
	if i, ok := slices.BinarySearch(p.alphabet, p.folded(c)); ok {
		return i + 1
	}
	return 0
}

// A Piece is a stretch of a pattern.
type Piece struct {
	Text   string
	Before int // the pattern's characters on either side
	After  int
}

// Pieces cuts the pattern into k+1 pieces. No error can spoil two of them, so
// every match holds one exactly (Wu and Manber, 1992).
func (p *Pattern) Pieces() []Piece {
	pieces := make([]Piece, p.k+1)
	var text []byte
	for i := range pieces {
		start, end := i*len(p.chars)/len(pieces), (i+1)*len(p.chars)/len(pieces)
		text = text[:0]
		for _, c := range p.chars[start:end] {
			text = chars.Append(text, c)
		}
		pieces[i] = Piece{Text: string(text), Before: start, After: len(p.chars) - end}
	}
	return pieces
}
