package shardfile

import (
	"io"
	"strings"

	"github.com/lzscan/lzscan/codecs/lz77"
	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/internal/format/basepool"
	"github.com/lzscan/lzscan/shard"
)

// TextReader returns random access to the shard's text, whatever its codec, for
// use by one goroutine.
func (s *Shard) TextReader() (io.ReaderAt, error) {
	if s.Codec == shard.LZW {
		return &lzwReader{shard: s}, nil
	}
	return s.Text()
}

// SparseReader is TextReader for a few short reads. It is quicker to open.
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
	text, err := lz77.OpenMarked(data, marks, s.maxPhrases(), func(size int64) (lz77.Pool, error) { return basepool.Open(s.Reader, size) })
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

// lzwReader keeps the stream that it read last.
type lzwReader struct {
	shard *Shard
	index int
	text  *lzw.Text
}

func (r *lzwReader) ReadAt(dst []byte, off int64) (n int, err error) {
	for n < len(dst) {
		if off < 0 || off >= r.shard.TextLen {
			return n, io.EOF
		}
		if i := int(off / LZWBlockLen); r.text == nil || i != r.index {
			if r.text != nil {
				r.text.Release()
			}
			if r.text, err = r.shard.LZW(i); err != nil {
				return n, err
			}
			r.index = i
		}
		got, _ := r.text.ReadAt(dst[n:], off%LZWBlockLen) // it can only end early
		n = n + got
		off = off + int64(got)
	}
	return n, nil
}
