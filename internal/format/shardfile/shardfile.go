// Package shardfile puts the sections of a shard together: it writes the file for a
// stretch of text, and opens one for searching. docs/format.md has the layout.
package shardfile

import (
	"context"
	"fmt"
	"sync"

	"github.com/lzscan/lzscan/codecs/lz77"
	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/format/basepool"
	"github.com/lzscan/lzscan/internal/format/linepool"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

const (
	tagHeader  container.Tag = "HEAD"
	tagPhrases container.Tag = "PHRS"
	tagMarks   container.Tag = "mark"
	tagLZW     container.Tag = "LZWB"
)

// essential lists the sections that this build understands.
var essential = []container.Tag{tagHeader, tagPhrases, tagLZW, basepool.TagBases, basepool.TagExceptions,
	recordtable.TagPages, recordtable.TagLengths, recordtable.TagNames, recordtable.TagLayout,
	linepool.TagPieces, linepool.TagBlocks, linepool.TagTemplated, linepool.TagHeads, linepool.TagBodies}

const (
	// MaxTextLen bounds the text of a shard.
	MaxTextLen = 2 << 30
	// LZWBlockLen is the length of the text of each .Z stream in a shard but the last.
	LZWBlockLen = 4 << 20
)

// An Extent is a stretch of one source within a shard or a segment.
type Extent struct {
	Index int // among the extents of its shard; 0 for a file in place
	Off   int64
	Len   int64
	// Continued says that the first record or line may have begun earlier in the
	// source, or that the text begins with a byte-order mark. For sequences it is
	// exact. For text, what precedes may yet turn out to end in a line feed.
	Continued bool
	// Open says that the last symbol is not a line feed.
	Open bool
}

// End returns the offset after the extent.
func (e Extent) End() int64 { return e.Off + e.Len }

// A Header says what a shard holds.
type Header struct {
	Kind    shard.Kind
	Codec   shard.Codec
	Protein bool
	TextLen int64
	Extents []Extent // an extent of sequences may be empty, and have layout alone
}

func (h *Header) append(b []byte) []byte {
	b = wire.AppendBool(wire.AppendBytes(wire.AppendBytes(b, h.Kind), h.Codec), h.Protein)
	b = wire.AppendInt(wire.AppendInt(b, h.TextLen), len(h.Extents))
	var end int64
	for _, e := range h.Extents {
		b = wire.AppendBool(wire.AppendBool(wire.AppendInt(wire.AppendInt(b, e.Off-end), e.Len), e.Continued), e.Open)
		end = e.End()
	}
	return b
}

func (h *Header) read(r *wire.Reader) {
	h.Kind, h.Codec, h.Protein, h.TextLen = shard.Kind(r.Text()), shard.Codec(r.Text()), r.Bool(), r.Int64(MaxTextLen)
	const leastExtentBytes = 4
	h.Extents = make([]Extent, r.Int(r.Len()/leastExtentBytes))
	var end int64
	for i := range h.Extents {
		off := end + r.Int64(min(1, h.TextLen-end))
		h.Extents[i] = Extent{Index: i, Off: off, Len: r.Int64(h.TextLen - off), Continued: r.Bool(), Open: r.Bool()}
		end = h.Extents[i].End()
	}
}

// A Shard is an open shard. It is safe for concurrent use.
type Shard struct {
	Header
	*container.File
	// Records is nil for text.
	Records *recordtable.Table
	// Text returns the parse of an LZ77 shard. It is read once, on first use, and
	// its pool block by block.
	Text func() (*lz77.Text, error)
}

// Open opens a shard of the corpus at dir, and checks that it is the one listed.
func Open(ctx context.Context, dir string, listed shard.Shard) (*Shard, error) {
	file, err := container.OpenFile(ctx, store.Join(dir, listed.Name), container.Digest(listed.Digest))
	if err != nil {
		return nil, err
	}
	s := &Shard{File: file}
	s.Text = sync.OnceValues(s.readText)
	if err := s.readHeader(listed); err != nil {
		file.Close()
		return nil, err
	}
	return s, nil
}

func (s *Shard) readHeader(listed shard.Shard) error {
	err := s.Understands(essential...)
	if err == nil {
		err = s.Parse(tagHeader, s.read)
	}
	switch {
	case err != nil:
	case s.Kind != shard.Seq && s.Kind != shard.Text || s.Codec != shard.LZ77 && s.Codec != shard.LZW:
		err = fmt.Errorf("%s: a shard of %s in %s: %w", s.Name(), s.Kind, s.Codec, shard.ErrNewer)
	case s.TextLen != listed.TextLen || s.Codec != listed.Codec:
		err = s.Corrupt("its header disagrees with the manifest")
	case s.Codec == shard.LZW && int64(s.LZWBlocks()) != (s.TextLen+LZWBlockLen-1)/LZWBlockLen:
		err = s.Corrupt("%d symbols in %d LZW blocks", s.TextLen, s.LZWBlocks())
	case s.Kind == shard.Seq:
		s.Records, err = recordtable.Open(s.Reader, s.TextLen)
	}
	return err
}

func (s *Shard) readText() (*lz77.Text, error) {
	read := s.readBases
	if s.Kind == shard.Text {
		read = s.readLines
	}
	text, err := read()
	if err == nil && text.Len() != s.TextLen {
		return nil, s.Corrupt("the phrases make %d symbols, not %d", text.Len(), s.TextLen)
	}
	return text, err
}

func (s *Shard) readBases() (*lz77.Text, error) {
	data, err := s.Read(nil, tagPhrases, 0)
	if err != nil {
		return nil, err
	}
	var poolErr error
	text, err := lz77.DecodeText(data, s.maxPhrases(), func(size int64) (pool lz77.Pool, _ error) {
		pool, poolErr = basepool.Open(s.Reader, size)
		return pool, poolErr
	})
	if poolErr != nil {
		return nil, poolErr
	}
	return text, s.Wrap(tagPhrases, err)
}

func (s *Shard) maxPhrases() int {
	const symbolsPerPhrase = 8 // on average, at least
	return int(s.TextLen/symbolsPerPhrase + 1)
}

// LZWBlocks returns the number of .Z streams in an LZW shard.
func (s *Shard) LZWBlocks() int { return s.Blocks(tagLZW) }

// LZW parses stream i, whose text begins at i times LZWBlockLen.
func (s *Shard) LZW(i int) (*lzw.Text, error) {
	if s.BlockLen(tagLZW, i) > 3*LZWBlockLen { // a code takes two bytes at most
		return nil, s.Corrupt("LZW block %d is too long", i)
	}
	data, err := s.Read(nil, tagLZW, i)
	if err != nil {
		return nil, err
	}
	text, err := lzw.Parse(data)
	if err != nil {
		return nil, s.Corrupt("LZW block %d: %v", i, err)
	}
	if want := min(s.TextLen-int64(i)*LZWBlockLen, LZWBlockLen); text.Len() != want {
		return nil, s.Corrupt("LZW block %d holds %d symbols, not %d", i, text.Len(), want)
	}
	return text, nil
}
