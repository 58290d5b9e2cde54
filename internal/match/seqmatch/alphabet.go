package seqmatch

import (
	"fmt"
	"iter"
	"math/bits"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/base/iupac"
)

// An alphabet says which text symbols each pattern letter matches.
type alphabet struct {
	symbols string      // the text symbols that can match
	class   [256]uint8  // of a text symbol: 1 + its place in symbols, or 0 if nothing matches it
	set     [256]uint32 // of a pattern letter: a bit for each class that it matches
	u       byte        // what a typed U stands for
	letter  string      // what a pattern letter has to be, for errors
}

var dna = alphabet{
	symbols: "ACGT",
	class:   [256]uint8{'A': 1, 'C': 2, 'G': 3, 'T': 4},
	set:     codeSets(),
	u:       'T',
	letter:  "a base or an IUPAC code",
}

// codeSets moves each code's bases up by a bit, since class 0 matches nothing.
func codeSets() (sets [256]uint32) {
	for _, code := range []byte(iupac.Codes) {
		sets[code] = uint32(iupac.Bases(code)) << 1
	}
	return sets
}

var protein = alphabet{
	symbols: "ABCDEFGHIJKLMNOPQRSTUVWXYZ*",
	class: [256]uint8{
		'A': 1, 'B': 2, 'C': 3, 'D': 4, 'E': 5, 'F': 6, 'G': 7, 'H': 8, 'I': 9,
		'J': 10, 'K': 11, 'L': 12, 'M': 13, 'N': 14, 'O': 15, 'P': 16, 'Q': 17, 'R': 18,
		'S': 19, 'T': 20, 'U': 21, 'V': 22, 'W': 23, 'X': 24, 'Y': 25, 'Z': 26, '*': 27,
	},
	set: [256]uint32{
		'A': 1 << 1, 'B': 1 << 2, 'C': 1 << 3, 'D': 1 << 4, 'E': 1 << 5, 'F': 1 << 6, 'G': 1 << 7,
		'H': 1 << 8, 'I': 1 << 9, 'J': 1 << 10, 'K': 1 << 11, 'L': 1 << 12, 'M': 1 << 13, 'N': 1 << 14,
		'O': 1 << 15, 'P': 1 << 16, 'Q': 1 << 17, 'R': 1 << 18, 'S': 1 << 19, 'T': 1 << 20, 'U': 1 << 21,
		'V': 1 << 22, 'W': 1 << 23, 'X': 1 << 24, 'Y': 1 << 25, 'Z': 1 << 26, '*': 1 << 27,
	},
	u:      'U',
	letter: "an amino acid",
}

// canonical returns a pattern as the text would spell it, and whether each of
// its letters matches only itself.
func (a *alphabet) canonical(typed string) (letters []byte, literal bool, err error) {
	letters = []byte(typed)
	literal = true
	for i, c := range letters {
		if 'a' <= c && c <= 'z' {
			c -= 'a' - 'A'
		}
		if c == 'U' {
			c = a.u
		}
		if a.set[c] == 0 {
			r, _ := utf8.DecodeRuneInString(typed[i:])
			return nil, false, fmt.Errorf("%q at position %d is not %s", r, i+1, a.letter)
		}
		letters[i] = c
		literal = literal && a.class[c] != 0
	}
	return letters, literal, nil
}

// mismatch returns 1 if the letter does not match the symbol, else 0.
func (a *alphabet) mismatch(letter, symbol byte) int {
	return int(^a.set[letter] >> (a.class[symbol] & 31) & 1)
}

// choices returns how many symbols a letter matches.
func (a *alphabet) choices(letter byte) int { return bits.OnesCount32(a.set[letter]) }

// matching yields the symbols that a letter matches.
func (a *alphabet) matching(letter byte) iter.Seq[byte] {
	return func(yield func(byte) bool) {
		for set := a.set[letter]; set != 0; set &= set - 1 {
			if !yield(a.symbols[bits.TrailingZeros32(set)-1]) {
				return
			}
		}
	}
}

// literalWeight is the weight of a letter that matches one symbol.
const literalWeight = 10

// weight says how much matching a letter tells, in proportion to log(4/choices).
func (a *alphabet) weight(letter byte) int {
	return weights[a.choices(letter)]
}

var weights = [...]int{1: literalWeight, 2: 5, 3: 2, 4: 0}

// AppendMatched appends the text of a hit as it reads in the pattern's
// direction: its reverse complement, if the hit is on the minus strand.
func AppendMatched(dst, text []byte, minus bool) []byte {
	if !minus {
		return append(dst, text...)
	}
	return iupac.AppendReverseComplement(dst, text)
}
