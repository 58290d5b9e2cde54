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
	"sort"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/base/mirror"
)

const (
	// A copy along a recent diagonal must be this long.
	minResume = 20
	// One from a new source must be this long, or among short matches that. In bacteria,
	// 32 for both saves 4% of the bytes, but takes a search twice as many steps.
	minCopy      = 80
	minShortCopy = 32

	maxRelatives = 8
	wellKnown    = 2 // with so many relatives, the seeds and ancestors have nothing to add
	maxAncestors = 2
	nearLen      = 32 // how far past a break recent diagonals are tried
	lazyLen      = 4  // how far past the first match a better one is sought
	breakStride  = 4  // of the seeds across a break, one in so many is followed
	batchLen     = 256

	matchBucketBits = 14

	// Among copies that are shorter than this on average, as those of sequencing
	// reads are, relatives and ancestors take most of the time and find next to nothing.
	minKinLen = 128
	meanShift = 10

	// A candidate's score is its end, in symbols, with these added.
	literalScore = -4
	farScore     = -16 // for a diagonal that is not recent
	swallowScore = 1 << 24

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

// search looks for the next match, and reports whether there is one.
func (p *parser) search() bool {
	p.best = candidate{}
	p.searches++
	n := len(p.chunk.straight)
	seedEnd := n - seedLen + 1 // seeds begin before it
	if p.pos > 0 && p.pos < n {
		kin := p.amongKin()
		if !kin || p.tryRelatives() < wellKnown || p.best.end == 0 {
			for off := max(p.pos-seedLen+1, 0); off < min(p.pos, seedEnd); off++ {
				if d := p.visit(off); d != run && (p.pos-off)%breakStride == 0 {
					p.try(p.pos, d)
				}
			}
			if kin {
				p.tryAncestors()
			}
		}
	}
	for i, d := range &p.recent {
		p.readNear(&p.near[i], d)
	}
	off := p.pos
	for stop := min(p.pos+nearLen, n-7); off < stop; off++ {
		p.tryRecent(off)
		if off < seedEnd {
			p.try(off, p.visit(off))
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

// amongKin reports whether the last matches were as long as those between related genomes.
func (p *parser) amongKin() bool { return p.meanLen >= minKinLen<<meanShift }

// placeAt returns the place of the seed that begins at off in the chunk.
func (p *parser) placeAt(off int) place {
	return p.chunk.seedAt(off).at(p.rope.len + int64(off+seedLen/2))
}

// visit indexes the seed at off, if it is in the sample. It returns the diagonal
// to the seed's first place, or run if there is none.
func (p *parser) visit(off int) diagonal {
	if !p.seeds.samples(&p.chunk.strands, off) {
		return run
	}
	return p.follow(p.placeAt(off))
}

func (p *parser) follow(here place) diagonal {
	if first := p.seeds.add(here); first != 0 {
		return here.from(first)
	}
	return run
}

// tryRelatives returns how many there are.
func (p *parser) tryRelatives() int {
	off := p.pos - seedLen/2
	if off < 0 || off+seedLen > len(p.chunk.straight) {
		return 0
	}
	here := p.placeAt(off)
	var relatives [maxRelatives]diagonal
	var sources [maxRelatives + numRecent]int64
	found := 0
	for _, earlier := range p.breaks.add(here) {
		if earlier != 0 && (found < 2 || p.credit > 0) {
			relatives[found] = here.from(earlier)
			found++
		}
	}
	inRope := sources[:0]
	for _, diagonals := range [][]diagonal{relatives[:found], p.recent[1:]} {
		for _, d := range diagonals {
			if source := d.source(p.rope.len + int64(p.pos)); 0 <= source && source < p.rope.len {
				inRope = append(inRope, source)
			}
		}
	}
	p.warmed += place(p.rope.warm(inRope))
	// Of equals the first wins, and the oldest is the fewest steps from the pool.
	for _, d := range relatives[:found] {
		p.try(p.pos, d)
	}
	return found
}

func (p *parser) tryAncestors() {
	pos := p.rope.len + int64(p.pos)
	d := p.matches[len(p.matches)-1].diagonal
	for range maxAncestors {
		// The match that the source was in when it came to this place.
		source := d.source(pos)
		i := p.matchUpTo(source)
		if d.mirrored() && p.matches[i].start > source+1 {
			i--
		} else if d.mirrored() && i+1 < len(p.matches) && p.matches[i+1].start <= source+1 {
			i++
		}
		if i < 0 {
			return
		}
		next := p.matches[i].diagonal
		source = next.source(source)
		if source < 0 || source >= pos {
			return
		}
		d = through(pos, source, d.mirrored() != next.mirrored())
		p.try(p.pos, d)
	}
}

// matchUpTo returns the first match that ends at or after pos, which some match does.
func (p *parser) matchUpTo(pos int64) int {
	lo, hi := 0, len(p.matches)-1
	if b := max(pos, 0) >> matchBucketBits; b+1 < int64(len(p.firstMatch)) {
		lo, hi = int(p.firstMatch[b]), min(int(p.firstMatch[b+1]), hi)
	} else if len(p.firstMatch) > 0 {
		lo = int(p.firstMatch[len(p.firstMatch)-1])
	}
	return lo + sort.Search(hi-lo, func(j int) bool { return p.matches[lo+j].end >= pos })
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

// readNear fills dst with what d takes the symbols from p.pos on to, as far as they have a source.
func (p *parser) readNear(dst *[nearLen + 8]byte, d diagonal) {
	base := p.rope.len
	lo := d.sourceOf(base+int64(p.pos), int64(len(dst)))
	rest := dst[min(max(-lo, 0), int64(len(dst))):]
	lo = max(lo, 0)
	if lo < base {
		n := min(int64(len(rest)), base-lo)
		p.rope.read(rest[:n], lo)
		rest = rest[n:]
		lo = base
	}
	copy(rest, p.chunk.straight[min(lo-base, int64(len(p.chunk.straight))):])
	if d.mirrored() {
		mirror.InPlace(dst[:])
	}
}

// tryRecent needs eight symbols at off.
func (p *parser) tryRecent(off int) {
	if text := p.chunk.straight; off > 0 && word(text, off-1) == word(text, off) {
		p.try(off, 1)
	}
	for i, d := range &p.recent {
		if near := off - p.pos; near >= nearLen || word(p.near[i][:], near) == word(p.chunk.straight, off) {
			p.try(off, d)
		}
	}
}

// trySeeds indexes the seeds that begin from lo up to hi, until one gives a match.
func (p *parser) trySeeds(lo, hi int) {
	var offs [batchLen]uint8
	n := 0
	for off := lo; off < hi; off++ {
		offs[uint8(n)] = uint8(off - lo)
		if p.seeds.samples(&p.chunk.strands, off) {
			n++
		}
	}
	n = max(n, 1) // a short period may have no seed in the sample
	// Their slots are drawn into the cache all at once.
	for i, off := range offs[:n] {
		p.sample[i] = p.placeAt(lo + int(off))
		p.warmed += *p.seeds.slot(p.sample[i])
	}
	for i, here := range p.sample[:n] {
		if d := p.follow(here); d != run {
			p.tryRecent(lo + int(offs[i]))
			p.try(lo+int(offs[i]), d)
		}
		if p.best.end > 0 {
			return
		}
	}
}

// try extends the match at off both ways, and keeps it if it is the best so far.
func (p *parser) try(off int, d diagonal) {
	pos := p.rope.len + int64(off)
	if d.mirrored() && !p.chunk.mirrors {
		return
	}
	t := &p.trials[uint64(d)*0x9E3779B97F4A7C15>>58]
	if t.search == p.searches && t.diagonal == d && off < int(t.end) {
		return
	}
	if !p.agreesAt(off, d) {
		return
	}
	c := candidate{start: off, diagonal: d, keep: len(p.matches)}
	p.credit -= creditPerCandidate
	if p.extendBack(&c, p.pos) && p.credit > 0 {
		p.swallow(&c)
	}
	b := &p.best
	isRecent := d == 1 || p.recent.find(d) < numRecent
	// Most relatives go exactly as far as the best, to a variant that none has. One symbol tells.
	if b.end > off && !isRecent && c.keep >= b.keep && max(c.start, p.pos) >= b.start && (c.keep > b.keep || !p.agreesAt(b.end, d)) {
		*t = trial{p.searches, int32(b.end), d}
		return
	}
	end := off + p.agreeAfter(off, d)
	c.end = end
	*t = trial{p.searches, int32(end), d}
	p.credit -= int64(end - off)
	c.score = int64(end) + literalScore*int64(max(c.start-p.pos, 0)) + swallowScore*int64(len(p.matches)-c.keep)
	least := minResume
	if !isRecent {
		least = minShortCopy
		if p.amongKin() {
			least = minCopy
		}
		c.score += farScore
	}
	if end-c.start >= least && (b.end == 0 || c.score > b.score || c.score == b.score && d.source(pos) < b.diagonal.source(pos)) {
		*b = c
	}
}

// extendBack moves c's start towards floor, and reports whether it got there.
func (p *parser) extendBack(c *candidate, floor int) bool {
	n := p.agreeBefore(floor, c.start, c.diagonal)
	p.credit -= int64(n)
	c.start -= n
	return c.start == floor
}

// swallow extends c, which begins where the last match ends, over whole matches of
// the chunk and the literals before them.
func (p *parser) swallow(c *candidate) {
	base := p.rope.len
	for c.keep > p.settled {
		wider := *c
		start := int(p.matches[c.keep-1].start - base)
		// Candidates are alike, so where the last one fell short this one may too.
		if start <= p.snag && p.snag < c.start && !p.agreesAt(p.snag, c.diagonal) {
			return
		}
		if !p.extendBack(&wider, start) {
			p.snag = wider.start - 1
			return
		}
		c.start = start
		c.keep--
		if c.keep == p.settled {
			p.extendBack(c, 0)
		} else if !p.extendBack(c, int(p.matches[c.keep-1].end-base)) {
			return
		}
	}
}

// agreesAt reports whether the chunk has a symbol at off, and d takes that to an equal one.
func (p *parser) agreesAt(off int, d diagonal) bool {
	base := p.rope.len
	text := p.chunk.straight
	source := d.source(base + int64(off))
	if off >= len(text) || source < 0 || source >= base+int64(off) {
		return false
	}
	var symbol byte
	mirrored := d.mirrored()
	if source >= base {
		symbol = text[source-base]
	} else {
		var turned bool
		symbol, turned = p.rope.storedAt(source)
		mirrored = mirrored != turned
	}
	if mirrored {
		return symbol == p.chunk.mirrored[len(text)-1-off]
	}
	return symbol == text[off]
}

// agreeAfter returns for how many symbols from off on the chunk follows d.
func (p *parser) agreeAfter(off int, d diagonal) int {
	ahead := p.chunk.cut(off, len(p.chunk.straight))
	source := d.source(p.rope.len + int64(off))
	if d.mirrored() {
		return p.suffixAt(ahead.turned(), source+1)
	}
	return p.prefixAt(ahead, source)
}

// agreeBefore returns for how many symbols before off, back to floor, the chunk follows d.
func (p *parser) agreeBefore(floor, off int, d diagonal) int {
	if floor >= off {
		return 0
	}
	pos := p.rope.len + int64(off)
	source := d.source(pos)
	if !d.mirrored() {
		return p.suffixAt(p.chunk.cut(floor, off), source)
	}
	// The source grows towards the copy, and must not meet it.
	floor = max(floor, off-int(min((pos-source-1)/2, int64(off))))
	return p.prefixAt(p.chunk.cut(floor, off).turned(), source+1)
}

// prefixAt is that of the rope, for the rope and then the chunk.
func (p *parser) prefixAt(s strands, pos int64) (n int) {
	base := p.rope.len
	if pos < base {
		n = p.rope.prefixAt(s, pos)
		if pos+int64(n) < base {
			return n
		}
	}
	return n + commonPrefix(s.straight[n:], p.chunk.straight[pos+int64(n)-base:])
}

// suffixAt is that of the rope, for the rope and then the chunk.
func (p *parser) suffixAt(s strands, end int64) (n int) {
	base := p.rope.len
	if end > base {
		n = commonSuffix(s.straight, p.chunk.straight[:end-base])
		if end-int64(n) > base {
			return n
		}
	}
	if end == int64(n) {
		return n
	}
	return n + p.rope.suffixAt(s.cut(0, len(s.straight)-n), end-int64(n))
}
