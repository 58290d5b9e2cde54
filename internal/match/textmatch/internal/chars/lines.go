package chars

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"unicode/utf8"
)

// LineEnd returns the offset of the first '\n' at or after i, or len(text).
func LineEnd(text []byte, i int) int {
	if n := bytes.IndexByte(text[i:], '\n'); n >= 0 {
		return i + n
	}
	return len(text)
}

// LineStart returns the start of the line that holds offset i, looking no
// further back than from.
func LineStart(text []byte, from, i int) int {
	const ones, low7 = 0x0101010101010101, 0x7F7F7F7F7F7F7F7F
	for ; i-8 >= from; i -= 8 {
		x := binary.LittleEndian.Uint64(text[i-8:i]) ^ '\n'*ones
		if zeros := ^(x&low7 + low7 | x | low7); zeros != 0 {
			return i - bits.LeadingZeros64(zeros)/8
		}
	}
	for i > from && text[i-1] != '\n' {
		i--
	}
	return i
}

// AtLineEnd reports whether a line end, with or without a CR, begins at i.
func AtLineEnd(text []byte, i int) bool {
	if i < len(text) && text[i] == '\r' {
		i++
	}
	return i == len(text) || text[i] == '\n'
}

// TrimCR drops the CR that belongs to the end of line.
func TrimCR(line []byte) []byte {
	if n := len(line) - 1; n >= 0 && line[n] == '\r' {
		return line[:n]
	}
	return line
}

// IsASCII reports whether text has no byte above 127.
func IsASCII(text []byte) bool {
	var seen uint64
	if len(text) < 8 {
		for _, b := range text {
			seen |= uint64(b)
		}
		return seen < utf8.RuneSelf
	}
	seen = binary.LittleEndian.Uint64(text[len(text)-8:])
	for ; len(text) > 8; text = text[8:] {
		seen |= binary.LittleEndian.Uint64(text)
	}
	return seen&0x8080808080808080 == 0
}

// Back returns the offset n characters before i, or 0.
func Back(text []byte, i, n int) int {
	if j := max(i-n, 0); IsASCII(text[j:i]) {
		return j
	}
	for ; n > 0 && i > 0; n-- {
		_, size := Last(text[:i])
		i -= size
	}
	return i
}

// Forward returns the offset n characters after i, or len(text).
func Forward(text []byte, i, n int) int {
	if j := min(i+n, len(text)); IsASCII(text[i:j]) {
		return j
	}
	for ; n > 0 && i < len(text); n-- {
		_, size := utf8.DecodeRune(text[i:])
		i += size
	}
	return i
}

// Edges says where a match may start and end.
type Edges struct {
	Word bool // not next to a word character
	Line bool // only at the ends of a line

	// The text is a stretch of a line, and what lies beyond this end is unknown.
	CutLeft  bool
	CutRight bool
}

// Free reports whether a match may start anywhere.
func (e Edges) Free() bool { return !e.Word && !e.Line }

// Start reports whether a match may start at i.
func (e Edges) Start(text []byte, i int) bool {
	switch {
	case e.Free():
		return true
	case i == 0:
		return !e.CutLeft
	case e.Line:
		return text[i-1] == '\n'
	}
	c, _ := Last(text[:i])
	return !IsWord(c)
}

// End reports whether a match may end at i.
func (e Edges) End(text []byte, i int) bool {
	switch {
	case i > 0 && text[i-1] == '\r' && (i == len(text) || text[i] == '\n'):
		return false
	case e.Free():
		return true
	case i == len(text):
		return !e.CutRight
	case e.Line:
		return !e.CutRight && AtLineEnd(text, i)
	}
	c, _ := First(text[i:])
	return !IsWord(c)
}

// A Span is the bytes [Start, End) of a text.
type Span struct {
	Start int
	End   int
}
