package executor

import (
	"context"
	"errors"
	"sort"

	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/shard"
)

func (u *unitScan) scanShard(ctx context.Context, dir string, listed shard.Shard) error {
	if !u.Needs(u.unit) {
		u.tally = Tally{Shards: 1, ShardsSkipped: 1, TextBytes: listed.TextLen}
		return nil
	}
	s, err := shardfile.Open(ctx, dir, listed)
	if err != nil {
		return err
	}
	defer s.Close()
	if s.Kind != u.Kind {
		return s.Corrupt("it holds %s, in a corpus of %s", s.Kind, u.Kind)
	}
	if s.Codec == shard.LZ77 {
		err = whole(u.scanSegment(ctx, u.segmentOf(s, 0, s.TextLen), u.emit))
	} else {
		err = par.Stream(ctx, u.Cores, par.Loop[int, Item]{Next: par.Count(s.LZWBlocks()), Out: u.emit, Size: Item.size,
			Work: func(ctx context.Context, i int, emit func(Item) error) error { return u.scanLZWBlock(ctx, s, i, emit) }})
	}
	u.tally = Tally{Shards: 1, TextBytes: s.TextLen, ReadBytes: s.BytesRead()}
	return err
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

func (u *unitScan) scanLZWBlock(ctx context.Context, s *shardfile.Shard, i int, emit func(Item) error) error {
	text, err := s.LZW(i)
	if err != nil {
		return err
	}
	defer text.Release()
	lo := int64(i) * shardfile.LZWBlockLen
	seg := u.segmentOf(s, lo, lo+text.Len())
	seg.LZW = text
	if len(seg.Extents) == 0 {
		return nil
	}
	first, last := &seg.Extents[0], &seg.Extents[len(seg.Extents)-1]
	if s.Extents[last.Index].End() > lo+seg.Len {
		last.Open = endsOpen(text)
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
func endsOpen(text *lzw.Text) bool {
	var last [1]byte
	_, _ = text.ReadAt(last[:], text.Len()-1) // it is in memory
	return last[0] != '\n'
}
