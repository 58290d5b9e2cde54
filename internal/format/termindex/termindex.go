// Package termindex keeps the distinct words of a text shard in a prefix-omitted
// dictionary, to list them and to rule out shards that lack a word.
//
// A term is a maximal run of the word characters of search -w. An extent may
// begin or end inside a word, even inside a character, and whether it does may
// be known only when its source grows. So what touches the ends of an extent is
// kept apart, as its outline. docs/format/dictionary.md has the byte layout.
package termindex

import (
	"bytes"
	"context"
	"io"
	"slices"

	"github.com/lzscan/lzscan/codecs/pom"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// The sections of a shard's terms. Both are optional.
const (
	TagDictionary container.Tag = "term"
	TagOutlines   container.Tag = "tout"
)

// blockLen is the size of the blocks that the dictionary is cut into. A look-up
// reads its index and one block.
const blockLen = 16 << 10

// Write adds the terms of a shard, whose extents are given in order.
func Write(ctx context.Context, w *container.Writer, text []byte, extents []Extent) error {
	words, outlines, err := Collect(ctx, text, extents)
	if err != nil {
		return err
	}
	var dict bytes.Buffer
	if err := pom.Write(&dict, words, pom.Options{Coding: coding}); err != nil {
		return err
	}
	for block := range slices.Chunk(dict.Bytes(), blockLen) {
		_ = w.Add(TagDictionary, block, container.Raw) // the last call returns the first error
	}
	data := wire.AppendInt(nil, len(outlines))
	for _, outline := range outlines {
		data = wire.AppendBytes(data, outline)
	}
	return w.Add(TagOutlines, data, container.Default)
}

const coding = pom.Huffman

// Stored reports whether a shard has its terms.
func Stored(shard *container.Reader) bool { return shard.Blocks(TagDictionary) > 0 }

// A Set is the stored terms of a shard, for use by one goroutine.
type Set struct {
	// Outlines has one for each extent.
	Outlines [][]byte

	shard *container.Reader
	dict  *pom.Dict
}

// Open opens the terms of a shard that has them.
func Open(shard *container.Reader) (*Set, error) {
	s := &Set{shard: shard}
	err := shard.Parse(TagOutlines, func(r *wire.Reader) {
		for n := r.Count(); n > 0 && r.Err() == nil; n-- {
			s.Outlines = append(s.Outlines, r.Bytes())
		}
	})
	if err != nil {
		return nil, err
	}
	last := shard.Blocks(TagDictionary) - 1
	size := int64(last)*blockLen + int64(shard.BlockLen(TagDictionary, last))
	if s.dict, err = pom.Open(&blockReader{shard: shard}, size); err != nil {
		return nil, shard.Wrap(TagDictionary, err)
	}
	return s, nil
}

// Prefix returns, in order, the terms outside the outlines that begin with prefix.
func (s *Set) Prefix(prefix string) (words []string, err error) {
	for entry, err := range s.dict.Prefix(prefix) {
		if err != nil {
			return nil, s.shard.Wrap(TagDictionary, err)
		}
		words = append(words, entry.Word)
	}
	return words, nil
}

// blockReader joins the blocks of the dictionary, and keeps the last one read.
type blockReader struct {
	shard *container.Reader
	index int
	block []byte
}

func (r *blockReader) ReadAt(dst []byte, off int64) (n int, err error) {
	for n < len(dst) {
		if i := int(off / blockLen); r.block == nil || i != r.index {
			if r.block, err = r.shard.Read(r.block, TagDictionary, i); err != nil {
				return n, err
			}
			r.index = i
		}
		if int(off%blockLen) >= len(r.block) {
			return n, io.EOF
		}
		got := copy(dst[n:], r.block[off%blockLen:])
		n += got
		off += int64(got)
	}
	return n, nil
}
