// Package subseq counts the windows of a text that hold a pattern as a
// subsequence: the five problems of Cégielski, Guessarian, Lifshits and
// Matiyasevich, "Window subsequence problems for compressed texts" (2006).
//
// A [Summary] says all there is to know about a piece of one record, in space
// that follows the pattern's length, and summaries of neighbours combine
// associatively. A [Stretch] does the same for text that holds record ends.
// There are three ways to get them: a [Scanner] reads plain text, [Rules] works
// by induction over a grammar, and [Copies] counts along the copies of a parse.
package subseq

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/base/iupac"
)

// MaxPattern is the longest pattern, in symbols.
const MaxPattern = 1 << 16

// Alphabet says what the symbols of a pattern and a text are.
type Alphabet uint8

const (
	// Bytes are compared as they are, and the text is a single record.
	Bytes Alphabet = iota
	// DNA patterns hold IUPAC codes. In the text, '\n' ends a record.
	DNA
	// Protein is compared letter by letter. In the text, '\n' ends a record.
	Protein
)

// A Pattern is a compiled pattern and window width. It is safe to share.
type Pattern struct {
	alphabet Alphabet
	width    int64    // math.MaxInt64 if no window is given
	steps    []uint8  // for each symbol of the pattern, its index in classes
	classes  []string // the distinct sets of text symbols that fill a step
	// Byte i of spread[g][c] is 1 if symbol c is in class 8g+i.
	spread [][256]uint64
	// members[i][c&15] is c if symbol c is in class i. No two symbols of a class
	// have the same low four bits.
	members [][16]byte
}

// Compile prepares a pattern for windows of width symbols. A width of 0 sets
// no bound.
func Compile(pattern string, alphabet Alphabet, width int64) (*Pattern, error) {
	switch {
	case pattern == "":
		return nil, errors.New("the pattern is empty")
	case len(pattern) > MaxPattern:
		return nil, fmt.Errorf("the pattern has %d symbols; the limit for windows is %d", len(pattern), MaxPattern)
	case width < 0:
		return nil, fmt.Errorf("a window cannot have %d symbols", width)
	case width == 0:
		width = math.MaxInt64
	}
	p := &Pattern{alphabet: alphabet, width: width}
	index := make(map[string]uint8)
	for i := range len(pattern) {
		class, err := alphabet.class(pattern[i])
		if err != nil {
			letter, _ := utf8.DecodeRuneInString(pattern[i:])
			return nil, fmt.Errorf("pattern %.60q: %q %w", pattern, letter, err)
		}
		if _, ok := index[class]; !ok {
			index[class] = uint8(len(p.classes))
			p.classes = append(p.classes, class)
		}
		p.steps = append(p.steps, index[class])
	}
	p.spread = make([][256]uint64, (len(p.classes)+7)/8)
	p.members = make([][16]byte, len(p.classes))
	for i, class := range p.classes {
		p.members[i][0] = 1 // like the zeros after it, never equal to a symbol that selects it
		for _, c := range []byte(class) {
			p.members[i][c&15] = c
			p.spread[i/8][c] |= 1 << (i % 8 * 8)
		}
	}
	return p, nil
}

// class returns the text symbols that the pattern symbol c matches.
func (a Alphabet) class(c byte) (string, error) {
	if a == Bytes {
		return string([]byte{c}), nil
	}
	if 'a' <= c && c <= 'z' {
		c -= 'a' - 'A'
	}
	if a == Protein {
		if ('A' <= c && c <= 'Z') || strings.IndexByte("*-", c) >= 0 {
			return string([]byte{c}), nil
		}
		return "", errors.New("is not an amino acid")
	}
	if bases := iupac.Bases(c); bases != 0 {
		return bases.String(), nil
	}
	return "", errors.New("is not an IUPAC nucleotide code")
}

// Len returns the number of symbols in the pattern.
func (p *Pattern) Len() int { return len(p.steps) }

// HasRecords reports whether '\n' ends a record in the text.
func (p *Pattern) HasRecords() bool { return p.alphabet != Bytes }
