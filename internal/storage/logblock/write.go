package logblock

import (
	"encoding/binary"

	"github.com/klauspost/compress/huff0"
	"github.com/klauspost/compress/zstd"

	"github.com/lzscan/lzscan/internal/base/wire"
)

// A TemplateDraft is a template that is yet to be written.
type TemplateDraft struct {
	Lines int
	// Fixed has a line feed for each slot, and none at its end.
	Fixed   []byte
	Columns []int32 // by slot
}

// A ColumnDraft is a column that is yet to be written.
type ColumnDraft struct {
	Form
	Kind    Kind
	Repeats Repeats
	// Picks has a number for each use, unless Repeats is Spelled: 0 for the next
	// value, or else a rank from 1 on, or a distance.
	Picks []uint64
	// Values is how many values there are.
	Values int
	// Strings has the values of a column of that kind, and Numbers those of the
	// others, in steps. A difference d is 2d, or -2d-1 if it is negative.
	Strings []byte
	Numbers []uint64
	Base    uint64
	Step    uint64
}

// A Writer writes blocks, and reuses its memory for the next. The zero value is ready.
type Writer struct {
	head   []byte
	body   []byte
	shared []byte

	raw     []byte
	low     []byte
	stored  []byte
	zstd    *zstd.Encoder
	huffman huff0.Scratch
}

// maxShared is the length up to which a stream has no codes of its own.
const maxShared = 200

// A Draft is a block that is yet to be written, but for its columns.
type Draft struct {
	Len       int
	Open      bool // the last line lacks its line feed
	Templates []TemplateDraft
	IDs       []uint32 // the template of each line
	PageLens  []uint64 // with a line feed after the last line
	Columns   int
}

// Start begins a block. Its columns follow, in order.
func (w *Writer) Start(d *Draft) {
	w.body = w.body[:0]
	w.shared = w.shared[:0]
	w.raw = w.raw[:0]
	for _, t := range d.Templates {
		w.raw = append(append(w.raw, t.Fixed...), '\n')
	}
	w.head = wire.AppendBool(wire.AppendInt(w.head[:0], d.Len), d.Open)
	w.head = wire.AppendBytes(w.head, w.raw)
	w.head = wire.AppendInt(wire.AppendInt(w.head, d.Columns), len(d.Templates))
	for _, t := range d.Templates {
		w.head = wire.AppendInt(wire.AppendInt(w.head, t.Lines), len(t.Columns))
		for _, c := range t.Columns {
			w.head = wire.AppendInt(w.head, c)
		}
	}
	w.raw = w.raw[:0]
	for _, id := range d.IDs {
		w.raw = wire.AppendInt(w.raw, id)
	}
	w.head = wire.AppendInt(w.head, len(w.raw))
	w.addStream(w.raw)
	w.addIntegers(d.PageLens)
}

// AddColumn adds the next column.
func (w *Writer) AddColumn(c *ColumnDraft) {
	w.head = wire.AppendInt(wire.AppendInt(w.head, c.Kind), c.Repeats)
	w.head = wire.AppendInt(wire.AppendInt(w.head, c.MinLen), c.MaxLen)
	if c.Repeats != Spelled {
		w.head = wire.AppendInt(w.head, c.Values)
		w.addIntegers(c.Picks)
	}
	if c.Kind == Strings {
		w.head = wire.AppendInt(wire.AppendInt(w.head, c.Alphabet.ASCII[0]), c.Alphabet.ASCII[1])
		w.head = wire.AppendInt(wire.AppendBool(w.head, c.Alphabet.Other), len(c.Strings))
		w.addStream(c.Strings)
		return
	}
	w.head = wire.AppendInt(wire.AppendInt(wire.AppendBytes(w.head, c.Tail), c.Base), c.Step)
	w.addIntegers(c.Numbers)
}

// Finish appends the block to dst.
func (w *Writer) Finish(dst []byte) []byte {
	w.addOwnStream(w.shared)
	stored, how := w.compress(w.head)
	w.raw = wire.AppendInt(wire.AppendInt(append(w.raw[:0], version), len(w.head)), how)
	w.raw = append(w.raw, stored...)
	return append(wire.AppendBytes(dst, w.raw), w.body...)
}

func (w *Writer) addIntegers(numbers []uint64) {
	w.raw = resize(w.raw, len(numbers))
	w.low = resize(w.low, 8*len(numbers)+8)
	var pending uint64
	at, pendingBits := 0, 0
	for i, v := range numbers {
		symbol, lowBits := Symbol(v)
		w.raw[i] = symbol
		pending |= v & (1<<lowBits - 1) << pendingBits
		pendingBits += lowBits
		binary.LittleEndian.PutUint64(w.low[at:], pending)
		at += pendingBits / 8
		pending >>= pendingBits &^ 7
		pendingBits &= 7
	}
	if pendingBits > 0 {
		at++
	}
	w.addStream(w.raw)
	w.head = wire.AppendInt(w.head, at)
	w.body = append(w.body, w.low[:at]...)
}

func (w *Writer) addStream(raw []byte) {
	if len(raw) > maxShared {
		w.addOwnStream(raw)
		return
	}
	w.head = wire.AppendInt(w.head, codingShared)
	w.shared = append(w.shared, raw...)
}

func (w *Writer) addOwnStream(raw []byte) {
	stored, how := w.compress(raw)
	w.head = wire.AppendInt(w.head, how)
	if how != codingRaw {
		w.head = wire.AppendInt(w.head, len(stored))
	}
	w.body = append(w.body, stored...)
}

// compress returns the best coding of raw, which is valid until the next call.
// A coder that fails is passed over.
func (w *Writer) compress(raw []byte) (stored []byte, how coding) {
	stored, how = raw, codingRaw
	const leastToGain = 32
	if len(raw) < leastToGain {
		return stored, how
	}
	w.huffman.Reuse = huff0.ReusePolicyNone
	coded, _, err := huff0.Compress4X(raw, &w.huffman)
	if err == nil && len(coded) < len(raw) {
		stored, how = coded, codingHuffman
	}
	if w.zstd == nil {
		w.zstd, err = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedBetterCompression), zstd.WithEncoderConcurrency(1),
			zstd.WithEncoderCRC(false), zstd.WithAllLitEntropyCompression(true), zstd.WithWindowSize(1<<20))
		if err != nil {
			return stored, how
		}
	}
	// zstd's short matches are several times as slow to decode as Huffman codes, so they have to gain something.
	w.stored = w.zstd.EncodeAll(raw, w.stored[:0])
	if len(w.stored) < len(stored)-len(stored)/16 {
		return w.stored, codingZstd
	}
	return stored, how
}
