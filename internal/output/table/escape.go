// Package table writes rows as tab-separated values or as JSON lines, so that no
// name or line, whatever bytes it holds, can break a row.
package table

import "unicode/utf8"

// Text is a string or its bytes.
type Text interface{ ~string | ~[]byte }

const hex = "0123456789abcdef"

// AppendTSV appends s as a field of TSV or BED. Control characters become \t,
// \n, \r or \xNN. A backslash stays as it is, so that Windows paths read as they
// were typed; JSON is the format that can always be undone.
func AppendTSV[T Text](dst []byte, s T) []byte {
	plain := 0
	for i := plainWords(s); i < len(s); i++ {
		if c := s[i]; c < ' ' || c == 0x7f {
			dst = appendControl(append(dst, s[plain:i]...), c, `\x`)
			plain = i + 1
		}
	}
	return append(dst, s[plain:]...)
}

// plainWords returns the length of a start of s that has no control character. It
// looks at eight bytes at a time: subtracting from a byte below 0x80 sets its top
// bit only if the byte was the smaller, or a lower byte has borrowed for that reason.
func plainWords[T Text](s T) (n int) {
	const ones, tops = 0x01010101_01010101, 0x80808080_80808080
	for ; len(s) >= 8; s = s[8:] {
		word := uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
			uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
		if ((word-' '*ones)|((word^0x7f*ones)-ones))&^word&tops != 0 {
			break
		}
		n += 8
	}
	return n
}

// AppendJSON appends s as a JSON string, in quotes. Each byte that is not UTF-8
// becomes U+FFFD.
func AppendJSON[T Text](dst []byte, s T) []byte {
	dst = append(dst, '"')
	plain := 0
	for i := 0; i < len(s); i++ {
		c := s[i]
		if c >= utf8.RuneSelf {
			var head [utf8.UTFMax]byte
			if _, size := utf8.DecodeRune(head[:copy(head[:], s[i:])]); size > 1 {
				i += size - 1
				continue
			}
		} else if c >= ' ' && c != '"' && c != '\\' && c != 0x7f {
			continue
		}
		dst = append(dst, s[plain:i]...)
		plain = i + 1
		switch {
		case c >= utf8.RuneSelf:
			dst = append(dst, `\ufffd`...)
		case c == '"' || c == '\\':
			dst = append(dst, '\\', c)
		default:
			dst = appendControl(dst, c, `\u00`)
		}
	}
	return append(append(dst, s[plain:]...), '"')
}

// appendControl appends the short escape of c, or else prefix and two hex digits.
func appendControl(dst []byte, c byte, prefix string) []byte {
	switch c {
	case '\t':
		return append(dst, `\t`...)
	case '\n':
		return append(dst, `\n`...)
	case '\r':
		return append(dst, `\r`...)
	}
	return append(append(dst, prefix...), hex[c>>4], hex[c&15])
}
