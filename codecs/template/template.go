// Package template compresses logs by splitting their lines into templates and
// variables.
//
// Lines that one statement of a program has printed share their fixed text,
// which is stored once as a template. What varies, such as times, counters,
// addresses and paths, goes into columns, where each value stands next to others
// of its sort and is cheap to predict. The idea is that of CLP (Rodrigues, Luo
// and Yuan, "CLP: Efficient and Scalable Search on Compressed Text Logs", 2021).
//
// The codec needs no schema, and gives back any bytes exactly. It only pays on
// text whose lines are alike: prose is better left to a general compressor.
// docs/format/template.md has the layout of a block.
package template

import (
	"fmt"
	"sync"

	"github.com/lzscan/lzscan/internal/storage/logblock"
)

// MaxLen is the most bytes of text in one block.
const MaxLen = logblock.MaxLen

// An encoder makes a block in four steps, each of which has a file:
//
//   - tokens.go finds the numbers of each line. What is left is the line's shape.
//   - fields.go turns strings into variables too, where they make too many shapes.
//   - layout.go makes a template of each shape, and gives each slot a column.
//   - column.go picks the cheapest way to write each column.
type encoder struct {
	text []byte
	parse
	spare   parse // for the next round of fields, and then for the tokens by column
	chooser fieldChooser
	columnCoder
	writer logblock.Writer

	slots []slot
	ids   []uint32
}

var encoders = sync.Pool{New: func() any { return new(encoder) }}

// Encode appends to dst a block that holds text. It fails only if text is longer
// than [MaxLen]. It is safe to call from many goroutines.
func Encode(dst, text []byte) ([]byte, error) {
	if len(text) > MaxLen {
		return dst, fmt.Errorf("template: a block of %d bytes; the limit is %d", len(text), MaxLen)
	}
	e := encoders.Get().(*encoder)
	defer encoders.Put(e)
	e.text = text
	e.findNumbers()
	e.findStrings(quotedFields)
	e.findStrings(wordFields)
	e.writeBlock()
	e.text = nil
	return e.writer.Finish(dst), nil
}

// Decode appends the text of a block to dst. A block has no checksum: damage is
// reported where it makes the block impossible, and otherwise gives wrong text.
func Decode(dst, block []byte) ([]byte, error) {
	text, err := decode(dst[len(dst):], block)
	if err != nil {
		return dst, fmt.Errorf("template: %w", err)
	}
	if len(dst) == 0 {
		return text, nil
	}
	return append(dst, text...), nil
}

func decode(room, block []byte) ([]byte, error) {
	head, body, err := logblock.Split(block)
	if err != nil {
		return nil, err
	}
	b, err := logblock.Open(head, func(buf []byte) ([]byte, error) { return append(buf, body...), nil })
	if err != nil {
		return nil, err
	}
	defer b.Close()
	var text logblock.Text
	if err := text.Start(b, room); err != nil {
		return nil, err
	}
	return text.Bytes, text.Render(0, b.Len)
}
