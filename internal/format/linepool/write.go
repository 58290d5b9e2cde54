package linepool

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/input/timestamp"
	"github.com/lzscan/lzscan/internal/match/qgram"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// A Start is where an extent of a shard begins: at 0, or after a line feed.
type Start struct {
	Off int64
	// Continued says that its first line may be only the end of a line.
	Continued bool
}

// Write adds the sections that hold text, whose extents begin at starts, in
// order. It returns the range of the times of all lines.
func Write(ctx context.Context, cores *par.Cores, w *container.Writer, text []byte, starts []Start) (timestamp.Range, error) {
	return defaultTuning.Store(ctx, cores, w, text, starts)
}

// Store is the function [Write], with other sizes.
func (t Tuning) Store(ctx context.Context, cores *par.Cores, w *container.Writer, text []byte, starts []Start) (timestamp.Range, error) {
	if int64(len(text)) > maxTextLen {
		return timestamp.Range{}, fmt.Errorf("a shard of %d bytes of text: the limit is %d", len(text), int64(maxTextLen))
	}
	phrases := parse(text, starts, t)
	if err := t.writePool(ctx, cores, w, text, phrases); err != nil {
		return timestamp.Range{}, err
	}
	return writeTimes(ctx, cores, w, text, starts, phrases)
}

// packed is a block that is ready to be written.
type packed struct {
	len    int
	filter qgram.Filter
	// Either plain holds it, or head and body.
	plain container.Block
	head  []byte
	body  []byte
}

func (t Tuning) writePool(ctx context.Context, cores *par.Cores, w *container.Writer, text []byte, phrases []Phrase) error {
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
	var templatedLens []int // by block; 0 for a plain one
	err := par.Map(ctx, cores, len(blocks), func(i int) (packed, error) { return t.pack(text, blocks[i]) },
		func(p packed) (err error) {
			if p.head == nil {
				templatedLens = append(templatedLens, 0)
				err = w.AddBlock(TagBlocks, p.plain)
			} else {
				templatedLens = append(templatedLens, p.len)
				_ = w.Add(TagHeads, p.head, container.Raw) // the next call returns its error too
				err = w.Add(TagBodies, p.body, container.Raw)
			}
			filters = wire.AppendBytes(filters, []byte(p.filter))
			if written := len(templatedLens); written%filterGroup == 0 || written == len(blocks) {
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
	if slices.ContainsFunc(templatedLens, func(n int) bool { return n > 0 }) {
		if err := w.Add(TagTemplated, appendTemplated(nil, templatedLens, text, phrases), container.Default); err != nil {
			return err
		}
	}
	return w.Add(TagPieces, directory, container.Default)
}

var builders = sync.Pool{New: func() any { return new(qgram.Builder) }}

// pack compresses the block that consists of the given literal phrases.
func (t Tuning) pack(text []byte, phrases []Phrase) (packed, error) {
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
	p, err := t.compress(data)
	if err != nil {
		return packed{}, err
	}
	builder := builders.Get().(*qgram.Builder)
	defer builders.Put(builder)
	if p.head == nil {
		p.filter = builder.Build(nil, data)
	} else {
		p.filter = builder.BuildWithoutDigits(nil, data)
	}
	if p.plain.Len() < len(data) { // or else the block is the buffer itself
		freeBuffer(gathered)
	}
	return p, nil
}
