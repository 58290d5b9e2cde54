package template

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"github.com/lzscan/lzscan/internal/storage/logblock"
)

// A token is a variable of a line: the text from start up to end.
type token struct {
	start uint32
	end   uint32
}

// A class tells tokens apart that must not share a column. Below classDate, it
// is that of a decimal number: see decimalClass.
type class byte

const (
	classDate   class = 0xF0 + iota // 2000-10-31
	classDotted                     // 10.0.0.1
	classHex                        // also a UUID, or more digits than two numbers hold
	classString
)

func (c class) isNumber() bool { return c <= classDate }

// decimalClass is the class of digits that are followed by up to three times
// ":dd", and then by a point or a comma and up to 15 decimals.
func decimalClass(colons int, point byte, decimals int) class {
	c := class(colons<<4 | decimals)
	if point == ',' {
		c |= 1 << 6
	}
	return c
}

// slotMark stands in a shape for a token, whose class follows it. No line holds it.
const (
	slotMark = '\n'
	slotLen  = 2
)

// A line is one line of the text, without its line feed.
type line struct {
	start      uint32
	end        uint32
	firstToken uint32
	shape      uint32
}

// A shape is what is left of some lines without their tokens.
type shape struct {
	text  string
	slots int
	lines int
}

// A parse splits the lines of the text into shapes and tokens.
type parse struct {
	lines    []line
	tokens   []token
	shapes   []shape
	shapeIDs map[string]uint32
	buffer   []byte
}

// reset empties the parse, and makes room for that of a usual log of textLen
// bytes: lists that grow to megabytes would leave several times that as garbage.
func (p *parse) reset(textLen int) {
	const usualLineLen, usualTokenGap = 48, 8
	p.lines = sized(p.lines, textLen/usualLineLen)[:0]
	p.tokens = sized(p.tokens, textLen/usualTokenGap)[:0]
	clear(p.shapes)
	p.shapes = p.shapes[:0]
	if p.shapeIDs == nil {
		p.shapeIDs = map[string]uint32{}
	}
	clear(p.shapeIDs)
}

// shapeOf returns the number of the shape with the given text.
func (p *parse) shapeOf(text []byte, slots int) uint32 {
	id, known := p.shapeIDs[string(text)]
	if !known {
		id = uint32(len(p.shapes))
		p.shapes = append(p.shapes, shape{text: string(text), slots: slots})
		p.shapeIDs[p.shapes[id].text] = id
	}
	return id
}

func (p *parse) tokensOf(l line) []token {
	return p.tokens[l.firstToken:][:p.shapes[l.shape].slots]
}

// findNumbers parses the text, with its numbers as the tokens.
func (e *encoder) findNumbers() {
	e.reset(len(e.text))
	for start := 0; start < len(e.text); {
		end := len(e.text)
		if n := bytes.IndexByte(e.text[start:], '\n'); n >= 0 {
			end = start + n
		}
		text, first, shape := e.text[:end], len(e.tokens), e.buffer[:0]
		done := start
		for at := nextDigit(text, done); at < end; at = nextDigit(text, done) {
			from, to, c := numberAt(text, done, at)
			shape = append(append(shape, text[done:from]...), slotMark, byte(c))
			e.tokens = append(e.tokens, token{uint32(from), uint32(to)})
			done = to
		}
		e.buffer = append(shape, text[done:]...)
		id := e.shapeOf(e.buffer, len(e.tokens)-first)
		e.shapes[id].lines++
		e.lines = append(e.lines, line{start: uint32(start), end: uint32(end), firstToken: uint32(first), shape: id})
		start = end + 1
	}
}

func isDigit(b byte) bool  { return b-'0' < 10 }
func isLetter(b byte) bool { return b|0x20-'a' < 26 }
func isHex(b byte) bool    { return isDigit(b) || b|0x20-'a' < 6 }

