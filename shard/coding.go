package shard

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"strings"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// The sections of a manifest. Each item in them stands behind its length, so
// that later versions can add fields.
const (
	tagCorpus  container.Tag = "CORP"
	tagShards  container.Tag = "SHDS"
	tagSources container.Tag = "SRCS"
	tagIndexes container.Tag = "idxs"
	tagInputs  container.Tag = "inps"
)

func appendList[T any](b []byte, items []T, appendItem func([]byte, T) []byte) []byte {
	b = wire.AppendInt(b, len(items))
	var item []byte
	for _, it := range items {
		item = appendItem(item[:0], it)
		b = wire.AppendBytes(b, item)
	}
	return b
}

func readList[T any](r *wire.Reader, readItem func(*wire.Reader) T) (items []T) {
	n := r.Count()
	if n > 0 {
		items = make([]T, 0, min(n, pageItems)) // n may be forged, and an item is larger than its coding
	}
	for ; n > 0 && r.Err() == nil; n-- {
		r.Record(func(r *wire.Reader) { items = append(items, readItem(r)) })
	}
	return items
}

func readDigest(r *wire.Reader) (d Digest) {
	copy(d[:], r.Next(len(d)))
	return d
}

func appendFile(b []byte, f File) []byte {
	return append(wire.AppendInt(wire.AppendBytes(b, f.Name), f.Size), f.Digest[:]...)
}

func readFile(r *wire.Reader) File {
	f := File{Name: r.Text(), Size: r.Size(), Digest: readDigest(r)}
	if !fs.ValidPath(f.Name) || strings.ContainsAny(f.Name, `\:`) {
		r.Fail("a file name that leaves the corpus")
	}
	return f
}

func appendShard(b []byte, s Shard) []byte {
	b = wire.AppendInt(wire.AppendBytes(appendFile(b, s.File), s.Codec), s.TextLen)
	return wire.AppendBytes(wire.AppendBytes(b, s.Reference), s.Synopsis)
}

func readShard(r *wire.Reader) Shard {
	s := Shard{File: readFile(r), Codec: Codec(r.Text()), TextLen: r.Size()}
	if r.Len() > 0 { // it is not of version 1
		s.Reference = r.Text()
		s.Synopsis = r.Text()
	}
	return s
}

func appendInput(b []byte, in Input) []byte {
	return wire.AppendBytes(wire.AppendInt(wire.AppendBytes(b, in.Path), in.Size), in.Version)
}

func readInput(r *wire.Reader) Input { return Input{Path: r.Text(), Size: r.Size(), Version: r.Text()} }

func appendExtent(b []byte, e Extent) []byte {
	b = wire.AppendInt(wire.AppendInt(b, e.Shard), e.Index)
	b = wire.AppendInt(wire.AppendInt(b, e.TextLen), e.Records)
	b = append(wire.AppendInt(b, e.ContentLen), e.ContentSum[:]...)
	return wire.AppendInt(b, e.Generation)
}

func (m *Manifest) readExtent(r *wire.Reader, shards int) Extent {
	return Extent{Shard: r.Int(shards - 1), Index: r.Int(math.MaxInt32), TextLen: r.Size(), Records: r.Size(),
		ContentLen: r.Size(), ContentSum: readDigest(r), Generation: r.Int64(m.Generation)}
}

func appendSource(b []byte, s Source) []byte {
	b = wire.AppendBool(wire.AppendInt(wire.AppendBytes(b, s.Name), s.Encoding), s.Protein)
	b = appendList(b, s.Extents, appendExtent)
	return appendHistory(wire.AppendInt(wire.AppendInt(b, s.HeadLen), s.HeadSum), &s)
}

// readSource reads a source whose extents lie in the first so many shards.
func (m *Manifest) readSource(r *wire.Reader, shards int) Source {
	const maxHeadLen = 1 << 20
	readExtent := func(r *wire.Reader) Extent { return m.readExtent(r, shards) }
	s := Source{Name: r.Text(), Encoding: Encoding(r.Int(int(UTF16BE))), Protein: r.Bool(),
		Extents: readList(r, readExtent), HeadLen: r.Int(maxHeadLen), HeadSum: r.Uint64()}
	readHistory(r, &s)
	return s
}

func (m *Manifest) encode(w *container.Writer) error {
	head := wire.AppendBytes(wire.AppendBytes(nil, m.Kind), m.Codec)
	head = wire.AppendInt(wire.AppendBool(wire.AppendInt(head, m.ShardSize), m.Terms), m.Generation)
	_ = w.Add(tagCorpus, wire.AppendBytes(head, m.ID), container.Raw) // the last call returns the first error
	_ = w.Add(tagShards, appendList(nil, m.Shards, appendShard), container.Default)
	if len(m.References) > 0 {
		_ = w.Add(tagReferences, appendList(nil, m.References, appendReference), container.Default)
	}
	_ = w.Add(tagSources, appendList(nil, m.Sources, appendSource), container.Default)
	_ = w.Add(tagInputs, appendList(nil, m.Inputs, appendInput), container.Default)
	_ = w.Add(tagDropped, appendList(nil, m.Dropped, appendSource), container.Default)
	return w.Add(tagIndexes, appendList(nil, m.Indexes, appendFile), container.Default)
}

// decode reads what encode wrote but for the sources, which may lie in shards that
// only pages list.
func decode(c *container.Reader) (*Manifest, error) {
	if c.Blocks(tagCorpus) == 0 {
		return nil, c.Corrupt("not a manifest")
	}
	m := new(Manifest)
	err := c.Understands(tagCorpus, tagPages, tagShards, tagReferences, tagSources)
	parse := func(tag container.Tag, read func(*wire.Reader)) {
		if err == nil {
			err = c.Parse(tag, read)
		}
	}
	parse(tagCorpus, func(r *wire.Reader) {
		m.Kind, m.Codec, m.ShardSize, m.Terms, m.Generation = Kind(r.Text()), Codec(r.Text()), r.Size(), r.Bool(), r.Size()
		m.ID = r.Text()
	})
	parse(tagShards, func(r *wire.Reader) { m.Shards = readList(r, readShard) })
	if c.Blocks(tagReferences) > 0 {
		parse(tagReferences, func(r *wire.Reader) { m.References = readReferences(r) })
	}
	parse(tagInputs, func(r *wire.Reader) { m.Inputs = readList(r, readInput) })
	if c.Blocks(tagDropped) > 0 {
		parse(tagDropped, func(r *wire.Reader) { m.Dropped = readList(r, readDropped) })
	}
	parse(tagIndexes, func(r *wire.Reader) { m.Indexes = readList(r, readFile) })
	if err != nil {
		return nil, err
	}
	if err := errors.Join(m.Kind.UnmarshalText([]byte(m.Kind)), m.Codec.UnmarshalText([]byte(m.Codec))); err != nil {
		return nil, fmt.Errorf("%s: a corpus of %s in %s: %w", c.Name(), m.Kind, m.Codec, ErrNewer)
	}
	return m, nil
}
