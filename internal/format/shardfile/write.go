package shardfile

import (
	"context"
	"fmt"
	"slices"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/format/termindex"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// A Draft is a shard that is still in memory.
type Draft struct {
	Header
	Parts []recordtable.Entry // for sequences
	Terms bool                // keep the terms of a text

	// Text is the text, unless [UsesReferences]. Then TextLen is set, and the text
	// lies at ReferenceOff in what the named reference adds to its chain.
	Text         []byte
	Reference    string
	ReferenceOff int64

	listed string // the synopsis, if the format has one, once it is written
}

// Write stores d as the file name of the corpus at dir. It may overwrite d.Text.
func Write(ctx context.Context, cores *par.Cores, dir, name string, d *Draft) (shard.Shard, error) {
	if !UsesReferences(d.Kind, d.Codec) {
		d.TextLen = int64(len(d.Text))
	}
	size, digest, err := container.WriteFile(ctx, store.Join(dir, name), store.Condition{}, func(w *container.Writer) error {
		return d.write(ctx, cores, w)
	})
	file := shard.File{Name: name, Size: size, Digest: shard.Digest(digest)}
	return shard.Shard{File: file, Codec: d.Codec, TextLen: d.TextLen, Reference: d.Reference, Synopsis: d.listed}, err
}

func (d *Draft) write(ctx context.Context, cores *par.Cores, w *container.Writer) (err error) {
	i := slices.IndexFunc(formats(), func(f *format) bool { return f.write != nil && f.suits(&d.Header) })
	switch {
	case i < 0:
		err = fmt.Errorf("the codec %s cannot store %s", d.Codec, d.Kind)
	case d.Kind == shard.Seq:
		err = recordtable.Write(ctx, cores, w, d.Parts)
	case d.Terms:
		err = termindex.Write(ctx, w, d.Text, d.Spans())
	}
	if err != nil {
		return err
	}
	if err := formats()[i].write(ctx, cores, w, d); err != nil {
		return err
	}
	// Last, so that the read that fetches the directory gets it too.
	return w.Add(tagHeader, d.append(nil), container.Default)
}
