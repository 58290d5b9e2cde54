package assay

import (
	"context"
	"math"
	"sort"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/seq"
)

// A frame is a list of the records of one extent, or of those fragments of them
// that the extent has. Each is
//
//	name  before  length  last  head  tail  findings
//
// where before counts the record's bases in earlier extents, length those in this
// one, and last says that it ends here. Head and tail are its first and last
// bases, up to the panel's reach, where the merger needs them to see across a seam.

// maxOffset bounds the offsets in a frame, so that their sums do not overflow.
const maxOffset = math.MaxInt64 / 4

// limits bound the memory of a scan. Tests lower them.
type limits struct {
	frameLoad    int // records and sites after which a frame is closed
	heldFrames   int // frames whose records wait to be judged together
	waitingSites int // sites that wait for the records that they are in
}

var defaultLimits = limits{frameLoad: 4 << 10, heldFrames: 4 << 10, waitingSites: 256 << 10}

// A segmentScan is the scan of one segment.
type segmentScan struct {
	*compiled
	ctx  context.Context
	env  *search.Env
	seg  *search.Segment
	emit search.Emit

	// The records before done have been judged. Those from there on have these
	// sites so far, whose ends are offsets in the segment.
	done    int64
	sites   []site
	batches []batch // that wait to be judged
}

// A batch is the records of one frame.
type batch struct {
	extent    int
	fragments []fragment
	load      int
}

// A fragment is all that an extent has of one record.
type fragment struct {
	recordtable.Fragment
	sites []site
}

// bases returns the length of the fragment without its line feed.
func (f *fragment) bases() int64 {
	if f.Last {
		return f.Len - 1
	}
	return f.Len
}

// Scan implements [search.Query].
func (c *compiled) Scan(ctx context.Context, env *search.Env, seg *search.Segment, emit search.Emit) error {
	if seg.Protein { // the merger names the source
		return nil
	}
	s := &segmentScan{compiled: c, ctx: ctx, env: env, seg: seg, emit: emit}
	known := speller{panel: c.panel}
	limit := c.limits.waitingSites
	err := c.finder.Find(ctx, env, seg, func(m seq.Match) error {
		if spelled := known.spelling(c.sought[m.Pattern], m.Matched); !spelled.clamped {
			s.sites = append(s.sites, site{spelled, m.End, m.Minus})
		}
		if len(s.sites) < limit {
			return nil
		}
		err := s.judgeBefore(m.End)
		limit = 2*len(s.sites) + c.limits.waitingSites // one record may keep them all waiting
		return err
	})
	if err != nil {
		return err
	}
	return s.judgeBefore(seg.Len + 1)
}

// judgeBefore emits the frames for the fragments that end before an offset. Their
// sites must all be known.
func (s *segmentScan) judgeBefore(limit int64) error {
	for _, e := range s.seg.Extents {
		if e.End() <= s.done || e.Off >= limit {
			continue
		}
		var whole recordtable.Fragment // the table may give it in several parts
		err := s.seg.Records.Each(max(e.Off, s.done), e.End(), nil, func(part recordtable.Fragment) error {
			if whole.Len > 0 {
				part = recordtable.Fragment{Name: whole.Name, Off: whole.Off, Len: whole.Len + part.Len, Before: whole.Before, Last: part.Last}
			}
			whole = recordtable.Fragment{}
			switch end := part.Off + part.Len; {
			case end >= limit:
				return recordtable.Stop
			case !part.Last && end < e.End():
				whole = part
				return nil
			}
			return s.queue(e, part)
		})
		if err != nil {
			return err
		}
	}
	return s.judgeBatches()
}

// queue gives a fragment its sites, and puts it in a batch.
func (s *segmentScan) queue(e search.Extent, part recordtable.Fragment) error {
	s.done = part.Off + part.Len
	n := 0
	if len(s.sites) > 0 && s.sites[0].end <= s.done {
		n = sort.Search(len(s.sites), func(i int) bool { return s.sites[i].end > s.done })
	}
	// A source's row is that of its first record, unless a later one fares better.
	if s.question.PerSource && !s.question.Circular && n == 0 && part.Off > e.Off && part.Last {
		return nil
	}
	if last := len(s.batches) - 1; last < 0 || s.batches[last].extent != e.Index || s.batches[last].load >= s.limits.frameLoad {
		if err := s.startBatch(e); err != nil {
			return err
		}
	}
	b := &s.batches[len(s.batches)-1]
	b.fragments = append(b.fragments, fragment{part, s.sites[:n]})
	b.load += 1 + n
	s.sites = s.sites[n:]
	return nil
}

func (s *segmentScan) startBatch(e search.Extent) (err error) {
	if len(s.batches) >= s.limits.heldFrames {
		err = s.judgeBatches()
	}
	s.batches = append(s.batches, batch{extent: e.Index})
	return err
}

func (s *segmentScan) judgeBatches() error {
	batches := s.batches
	s.batches = nil
	next := 0
	return par.Map(s.ctx, s.env.Cores, len(batches),
		func(i int) ([]byte, error) { return s.frame(batches[i].fragments) },
		func(frame []byte) error {
			next++
			return s.emit(batches[next-1].extent, frame)
		})
}

// frame judges some fragments.
func (s *segmentScan) frame(fragments []fragment) (frame []byte, err error) {
	w := s.worker()
	defer s.workers.Put(w)
	text := segmentText{seg: s.seg, stats: s.env.Stats}
	for i := range fragments {
		if frame, err = s.appendFragment(frame, &fragments[i], w, &text); err != nil {
			return nil, err
		}
	}
	return frame, nil
}

func (s *segmentScan) appendFragment(frame []byte, f *fragment, w *worker, text *segmentText) ([]byte, error) {
	defer w.found.reset()
	origin := f.Off - f.Before // of the record, in the segment
	for i := range f.sites {
		f.sites[i].end -= origin
	}
	part := stretch{lo: f.Before, hi: f.Before + f.bases(), sites: f.sites,
		atStart: f.Before == 0 && !s.question.Circular,
		atEnd:   f.Last && !s.question.Circular,
		text:    func(dst []byte, off int64) error { return text.read(dst, origin+off) }}
	err := w.examine(&part, w.found)
	isWhole := f.Before == 0 && f.Last
	if err == nil && isWhole && s.question.Circular {
		err = w.examineCircle(&part, w.found)
	}

	var head, tail []byte
	n := min(s.reach, f.bases())
	if err == nil && !isWhole && !part.atStart {
		head, err = part.read(part.lo, n)
	}
	if err == nil && !isWhole && !part.atEnd {
		tail, err = part.read(part.hi-n, n)
	}
	frame = wire.AppendBool(wire.AppendInt(wire.AppendInt(wire.AppendBytes(frame, f.Name), f.Before), f.bases()), f.Last)
	return w.found.append(wire.AppendBytes(wire.AppendBytes(frame, head), tail)), err
}

// A segmentText reads a segment, on one goroutine. Most scans never need it, so
// it is opened by the first read.
type segmentText struct {
	seg   *search.Segment
	stats *search.Stats
	view  codec.View
}

func (t *segmentText) read(dst []byte, off int64) (err error) {
	if len(dst) == 0 {
		return nil
	}
	if t.view.Text == nil {
		if t.view, err = t.seg.Text(); err != nil {
			return err
		}
	}
	if t.seg.Plain == nil {
		t.stats.Rebuilt.Add(int64(len(dst)))
	}
	return codec.ReadFull(t.view, dst, off)
}
