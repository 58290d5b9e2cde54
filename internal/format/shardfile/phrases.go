package shardfile

import (
	"io"
	"strings"

	"github.com/lzscan/lzscan/codecs/lz77"
	"github.com/lzscan/lzscan/internal/format/basepool"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/shard"
)

const (
	tagPhrases container.Tag = "PHRS"
	tagMarks   container.Tag = "mark"
)

// ownPhrases is how format version 1 stores sequences: each shard has its own phrases and pool.
var ownPhrases = format{name: shard.LZ77, kind: shard.Seq,
	sections: []container.Tag{tagPhrases, basepool.TagBases, basepool.TagExceptions}, open: openPhrases}

func openPhrases(s *Shard, _ int) (codec.View, error) {
	data, err := s.Read(nil, tagPhrases, 0)
	if err != nil {
		return codec.View{}, err
	}
	text, err := lz77.DecodeText(data, s.maxPhrases(), s.openPool)
	if err != nil {
		return codec.View{}, s.named(err)
	}
	if text.Len() != s.TextLen {
		return codec.View{}, s.Corrupt("the phrases make %d symbols, not %d", text.Len(), s.TextLen)
	}
	return codec.View{Text: codec.NewLZ77(text)}, nil
}

func (s *Shard) openPool(size int64) (lz77.Pool, error) { return basepool.Open(s.Reader, size) }

func (s *Shard) maxPhrases() int {
	const symbolsPerPhrase = 8 // on average, at least
	return int(s.TextLen/symbolsPerPhrase + 1)
}

// SparseReader is TextReader for a few short reads. It may be quicker to open.
func (s *Shard) SparseReader() (io.ReaderAt, error) {
	if s.Blocks(tagMarks) == 0 {
		return s.TextReader()
	}
	data, err := s.Read(nil, tagPhrases, 0)
	if err != nil {
		return nil, err
	}
	marks, err := s.Read(nil, tagMarks, 0)
	if err != nil {
		return nil, err
	}
	text, err := lz77.OpenMarked(data, marks, s.maxPhrases(), s.openPool)
	return sparseReader{s, text}, s.named(err)
}

type sparseReader struct {
	shard *Shard
	text  io.ReaderAt
}

func (r sparseReader) ReadAt(dst []byte, off int64) (int, error) {
	n, err := r.text.ReadAt(dst, off)
	if err == io.EOF && off+int64(len(dst)) <= r.shard.TextLen {
		err = r.shard.Corrupt("the phrases make fewer than %d symbols", r.shard.TextLen)
	}
	return n, r.shard.named(err)
}

// named makes a fault in the phrases name the shard, as those of its pool do.
func (s *Shard) named(err error) error {
	if err == nil || err == io.EOF || strings.HasPrefix(err.Error(), s.Name()) {
		return err
	}
	return s.Wrap(tagPhrases, err)
}
