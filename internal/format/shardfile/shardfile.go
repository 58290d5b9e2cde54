// Package shardfile puts the sections of a shard together: it writes the file for a
// stretch of text, and opens one for searching. docs/format.md has the layout.
package shardfile

import (
	"context"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

const tagHeader container.Tag = "HEAD"

// MaxTextLen bounds the text of a shard.
const MaxTextLen = 2 << 30

// An Extent is a stretch of one source within a shard or a segment.
type Extent struct {
	Index int // among the extents of its shard; 0 for a file in place
	Off   int64
	Len   int64
	// Continued says that the first record or line may have begun earlier in the
	// source, or that the text begins with a byte-order mark. For sequences it is
	// exact. For text, what precedes may yet turn out to end in a line feed.
	Continued bool
	// Open says that the last symbol is not a line feed.
	Open bool
}

// End returns the offset after the extent.
func (e Extent) End() int64 { return e.Off + e.Len }

// A Header says what a shard holds.
type Header struct {
	Kind    shard.Kind
	Codec   shard.Codec
	Protein bool
	TextLen int64
	Extents []Extent // an extent of sequences may be empty, and have layout alone
}

func (h *Header) append(b []byte) []byte {
	b = wire.AppendBool(wire.AppendBytes(wire.AppendBytes(b, h.Kind), h.Codec), h.Protein)
	b = wire.AppendInt(wire.AppendInt(b, h.TextLen), len(h.Extents))
	var end int64
	for _, e := range h.Extents {
		b = wire.AppendBool(wire.AppendBool(wire.AppendInt(wire.AppendInt(b, e.Off-end), e.Len), e.Continued), e.Open)
		end = e.End()
	}
	return b
}

func (h *Header) read(r *wire.Reader) {
	h.Kind, h.Codec, h.Protein, h.TextLen = shard.Kind(r.Text()), shard.Codec(r.Text()), r.Bool(), r.Int64(MaxTextLen)
	const leastExtentBytes = 4
	h.Extents = make([]Extent, r.Int(r.Len()/leastExtentBytes))
	var end int64
	for i := range h.Extents {
		off := end + r.Int64(min(1, h.TextLen-end))
		h.Extents[i] = Extent{Index: i, Off: off, Len: r.Int64(h.TextLen - off), Continued: r.Bool(), Open: r.Bool()}
		end = h.Extents[i].End()
	}
}

// A Shard is an open shard. It is safe for concurrent use.
type Shard struct {
	Header
	*container.File
	// Records is nil for text.
	Records *recordtable.Table

	format     *format
	whole      func() (codec.View, error) // the text, if it is one segment
	ctx        context.Context
	opener     *Opener
	reference  string
	chainBytes atomic.Int64
}

// Open opens a shard of the corpus at dir whose text is its own, or is not needed.
func Open(ctx context.Context, dir string, listed shard.Shard) (*Shard, error) {
	return NewOpener(nil, dir, nil).Open(ctx, listed)
}

// Open opens a shard, and checks that it is the one listed.
func (o *Opener) Open(ctx context.Context, listed shard.Shard) (*Shard, error) {
	file, err := container.OpenFile(ctx, store.Join(o.dir, listed.Name), container.Digest(listed.Digest))
	if err != nil {
		return nil, err
	}
	s := &Shard{File: file, ctx: ctx, opener: o, reference: listed.Reference}
	s.whole = sync.OnceValues(func() (codec.View, error) { return s.format.open(s, 0) })
	if err := s.readHeader(listed); err != nil {
		file.Close()
		return nil, err
	}
	return s, nil
}

func (s *Shard) readHeader(listed shard.Shard) error {
	known := []container.Tag{tagHeader, recordtable.TagPages, recordtable.TagLengths, recordtable.TagNames,
		recordtable.TagOldNames, recordtable.TagLayout}
	for _, f := range formats() {
		known = append(known, f.sections...)
	}
	if err := s.Understands(known...); err != nil {
		return err
	}
	if err := s.Parse(tagHeader, s.read); err != nil {
		return err
	}
	suited := slices.DeleteFunc(formats(), func(f *format) bool { return !f.suits(&s.Header) })
	if len(suited) == 0 || s.Kind != shard.Seq && s.Kind != shard.Text {
		return fmt.Errorf("%s: a shard of %s in %s: %w", s.Name(), s.Kind, s.Codec, shard.ErrNewer)
	}
	s.format = suited[max(slices.IndexFunc(suited, func(f *format) bool { return s.Blocks(f.sections[0]) > 0 }), 0)]

	var err error
	switch {
	case s.TextLen != listed.TextLen || s.Codec != listed.Codec:
		err = s.Corrupt("its header disagrees with the manifest")
	case s.format.segmentLen > 0 && s.Blocks(s.format.sections[0]) != s.Segments():
		err = s.Corrupt("%d symbols in %d blocks", s.TextLen, s.Blocks(s.format.sections[0]))
	case s.Kind == shard.Seq:
		s.Records, err = recordtable.Open(s.Reader, s.TextLen)
	}
	return err
}

// BytesRead returns how much has been read from storage for the shard.
func (s *Shard) BytesRead() int64 { return s.File.BytesRead() + s.chainBytes.Load() }

// SegmentLen returns the length of each segment of the text but the last.
func (s *Shard) SegmentLen() int64 {
	if s.IsWhole() {
		return max(s.TextLen, 1)
	}
	return s.format.segmentLen
}

// Segments returns the number of stretches that the codec gives the text in.
func (s *Shard) Segments() int { return int((s.TextLen + s.SegmentLen() - 1) / s.SegmentLen()) }

// IsWhole reports whether the codec gives the text in one segment, as [Shard.Text].
func (s *Shard) IsWhole() bool { return s.format.segmentLen == 0 }

// Text returns the text of a shard that IsWhole. It is read once, on first use.
func (s *Shard) Text() (codec.View, error) { return s.whole() }

// Segment opens the text from i times SegmentLen on. Call release when done with it.
func (s *Shard) Segment(i int) (text codec.View, release func(), err error) {
	if s.IsWhole() {
		text, err = s.Text()
		return text, func() {}, err
	}
	text, err = s.format.open(s, i)
	if pooled, ok := text.Text.(interface{ Release() }); ok {
		return text, pooled.Release, err
	}
	return text, func() {}, err
}

// TextReader returns random access to the shard's text, whatever its codec, for
// use by one goroutine.
func (s *Shard) TextReader() (io.ReaderAt, error) {
	r := &textReader{shard: s, release: func() {}, index: -1}
	if s.Segments() != 1 {
		return r, nil
	}
	return r, r.turnTo(0)
}

// A textReader keeps the segment that it read last.
type textReader struct {
	shard   *Shard
	index   int
	text    codec.View
	release func()
}

func (r *textReader) turnTo(i int) (err error) {
	if i == r.index {
		return nil
	}
	r.release()
	r.index = -1
	if r.text, r.release, err = r.shard.Segment(i); err == nil {
		r.index = i
	}
	return err
}

func (r *textReader) ReadAt(dst []byte, off int64) (n int, err error) {
	size := r.shard.SegmentLen()
	for n < len(dst) {
		if off < 0 || off >= r.shard.TextLen {
			return n, io.EOF
		}
		if err := r.turnTo(int(off / size)); err != nil {
			return n, err
		}
		step := min(int64(len(dst)-n), size-off%size, r.shard.TextLen-off)
		if err := codec.ReadFull(r.text, dst[n:][:step], off%size); err != nil {
			return n, err
		}
		n += int(step)
		off += step
	}
	return n, nil
}
