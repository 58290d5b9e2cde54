package linepool

import (
	"context"
	"fmt"
	"sync"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/match/qgram"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// Write adds the sections that hold text. starts lists, in order, the offsets at
// which the shard's extents begin; each is 0 or follows a line feed.
func Write(ctx context.Context, cores *par.Cores, w *container.Writer, text []byte, starts []int64) error {
	return defaultTuning.Write(ctx, cores, w, text, starts)
}

// packed is a block that is ready to be written.
type packed struct {
	block  container.Block
	filter qgram.Filter
}

// Write is the function [Write], with other sizes.
func (t Tuning) Write(ctx context.Context, cores *par.Cores, w *container.Writer, text []byte, starts []int64) error {
	if int64(len(text)) > maxTextLen {
		return fmt.Errorf("a shard of %d bytes of text: the limit is %d", len(text), int64(maxTextLen))
	}
	phrases := parse(text, starts, t)
	var blocks [][]Phrase
	for _, p := range phrases {
		if p.Copy {
			continue
		}
		if p.Block == len(blocks) {
			blocks = append(blocks, nil)
		}
		blocks[p.Block] = append(blocks[p.Block], p)
	}
	var filters []byte
	written := 0
	err := par.Map(ctx, cores, len(blocks), func(i int) (packed, error) { return pack(text, blocks[i]), nil },
		func(p packed) error {
			filters = wire.AppendBytes(filters, []byte(p.filter))
			err := w.AddBlock(TagBlocks, p.block)
			written++
			if written%filterGroup == 0 || written == len(blocks) {
				err = w.Add(tagFilters, filters, container.Raw)
				filters = filters[:0]
			}
			return err
		})
	if err != nil {
		return err
	}
	directory := appendPieces(nil, phrases)
	if len(directory) > maxDirectory {
		return fmt.Errorf("a shard of %d pieces is beyond the limits of the format: use a smaller shard size", len(phrases))
	}
	return w.Add(TagPieces, directory, container.Default)
}

var builders = sync.Pool{New: func() any { return new(qgram.Builder) }}

// pack compresses the block that consists of the given literal phrases.
func pack(text []byte, phrases []Phrase) packed {
	first, last := phrases[0], phrases[len(phrases)-1]
	data := text[first.TextOff:last.End()]
	var gathered []byte
	if len(data) != last.BlockOff+last.Len {
		gathered = newBuffer(last.BlockOff + last.Len)
		for _, p := range phrases {
			gathered = append(gathered, text[p.TextOff:p.End()]...)
		}
		data = gathered
	}
	builder := builders.Get().(*qgram.Builder)
	defer builders.Put(builder)
	p := packed{container.Encode(data, container.Better), builder.Build(nil, data)}
	if p.block.Len() < len(data) { // or else the block is the buffer itself
		freeBuffer(gathered)
	}
	return p
}
