package shardfile

import (
	"context"

	"github.com/lzscan/lzscan/codecs/lz77"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/linepool"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// writeLines adds the sections of an LZ77 shard of text.
func (d *Draft) writeLines(ctx context.Context, cores *par.Cores, w *container.Writer) (err error) {
	starts := make([]linepool.Start, len(d.Extents))
	for i, e := range d.Extents {
		starts[i] = linepool.Start{Off: e.Off, Continued: e.Continued}
	}
	_, err = linepool.Write(ctx, cores, w, d.Text, starts)
	return err
}

// Lines reads the list of pieces of an LZ77 shard of text.
func (s *Shard) Lines() (*linepool.Shard, error) {
	lines, err := linepool.Open(s.Reader)
	if err == nil && lines.Len() != s.TextLen {
		return nil, s.Corrupt("the pieces make %d bytes, not %d", lines.Len(), s.TextLen)
	}
	return lines, err
}

func (s *Shard) readLines() (*lz77.Text, error) {
	lines, err := s.Lines()
	if err != nil {
		return nil, err
	}
	return lines.Text()
}
