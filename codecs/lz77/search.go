package lz77

import (
	"encoding/binary"
	"sort"

	"github.com/lzscan/lzscan/internal/base/common"
)

// The search for the next copy.
//
// Every substring first occurs among literals or across the end of a copy, so
// only those places are indexed, and the inside of a copy is merely compared.
// Where a copy breaks off, the candidates are
//
//   - relatives: earlier copies that broke off at the same variant;
//   - ancestors: the source's own source, if the variant is the source's;
//   - recent distances, and 1, at each of the next few symbols;
//   - the first occurrence of each sampled seed, from there on.
//
// Each is extended both ways. One that reaches back over whole copies replaces
// them, which is how the parse moves to a closer relative after the fact.
//
// Comparing the same text again is what could make this quadratic. So progress
// earns credit, comparisons spend it, and without credit the search neither
// reaches back nor tries more than two relatives.

// The figures are for 19,662 RSV genomes, which take 106,000 phrases.
const (
	maxRelatives = 16 // 512 would save 1% of the phrases
	maxAncestors = 2  // 0 would add 5%
	nearLen      = 32 // how far past a break recent distances are tried
	lazyLen      = 4  // how far past the first match a better one is sought
	breakStride  = 4  // of the seeds across a break, one in so many is followed

	// Among copies that are shorter than this on average, as those of sequencing
	// reads are, relatives and ancestors take most of the time and find next to nothing.
	minKinLen = 128
	meanShift = 10

	// A candidate's score is its end, in symbols, with these added.
	literalScore = -4
	farScore     = -16 // for a distance that is not recent
	swallowScore = 1 << 20

	creditPerSymbol    = 64
	creditPerCandidate = 512 // a cache miss, in symbols compared
)

// A repetition says that text[start:end] repeats the text distance symbols back.
type repetition struct {
	start    int32
	end      int32
	distance int32
}

// A candidate is a span that may follow the first keep copies.
type candidate struct {
	start    int
	end      int
	distance int
	keep     int
	score    int64
}

// A trial notes that a search has followed a distance up to end.
type trial struct {
	search   int32
	distance int32
	end      int32
}

type parser struct {
	text      []byte
	minCopy   int
	minResume int
	seeds     seedIndex
	breaks    breakIndex

	copies []repetition
	pos    int // the end of the last copy
	recent recents
	credit int64
	// meanLen is a moving average of the length of a copy, shifted left by meanShift.
	meanLen int64

	searches int32
	best     candidate // of this search; end is 0 until there is one
	trials   [64]trial // by a hash of the distance
}

// take makes the best candidate the last copy.
func (p *parser) take() {
	b := &p.best
	p.credit += int64(b.end-p.pos) * creditPerSymbol
	p.copies = append(p.copies[:b.keep], repetition{int32(b.start), int32(b.end), int32(b.distance)})
	p.meanLen += int64(b.end-max(b.start, p.pos)) - p.meanLen>>meanShift
	p.pos = b.end
	if d := int64(b.distance); d > 1 {
		p.recent.promote(p.recent.find(d), d)
	}
}

// search looks for the next copy, and reports whether there is one.
func (p *parser) search() bool {
	p.best = candidate{}
	p.searches++
	seedEnd := len(p.text) - seedLen + 1 // seeds begin before it
	if p.pos > 0 {
		kin := p.meanLen >= minKinLen<<meanShift
		if kin {
			p.tryRelatives()
		}
		for off := max(p.pos-seedLen+1, 0); off < min(p.pos, seedEnd); off++ {
			if d := p.seeds.visit(p.text, off); d > 0 && (p.pos-off)%breakStride == 0 {
				p.try(p.pos, d)
			}
		}
		if kin {
			p.tryAncestors()
		}
	}
	off := p.pos
	for stop := min(p.pos+nearLen, len(p.text)-7); off < stop; off++ {
		p.tryRecent(off)
		if off < seedEnd {
			if d := p.seeds.visit(p.text, off); d > 0 {
				p.try(off, d)
			}
		}
		if p.best.end > 0 {
			stop = min(stop, off+lazyLen, p.best.end)
		}
	}
	for p.best.end == 0 && off < seedEnd {
		end := min(off+min(off-p.pos+1, batchLen), seedEnd)
		p.trySeeds(off, end)
		off = end
	}
	return p.best.end > 0
}

