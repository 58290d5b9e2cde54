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
	s := &Shard{file: r}
	templated := wire.NewReader(nil)
	if r.Blocks(TagTemplated) > 0 {
		if n := r.BlockLen(TagTemplated, 0); n > maxDirectory {
			return nil, r.Corrupt("the list of templated blocks has %d bytes; the limit is %d", n, maxDirectory)
		}
		data, err := r.Read(nil, TagTemplated, 0)
		if err != nil {
			return nil, err
		}
		templated = wire.NewReader(data)
	}
	if err := s.readBlocks(templated); err != nil {
		return nil, err
	}
	if n := r.BlockLen(TagPieces, 0); n > maxDirectory {
		return nil, r.Corrupt("the list of pieces has %d bytes; the limit is %d", n, maxDirectory)
	}
	if err := r.Parse(TagPieces, func(d *wire.Reader) { s.Phrases = readPieces(d, s.Blocks) }); err != nil {
		return nil, err
	}
	readCopyLines(templated, s.Phrases, s.Blocks)
	if templated.Err() != nil {
		return nil, r.Wrap(TagTemplated, templated.Err())
	}
	return s, nil
}

// readBlocks lists the blocks. templated reads the section that says which are so, if any.
func (s *Shard) readBlocks(templated *wire.Reader) error {
	r := s.file
	s.Blocks = make([]Block, r.Blocks(TagBlocks)+r.Blocks(TagHeads))
	var poolOff int64
	var plain, heads int
	for i := range s.Blocks {
		b := Block{poolOff: poolOff}
		if r.Blocks(TagHeads) > 0 {
			b.Len = templated.Int(BlockLen)
		}
		if templated.Err() != nil {
			return r.Wrap(TagTemplated, templated.Err())
		}
		b.Templated = b.Len > 0
		if b.Templated {
			b.stored = heads
			heads++
		} else {
			b.Len = r.BlockLen(TagBlocks, plain)
			b.stored = plain
			plain++
		}
		if b.Len == 0 || b.Len > BlockLen {
			return r.Corrupt("text block %d has %d bytes; the limit is %d", i, b.Len, BlockLen)
		}
		s.Blocks[i] = b
		poolOff += int64(b.Len)
	}
	return nil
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

// Filter clears passed[block] for each block whose filter fails the test. It
// reads only filters that are worth it for the blocks that have passed so far.
// A filter is valid only during its test.
func (s *Shard) Filter(passed []bool, test func(block int, f qgram.Filter) bool) error {
	if s.file.Blocks(tagFilters) == 0 {
		return nil
	}
	buf := newBuffer(s.file.BlockLen(tagFilters, 0))
	defer freeBuffer(buf)
	for first := 0; first < len(s.Blocks); first += filterGroup {
		group := passed[first:min(first+filterGroup, len(s.Blocks))]
		if !worthFiltering(s.Blocks[first:], group) {
			continue
		}
		if s.file.BlockLen(tagFilters, first/filterGroup) > filterGroup*BlockLen {
			return s.file.Corrupt("the filters from block %d on are larger than their text", first)
		}
		data, err := s.file.Read(buf, tagFilters, first/filterGroup)
		if err != nil {
			return err
		}
		r := wire.NewReader(data)
		for i := range group {
			f, err := qgram.Parse(r.Bytes())
			if err != nil {
				return s.file.Corrupt("text block %d: %v", first+i, err)
			}
			group[i] = group[i] && test(first+i, f)
		}
	}
	return nil
}

// worthFiltering reports whether to read the filters of a group of blocks. The head
// of a templated block says more than its filter, and is hardly larger.
func worthFiltering(blocks []Block, passed []bool) bool {
	const tinyLen = 4 << 10 // a block that is read as quickly as its filter
	n := 0
	for i, b := range blocks[:len(passed)] {
		if passed[i] && !b.Templated && b.Len > tinyLen {
			return true
		} else if passed[i] {
			n++
		}
	}
	return 2*n > len(passed)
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
		return 0, errors.New("linepool: negative offset")
	}
	i := sort.Search(len(p.Blocks), func(i int) bool { return p.Blocks[i].poolOff+int64(p.Blocks[i].Len) > off })
	for ; n < len(dst); i++ {
		if i == len(p.Blocks) {
			return n, io.EOF
		}
		b := p.Blocks[i]
		from := int(off + int64(n) - b.poolOff)
		d := p.cache.acquire(i)
		text, err := p.textOf(d, from, min(from+len(dst)-n, b.Len))
		if err != nil {
			p.cache.release(d, true)
			return n, err
		}
		copied := copy(dst[n:], text)
		p.cache.release(d, !b.Copied && copied == b.Len)
		n += copied
	}
	return n, nil
}
