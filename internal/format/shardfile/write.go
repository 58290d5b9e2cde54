package shardfile

import (
	"bytes"
	"context"

	"github.com/lzscan/lzscan/codecs/lz77"
	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/basepool"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/format/termindex"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// A Draft is a shard that is still in memory.
type Draft struct {
	Header
	Text  []byte
	Parts []recordtable.Entry // for sequences
	Terms bool                // keep the terms of a text
}

// Write stores d as the file name of the corpus at dir. It overwrites d.Text.
func Write(ctx context.Context, cores *par.Cores, dir, name string, d *Draft) (shard.Shard, error) {
	d.TextLen = int64(len(d.Text))
	size, digest, err := container.WriteFile(ctx, store.Join(dir, name), store.Condition{}, func(w *container.Writer) error {
		return d.write(ctx, cores, w)
	})
	return shard.Shard{File: shard.File{Name: name, Size: size, Digest: shard.Digest(digest)}, Codec: d.Codec, TextLen: d.TextLen}, err
}

func (d *Draft) write(ctx context.Context, cores *par.Cores, w *container.Writer) error {
	var err error
	if d.Kind == shard.Seq {
		err = recordtable.Write(ctx, cores, w, d.Parts)
	} else if d.Terms {
		err = termindex.Write(ctx, w, d.Text, d.Spans())
	}
	switch {
	case err != nil:
	case d.Codec == shard.LZW:
		err = writeLZW(ctx, cores, w, d.Text)
	case d.Kind == shard.Seq:
		err = writeBases(ctx, cores, w, d.Text)
	default:
		err = d.writeLines(ctx, cores, w)
	}
	if err != nil {
		return err
	}
	// Last, so that the read that fetches the directory gets it too.
	return w.Add(tagHeader, d.append(nil), container.Default)
}

// blocks cuts b into pieces of n bytes.
func blocks(b []byte, n int) (count int, block func(i int) []byte) {
	return (len(b) + n - 1) / n, func(i int) []byte { return b[i*n : min((i+1)*n, len(b))] }
}

// minMarked is the number of phrases from which a shard gets marks. Fewer are all
// decoded in about 5 ms.
const minMarked = 200_000

func writeBases(ctx context.Context, cores *par.Cores, w *container.Writer, text []byte) error {
	phrases := lz77.Parse(text, lz77.Options{})
	n, block := blocks(lz77.AppendLiterals(text[:0], text, phrases), basepool.BlockLen)
	err := par.Map(ctx, cores, n, func(i int) (basepool.Block, error) { return basepool.Encode(block(i)), nil },
		func(b basepool.Block) error { return b.Write(w) })
	if err != nil {
		return err
	}
	stored := lz77.AppendPhrases(nil, phrases)
	if err := w.Add(tagPhrases, stored, container.Raw); err != nil || len(phrases) < minMarked {
		return err
	}
	marks, err := lz77.AppendMarks(nil, stored)
	if err != nil {
		return err
	}
	return w.Add(tagMarks, marks, container.Raw)
}

func writeLZW(ctx context.Context, cores *par.Cores, w *container.Writer, text []byte) error {
	n, block := blocks(text, LZWBlockLen)
	return par.Map(ctx, cores, n, func(i int) (container.Block, error) {
		var stream bytes.Buffer
		z, err := lzw.NewWriter(&stream, lzw.MaxBits)
		if err == nil {
			_, err = z.Write(block(i))
		}
		if err == nil {
			err = z.Close()
		}
		return container.Encode(stream.Bytes(), container.Raw), err
	}, func(b container.Block) error { return w.AddBlock(tagLZW, b) })
}
