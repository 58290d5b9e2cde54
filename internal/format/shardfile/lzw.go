package shardfile

import (
	"bytes"
	"context"

	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/shard"
)

const (
	tagLZW container.Tag = "LZWB"
	// LZWBlockLen is the length of the text of each .Z stream in a shard but the last.
	LZWBlockLen = 4 << 20
)

// lzwBlocks stores any text as .Z streams.
var lzwBlocks = format{name: shard.LZW, sections: []container.Tag{tagLZW}, segmentLen: LZWBlockLen, write: writeLZW, open: openLZW}

func writeLZW(ctx context.Context, cores *par.Cores, w *container.Writer, d *Draft) error {
	return par.Map(ctx, cores, (len(d.Text)+LZWBlockLen-1)/LZWBlockLen, func(i int) (container.Block, error) {
		var stream bytes.Buffer
		z, err := lzw.NewWriter(&stream, lzw.MaxBits)
		if err == nil {
			_, err = z.Write(d.Text[i*LZWBlockLen : min((i+1)*LZWBlockLen, len(d.Text))])
		}
		if err == nil {
			err = z.Close()
		}
		return container.Encode(stream.Bytes(), container.Raw), err
	}, func(b container.Block) error { return w.AddBlock(tagLZW, b) })
}

func openLZW(s *Shard, i int) (codec.View, error) {
	if s.BlockLen(tagLZW, i) > 3*LZWBlockLen { // a code takes two bytes at most
		return codec.View{}, s.Corrupt("LZW block %d is too long", i)
	}
	data, err := s.Read(nil, tagLZW, i)
	if err != nil {
		return codec.View{}, err
	}
	text, err := lzw.Parse(data)
	if err != nil {
		return codec.View{}, s.Corrupt("LZW block %d: %v", i, err)
	}
	if want := min(s.TextLen-int64(i)*LZWBlockLen, LZWBlockLen); text.Len() != want {
		return codec.View{}, s.Corrupt("LZW block %d holds %d symbols, not %d", i, text.Len(), want)
	}
	return codec.View{Text: codec.NewLZW(text)}, nil
}
