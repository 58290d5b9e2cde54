// Package lzwmatch finds exact strings in LZW text without decoding it, with the
// algorithms of
//
//   - G. Navarro and J. Tarhio, "Boyer-Moore string matching over Ziv-Lempel
//     compressed text", CPM 2000, and
//   - G. Navarro, T. Kida, M. Takeda, A. Shinohara and S. Arikawa, "Faster
//     approximate string matching over compressed text", DCC 2001.
//
// The strings are the pieces of a query: at least one occurs unchanged in every
// match, so only the text around them need be extracted and verified.
//
// Every engine looks for the last few bytes of the pieces, its window, inside
// one epoch. What the engines share is here: the windows that cross a CLEAR
// code, and the comparison of a candidate with the whole pieces.
package lzwmatch

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/query"
)

// tableSlots is the number of codes. An array of this size is indexed by a
// uint16 without a bounds check.
const tableSlots = 1 << lzw.MaxBits

// An engine proposes the places in one epoch where a piece may end.
type engine interface {
	// window is how many bytes before an end the engine looks at.
	window() int
	// scan calls s.candidate, in order, for every end of a piece that has a
	// whole window before it in s's epoch. It returns early if s.err is set.
	scan(s *scan)
}

// A Finder finds a set of pieces. It is safe for concurrent use.
type Finder struct {
	pieces *pieceSet
	engine engine
}

// Serves reports whether e is one of this package's engines.
func Serves(e query.Engine) bool { return slices.Contains(Engines(), e) }

// Engines lists the engines that [New] accepts.
func Engines() []query.Engine {
	return []query.Engine{query.BP, query.AC, query.BMSimple, query.BMMultichar, query.BMBlocks}
}

// New prepares to find any number of pieces, of any length but zero.
func New(e query.Engine, pieces [][]byte) (*Finder, error) {
	if err := checkPieces(pieces); err != nil {
		return nil, err
	}
	f := &Finder{pieces: newPieceSet(pieces)}
	switch e {
	case query.BP:
		f.engine = newBitParallel(f.pieces)
	case query.AC:
		f.engine = newAhoCorasick(f.pieces)
	case query.BMSimple:
		f.engine = newBMSimple(f.pieces)
	case query.BMMultichar:
		f.engine = newBMMultichar(f.pieces)
	case query.BMBlocks:
		f.engine = newBMBlocks(f.pieces)
	default:
		return nil, fmt.Errorf("engine %s does not search LZW blocks", e)
	}
	return f, nil
}

func checkPieces(pieces [][]byte) error {
	if len(pieces) == 0 || slices.ContainsFunc(pieces, func(p []byte) bool { return len(p) == 0 }) {
		return errors.New("there is no string that every match must contain")
	}
	return nil
}

// Find calls found with each offset of t, ascending, where a piece ends that
// lies wholly inside t. An end is exclusive. Find stops at found's first error.
func (f *Finder) Find(ctx context.Context, t *lzw.Text, found func(end int64) error) error {
	return f.find(ctx, t, nil, found)
}

// find is Find, but returns errDense once the budget, if there is one, says so.
func (f *Finder) find(ctx context.Context, t *lzw.Text, budget *budget, found func(end int64) error) error {
	s := scans.Get().(*scan)
	*s = scan{ctx: ctx, pieces: f.pieces, window: int64(f.engine.window()), budget: budget, found: found, path: s.path}
	for i, e := range t.Epochs() {
		s.err = ctx.Err()
		if s.err != nil {
			break
		}
		s.earlier, s.epoch, s.table, s.blocks, s.path = t.Epochs()[:i], e, e.Table(), e.Blocks(), s.path[:0]
		s.codes = s.table.Size()
		s.scanSeam()
		f.engine.scan(s)
		if s.err != nil {
			break
		}
		s.passed += len(s.blocks)
	}
	err := s.err
	*s = scan{path: s.path}
	scans.Put(s)
	return err
}

// A scan is the state of one call of Find. Its offsets count from the start of
// the current epoch.
type scan struct {
	ctx    context.Context
	pieces *pieceSet
	window int64
	budget *budget
	found  func(end int64) error
	err    error
	steps  int // since the context was last checked

	earlier []*lzw.Epoch
	passed  int // their blocks
	epoch   *lzw.Epoch
	table   lzw.Table
	blocks  []uint16
	codes   int // the blocks use the codes below this

	path []uint16 // what unfold last returned
}

