// Package basepool stores the literal pool of a sequence shard, in blocks that
// are read independently: two bits a base, with runs of other symbols listed as
// exceptions, or compressed bytes where those would be many (protein).
package basepool

import (
	"bytes"
	"errors"
	"io"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/match/seqmatch/kernel"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// The sections of a pool. Block i of each is about the same symbols.
const (
	TagBases      container.Tag = "BASE"
	TagExceptions container.Tag = "EXCP"
)

const (
	blockShift = 20
	// BlockLen is the number of symbols in every block but the last.
	BlockLen = 1 << blockShift
	// An exception takes two or three bytes, so at one in this many symbols
	// Huffman-coded bytes are smaller.
	symbolsPerException = 16
	// Bit i of block.dirty covers 1<<dirtyShift symbols.
	dirtyShift = 8
)

// level squeezes and expands the bases.
var level = kernel.Best()

// exception is a run of one symbol that is not a base.
type exception struct {
	off    int32
	end    int32
	symbol byte
}

// A Block is an encoded block of the pool.
type Block struct {
	bases      container.Block
	exceptions container.Block
}

// Encode encodes up to BlockLen symbols, and may keep them until Write.
func Encode(symbols []byte) Block {
	const unit = kernel.SqueezeUnit
	packed := make([]byte, (len(symbols)+unit-1)/unit*unit/4+1)
	whole := len(symbols) / unit * unit
	if whole > 0 {
		level.Squeeze(packed, symbols[:whole])
	}
	if rest := symbols[whole:]; len(rest) > 0 {
		var padded [unit]byte
		copy(padded[:], rest)
		level.Squeeze(packed[whole/4:], padded[:])
	}
	exceptions, few := findExceptions(symbols, packed)
	if !few {
		return Block{bases: container.Encode(symbols, container.Default)}
	}
	list := wire.AppendInt(nil, len(exceptions))
	var end int32
	for _, e := range exceptions {
		list = wire.AppendInt(list, e.off-end)
		end = e.end
	}
	for _, e := range exceptions {
		list = append(wire.AppendInt(list, e.end-e.off), e.symbol)
	}
	return Block{container.Encode(packed[:(len(symbols)+3)/4], container.Raw), container.Encode(list, container.Default)}
}

// findExceptions lists where symbols differ from their packed form, unless that is too often.
func findExceptions(symbols, packed []byte) (list []exception, few bool) {
	var buf [256]byte
	for lo := 0; lo < len(symbols); lo += len(buf) {
		want := symbols[lo:min(lo+len(buf), len(symbols))]
		got := buf[:len(want)]
		level.Expand(got, packed, lo)
		if bytes.Equal(got, want) {
			continue
		}
		for i, c := range want {
			switch off, last := int32(lo+i), len(list)-1; {
			case got[i] == c:
			case last >= 0 && list[last].end == off && list[last].symbol == c:
				list[last].end++
			default:
				list = append(list, exception{off, off + 1, c})
			}
		}
		if len(list) > len(symbols)/symbolsPerException {
			return nil, false
		}
	}
	return list, true
}

// Write makes b the next block of the pool in w.
func (b Block) Write(w *container.Writer) error {
	if err := w.AddBlock(TagBases, b.bases); err != nil {
		return err
	}
	return w.AddBlock(TagExceptions, b.exceptions)
}

// block is a loaded block.
type block struct {
	plain      []byte // the symbols themselves, or nil
	packed     []byte
	exceptions []exception
	dirty      [BlockLen >> dirtyShift / 64]uint64 // where there are exceptions
}

// A Pool reads a stored pool. It loads each block when it is first needed, and
// keeps it. It is safe for concurrent use.
type Pool struct {
	file  *container.Reader
	size  int64
	slots []slot
	slab  []byte // room for all blocks at two bits a base, on huge pages; or nil
}

type slot struct {
	mu    sync.Mutex
	block atomic.Pointer[block]
}

// Open opens the pool in file, which must hold size symbols.
func Open(file *container.Reader, size int64) (*Pool, error) {
	n := file.Blocks(TagBases)
	if size < 0 || int64(n) != (size+BlockLen-1)/BlockLen {
		return nil, file.Corrupt("a pool of %d symbols in %d blocks", size, n)
	}
	p := &Pool{file: file, size: size, slots: make([]slot, n)}
	if n > 1 && file.StoredLen(TagBases) == (size+3)/4 {
		p.slab = mem.Make(int(size+3) / 4)
	}
	return p, nil
}

// Size returns the number of symbols.
func (p *Pool) Size() int64 { return p.size }

// Blocks returns the number of blocks.
func (p *Pool) Blocks() int { return len(p.slots) }

// Load loads block i. Once all are loaded, reads cannot fail, and the file may be closed.
func (p *Pool) Load(i int) error {
	_, err := p.load(i)
	return err
}

func (p *Pool) load(i int) (*block, error) {
	s := &p.slots[i]
	s.mu.Lock()
	defer s.mu.Unlock()
	if b := s.block.Load(); b != nil {
		return b, nil
	}
	n, asBytes := int(min(p.size-int64(i)*BlockLen, BlockLen)), p.file.BlockLen(TagExceptions, i) == 0
	want := (n + 3) / 4
	if asBytes {
		want = n
	}
	if p.file.BlockLen(TagBases, i) != want || p.file.BlockLen(TagExceptions, i) > BlockLen {
		return nil, p.file.Corrupt("block %d of the pool has the wrong length", i)
	}
	var data []byte
	at := i * (BlockLen / 4)
	if p.slab != nil && !asBytes {
		data = p.slab[at : at : at+want]
	}
	data, err := p.file.Read(data, TagBases, i)
	if err != nil {
		return nil, err
	}
	b := &block{plain: data}
	if !asBytes {
		b.plain = nil
		b.packed = data
		if data, err = p.file.Read(nil, TagExceptions, i); err != nil {
			return nil, err
		}
		if err := b.parseExceptions(data, n); err != nil {
			return nil, p.file.Wrap(TagExceptions, err)
		}
	}
	s.block.Store(b)
	return b, nil
}

func (b *block) parseExceptions(data []byte, n int) error {
	r := wire.NewReader(data)
	b.exceptions = make([]exception, r.Count())
	for i := range b.exceptions {
		b.exceptions[i].off = int32(r.Int(n))
	}
	var end int32
	for i := range b.exceptions {
		e := &b.exceptions[i]
		e.off += end
		e.end = e.off + int32(r.Int(n-int(e.off)))
		symbol := r.Next(1)
		if r.Err() != nil {
			break
		}
		e.symbol = symbol[0]
		end = e.end
		for d := e.off >> dirtyShift; d <= (e.end-1)>>dirtyShift; d++ {
			b.dirty[d>>6] |= 1 << (d & 63)
		}
	}
	return r.Err()
}

// ReadAt implements [io.ReaderAt].
func (p *Pool) ReadAt(dst []byte, off int64) (n int, err error) {
	if off < 0 {
		return 0, errors.New("basepool: negative offset")
	}
	for n < len(dst) {
		if off >= p.size {
			return n, io.EOF
		}
		i, into := int(off>>blockShift), int(off&(BlockLen-1))
		b := p.slots[i].block.Load()
		if b == nil {
			if b, err = p.load(i); err != nil {
				return n, err
			}
		}
		take := int(min(int64(min(len(dst)-n, BlockLen-into)), p.size-off))
		b.read(dst[n:n+take], into)
		n += take
		off += int64(take)
	}
	return n, nil
}

// read fills dst, which is not empty, with the symbols from off on.
func (b *block) read(dst []byte, off int) {
	if b.plain != nil {
		copy(dst, b.plain[off:])
		return
	}
	level.Expand(dst, b.packed, off)
	end := off + len(dst)
	if first, last := off>>dirtyShift, (end-1)>>dirtyShift; last-first <= 1 &&
		(b.dirty[first>>6]>>(first&63)|b.dirty[last>>6]>>(last&63))&1 == 0 {
		return
	}
	list := b.exceptions
	for _, e := range list[sort.Search(len(list), func(i int) bool { return int(list[i].end) > off }):] {
		if int(e.off) >= end {
			break
		}
		for i := max(int(e.off), off); i < min(int(e.end), end); i++ {
			dst[i-off] = e.symbol
		}
	}
}
