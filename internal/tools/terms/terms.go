// Package terms lists the terms of a text corpus.
package terms

import (
	"bytes"
	"context"
	"fmt"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/base/strsort"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/format/termindex"
	"github.com/lzscan/lzscan/shard"
)

// found is what one shard holds.
type found struct {
	words    []string
	outlines [][]byte
}

// Each visits the terms that begin with prefix, in byte order and each once.
// A shard that was packed without its terms is decoded to find them.
func Each(ctx context.Context, cores *par.Cores, dir, prefix string, visit func(term []byte) error) error {
	m, err := shard.Load(ctx, dir)
	if err != nil {
		return err
	}
	if m.Kind == shard.Seq {
		return fmt.Errorf("%s holds sequences, and only text has terms", dir)
	}
	var sorter strsort.Sorter
	defer sorter.Close()
	wanted := []byte(prefix)
	add := func(term []byte) {
		if err == nil && bytes.HasPrefix(term, wanted) {
			err = sorter.Add(term, 0)
		}
	}
	var outlines [][][]byte // by shard and extent
	read := func(i int) (found, error) { return readShard(ctx, dir, m.Shards[i], prefix) }
	if err := par.Map(ctx, cores, len(m.Shards), read, func(f found) error {
		outlines = append(outlines, f.outlines)
		for _, word := range f.words {
			add([]byte(word))
		}
		return err
	}); err != nil {
		return err
	}
	for _, source := range m.Sources {
		var inOrder [][]byte
		for _, e := range source.Extents {
			if e.Index >= len(outlines[e.Shard]) {
				return fmt.Errorf("%s: %w: %s lacks an extent of %s", dir, shard.ErrCorrupt, m.Shards[e.Shard].Name, source.Name)
			}
			inOrder = append(inOrder, outlines[e.Shard][e.Index])
		}
		termindex.Joined(inOrder, add)
	}
	if err != nil {
		return err
	}
	var last []byte // no term is empty
	return sorter.Each(ctx, func(term []byte, _ uint64) error {
		if bytes.Equal(term, last) {
			return nil
		}
		last = append(last[:0], term...)
		return visit(term)
	})
}

// readShard returns at least the terms that begin with prefix.
func readShard(ctx context.Context, dir string, listed shard.Shard, prefix string) (f found, err error) {
	s, err := shardfile.Open(ctx, dir, listed)
	if err != nil {
		return f, err
	}
	defer s.Close()
	if !termindex.Stored(s.Reader) {
		return collect(ctx, s)
	}
	set, err := termindex.Open(s.Reader)
	if err != nil {
		return f, err
	}
	f.outlines = set.Outlines
	f.words, err = set.Prefix(prefix)
	return f, err
}

func collect(ctx context.Context, s *shardfile.Shard) (f found, err error) {
	r, err := s.TextReader()
	if err != nil {
		return f, err
	}
	text := make([]byte, s.TextLen)
	if n, err := r.ReadAt(text, 0); n < len(text) {
		return f, err
	}
	f.words, f.outlines, err = termindex.Collect(ctx, text, s.Spans())
	return f, err
}
