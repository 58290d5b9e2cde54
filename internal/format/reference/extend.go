package reference

import "github.com/lzscan/lzscan/internal/base/common"

// How the parser extends a candidate, and ranks it among the others.

const (
	// A copy along a recent diagonal must be this long.
	minResume = 20
	// One from a new source must be this long, or among short matches that. In bacteria,
	// 32 for both saves 4% of the bytes, but takes a search twice as many steps.
	minCopy      = 80
	minShortCopy = 32

	// A candidate's score is its end, in symbols, with these added.
	literalScore = -4
	farScore     = -16 // for a diagonal that is not recent
	swallowScore = 1 << 24
)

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
	return n + common.Prefix(s.straight[n:], p.chunk.straight[pos+int64(n)-base:])
}

// suffixAt is that of the rope, for the rope and then the chunk.
func (p *parser) suffixAt(s strands, end int64) (n int) {
	base := p.rope.len
	if end > base {
		n = common.Suffix(s.straight, p.chunk.straight[:end-base])
		if end-int64(n) > base {
			return n
		}
	}
	if end == int64(n) {
		return n
	}
	return n + p.rope.suffixAt(s.cut(0, len(s.straight)-n), end-int64(n))
}
