// Package restore reads the text and the content of sources back out of a corpus.
package restore

import (
	"bytes"
	"context"
	"io"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/shard"
)

// stepLen is how much text a thread restores at a time.
const stepLen = shardfile.LZWBlockLen

// A Reader reads one corpus, on one goroutine. It keeps the last shard open.
type Reader struct {
	ctx     context.Context
	cores   *par.Cores
	corpus  *shardfile.Opener
	buffers mem.Buffers

	listed  shard.Shard
	shard   *shardfile.Shard
	readers chan io.ReaderAt // of its text, that no thread is using

	page      []recordtable.Entry // with layout
	pageIndex int
}

// NewReader returns a Reader of a corpus. Close it afterwards.
func NewReader(ctx context.Context, cores *par.Cores, corpus *shardfile.Opener) *Reader {
	return &Reader{ctx: ctx, cores: cores, corpus: corpus}
}

// Close releases the open shard.
func (r *Reader) Close() {
	if r.shard != nil {
		r.shard.Close()
		r.shard = nil
		r.page = nil
	}
}

// An ExtentReader reads a stored extent. It is valid until its Reader opens another.
type ExtentReader struct {
	shardfile.Extent
	Protein bool

	reader *Reader
	listed shard.Extent
}

// Extent opens an extent that the manifest lists in the shard in.
func (r *Reader) Extent(in shard.Shard, e shard.Extent) (*ExtentReader, error) {
	if r.shard == nil || r.listed != in {
		r.Close()
		s, err := r.corpus.Open(r.ctx, in)
		if err != nil {
			return nil, err
		}
		r.listed, r.shard, r.readers = in, s, make(chan io.ReaderAt, r.cores.Threads())
	}
	if e.Index >= len(r.shard.Extents) || r.shard.Extents[e.Index].Len != e.TextLen {
		return nil, r.shard.Corrupt("its extents disagree with the manifest")
	}
	return &ExtentReader{Extent: r.shard.Extents[e.Index], Protein: r.shard.Protein, reader: r, listed: e}, nil
}

// readText fills dst from the open shard. Threads may call it at the same time.
func (r *Reader) readText(dst []byte, off int64) (err error) {
	if len(dst) == 0 {
		return nil
	}
	var text io.ReaderAt
	select {
	case text = <-r.readers:
	default:
		if text, err = r.shard.TextReader(); err != nil {
			return err
		}
	}
	if n, err := text.ReadAt(dst, off); n < len(dst) {
		return err
	}
	select {
	case r.readers <- text:
	default:
	}
	return nil
}

// parts returns a [par.Loop.Next] over the extent's parts. Text is cut into parts
// without records, whose ContentLen is their length.
func (e *ExtentReader) parts() func() (recordtable.Entry, bool, error) {
	r, table := e.reader, e.reader.shard.Records
	if table == nil {
		off := e.Off
		return func() (p recordtable.Entry, ok bool, err error) {
			p.TextOff, p.ContentLen = off, min(stepLen-off%stepLen, e.End()-off)
			off += p.ContentLen
			return p, p.ContentLen > 0, nil
		}
	}
	page, end := table.PagesOf(e.Index)
	var left []recordtable.Entry
	return func() (p recordtable.Entry, ok bool, err error) {
		for {
			if i := slices.IndexFunc(left, func(p recordtable.Entry) bool { return p.Extent == e.Index }); i >= 0 {
				p = left[i]
				left = left[i+1:]
				return p, true, nil
			}
			if page >= end {
				return p, false, nil
			}
			if r.page == nil || r.pageIndex != page {
				if r.page, err = table.PageWithLayout(page); err != nil {
					r.page = nil
					return p, false, err
				}
			}
			left = r.page
			r.pageIndex = page
			page++
		}
	}
}

// restored is a part with its text and its content, which may be the same bytes.
type restored struct {
	part    recordtable.Entry
	text    []byte
	content []byte
}

// each restores the extent's parts in parallel, visits them in order, and checks
// their content against the manifest.
func (e *ExtentReader) each(visit func(restored) error) error {
	r, isText := e.reader, e.reader.shard.Records == nil
	sum, off := xxh3.New(), e.Off
	err := par.Stream(r.ctx, r.cores, par.Loop[recordtable.Entry, restored]{
		Next: e.parts(),
		Work: func(_ context.Context, p recordtable.Entry, emit func(restored) error) error {
			n := p.TextLen()
			if isText {
				n = p.ContentLen
			}
			text := r.buffers.Get(int(n))[:n]
			if err := r.readText(text, p.TextOff); err != nil {
				return err
			}
			if isText {
				return emit(restored{p, text, text})
			}
			content := bytes.NewBuffer(r.buffers.Get(int(min(p.ContentLen, 4*stepLen))))
			if err := fastx.Join(content, text, p.Part); err != nil {
				return r.shard.Corrupt("%v", err)
			}
			return emit(restored{p, text, content.Bytes()})
		},
		Out: func(p restored) error {
			off += int64(len(p.text))
			if p.part.TextOff+int64(len(p.text)) != off || off > e.End() {
				return r.shard.Corrupt("the records of extent %d do not fit it", e.Index)
			}
			_, _ = sum.Write(p.content)
			err := visit(p)
			r.buffers.Put(p.text)
			if !isText {
				r.buffers.Put(p.content)
			}
			return err
		},
	})
	if err == nil && (off != e.End() || sum.Sum128().Bytes() != e.listed.ContentSum) {
		return r.shard.Corrupt("extent %d does not give back the content that was packed", e.Index)
	}
	return err
}

// WriteContent writes the extent's content.
func (e *ExtentReader) WriteContent(w io.Writer) error {
	return e.each(func(p restored) error {
		_, err := w.Write(p.content)
		return err
	})
}

// EachPart visits the extent's text a part at a time. The offset of a part counts
// from the extent's start. Those of a text have no records.
func (e *ExtentReader) EachPart(visit func(part recordtable.Entry, text []byte) error) error {
	return e.each(func(p restored) error {
		p.part.TextOff -= e.Off
		return visit(p.part, p.text)
	})
}

// WriteSource writes a source of m as it was packed.
func (r *Reader) WriteSource(w io.Writer, m *shard.Manifest, s *shard.Source) error {
	encoded := input.Encode(w, s.Encoding)
	for _, listed := range s.Extents {
		e, err := r.Extent(m.Shards[listed.Shard], listed)
		if err == nil {
			err = e.WriteContent(encoded)
		}
		if err != nil {
			return err
		}
	}
	return encoded.Close()
}

// WriteText writes n symbols of the text of a source of m, from off on.
func (r *Reader) WriteText(w io.Writer, m *shard.Manifest, s *shard.Source, off, n int64) error {
	buf := r.buffers.Get(int(min(n, stepLen)))
	defer r.buffers.Put(buf)
	for _, listed := range s.Extents {
		for n > 0 && off < listed.TextLen {
			e, err := r.Extent(m.Shards[listed.Shard], listed)
			if err != nil {
				return err
			}
			step := buf[:min(n, stepLen, listed.TextLen-off)]
			if err := r.readText(step, e.Off+off); err != nil {
				return err
			}
			if _, err := w.Write(step); err != nil {
				return err
			}
			off += int64(len(step))
			n -= int64(len(step))
		}
		off -= listed.TextLen
		if n == 0 {
			return nil
		}
	}
	if n > 0 {
		return io.ErrUnexpectedEOF
	}
	return nil
}
