// Package chars says what a character, a word and a line are to the text matchers.
//
// A character is a UTF-8 sequence, or one byte that is not part of any. A line
// ends at '\n' or at the end of the text, and one CR just before that belongs
// to the line end.
package chars

import (
	"unicode"
	"unicode/utf8"
)

// stray+b stands for the byte b where it is not UTF-8.
const stray = unicode.MaxRune + 1

// IsStray reports whether c is a byte that is not UTF-8.
func IsStray(c rune) bool { return c >= stray }

// First returns the first character of text, which is not empty, and its size.
func First(text []byte) (c rune, size int) {
	c, size = utf8.DecodeRune(text)
	if c == utf8.RuneError && size == 1 {
		c = stray + rune(text[0])
	}
	return c, size
}

// Last returns the last character of text, which is not empty, and its size.
func Last(text []byte) (c rune, size int) {
	b := text[len(text)-1]
	if b < utf8.RuneSelf {
		return rune(b), 1
	}
	if c, size = utf8.DecodeLastRune(text); size == 1 {
		c = stray + rune(b)
	}
	return c, size
}

// Append appends the bytes of c.
func Append(dst []byte, c rune) []byte {
	if IsStray(c) {
		return append(dst, byte(c-stray))
	}
	return utf8.AppendRune(dst, c)
}

// IsBoundary reports whether offset i of text is not inside a character.
func IsBoundary(text []byte, i int) bool {
	if i == len(text) || utf8.RuneStart(text[i]) {
		return true
	}
	for lead := i - 1; lead >= max(0, i-utf8.UTFMax+1); lead-- {
		if utf8.RuneStart(text[lead]) {
			_, size := utf8.DecodeRune(text[lead:])
			return lead+size <= i
		}
	}
	return true
}

// Whole trims from the cut ends of part the bytes that may belong to
// characters which go on beyond them.
func Whole(part []byte, cutLeft, cutRight bool) []byte {
	for n := 1; cutLeft && n < utf8.UTFMax && len(part) > 0 && !utf8.RuneStart(part[0]); n++ {
		part = part[1:]
	}
	for i := max(0, len(part)-utf8.UTFMax+1); cutRight && i < len(part); i++ {
		if !utf8.FullRune(part[i:]) {
			return part[:i]
		}
	}
	return part
}

// Lower folds the case of an ASCII letter and leaves other bytes alone.
func Lower(b byte) byte {
	if b-'A' < 26 {
		b += 'a' - 'A'
	}
	return b
}

// Fold returns the one character that stands for all cases of c under Unicode
// simple folding. No other case of c has fewer bytes.
func Fold(c rune) rune {
	least := c
	if c >= utf8.RuneSelf {
		for v := NextCase(c); v != c; v = NextCase(v) {
			least = min(least, v)
		}
	}
	if least < utf8.RuneSelf {
		return rune(Lower(byte(least)))
	}
	return least
}

// NextCase steps through the cases of c, coming back to c after the last.
func NextCase(c rune) rune { return unicode.SimpleFold(c) }

// AppendFolded appends text with each character replaced by its Fold.
func AppendFolded(dst, text []byte) []byte {
	if IsASCII(text) {
		start := len(dst)
		dst = append(dst, text...)
		for i, b := range text {
			dst[start+i] = Lower(b)
		}
		return dst
	}
	for len(text) > 0 {
		c, size := First(text)
		dst = Append(dst, Fold(c))
		text = text[size:]
	}
	return dst
}

// IsWord reports whether c is a letter, a digit or the underscore.
func IsWord(c rune) bool {
	if c < utf8.RuneSelf {
		return uint32(c|0x20-'a') < 26 || uint32(c-'0') < 10 || c == '_'
	}
	return unicode.In(c, unicode.L, unicode.Nd, unicode.Nl, unicode.Other_Alphabetic)
}