func (p *parser) tryRelatives() {
	off := p.pos - seedLen/2
	if off < 0 || off+seedLen > len(p.text) {
		return
	}
	hash := hashSeed(p.text, off)
	i := p.breaks.add(hash, p.pos)
	for n := 0; i != 0 && n < maxRelatives && (n < 2 || p.credit > 0); n++ {
		l := p.breaks.links[i]
		if l.check == uint32(hash) {
			p.try(p.pos, p.pos-int(l.off))
		}
		i = l.next
	}
}

func (p *parser) tryAncestors() {
	i := len(p.copies) - 1
	d := int(p.copies[i].distance)
	for range maxAncestors {
		i = sort.Search(i, func(j int) bool { return int(p.copies[j].end) >= p.pos-d })
		d += int(p.copies[i].distance)
		if d > p.pos {
			return
		}
		p.try(p.pos, d)
	}
}

// tryRecent needs eight symbols at off.
func (p *parser) tryRecent(off int) {
	w := word(p.text, off)
	if off > 0 && word(p.text, off-1) == w {
		p.try(off, 1)
	}
	for _, d := range &p.recent {
		if d > 0 && word(p.text, off-int(d)) == w {
			p.try(off, int(d))
		}
	}
}

// trySeeds indexes the seeds that begin from lo up to hi, until one gives a copy.
func (p *parser) trySeeds(lo, hi int) {
	batch := p.seeds.sample(p.text[lo : hi+seedLen-1])
	for i := 0; i < batch.n && p.best.end == 0; i++ {
		off := lo + int(batch.offs[i])
		if d := p.seeds.add(batch.hashes[i], off); d > 0 {
			p.tryRecent(off)
			p.try(off, d)
		}
	}
}

// try extends the match at off both ways, and keeps it if it is the best so far.
func (p *parser) try(off, distance int) {
	t := &p.trials[uint32(distance)*0x9E3779B1>>26]
	if t.search == p.searches && int(t.distance) == distance && off < int(t.end) {
		return
	}
	end := off + common.Prefix(p.text[off:], p.text[off-distance:])
	if end == off {
		return
	}
	*t = trial{p.searches, int32(distance), int32(end)}
	c := candidate{start: off, end: end, distance: distance, keep: len(p.copies)}
	p.credit -= int64(end-off) + creditPerCandidate
	if p.extendBack(&c, p.pos) && p.credit > 0 {
		p.swallow(&c)
	}
	c.score = int64(end) + literalScore*int64(max(c.start-p.pos, 0)) + swallowScore*int64(len(p.copies)-c.keep)
	least := p.minResume
	if distance > 1 && p.recent.find(int64(distance)) == numRecent {
		least = p.minCopy
		c.score += farScore
	}
	// Of two equals, the older source is fewer steps from the pool.
	if b := &p.best; end-c.start >= least && (b.end == 0 || c.score > b.score || c.score == b.score && distance > b.distance) {
		*b = c
	}
}

// extendBack moves c's start towards floor, and reports whether it got there.
func (p *parser) extendBack(c *candidate, floor int) bool {
	lo := max(floor, c.distance)
	n := common.Suffix(p.text[lo:c.start], p.text[lo-c.distance:c.start-c.distance])
	p.credit -= int64(n)
	c.start -= n
	return c.start == floor
}

// swallow extends c, which begins where the last copy ends, over whole copies and
// the literals before them.
func (p *parser) swallow(c *candidate) {
	for c.keep > 0 {
		wider, start := *c, int(p.copies[c.keep-1].start)
		if start < c.distance || p.text[start] != p.text[start-c.distance] || !p.extendBack(&wider, start) {
			return
		}
		c.start = start
		c.keep--
		if c.keep == 0 {
			p.extendBack(c, 0)
		} else if !p.extendBack(c, int(p.copies[c.keep-1].end)) {
			return
		}
	}
}

func word(b []byte, off int) uint64 { return binary.LittleEndian.Uint64(b[off:]) }
