package executor

import (
	"context"
	"errors"
	"io"
	"sort"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/plan"
	"github.com/lzscan/lzscan/shard"
)

func (u *unitScan) scanShard(ctx context.Context, target *plan.Target, listed shard.Shard) error {
	if seg := u.untimely(listed); seg != nil {
		u.tally = Tally{Shards: 1, TextBytes: listed.TextLen}
		return whole(u.scanSegment(ctx, seg, u.emit))
	}
	s, err := u.opener(target).Open(ctx, listed)
	if err != nil {
		return err
	}
	defer s.Close()
	if s.Kind != u.Kind {
		return s.Corrupt("it holds %s, in a corpus of %s", s.Kind, u.Kind)
	}
	if s.Segments() == 1 {
		err = u.scanStored(ctx, s, 0, u.emit)
	} else {
		err = par.Stream(ctx, u.Cores, par.Loop[int, Item]{Next: par.Count(s.Segments()), Out: u.emit, Size: Item.size,
			Work: func(ctx context.Context, i int, emit func(Item) error) error { return u.scanStored(ctx, s, i, emit) }})
	}
	u.tally = Tally{Shards: 1, TextBytes: s.TextLen, ReadBytes: s.BytesRead()}
	return err
}

// untimely returns a segment without text for a shard whose times rule it out, or else nil.
func (j *Job) untimely(listed shard.Shard) *search.Segment {
	timed, ok := j.query.(search.Timed)
	if !ok || listed.Synopsis == "" {
		return nil
	}
	synopsis := shardfile.SynopsisOf(listed)
	if len(synopsis.Extents) == 0 || !timed.PassesOver(synopsis.Times) {
		return nil
	}
	seg := &search.Segment{Len: listed.TextLen, Fetchable: true, Synopsis: &synopsis}
	for _, e := range synopsis.Extents {
		seg.Extents = append(seg.Extents, e.Extent)
	}
	return seg
}

// opener returns the one Opener of a corpus, so that its shards share their references.
func (j *Job) opener(target *plan.Target) *shardfile.Opener {
	opener, _ := j.openers.Get(target.Dir, j.Cores.Threads()+1, func() (*shardfile.Opener, error) {
		return shardfile.NewOpener(j.Cores, target.Dir, target.Root.References), nil
	})
	return opener
}

// whole drops the hint that a source need not be read on: the next source may
// lie in the same shard.
func whole(err error) error {
	if errors.Is(err, search.ErrEnough) {
		return nil
	}
	return err
}

// segmentOf returns the text of s from lo to hi, with its extents cut to fit.
func (u *unitScan) segmentOf(s *shardfile.Shard, lo, hi int64) *search.Segment {
	seg := &search.Segment{Len: hi - lo, Protein: s.Protein, Fetchable: true, Shard: s}
	if s.Records != nil {
		seg.Records = s.Records.View(lo)
	}
	if search.WantsFullHeaders(u.query) {
		seg.Records = seg.Records.WithFullHeaders()
	}
	first := sort.Search(len(s.Extents), func(i int) bool { return s.Extents[i].End() > lo })
	for _, e := range s.Extents[first:] {
		if e.Off >= hi {
			break
		}
		off, end := max(e.Off, lo), min(e.End(), hi)
		e.Off = off - lo
		e.Len = end - off
		if e.Len > 0 {
			seg.Extents = append(seg.Extents, e)
		}
	}
	return seg
}

// scanStored scans segment i of a shard.
func (u *unitScan) scanStored(ctx context.Context, s *shardfile.Shard, i int, emit func(Item) error) error {
	lo := int64(i) * s.SegmentLen()
	seg := u.segmentOf(s, lo, min(lo+s.SegmentLen(), s.TextLen))
	if len(seg.Extents) == 0 {
		return nil
	}
	if s.IsWhole() {
		seg.Stored = s.Text
		return whole(u.scanSegment(ctx, seg, emit))
	}

	text, release, err := s.Segment(i)
	if err != nil {
		return err
	}
	defer release()
	seg.Stored = func() (codec.View, error) { return text, nil }
	if blocks, ok := text.Text.(*codec.LZW); ok {
		seg.LZW = blocks.Text
	}
	first, last := &seg.Extents[0], &seg.Extents[len(seg.Extents)-1]
	if s.Extents[last.Index].End() > lo+seg.Len {
		last.Open = endsOpen(text, seg.Len)
	}
	if s.Extents[first.Index].Off < lo {
		first.Continued = true
		err = seg.Records.Each(0, 1, nil, func(p recordtable.Fragment) error {
			first.Continued = p.Before > 0
			return nil
		})
		if err != nil {
			return err
		}
	}
	return whole(u.scanSegment(ctx, seg, emit))
}

// endsOpen reports whether a text that is not empty lacks a last line feed.
func endsOpen(text io.ReaderAt, n int64) bool {
	var last [1]byte
	_, _ = text.ReadAt(last[:], n-1) // it is in memory
	return last[0] != '\n'
}
