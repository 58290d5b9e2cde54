package shardfile

import (
	"context"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/format/linepool"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/shard"
)

// linePool stores text as copies of whole lines, from a pool of compressed blocks.
var linePool = format{name: shard.LZ77, kind: shard.Text, write: writeLines, open: openLines,
	sections: []container.Tag{linepool.TagPieces, linepool.TagBlocks, linepool.TagTemplated, linepool.TagHeads, linepool.TagBodies}}

func writeLines(ctx context.Context, cores *par.Cores, w *container.Writer, d *Draft) error {
	starts := make([]linepool.Start, len(d.Extents))
	for i, e := range d.Extents {
		starts[i] = linepool.Start{Off: e.Off, Continued: e.Continued}
	}
	times, err := linepool.Write(ctx, cores, w, d.Text, starts)
	d.listed = d.synopsis(times)
	return err
}

// HasLines reports whether [Shard.Lines] can serve the shard.
func (s *Shard) HasLines() bool { return s.Blocks(linePool.sections[0]) > 0 }

// Lines reads the list of phrases of a shard that has a pool of lines.
func (s *Shard) Lines() (*linepool.Shard, error) {
	lines, err := linepool.Open(s.Reader)
	if err == nil && lines.Len() != s.TextLen {
		return nil, s.Corrupt("the phrases make %d bytes, not %d", lines.Len(), s.TextLen)
	}
	return lines, err
}

func openLines(s *Shard, _ int) (codec.View, error) {
	lines, err := s.Lines()
	if err != nil {
		return codec.View{}, err
	}
	text, err := lines.Text()
	if err != nil {
		return codec.View{}, err
	}
	return codec.View{Text: codec.NewLZ77(text)}, nil
}