var scans = sync.Pool{New: func() any { return new(scan) }}

// codesBefore returns a bound on the codes that the first n blocks use.
func (s *scan) codesBefore(n int) int {
	if s.epoch.Resumed() {
		return s.codes
	}
	return min(s.table.FirstEntry()+n, s.codes)
}

// visited notes that a block had to be read byte by byte, and returns s.err.
func (s *scan) visited(block int) error {
	if s.budget != nil && s.err == nil && !s.budget.visit(s.passed+block) {
		s.err = errDense
	}
	return s.err
}

// scanSeam tries each end whose window begins before the epoch.
func (s *scan) scanSeam() {
	end := int64(0)
	for block, code := range s.blocks {
		for _, prefix := range s.unfold(code) {
			end++
			if end >= s.window {
				return
			}
			if s.pieceEnds(block, prefix) {
				s.report(end)
			}
		}
	}
}

// candidate reports the end of prefix, with which the given block begins, if a
// piece ends there. That is known already if sure.
func (s *scan) candidate(block int, prefix uint16, sure bool) {
	if sure || s.pieceEnds(block, prefix) {
		if end := s.epoch.Offset(block) + int64(s.table.Len(prefix)); end >= s.window {
			s.report(end)
		}
	}
}

func (s *scan) report(end int64) {
	if s.err == nil {
		s.err = s.found(s.epoch.Start() + end)
	}
}

// unfold returns the codes of all the prefixes of code's string, shortest first.
// It remembers its answer, so a block is unfolded once however many windows end
// in it. (The papers unfold it for each, which is quadratic in long blocks.)
func (s *scan) unfold(code uint16) []uint16 {
	if len(s.path) > 0 && s.path[len(s.path)-1] == code {
		return s.path
	}
	n := s.table.Len(code)
	path := slices.Grow(s.path[:0], n)[:n]
	for i := n - 1; i >= 0; i-- {
		path[i], code = code, s.table.Ref(code)
	}
	s.path = path
	s.spend(n)
	return path
}

// prefix returns the code of the first n bytes of code's string.
func (s *scan) prefix(code uint16, n int) uint16 {
	const shortWalk = 16
	drop := s.table.Len(code) - n
	if drop > shortWalk {
		return s.unfold(code)[n-1]
	}
	for range drop {
		code = s.table.Ref(code)
	}
	return code
}

// spend checks the context every million steps. Only work that is not bounded
// by the number of blocks need be counted.
func (s *scan) spend(steps int) {
	s.steps += steps
	if s.steps > 1<<20 && s.err == nil {
		s.steps, s.err = 0, s.ctx.Err()
	}
}

// pieceEnds reads the text backwards from the end of prefix, with which the
// given block begins, until it has read a piece or no piece fits.
func (s *scan) pieceEnds(block int, prefix uint16) bool {
	table, blocks, earlier := s.table, s.blocks, s.earlier
	fitting := s.pieces.sorted
	code, left := prefix, table.Len(prefix)
	for depth := 0; ; depth++ {
		fitting = narrow(fitting, depth, table.Last(code))
		if len(fitting) == 0 || len(fitting[0]) == depth+1 {
			s.spend(depth + 1)
			return len(fitting) > 0
		}
		left--
		if left > 0 {
			code = table.Ref(code)
			continue
		}
		if block == 0 {
			if len(earlier) == 0 {
				return false
			}
			e := earlier[len(earlier)-1]
			table, blocks, earlier = e.Table(), e.Blocks(), earlier[:len(earlier)-1]
			block = len(blocks)
		}
		block--
		code = blocks[block]
		left = table.Len(code)
	}
}

// A tablePool recycles an engine's tables, which hold a T for each code.
type tablePool[T any] struct{ pool sync.Pool }

func (p *tablePool[T]) get() *[tableSlots]T {
	if t, ok := p.pool.Get().(*[tableSlots]T); ok {
		return t
	}
	return new([tableSlots]T)
}

func (p *tablePool[T]) put(t *[tableSlots]T) { p.pool.Put(t) }
