package executor

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/shard"
)

// chunkLen is the text of a segment of a file. The thread that reads a chunk scans
// it, so it should still be in that core's cache.
const chunkLen = 512 << 10

var byteOrderMark = []byte("\ufeff")

// A readFault ends one source, and not the search.
type readFault struct{ error }

// A fileScan is the scan of a file where it lies.
type fileScan struct {
	*unitScan
	file input.File
	read atomic.Int64
	text atomic.Int64
}

func (u *unitScan) scanFile(ctx context.Context, file input.File) error {
	f := &fileScan{unitScan: u, file: file}
	warnings := make(chan string, 64) // they come from whichever thread reads
	o := input.Options{Stdin: u.Stdin, Read: &f.read, Threads: u.Cores.Threads(), Warn: func(text string) {
		select {
		case warnings <- text:
		default:
		}
	}}
	if u.KindGiven {
		o.Kind = u.Kind
	}
	report := func(fault error) (err error) {
		for len(warnings) > 0 && err == nil {
			err = u.emit(Item{Op: opWarn, Data: []byte(<-warnings)})
		}
		if err != nil || fault == nil {
			return err
		}
		return u.emit(Item{Op: opFault, Data: []byte(fault.Error())})
	}
	var fatal error
	member := -1
	fault := input.Walk(ctx, file, o, func(s *input.Source) error {
		member++
		fatal = f.scanSource(ctx, s, member)
		if fault, ok := errors.AsType[readFault](fatal); ok || fatal == nil {
			fatal = report(fault.error)
		}
		return fatal
	})
	if fatal != nil {
		return fatal
	} else if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	u.tally.Add(Tally{Files: 1, TextBytes: f.text.Load(), ReadBytes: f.read.Load()})
	return report(fault)
}

func (f *fileScan) scanSource(ctx context.Context, s *input.Source, member int) error {
	if !s.Unsure && s.Kind != f.Kind {
		return readFault{fmt.Errorf("%s: not searched: its kind is %s, and this search is of %s (--kind sets one for all)", s.Name, s.Kind, f.Kind)}
	}
	if s.Foreign && !f.KindGiven {
		f.tally.Foreign++
	}
	begin := wire.AppendInt(wire.AppendBool(wire.AppendBytes(nil, s.Name), s.Protein), member)
	if err := f.emit(Item{Op: opBegin, Data: begin}); err != nil {
		return err
	}
	var err error
	if f.Kind == shard.Seq {
		err = f.scanChunks(ctx, s, f.recordChunks(s))
	} else if codes, ok := s.Codes(); ok {
		err = f.scanCodes(ctx, s.Name, codes)
	} else {
		err = f.scanChunks(ctx, s, f.lineChunks(s))
	}
	if _, fault := errors.AsType[readFault](err); whole(err) != nil && !fault {
		return err
	}
	if err := f.emit(Item{Op: opEnd}); err != nil {
		return err
	}
	return whole(err)
}

func (f *fileScan) pass(it Item) error {
	f.reach(f.read.Load())
	return f.emit(it)
}

// A chunker returns the next segment of a source, or io.EOF.
type chunker func() (*search.Segment, error)

// next makes a [par.Loop.Next] of a reader that ends with io.EOF.
func next[T any](read func() (T, error)) func() (T, bool, error) {
	return func() (T, bool, error) {
		v, err := read()
		if err == nil || err == io.EOF {
			return v, err == nil, nil
		}
		return v, false, readFault{err}
	}
}

func (f *fileScan) scanChunks(ctx context.Context, s *input.Source, chunks chunker) error {
	return par.Stream(ctx, f.Cores, par.Loop[*search.Segment, Item]{Next: next(chunks), Out: f.pass, Size: Item.size,
		Work: func(ctx context.Context, seg *search.Segment, emit func(Item) error) error {
			defer f.buffers.Put(seg.Plain)
			f.text.Add(seg.Len)
			if s.Compression != input.None {
				f.env.Stats.Rebuilt.Add(seg.Len)
			}
			return f.scanSegment(ctx, seg, emit)
		}})
}

