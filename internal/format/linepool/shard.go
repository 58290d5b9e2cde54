package linepool

import (
	"errors"
	"io"
	"sort"
	"sync/atomic"

	"github.com/lzscan/lzscan/codecs/lz77"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/match/qgram"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// A Shard reads what [Write] wrote. It is safe for concurrent use, and keeps a
// bounded number of blocks in memory.
type Shard struct {
	Phrases []Phrase
	Blocks  []Block

	file    *container.Reader
	cache   cache
	decoded atomic.Int64
}

// Open reads and checks the list of phrases.
func Open(r *container.Reader) (*Shard, error) {
	s := &Shard{file: r, Blocks: make([]Block, r.Blocks(TagBlocks))}
	var poolOff int64
	for i := range s.Blocks {
		n := r.BlockLen(TagBlocks, i)
		if n == 0 || n > BlockLen {
			return nil, r.Corrupt("text block %d has %d bytes; the limit is %d", i, n, BlockLen)
		}
		s.Blocks[i] = Block{Len: n, poolOff: poolOff}
		poolOff += int64(n)
	}
	if n := r.BlockLen(TagPieces, 0); n > maxDirectory {
		return nil, r.Corrupt("the list of pieces has %d bytes; the limit is %d", n, maxDirectory)
	}
	if err := r.Parse(TagPieces, func(d *wire.Reader) { s.Phrases = readPieces(d, s.Blocks) }); err != nil {
		return nil, err
	}
	return s, nil
}

// Len returns the length of the text.
func (s *Shard) Len() int64 {
	if len(s.Phrases) == 0 {
		return 0
	}
	return s.Phrases[len(s.Phrases)-1].End()
}

// Decoded returns how many bytes of the pool have been decompressed so far.
func (s *Shard) Decoded() int64 { return s.decoded.Load() }

// Filters calls visit with the filter of each block, in order. The filter is nil
// if the shard has none, and is valid until visit returns.
func (s *Shard) Filters(visit func(block int, f qgram.Filter)) error {
	if s.file.Blocks(tagFilters) == 0 {
		for i := range s.Blocks {
			visit(i, nil)
		}
		return nil
	}
	var r *wire.Reader
	buf := newBuffer(s.file.BlockLen(tagFilters, 0))
	defer freeBuffer(buf)
	for i := range s.Blocks {
		group := i / filterGroup
		if i%filterGroup == 0 {
			if s.file.BlockLen(tagFilters, group) > filterGroup*BlockLen {
				return s.file.Corrupt("the filters from block %d on are larger than their text", i)
			}
			data, err := s.file.Read(buf, tagFilters, group)
			if err != nil {
				return err
			}
			r = wire.NewReader(data)
		}
		f, err := qgram.Parse(r.Bytes())
		if err != nil {
			return s.file.Corrupt("text block %d: %v", i, err)
		}
		visit(i, f)
	}
	return nil
}

// Text returns the shard as an LZ77 parse, whose pool is decoded on demand.
func (s *Shard) Text() (*lz77.Text, error) {
	var phrases []lz77.Phrase
	var run int64
	for _, p := range s.Phrases {
		if !p.Copy {
			run += int64(p.Len)
			continue
		}
		source := s.Phrases[p.Source]
		from := source.TextOff + int64(p.BlockOff-source.BlockOff)
		phrases = append(phrases, lz77.Phrase{Literals: run, Copy: int64(p.Len), Distance: p.TextOff - from})
		run = 0
	}
	if run > 0 {
		phrases = append(phrases, lz77.Phrase{Literals: run})
	}
	text, err := lz77.NewText(phrases, lazyPool{s})
	return text, s.file.Wrap(TagPieces, err)
}

// lazyPool is a shard's pool as an [lz77.Pool].
type lazyPool struct{ *Shard }

func (p lazyPool) Size() int64 {
	if len(p.Blocks) == 0 {
		return 0
	}
	last := p.Blocks[len(p.Blocks)-1]
	return last.poolOff + int64(last.Len)
}

func (p lazyPool) ReadAt(dst []byte, off int64) (n int, err error) {
	if off < 0 {
		return 0, errors.New("textpool: negative offset")
	}
	i := sort.Search(len(p.Blocks), func(i int) bool { return p.Blocks[i].poolOff+int64(p.Blocks[i].Len) > off })
	for ; n < len(dst); i++ {
		if i == len(p.Blocks) {
			return n, io.EOF
		}
		b := p.Blocks[i]
		from := off + int64(n) - b.poolOff
		d, err := p.load(i)
		if err != nil {
			return n, err
		}
		copied := copy(dst[n:], d.data[from:])
		p.cache.release(d, !b.Copied && copied == b.Len)
		n += copied
	}
	return n, nil
}
