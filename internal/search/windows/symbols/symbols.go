// Package symbols is the [search.Query] that counts windows of symbols.
//
// A frame is a [subseq.Stretch] and, if rows name records, the name of each
// record that it touches. For totals, an extent yields one frame of a few dozen
// bytes, however long it is. The merger appends the stretches of each source.
package symbols

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/match/subseq"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

const (
	// partLen is how much text one thread scans at a time.
	partLen = 256 << 10
	// frameItems is the number of records and windows that makes a frame full.
	frameItems = 1 << 14
)

// A Query counts the windows of one pattern.
type Query struct {
	options query.Windows
	seq     bool
	detail  subseq.Detail
	// The pattern for each kind of source. Whether it suits one is known only
	// when such a source turns up.
	plain   compiled
	protein compiled

	parts mem.Buffers // buffers for rebuilt text
}

type compiled struct {
	*subseq.Pattern
	err      error
	scanners sync.Pool
	indexes  par.Recent[codec.Text, indexed] // of shared texts
}

func (c *compiled) scanner() *subseq.Scanner {
	if s, ok := c.scanners.Get().(*subseq.Scanner); ok {
		s.Scanned = 0
		return s
	}
	return c.NewScanner()
}

// New compiles a valid query that has a pattern.
func New(options query.Windows, settings search.Settings) (search.Query, error) {
	q := &Query{options: options, seq: settings.Kind == shard.Seq}
	switch options.Engine {
	case "", query.Auto, query.Decode, query.Boundary, query.SLP:
	default:
		return nil, fmt.Errorf("engine %s finds strings, and cannot count windows: choose from auto, decode, boundary, slp", options.Engine)
	}
	switch {
	case options.List:
		q.detail = subseq.List
	case options.PerRecord:
		q.detail = subseq.PerRecord
	}
	if !q.seq {
		switch {
		case options.IgnoreCase:
			return nil, errors.New("-i applies to --event only: a pattern of bytes is matched as it is")
		case options.Format == query.BED && settings.Kind == shard.Text:
			return nil, errors.New("--format bed is for sequences, and this is text")
		}
		if q.plain.Pattern, q.plain.err = subseq.Compile(options.Pattern, subseq.Bytes, options.Window); q.plain.err != nil {
			return nil, q.plain.err
		}
		return q, nil
	}
	q.plain.Pattern, q.plain.err = subseq.Compile(options.Pattern, subseq.DNA, options.Window)
	q.protein.Pattern, q.protein.err = subseq.Compile(options.Pattern, subseq.Protein, options.Window)
	switch {
	case q.plain.err != nil && (settings.Bases || !settings.Protein && q.protein.err != nil):
		return nil, q.plain.err
	case q.protein.err != nil && settings.Protein:
		return nil, q.protein.err
	}
	return q, nil
}

func (q *Query) pattern(protein bool) *compiled {
	if protein && q.seq {
		return &q.protein
	}
	return &q.plain
}

// named reports whether frames carry the names of records.
func (q *Query) named() bool { return q.seq && q.detail != subseq.Totals }

// A segmentScan is the scan of one segment.
type segmentScan struct {
	*Query
	p    *compiled
	env  *search.Env
	seg  *search.Segment
	emit search.Emit

	extent   int
	off      int64           // where the frame begins
	gathered *subseq.Stretch // for the frame
}

// Scan implements [search.Query].
func (q *Query) Scan(ctx context.Context, env *search.Env, seg *search.Segment, emit search.Emit) error {
	p := q.pattern(seg.Protein)
	if p.err != nil {
		return p.err
	}
	j := &segmentScan{Query: q, p: p, env: env, seg: seg, emit: emit, gathered: p.NewStretch(q.detail)}
	if seg.Plain != nil {
		return j.scanText(ctx, func(_ []byte, lo, hi int64) ([]byte, error) { return seg.Plain[lo:hi], nil })
	}
	text, err := seg.Text()
	if err != nil {
		return err
	}
	index, err := j.index(ctx, text)
	switch {
	case err != nil:
		return err
	case index.Index != nil:
		env.Stats.Used(index.engine, seg.Len)
		return j.scanIndex(ctx, index.Index, text.Off)
	}
	return j.decode(ctx, text)
}

