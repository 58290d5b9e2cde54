package input

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/transform"

	"github.com/lzscan/lzscan/shard"
)

// Any bytes can be taken for UTF-16 and given back. The byte-order mark becomes
// UTF-8's. A surrogate without its partner is coded like a character (as in
// WTF-8), and an odd last byte follows oddMark, which UTF-8 never uses.
const oddMark = 0xff

func isUTF32(start []byte) bool {
	return bytes.HasPrefix(start, []byte("\xff\xfe\x00\x00")) || bytes.HasPrefix(start, []byte("\x00\x00\xfe\xff"))
}

// encodingOf tells UTF-16 by its mark or, without one, by being nearly all ASCII text.
func encodingOf(start []byte) shard.Encoding {
	const fewest = 4
	if isUTF32(start) {
		return shard.UTF8
	}
	for _, e := range []shard.Encoding{shard.UTF16LE, shard.UTF16BE} {
		units, ascii := len(start)/2, 0
		for i := range units {
			switch u := unit(start[2*i:], e); {
			case u == 0xfeff && i == 0:
				return e
			case u >= ' ' && u <= '~' || u == '\n' || u == '\r' || u == '\t':
				ascii++
			}
		}
		if units >= fewest && ascii*4 >= units*3 {
			return e
		}
	}
	return shard.UTF8
}

func unit(b []byte, e shard.Encoding) rune {
	if e == shard.UTF16BE {
		return rune(binary.BigEndian.Uint16(b))
	}
	return rune(binary.LittleEndian.Uint16(b))
}

func putUnit(b []byte, u rune, e shard.Encoding) {
	if e == shard.UTF16BE {
		binary.BigEndian.PutUint16(b, uint16(u))
	} else {
		binary.LittleEndian.PutUint16(b, uint16(u))
	}
}

func decode(r io.Reader, e shard.Encoding) io.Reader {
	return transform.NewReader(r, fromUTF16{encoding: e})
}

// Decode returns data as UTF-8 if it is UTF-16, and else as it is.
func Decode(data []byte) []byte {
	if e := encodingOf(data[:min(len(data), tarBlock)]); e != shard.UTF8 {
		data, _, _ = transform.Bytes(fromUTF16{encoding: e}, data) // accepts any bytes
	}
	return data
}

// Encode turns the content of a source back into its original bytes. Closing the
// result flushes it, and leaves w open.
func Encode(w io.Writer, e shard.Encoding) io.WriteCloser {
	if e == shard.UTF8 {
		return nopCloser{w}
	}
	return transform.NewWriter(w, toUTF16{encoding: e})
}

type nopCloser struct{ io.Writer }

func (nopCloser) Close() error { return nil }

type fromUTF16 struct {
	transform.NopResetter
	encoding shard.Encoding
}

func (t fromUTF16) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	for nSrc < len(src) {
		in, out := src[nSrc:], dst[nDst:]
		if len(out) < utf8.UTFMax {
			return nDst, nSrc, transform.ErrShortDst
		}
		if len(in) == 1 {
			if !atEOF {
				return nDst, nSrc, transform.ErrShortSrc
			}
			out[0], out[1] = oddMark, in[0]
			return nDst + 2, nSrc + 1, nil
		}
		u := unit(in, t.encoding)
		switch {
		case u < utf8.RuneSelf:
			out[0] = byte(u)
			nDst++
		case !utf16.IsSurrogate(u):
			nDst += utf8.EncodeRune(out, u)
		case len(in) < 4 && !atEOF:
			return nDst, nSrc, transform.ErrShortSrc
		case len(in) >= 4 && utf16.DecodeRune(u, unit(in[2:], t.encoding)) != utf8.RuneError:
			nDst += utf8.EncodeRune(out, utf16.DecodeRune(u, unit(in[2:], t.encoding)))
			nSrc += 2
		default:
			out[0], out[1], out[2] = 0xe0|byte(u>>12), 0x80|byte(u>>6)&0x3f, 0x80|byte(u)&0x3f
			nDst += 3
		}
		nSrc += 2
	}
	return nDst, nSrc, nil
}

type toUTF16 struct {
	transform.NopResetter
	encoding shard.Encoding
}

var errNotUTF16 = errors.New("the content did not come from UTF-16")

func (t toUTF16) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	for nSrc < len(src) {
		in, out := src[nSrc:], dst[nDst:]
		if len(out) < 4 {
			return nDst, nSrc, transform.ErrShortDst
		}
		r, size := utf8.DecodeRune(in)
		switch {
		case r != utf8.RuneError || size > 1:
		case len(in) >= 2 && in[0] == oddMark:
			out[0] = in[1]
			nDst++
			nSrc += 2
			continue
		case len(in) >= 3 && in[0] == 0xed && in[1]&0xe0 == 0xa0 && in[2]&0xc0 == 0x80:
			r = 0xd000 | rune(in[1]&0x3f)<<6 | rune(in[2]&0x3f)
			size = 3
		case len(in) < utf8.UTFMax && !atEOF:
			return nDst, nSrc, transform.ErrShortSrc
		default:
			return nDst, nSrc, errNotUTF16
		}
		if r > 0xffff {
			var high rune
			high, r = utf16.EncodeRune(r)
			putUnit(out, high, t.encoding)
			nDst += 2
		}
		putUnit(dst[nDst:], r, t.encoding)
		nDst += 2
		nSrc += size
	}
	return nDst, nSrc, nil
}
