package reference

// Where the parser looks for the next match.

import (
	"sort"

	"github.com/lzscan/lzscan/internal/base/mirror"
)

const (
	maxRelatives = 8
	wellKnown    = 2 // with so many relatives, the seeds and ancestors have nothing to add
	maxAncestors = 2
	nearLen      = 32 // how far past a break recent diagonals are tried
	lazyLen      = 4  // how far past the first match a better one is sought
	breakStride  = 4  // of the seeds across a break, one in so many is followed
	batchLen     = 256
)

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
