package linescan

import (
	"context"
	"slices"
	"sort"
	"sync"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/linepool"
	"github.com/lzscan/lzscan/internal/format/termindex"
	"github.com/lzscan/lzscan/internal/input/timestamp"
	"github.com/lzscan/lzscan/internal/match/qgram"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

// In an LZ77 shard, copies are whole lines and come straight from the pool. So
// the primary occurrences (Gagie, Gawrychowski and Puglisi, section 2.5) are the
// matching lines of the literal pieces, and the secondary ones of a copy are a
// range of its source's. A block that its filter rules out is not read, and
// rules out its copies too.

const (
	// chunkLen is the text after which a chunk takes no more pieces.
	chunkLen = 1 << 20
	// taskLen is the same for a task, which otherwise has all of a block.
	taskLen = 4 * linepool.BlockLen
	// sparseLen is the least text for each match at which a source's matches are
	// kept. That bounds them by a quarter of the text. Denser copies are scanned.
	sparseLen = 32
)

// A shardWalk is the walk of an LZ77 shard.
type shardWalk struct {
	*walk
	*linepool.Shard
	passed  []bool // by block: it may hold a match
	wanted  []bool // by block: some of its lines, or of their copies, may be of the times asked for
	periods []linepool.Period
	// verdicts has an entry for each block, unless all text is to be decoded.
	verdicts []verdict
	// primaries has an entry for each literal piece that is copied, by index.
	primaries map[int]*primary
}

// A primary holds the matches of a literal piece, found by whoever needs them first.
type primary struct {
	once    sync.Once
	matches []Span
	dense   bool // they were too many to keep
	err     error
}

// A task is a run of pieces whose literals are in one block, or -1 if it has none.
type task struct {
	first int
	end   int
	block int
}

type extentFrame struct {
	extent int
	data   []byte
}

func (w *walk) shard(ctx context.Context, emit search.Emit) error {
	text, err := w.seg.Shard.Lines()
	if err != nil {
		return err
	}
	defer func() {
		text.Trim()
		w.env.Stats.Rebuilt.Add(text.Decoded())
	}()
	s := &shardWalk{walk: w, Shard: text, passed: slices.Repeat([]bool{true}, len(text.Blocks))}
	if err := s.readTimes(); err != nil {
		return err
	}
	if w.search.Engine == query.Decode {
		w.env.Stats.Used(query.Decode, w.seg.Len)
	} else {
		w.env.Stats.Used(query.Boundary, w.seg.Len)
		if err := s.narrow(); err != nil {
			return err
		}
	}
	return par.Stream(ctx, w.env.Cores, par.Loop[task, extentFrame]{
		Next: s.tasks(),
		Work: func(_ context.Context, t task, out func(extentFrame) error) error {
			return s.run(t, func(extent int, data []byte) error { return out(extentFrame{extent, data}) })
		},
		Out:  func(f extentFrame) error { return emit(f.extent, f.data) },
		Size: func(f extentFrame) int { return cap(f.data) },
	})
}

// readTimes finds the blocks that the times of their lines do not rule out.
func (s *shardWalk) readTimes() (err error) {
	if s.periods, err = s.Periods(); err != nil {
		return err
	}
	if s.periods == nil || s.excluded == nil {
		s.wanted = slices.Clone(s.passed)
		return nil
	}
	s.wanted = make([]bool, len(s.Blocks))
	first := 0
	for _, period := range s.periods {
		if !s.excluded(period.Times) {
			for _, p := range s.Phrases[first:period.End] {
				s.wanted[p.Block] = true
			}
		}
		first = period.End
	}
	return nil
}

// timesOf returns a range that covers the lines of piece i.
func (s *shardWalk) timesOf(i int) timestamp.Range {
	if s.periods == nil {
		return timestamp.Range{}
	}
	return s.periods[sort.Search(len(s.periods), func(j int) bool { return s.periods[j].End > i })].Times
}

// narrow finds the blocks that have to be scanned, and the copies that need not be.
func (s *shardWalk) narrow() error {
	s.verdicts = make([]verdict, len(s.Blocks))
	needed := slices.Clone(s.wanted)
	if slices.Contains(needed, true) {
		absent, err := termindex.Absent(s.seg.Shard.Reader, s.search)
		if err != nil {
			return err
		}
		if absent {
			clear(needed)
		} else if err := s.Filter(needed, s.mayMatch); err != nil {
			return err
		}
	}
	for block, wanted := range s.wanted {
		s.passed[block] = needed[block] || !wanted // the filter of an unwanted block was not asked
	}
	s.env.Stats.Skipped.Store(!slices.Contains(needed, true))
	s.primaries = map[int]*primary{}
	for _, p := range s.Phrases {
		if p.Copy && s.passed[p.Block] && s.primaries[p.Source] == nil {
			s.primaries[p.Source] = new(primary)
		}
	}
	return nil
}

// mayMatch tests the filter of a block, and keeps it if the block will be sifted.
func (s *shardWalk) mayMatch(block int, f qgram.Filter) bool {
	if !s.matcher.MayMatch(f) {
		return false
	}
	if s.Blocks[block].Templated {
		s.verdicts[block].filter = slices.Clone(f)
	}
	return true
}

func (s *shardWalk) tasks() func() (task, bool, error) {
	var t task
	return func() (task, bool, error) {
		t = task{first: t.end, end: t.end, block: -1}
		for ; t.end < len(s.Phrases); t.end++ {
			p := &s.Phrases[t.end]
			if p.TextOff-s.Phrases[t.first].TextOff >= taskLen || !p.Copy && t.block >= 0 && p.Block != t.block {
				break
			}
			if !p.Copy {
				t.block = p.Block
			}
		}
		return t, t.first < t.end, nil
	}
}

// run makes the frames of a task.
func (s *shardWalk) run(t task, emit search.Emit) error {
	text := &pieceText{shardWalk: s, task: t}
	defer text.release()
	c := s.newChunk(text)
	defer s.release(c)
	extents, size := s.seg.Extents, 0
	for i := t.first; i < t.end; i++ {
		p := &s.Phrases[i]
		if len(extents) > 0 && extents[0].End() <= p.TextOff {
			extents = extents[sort.Search(len(extents), func(j int) bool { return extents[j].End() > p.TextOff }):]
		}
		if len(extents) == 0 || p.End() <= extents[0].Off {
			continue // the line feed after an open extent
		}
		e := extents[0]
		continued, open := e.Continued && p.TextOff == e.Off, p.End() > e.End()
		if p.TextOff < e.Off || p.End() > e.End()+1 || (continued || open) && p.Lines > 1 {
			return s.seg.Shard.Corrupt("piece %d does not keep to the extents", i)
		}
		if e.Index != c.Extent || size >= chunkLen {
			if err := s.flush(c, emit); err != nil {
				return err
			}
			c.Extent = e.Index
			size = 0
		}
		size += p.Len
		passage := Passage{off: int64(i), Len: int(min(p.End(), e.End()) - p.TextOff), Cut: p.Partial || continued || open,
			Costly: !s.passed[p.Block], known: !s.passed[p.Block], source: s.primaries[p.Source]}
		// Inside a shard, a cut is mostly a whole line after all: one with a
		// byte-order mark, or the last of a file that lacks a line feed.
		if passage.Cut && passage.Costly && c.Fetchable && !p.Partial && 0 < i && i < len(s.Phrases)-1 {
			passage.unread = cutUnread
			if !open {
				passage.unread |= cutEnds
			}
		}
		if !passage.Cut {
			passage.Times = s.timesOf(i)
			passage.Costly = passage.Costly || !s.wanted[p.Block]
			if s.verdicts != nil && s.Blocks[p.Block].Templated {
				passage.verdict = &s.verdicts[p.Block]
			}
		}
		c.add(passage)
	}
	return s.flush(c, emit)
}

// pieceText backs the passages of a task. A passage's off is the index of its piece.
type pieceText struct {
	*shardWalk
	task
	own   linepool.Loan
	other linepool.Loan
}

func (t *pieceText) read(p *Passage, lo, hi int) ([]byte, error) { return t.piece(int(p.off), lo, hi) }

func (t *pieceText) lineFeeds(p *Passage) int { return t.Phrases[p.off].Lines }

// piece returns the bytes of piece i from lo up to hi.
func (t *pieceText) piece(i, lo, hi int) ([]byte, error) {
	block := t.Phrases[i].Block
	// Another thread may be decoding the block before. Do ours rather than wait.
	if block != t.block && t.block >= 0 && t.passed[t.block] && t.wanted[t.block] && !t.Blocks[t.block].Templated {
		if err := t.borrow(t.block).Decode(); err != nil {
			return nil, err
		}
	}
	return t.borrow(block).Read(t.Shard, i, lo, hi)
}

// borrow returns a loan of the given block. The task's own is kept to its end.
func (t *pieceText) borrow(block int) *linepool.Loan {
	loan := &t.other
	if block == t.block {
		loan = &t.own
	}
	loan.Borrow(t.Shard, block)
	return loan
}

func (t *pieceText) release() {
	t.own.Return(t.end)
	t.other.Return(t.end)
}

// shared returns the passage's matches, as offsets from base, if they follow from
// those of a literal piece.
func (p *Passage) shared() (matches []Span, base int32, ok bool, err error) {
	s := p.source
	if s == nil {
		return nil, 0, false, nil
	}
	c := p.chunk
	t := c.text.(*pieceText)
	piece := &t.Phrases[p.off]
	s.once.Do(func() {
		var text []byte
		if text, s.err = t.piece(piece.Source, 0, t.Phrases[piece.Source].Len); s.err == nil {
			tooMany := len(text)/sparseLen + 2
			s.matches = c.find(nil, text, tooMany)
			if len(s.matches) == tooMany {
				s.matches = nil
				s.dense = true
			}
			c.scanned(len(text), len(s.matches))
		}
	})
	if s.dense || s.err != nil {
		return nil, 0, false, s.err
	}
	base = int32(piece.BlockOff - t.Phrases[piece.Source].BlockOff)
	from := func(off int32) int {
		return sort.Search(len(s.matches), func(i int) bool { return s.matches[i].Start >= off })
	}
	end := base + int32(p.Len)
	matches = s.matches[from(base):from(end)]
	if n := len(matches); n > 0 && matches[n-1].End > end {
		return nil, 0, false, t.seg.Shard.Corrupt("piece %d copies part of a line", p.off)
	}
	if piece.Copy && len(matches) > 0 {
		c.stats.Secondary.Add(int64(len(matches)))
	}
	return matches, base, true, nil
}
