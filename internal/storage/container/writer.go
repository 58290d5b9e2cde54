package container

import (
	"encoding/binary"
	"fmt"
	"io"
	"sync"

	"github.com/klauspost/compress/zstd"
	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/base/wire"
)

// A Level says how hard to compress a block.
type Level uint8

// The levels, from no compression to zstd's best.
const (
	Raw Level = iota
	Fastest
	Default
	Better
	Best
)

// A Block is ready to be written.
type Block struct {
	stored []byte
	rawLen int
	coding coding
}

// Len returns the size that the block takes in the file.
func (b Block) Len() int { return len(b.stored) }

var encoders [Best + 1]sync.Pool

// Encode compresses data, and keeps it as it is (without a copy) where that is
// no larger. It is safe to call from many goroutines.
func Encode(data []byte, level Level) Block {
	raw := Block{stored: data, rawLen: len(data)}
	const leastToGain = 32 // a zstd frame has about ten bytes of its own
	if level == Raw || len(data) < leastToGain {
		return raw
	}
	const leastForBest = 2 << 10 // the best level has 34 MB of tables to set up
	if level == Best && len(data) < leastForBest {
		level = Default
	}
	enc, _ := encoders[level].Get().(*zstd.Encoder)
	if enc == nil {
		var err error
		enc, err = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.EncoderLevel(level)), zstd.WithEncoderConcurrency(1),
			zstd.WithEncoderCRC(false), zstd.WithAllLitEntropyCompression(true), zstd.WithLowerEncoderMem(true))
		if err != nil {
			return raw
		}
	}
	defer encoders[level].Put(enc)
	stored := enc.EncodeAll(data, make([]byte, 0, len(data)/8))
	if len(stored) >= len(data) {
		return raw
	}
	return Block{stored: stored, rawLen: len(data), coding: codingZstd}
}

// A Writer writes a container from front to back. After an error it writes
// nothing more, and every call returns that error.
type Writer struct {
	w         io.Writer
	size      int64
	directory []byte
	err       error
}

// NewWriter starts a container on w.
func NewWriter(w io.Writer) *Writer {
	c := &Writer{w: w}
	c.write([]byte(magic))
	return c
}

func (w *Writer) write(p []byte) {
	if w.err == nil {
		_, w.err = w.w.Write(p)
		w.size += int64(len(p))
	}
}

// Add compresses data and makes it the next block of a section.
func (w *Writer) Add(tag Tag, data []byte, level Level) error {
	return w.AddBlock(tag, Encode(data, level))
}

// AddBlock makes b the next block of a section. Sections may be interleaved.
func (w *Writer) AddBlock(tag Tag, b Block) error {
	if w.err == nil && (len(tag) != tagLen || b.rawLen > MaxBlock || len(w.directory) > maxDirectory-64) {
		w.err = fmt.Errorf("section %q: a block of %d bytes is beyond the limits of the format", tag, b.rawLen)
	}
	w.write(b.stored)
	d := wire.AppendInt(append(w.directory, tag...), b.coding)
	d = wire.AppendInt(wire.AppendInt(d, len(b.stored)), b.rawLen)
	w.directory = binary.LittleEndian.AppendUint64(d, xxh3.Hash(b.stored))
	return w.err
}

// Close writes the directory and returns the file's size and digest. It leaves
// the underlying writer open.
func (w *Writer) Close() (int64, Digest, error) {
	tail := binary.LittleEndian.AppendUint32(w.directory, uint32(len(w.directory)))
	tail = binary.LittleEndian.AppendUint32(tail, Version)
	digest := Digest(xxh3.Hash128(tail).Bytes())
	w.write(append(tail, digest[:]...))
	return w.size, digest, w.err
}
