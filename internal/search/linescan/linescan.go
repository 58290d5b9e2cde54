// Package linescan finds the lines of a segment that match, whatever holds its
// text, and touches as little of that text as it can.
//
// [Finder.Walk] presents a segment as chunks, and a chunk as passages. A passage is
// either whole lines or a cut: a stretch of one line that may go on elsewhere.
// A passage decodes and scans nothing until it is asked, and often not then: a
// filter may have ruled it out, or it may be a copy whose matches follow from
// its source. Cuts travel in frames to a [Joiner], which makes lines of them.
package linescan

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/input/timestamp"
	"github.com/lzscan/lzscan/internal/match/lzwmatch"
	"github.com/lzscan/lzscan/internal/match/textmatch"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

// A Finder is a compiled search. It is safe for concurrent use.
type Finder struct {
	search  query.Search
	matcher *textmatch.Matcher
	filter  *lzwmatch.Filter
	// reach is by how much the stretches of a line must overlap to be searched
	// apart, or 0 if they cannot be.
	reach int
	// longestLine, if not 0, is a length that no matching line exceeds.
	longestLine int64
	// excluded, if not nil, says that no line with such times is wanted.
	excluded func(timestamp.Range) bool
	chunks   sync.Pool
}

// edgeSlack is room in Finder.reach for a byte-order mark and a line end.
const edgeSlack = 8

// New compiles the patterns of s, with its K, Hamming, IgnoreCase, Regexp, Word,
// Line, Indicators and Engine. It ignores the other fields.
func New(s query.Search) (*Finder, error) {
	if s.Engine == query.SLP {
		return nil, errors.New("the engine slp finds the text around phrase boundaries, and lines are stored with none inside them: use boundary")
	}
	m, err := textmatch.Compile(s.Patterns, textmatch.Options{K: s.K, Hamming: s.Hamming, Fold: s.IgnoreCase,
		Word: s.Word, Line: s.Line, Regex: s.Regexp, Indicators: s.Indicators})
	if err != nil {
		return nil, err
	}
	s.Invert = false
	s.Regexp = s.Regexp || s.Indicators // for what follows, both are patterns that are no literals
	f := &Finder{search: s, matcher: m, filter: lzwmatch.NewFilter(s.Engine, lzwCosts, m.Pieces)}
	if lzwmatch.Serves(s.Engine) {
		if err := f.filter.Check(); err != nil {
			return nil, err
		}
	}
	if reach, ok := m.Reach(); ok {
		f.reach = reach + edgeSlack
	} else if !s.Regexp {
		f.longestLine = edgeSlack
		for _, p := range s.Patterns {
			f.longestLine = max(f.longestLine, int64(len(p.Text)+s.K)*utf8.UTFMax+edgeSlack)
		}
	}
	f.chunks.New = func() any { return &Chunk{finder: f, Scanner: m.NewScanner()} }
	return f, nil
}

// Matcher returns the compiled patterns.
func (f *Finder) Matcher() *textmatch.Matcher { return f.matcher }

// SkipTimes says which passages the Framer will pass over for their Times, so that
// nothing is read for their sake. Call it before the first Walk.
func (f *Finder) SkipTimes(excluded func(timestamp.Range) bool) { f.excluded = excluded }

// A Framer makes the frame of a chunk. It must keep nothing of the chunk.
type Framer func(*Chunk) ([]byte, error)

// Walk calls frame for the chunks of seg, in parallel, and emits the frames in
// order. The chunks cover the extents exactly.
func (f *Finder) Walk(ctx context.Context, env *search.Env, seg *search.Segment, frame Framer, emit search.Emit) error {
	w := &walk{Finder: f, env: env, seg: seg, frame: frame}
	switch engine := f.search.Engine; {
	case seg.LZW != nil:
		return w.lzwText(ctx, emit)
	case engine != "" && engine != query.Auto && engine != query.Decode && engine != query.Boundary:
		return fmt.Errorf("the engine %s searches LZW: it needs a .Z file or a corpus packed with --codec lzw", engine)
	case seg.Plain != nil:
		env.Stats.Used(query.Decode, seg.Len)
		return w.plain(seg.Plain, 0, emit)
	case seg.Synopsis != nil:
		return w.synopsis(emit)
	case seg.Shard == nil || !seg.Shard.HasLines():
		return w.anyCodec(emit)
	}
	return w.shard(ctx, emit)
}

// A walk is one call of Walk.
type walk struct {
	*Finder
	env   *search.Env
	seg   *search.Segment
	frame Framer
}

// newChunk returns an empty chunk of text. It goes back to w.chunks by release.
func (w *walk) newChunk(text backing) *Chunk {
	c := w.chunks.Get().(*Chunk)
	c.text = text
	c.stats = w.env.Stats
	c.Fetchable = w.seg.Fetchable
	return c
}

func (w *walk) release(c *Chunk) {
	c.reset()
	c.text = nil
	c.stats = nil
	w.chunks.Put(c)
}

// flush emits the frame of c, if it has passages, and empties it.
func (w *walk) flush(c *Chunk, emit search.Emit) error {
	if len(c.Passages) == 0 {
		return nil
	}
	frame, err := w.frame(c)
	c.reset()
	if err != nil {
		return err
	}
	return emit(c.Extent, frame)
}
