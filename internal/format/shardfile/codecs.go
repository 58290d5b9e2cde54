package shardfile

import (
	"context"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/shard"
)

// A format is a codec as shards have it.
type format struct {
	name shard.Codec
	kind shard.Kind // empty if it serves both
	// sections are those that it cannot do without. A shard with the first is of this format.
	sections []container.Tag
	// segmentLen is the length of the stretches that open gives one at a time, but for
	// the last. With 0 there is one, the whole text.
	segmentLen int64

	// write adds the sections for a draft. It is nil if the format is only read.
	write func(ctx context.Context, cores *par.Cores, w *container.Writer, d *Draft) error
	open  func(s *Shard, segment int) (codec.View, error)
}

// formats lists all codecs. A draft is written in the first that suits it.
func formats() []*format {
	return []*format{&inReference, &ownPhrases, &linePool, &lzwBlocks}
}

func (f *format) suits(h *Header) bool {
	return f.name == h.Codec && (f.kind == "" || f.kind == h.Kind)
}
