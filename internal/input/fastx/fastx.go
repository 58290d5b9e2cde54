// Package fastx splits FASTA and FASTQ into the text that is searched and the
// layout that turns the text back into the file, byte for byte.
//
// A record's text is its residues in upper case, with U as T, followed by '\n'.
// A [Splitter] cuts a stream into parts of bounded size, each of which [Join]
// restores without the help of any other. docs/inputs.md says what is accepted,
// and docs/format/layout.md how a layout is stored.
package fastx

import (
	"errors"
	"fmt"
	"io"
)

const (
	// MaxRecords is the most records that a part holds.
	MaxRecords = 4096
	// MaxName is the longest record name, in bytes.
	MaxName = 1 << 20
	// MaxHeader is the longest header line, in bytes.
	MaxHeader = 16 << 20

	// A part ends between records once its names and layout reach softLayout,
	// and inside a record once they reach hardLayout.
	softLayout = 1 << 20
	hardLayout = 2 << 20

	// MaxLayout bounds len(Part.Layout): the last step before a cut adds at
	// most one header line.
	MaxLayout = hardLayout + MaxHeader + 1<<20
)

// ErrLayout is wrapped by every error about a part whose layout, records and
// text do not fit together.
var ErrLayout = errors.New("corrupt sequence layout")

// Options configure a Splitter.
type Options struct {
	Name     string // of the source, for errors
	Protein  bool   // U is a letter of its own
	NoLayout bool   // leave Part.Layout empty, for callers that only search

	// FullHeaders names records by their whole header. It needs NoLayout.
	FullHeaders bool

	// Tee gets each part's content bytes before Next returns the part. Ahead of
	// an error it may also get the start of the faulty record.
	Tee io.Writer
}

// A Part describes one stretch of a source's content and of its text.
//
// It may have no records (a file of blank lines), and a continued record may
// have no symbols in it: a record stays open until its last byte of content,
// such as the end of its qualities, has been read.
type Part struct {
	Records    []Record
	Continued  bool  // Records[0] began in the part before; its name is repeated
	Open       bool  // the last record's '\n' is still to come
	ContentLen int64 // bytes that Join writes
	Layout     []byte
}

// A Record is the share that one FASTA or FASTQ record has in a part.
type Record struct {
	Name string // the first word of the header
	Len  int    // symbols in this part, its '\n' included
}

// A SyntaxError says where and why a source is not valid FASTA or FASTQ.
type SyntaxError struct {
	Name  string // of the source
	Line  int64  // from 1
	Cause string
}

func (e *SyntaxError) Error() string {
	return fmt.Sprintf("%s: line %d: %s", e.Name, e.Line, e.Cause)
}

// A separator is what follows a run of residues or qualities.
type separator uint8

const (
	sepNone separator = iota
	sepLF
	sepCRLF
	sepCR
	sepSpace
)

var separators = [...]string{sepNone: "", sepLF: "\n", sepCRLF: "\r\n", sepCR: "\r", sepSpace: " "}

// lineEnd returns the line end that b starts with, or sepNone.
func lineEnd(b []byte) separator {
	switch {
	case len(b) == 0:
		return sepNone
	case b[0] == '\n':
		return sepLF
	case b[0] != '\r':
		return sepNone
	case len(b) > 1 && b[1] == '\n':
		return sepCRLF
	}
	return sepCR
}

// maxBlank is the length of the longest sequence that blankLen knows.
const maxBlank = 3

// blankLen returns the length of the blank that b starts with, or 0. Beside
// ASCII's, blanks are the invisible characters that editors and cat leave in a
// file: no-break and zero-width spaces, byte-order marks and the end mark of DOS.
func blankLen(b []byte) int {
	if len(b) == 0 {
		return 0
	}
	switch b[0] {
	case ' ', '\t', '\v', '\f', 0x1a, 0xa0:
		return 1
	case 0xc2:
		if len(b) >= 2 && b[1] == 0xa0 {
			return 2
		}
	case 0xe2, 0xef:
		if len(b) >= 3 && (string(b[:3]) == "\u200b" || string(b[:3]) == "\ufeff") {
			return 3
		}
	}
	return 0
}

// trimBlanks returns b without the blanks that it starts with.
func trimBlanks(b []byte) []byte {
	for n := blankLen(b); n > 0; n = blankLen(b) {
		b = b[n:]
	}
	return b
}

func isLetter(c byte) bool  { return (c|0x20)-'a' < 26 }
func isDigit(c byte) bool   { return c-'0' < 10 }
func isGraphic(c byte) bool { return c-'!' <= '~'-'!' }

// startsComment reports whether a line that starts with c is a comment.
func startsComment(c byte) bool { return c == ';' || c == '#' || c == '!' }
