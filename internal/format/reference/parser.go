package reference

// The parser takes its text a chunk at a time, and keeps what came before in a
// rope. It is made for collections: where a copy breaks off it looks for a closer
// relative, so that a genome takes about one phrase for each difference from the
// most similar ones before it.
//
// Every substring first occurs among literals or across the end of a copy, so
// only those places are indexed, and the inside of a copy is merely compared.
// Where a copy breaks off, the candidates are
//
//   - relatives: earlier copies that broke off at the same variant;
//   - ancestors: the source's own source, if the variant is the source's;
//   - recent diagonals, and a run, at each of the next few symbols;
//   - the first occurrence of each sampled seed, from there on.
//
// Each is extended both ways. One that reaches back over whole copies replaces
// them, which is how the parse moves to a closer relative after the fact.
//
// Comparing the same text again is what could make this quadratic. So progress
// earns credit, comparisons spend it, and without credit the search neither
// reaches back nor tries more than two relatives.

import (
	"bytes"
	"slices"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/base/mirror"
)

const (
	matchBucketBits = 14

	// Among copies that are shorter than this on average, as those of sequencing
	// reads are, relatives and ancestors take most of the time and find next to nothing.
	minKinLen = 128
	meanShift = 10

	creditPerSymbol    = 64
	creditPerCandidate = 512 // a cache miss, in symbols compared
)

// A match says that the text from start to end repeats along a diagonal. Unlike
// the copy of a phrase, it may overlap its source; a run has the diagonal 1.
type match struct {
	start    int64
	end      int64
	diagonal diagonal
}

// A candidate is a match within the chunk, which may follow the first keep matches.
type candidate struct {
	start    int
	end      int
	diagonal diagonal
	keep     int
	score    int64
}

// A trial notes that a search has followed a diagonal up to end.
type trial struct {
	search   int32
	end      int32
	diagonal diagonal
}

type parser struct {
	rope    rope // the text before the chunk
	seeds   seedIndex
	breaks  breakIndex
	matches []match
	settled int // matches that the rope has
	// firstMatch[b] is the first of those that ends at or after b<<matchBucketBits.
	firstMatch []uint32

	chunk   Chunk
	pos     int // the end of the last match, in the chunk
	recent  recents
	credit  int64
	meanLen int64 // a moving average of the length of a match, shifted left by meanShift

	searches int32
	best     candidate                    // of this search; end is 0 until there is one
	trials   [64]trial                    // by a hash of the diagonal
	near     [numRecent][nearLen + 8]byte // see readNear
	snag     int                          // the symbol that last kept a candidate from reaching back
	sample   [batchLen]place              // scratch for trySeeds
	warmed   place                        // stored so that the loads that it sums are not compiled away
}

func newParser() *parser {
	return &parser{seeds: newSeedIndex(), breaks: newBreakIndex(), meanLen: 16 * minKinLen << meanShift}
}

// both returns text with its mirror, in the room of an earlier pair.
func both(text []byte, room strands) strands {
	s := strands{text, slices.Grow(room.mirrored[:0], len(text))[:len(text)]}
	mirror.Copy(s.mirrored, text)
	return s
}

// A Chunk is some text for a [Writer].
type Chunk struct {
	strands
	mirrors bool // it may have mirrored copies
}

// Prepare makes c the chunk of up to ChunkLen symbols, which it keeps. That part of
// the work can be done on another core.
func (c *Chunk) Prepare(text []byte) {
	c.strands = both(text, c.strands)
	// A search looks at a mirror only where the text itself has a hit, and a record's
	// end can hide one. So no mirrored copy may have one in its source.
	c.mirrors = bytes.IndexByte(text, mirror.OfLineFeed) < 0
}

// parse takes the next chunk, and returns how many of its symbols no match covers.
func (p *parser) parse(c *Chunk) (literals int64) {
	p.chunk = *c
	p.pos = 0
	for p.search() {
		p.take()
	}
	return p.settle()
}

// settle adds the chunk to the rope.
func (p *parser) settle() (literals int64) {
	base := p.rope.len
	addUpTo := func(end int64) {
		from := p.chunk.straight[p.rope.len-base:]
		literals += end - p.rope.len
		p.rope.addLiterals(end-p.rope.len, func(dst []byte, done int64) { copy(dst, from[done:]) })
	}
	for _, m := range p.matches[p.settled:] {
		addUpTo(m.start)
		if m.diagonal == 1 {
			p.rope.addRun(m.end - m.start)
			continue
		}
		for piece := range m.apart() {
			p.rope.addCopy(piece.diagonal, piece.end-piece.start)
		}
	}
	addUpTo(base + int64(len(p.chunk.straight)))

	if i := p.settled; i > 0 && i < len(p.matches) && p.matches[i-1].leadsTo(p.matches[i]) {
		p.matches[i-1].end = p.matches[i].end
		p.matches = slices.Delete(p.matches, i, i+1)
	}
	p.indexMatches()
	return literals
}

// leadsTo reports whether only the end of a chunk parts m from next.
func (m match) leadsTo(next match) bool { return m.end == next.start && m.diagonal == next.diagonal }

// apart cuts a match into copies that do not overlap their sources. One that does
// is periodic, so each copy can be as long as all before it.
func (m match) apart() func(yield func(match) bool) {
	return func(yield func(match) bool) {
		for !m.diagonal.mirrored() && m.end-m.start > int64(m.diagonal) {
			if !yield(match{m.start, m.start + int64(m.diagonal), m.diagonal}) {
				return
			}
			m.start += int64(m.diagonal)
			m.diagonal *= 2
		}
		yield(m)
	}
}

// take makes the best candidate the last match.
func (p *parser) take() {
	b := &p.best
	base := p.rope.len
	p.credit += int64(b.end-p.pos) * creditPerSymbol
	p.matches = mem.Append(p.matches[:b.keep], match{base + int64(b.start), base + int64(b.end), b.diagonal})
	p.meanLen += int64(b.end-max(b.start, p.pos)) - p.meanLen>>meanShift
	p.pos = b.end
	if b.diagonal != 1 {
		p.recent.promote(p.recent.find(b.diagonal), b.diagonal)
	}
}

// indexMatches takes all matches for settled.
func (p *parser) indexMatches() {
	for i := max(p.settled-1, 0); i < len(p.matches); i++ {
		for int64(len(p.firstMatch))<<matchBucketBits <= p.matches[i].end {
			p.firstMatch = append(p.firstMatch, uint32(i))
		}
	}
	p.settled = len(p.matches)
}
