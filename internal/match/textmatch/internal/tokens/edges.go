package tokens

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

func isDigit(c byte) bool { return c-'0' < 10 }
func isHex(c byte) bool   { return isDigit(c) || (c|0x20)-'a' < 6 }

// joins reports whether r, beside a token, would be part of it: it is a letter, a
// digit or one of also. Scripts that put no blanks around words do not count.
func joins(r rune, also string) bool {
	if r < utf8.RuneSelf {
		return isDigit(byte(r)) || (byte(r)|0x20)-'a' < 26 || strings.IndexByte(also, byte(r)) >= 0
	}
	return unicode.IsUpper(r) || unicode.IsLower(r)
}

// startsWord reports whether a token may start at text[i]. An escape such as "\n"
// or "%2F" ends in a letter or a digit, but stands for neither.
func startsWord(text []byte, i int, also string) bool {
	r, _ := utf8.DecodeLastRune(text[:i])
	switch {
	case !joins(r, also):
		return true
	case i >= 2 && text[i-2] == '\\':
		return r == 'n' || r == 'r' || r == 't'
	}
	return i >= 3 && text[i-3] == '%' && isHex(text[i-1]) && (text[i-2] == '2' || text[i-2] == '3' && !isDigit(text[i-1]) || string(text[i-2:i]) == "40")
}

// endsWord reports whether a token may end before text[i].
func endsWord(text []byte, i int, also string) bool {
	r, _ := utf8.DecodeRune(text[i:])
	return !joins(r, also)
}

// endsHost is endsWord for a domain, after which a dot may end only the sentence.
func endsHost(text []byte, i int) bool {
	if i < len(text) && text[i] == '.' {
		return endsWord(text, i+1, "")
	}
	return endsWord(text, i, "-_")
}