// nextDigit returns the offset of the first digit from at on, or len(text).
func nextDigit(text []byte, at int) int {
	const ones = 0x0101010101010101
	for ; at+8 <= len(text); at += 8 {
		x := binary.LittleEndian.Uint64(text[at:]) ^ '0'*ones // a digit is now below 10
		digits := ^(x&(0x7F*ones) + (0x80-10)*ones | x) & (0x80 * ones)
		if digits != 0 {
			return at + bits.TrailingZeros64(digits)/8
		}
	}
	for at < len(text) && !isDigit(text[at]) {
		at++
	}
	return at
}

func digitsEnd(text []byte, at int) int {
	for at < len(text) && isDigit(text[at]) {
		at++
	}
	return at
}

func hexEnd(text []byte, at int) int {
	for at < len(text) && isHex(text[at]) {
		at++
	}
	return at
}

// digitsAfter returns how many digits follow the separator at text[at], or 0 if it is not there.
func digitsAfter(text []byte, at int, separator byte) int {
	if at >= len(text) || text[at] != separator {
		return 0
	}
	return digitsEnd(text, at+1) - at - 1
}

// numberAt returns the token that holds the digit at text[at], and starts no earlier than done.
func numberAt(text []byte, done, at int) (start, end int, c class) {
	end = digitsEnd(text, at)
	if start, end, ok := hexAround(text, done, at, end); ok {
		return start, end, classHex
	}
	const lowDigits = 9 // of a time in nanoseconds, those that are not the seconds
	switch n := end - at; {
	case n > logblock.MaxNumberLen+lowDigits:
		return at, end, classHex
	case n > logblock.MaxNumberLen:
		return at, end - lowDigits, 0
	case n == 4 && digitsAfter(text, end, '-') == 2 && digitsAfter(text, end+3, '-') == 2:
		return at, end + len("-10-31"), classDate
	}
	colons := 0
	for colons < 3 && end+3-at <= logblock.MaxNumberLen && digitsAfter(text, end, ':') == 2 {
		colons++
		end += 3
	}
	point := byte('.')
	if colons >= 2 && end < len(text) && text[end] == ',' {
		point = ','
	}
	decimals := digitsAfter(text, end, point)
	if decimals > 0 && colons == 0 && digitsAfter(text, end+1+decimals, '.') > 0 {
		for n := decimals; n > 0; n = digitsAfter(text, end, '.') {
			end += 1 + n
		}
		return at, end, classDotted
	}
	if decimals == 0 || end+1+decimals-at > logblock.MaxNumberLen {
		return at, end, decimalClass(colons, 0, 0)
	}
	return at, end + 1 + decimals, decimalClass(colons, point, decimals)
}

// hexAround returns the hexadecimal number or the UUID, if any, that holds the
// digits from at up to end. A short run of such characters is more likely part
// of a word.
func hexAround(text []byte, done, at, end int) (from, to int, ok bool) {
	const minHexLen = 6
	if end == at+1 && text[at] == '0' && end+1 < len(text) && text[end] == 'x' && isHex(text[end+1]) {
		return at, hexEnd(text, end+1), true
	}
	from, to = at, hexEnd(text, end)
	for from > done && isHex(text[from-1]) {
		from--
	}
	if to-from < minHexLen {
		return 0, 0, false
	}
	if to-from == 8 {
		if end, ok := uuidEnd(text, to); ok {
			return from, end, true
		}
	}
	inWord := from > done && isLetter(text[from-1]) || to < len(text) && isLetter(text[to])
	return from, to, to-from > end-at && !inWord
}

// uuidEnd returns the end of the UUID whose first group ends at text[at].
func uuidEnd(text []byte, at int) (end int, ok bool) {
	for _, n := range [...]int{4, 4, 4, 12} {
		if at == len(text) || text[at] != '-' || hexEnd(text, at+1) != at+1+n {
			return 0, false
		}
		at += 1 + n
	}
	return at, true
}