// decode rebuilds all the text and scans it.
func (j *segmentScan) decode(ctx context.Context, text codec.View) error {
	j.env.Stats.Rebuilt.Add(j.seg.Len)
	if phrased, ok := text.Text.(codec.Phrased); ok {
		if _, err := phrased.Expect(j.seg.Len); err != nil {
			return err
		}
	}
	return j.scanText(ctx, func(buffer []byte, lo, hi int64) ([]byte, error) {
		return buffer[:hi-lo], codec.ReadFull(text, buffer[:hi-lo], lo)
	})
}

// scanText scans the segment in parts, which read may put in the buffer it gets.
func (j *segmentScan) scanText(ctx context.Context, read func(buffer []byte, lo, hi int64) ([]byte, error)) error {
	j.env.Stats.Used(query.Decode, j.seg.Len)
	return j.eachExtent(func(e search.Extent) error {
		j.env.Stats.Scanned.Add(e.Len)
		return par.Map(ctx, j.env.Cores, int((e.Len+partLen-1)/partLen), func(i int) (*subseq.Stretch, error) {
			buffer, scanner := j.parts.Get(partLen), j.p.scanner()
			defer j.parts.Put(buffer)
			defer j.p.scanners.Put(scanner)
			lo := e.Off + int64(i)*partLen
			text, err := read(buffer, lo, min(lo+partLen, e.End()))
			if err != nil {
				return nil, err
			}
			part := j.p.NewStretch(j.detail)
			scanner.Scan(part, text)
			return part, nil
		}, func(part *subseq.Stretch) error {
			if err := j.gathered.Append(part); err != nil {
				return err
			}
			return j.spill()
		})
	})
}

// scanIndex asks the index about each record. The segment begins at origin in its text.
func (j *segmentScan) scanIndex(ctx context.Context, index subseq.Index, origin int64) error {
	scanner := j.p.scanner()
	defer func() {
		j.env.Stats.Scanned.Add(scanner.Scanned)
		j.env.Stats.Rebuilt.Add(scanner.Scanned)
		j.p.scanners.Put(scanner)
	}()
	spill := func() error {
		if err := ctx.Err(); err != nil {
			return err
		}
		return j.spill()
	}
	return j.eachExtent(func(e search.Extent) error {
		lo := e.Off
		if j.seq {
			err := j.seg.Records.Each(e.Off, e.End(), nil, func(r recordtable.Fragment) error {
				if !r.Last {
					return nil
				}
				if err := scanner.Extend(j.gathered, index, origin+lo, origin+r.Off+r.Len-1, spill); err != nil {
					return err
				}
				j.gathered.EndRecord()
				lo = r.Off + r.Len
				return spill()
			})
			if err != nil {
				return err
			}
		}
		return scanner.Extend(j.gathered, index, origin+lo, origin+e.End(), spill)
	})
}

// eachExtent calls gather for each extent, and emits what it has gathered.
func (j *segmentScan) eachExtent(gather func(search.Extent) error) error {
	for _, e := range j.seg.Extents {
		j.extent = e.Index
		j.off = e.Off
		if err := gather(e); err != nil {
			return err
		}
		if err := j.flush(); err != nil {
			return err
		}
	}
	return nil
}

// spill emits the frame if it is full.
func (j *segmentScan) spill() error {
	if len(j.gathered.Records)+len(j.gathered.Spans) < frameItems {
		return nil
	}
	return j.flush()
}

func (j *segmentScan) flush() error {
	lo, hi := j.off, j.off+j.gathered.Len()
	if lo == hi {
		return nil
	}
	frame := j.gathered.Encode(nil)
	j.gathered.Reset()
	j.off = hi
	if j.named() {
		begins := true
		err := j.seg.Records.Each(lo, hi, nil, func(r recordtable.Fragment) error {
			if begins {
				frame = wire.AppendBytes(frame, r.Name)
			}
			begins = r.Last
			return nil
		})
		if err != nil {
			return err
		}
	}
	return j.emit(j.extent, frame)
}
