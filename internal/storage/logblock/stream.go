package logblock

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/klauspost/compress/huff0"
	"github.com/klauspost/compress/zstd"

	"github.com/lzscan/lzscan/internal/base/wire"
)

// coding says how the bytes of a stream are stored.
type coding uint8

const (
	codingRaw coding = iota
	codingZstd
	codingHuffman
	codingShared // as a stretch of the stream that holds all the short ones
)

// A stream is some bytes of the body.
type stream struct {
	coding    coding
	off       int // in the body, or in the shared stream
	storedLen int
	rawLen    int
}

// integers is a list of numbers. Each is a symbol, which gives its size and its
// first bits, and the rest of its bits as they are. Those are mostly noise, and
// an entropy coder would spend its time on them for nothing.
type integers struct {
	symbols stream
	bitsOff int // in the body
	bitsLen int
}

const (
	// A number below directSymbols is its own symbol.
	directBits    = 6
	directSymbols = 1 << directBits
	// A larger one has its leading 1 and the next keptBits in its symbol.
	keptBits = 2
)

// Symbol returns the symbol of a number below 2^54, and how many of its low bits
// are stored beside that.
func Symbol(v uint64) (symbol uint8, lowBits int) {
	if v < directSymbols {
		return uint8(v), 0
	}
	lowBits = bits.Len64(v) - 1 - keptBits
	return uint8(directSymbols + (lowBits+keptBits-directBits)<<keptBits + int(v>>lowBits)&(1<<keptBits-1)), lowBits
}

// A meaning is what a symbol says of its number.
type meaning struct {
	least   uint64
	lowBits uint64
}

var meanings = sync.OnceValue(func() *[256]meaning {
	var all [256]meaning
	for s := range uint64(len(all)) {
		all[s].least = s
		if s >= directSymbols {
			lowBits := (s-directSymbols)>>keptBits + directBits - keptBits
			all[s] = meaning{least: (1<<keptBits | s&(1<<keptBits-1)) << lowBits, lowBits: lowBits}
		}
	}
	return &all
})

// readStream reads where the next stream lies.
func (b *Block) readStream(r *wire.Reader, rawLen int) stream {
	s := stream{coding: coding(r.Int(int(codingShared))), off: b.bodyLen, storedLen: rawLen, rawLen: rawLen}
	switch s.coding {
	case codingShared:
		s.off = b.sharedLen
		b.sharedLen += rawLen
		if b.sharedLen > 8*b.closedLen() {
			r.Fail("a shared stream that is longer than its text can need")
			b.sharedLen = 0
		}
		return s
	case codingZstd, codingHuffman:
		s.storedLen = r.Int(rawLen)
	}
	b.bodyLen += s.storedLen
	return s
}

func (b *Block) readIntegers(r *wire.Reader, n int) integers {
	list := integers{symbols: b.readStream(r, n), bitsOff: b.bodyLen, bitsLen: r.Int(8 * n)}
	b.bodyLen += list.bitsLen
	return list
}

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecoderLowmem(false),
		zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderMaxMemory(maxHeadLen))
})

// slack is room after the end of a buffer, in items, which lets loops move whole vectors.
const slack = 64

// expand appends the rawLen bytes that stored stands for.
func (d *decoder) expand(dst, stored []byte, how coding, rawLen int) ([]byte, error) {
	dst = grow(dst, rawLen)
	room := dst[len(dst) : len(dst) : len(dst)+rawLen+slack]
	var raw []byte
	var err error
	switch how {
	case codingZstd:
		var z *zstd.Decoder
		if z, err = zstdDecoder(); err == nil {
			raw, err = z.DecodeAll(stored, room)
		}
	case codingHuffman:
		var table *huff0.Scratch
		if table, stored, err = huff0.ReadTable(stored, d.huffman); err == nil {
			d.huffman = table
			raw, err = table.Decoder().Decompress4X(room[:0:rawLen], stored)
		}
	default:
		raw = append(room, stored...)
	}
	if err != nil || len(raw) != rawLen {
		return dst, wire.Corrupt("a stream does not decode to its %d bytes", rawLen)
	}
	return dst[:len(dst)+rawLen], nil
}

// needBody fetches the body, unless that has been done.
func (b *Block) needBody() error {
	if b.hasBody {
		return nil
	}
	body, err := b.fetchBody(b.body[:0])
	if err != nil {
		return err
	}
	if len(body) != b.bodyLen {
		return wire.Corrupt("the columns have %d bytes, not %d", len(body), b.bodyLen)
	}
	b.body = slices.Grow(body, slack)
	b.hasBody = true
	return nil
}

// appendStream appends the bytes of s.
func (b *Block) appendStream(dst []byte, s stream) ([]byte, error) {
	err := b.needBody()
	if err != nil {
		return dst, err
	}
	if s.coding != codingShared {
		return b.expand(dst, b.body[s.off:s.off+s.storedLen], s.coding, s.rawLen)
	}
	if len(b.sharedBytes) != b.shared.rawLen {
		if b.sharedBytes, err = b.appendStream(b.sharedBytes[:0], b.shared); err != nil {
			return dst, err
		}
	}
	return append(dst, b.sharedBytes[s.off:s.off+s.rawLen]...), nil
}

// decodeIntegers returns a list, which is valid until the next call.
func (b *Block) decodeIntegers(list integers) ([]uint64, error) {
	var err error
	if b.symbols, err = b.appendStream(b.symbols[:0], list.symbols); err != nil {
		return nil, err
	}
	b.integers = resize(b.integers, len(b.symbols))
	if joinBits(b.integers, b.symbols, b.body[list.bitsOff:][:list.bitsLen]) > 8*uint64(list.bitsLen) {
		return nil, wire.Corrupt("a list of numbers lacks some of its bits")
	}
	return b.integers, nil
}