func plainSegment(text []byte, continued bool) *search.Segment {
	n := int64(len(text))
	return &search.Segment{Len: n, Plain: text, Extents: []search.Extent{{Len: n, Continued: continued, Open: text[n-1] != '\n'}}}
}

// lineChunks cuts text at line ends, where it can. From a pipe it passes lines on
// as they come.
func (f *fileScan) lineChunks(r io.Reader) chunker {
	var carry []byte
	var fault error
	first, open := true, false
	return func() (*search.Segment, error) {
		buf := append(f.buffers.Get(chunkLen), carry...)
		for ready := false; fault == nil && len(buf) < chunkLen && !ready; {
			var n int
			n, fault = r.Read(buf[len(buf):chunkLen])
			buf = buf[:len(buf)+n]
			ready = f.file.Pipe && bytes.IndexByte(buf[len(buf)-n:], '\n') >= 0
		}
		end := len(buf)
		if i := bytes.LastIndexByte(buf, '\n'); fault == nil && i >= 0 {
			end = i + 1
		}
		carry = append(carry[:0], buf[end:]...)
		if end == 0 {
			f.buffers.Put(buf)
			return nil, fault
		}
		seg := plainSegment(buf[:end], open || first && bytes.HasPrefix(buf, byteOrderMark))
		seg.Fetchable = !f.file.Pipe
		first = false
		open = seg.Extents[0].Open
		return seg, nil
	}
}

// recordChunks cuts the text of FASTA or FASTQ.
func (f *fileScan) recordChunks(s *input.Source) chunker {
	splitter := fastx.NewSplitter(s, fastx.Options{Name: s.Name, Protein: s.Protein, NoLayout: true, FullHeaders: search.WantsFullHeaders(f.query)})
	var before int64 // symbols in the open record
	return func() (*search.Segment, error) {
		for {
			text, spool, err := splitter.Next(f.buffers.Get(chunkLen), chunkLen)
			if err != nil || len(text) == 0 {
				f.buffers.Put(text)
				if err != nil {
					return nil, err
				}
				continue
			}
			seg := plainSegment(text, before > 0)
			placed := recordtable.Entry{Part: spool, Before: before}
			seg.Protein, seg.Records, before = s.Protein, recordtable.ViewOf(placed), placed.After()
			return seg, nil
		}
	}
}

// scanCodes scans a .Z stream without decoding it.
func (f *fileScan) scanCodes(ctx context.Context, name string, codes io.Reader) error {
	named := func(err error) error {
		if errors.Is(err, lzw.ErrCorrupt) {
			return &input.Error{Name: name, Err: err}
		}
		return err
	}
	splitter, err := lzw.NewSplitter(codes)
	if err != nil {
		return readFault{named(err)}
	}
	type stretch struct {
		*lzw.Stretch
		index int
	}
	index := -1
	return par.Stream(ctx, f.Cores, par.Loop[stretch, Item]{Out: f.pass, Size: Item.size,
		Next: next(func() (stretch, error) {
			s, err := splitter.Next()
			index++
			return stretch{s, index}, named(err)
		}),
		Work: func(ctx context.Context, s stretch, emit func(Item) error) (err error) {
			text, fault := s.Parse()
			defer text.Release()
			if n := text.Len(); n > 0 {
				start := make([]byte, len(byteOrderMark))
				_, _ = text.ReadAt(start, 0) // a shorter text has no mark
				extent := search.Extent{Len: n, Continued: s.index > 0 || bytes.Equal(start, byteOrderMark), Open: endsOpen(text, n)}
				f.text.Add(n)
				err = f.scanSegment(ctx, &search.Segment{Len: n, LZW: text, Fetchable: !f.file.Pipe, Extents: []search.Extent{extent}}, emit)
			}
			if err == nil && fault != nil {
				return readFault{named(fault)}
			}
			return err
		}})
}
