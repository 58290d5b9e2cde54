package reference

// Extraction follows each copy back until it reaches the pool: some ten steps on
// real collections, each a miss in the cache. So many stretches are followed in
// turns, and the processor waits for all their misses at once.
//
// A chain of z copies can take z steps for every symbol. So the steps are added
// up, and once they have cost as much as unfolding the text would, it is unfolded,
// and serves all later reads. Any series of reads thus takes time linear in the
// phrases, the leaves of the rope and the length of what is read.

import (
	"slices"
	"sync"

	"github.com/lzscan/lzscan/internal/base/mirror"
	"github.com/lzscan/lzscan/internal/format/basepool"
	"github.com/lzscan/lzscan/internal/match/secondary"
)

const (
	// Unfolding takes about as long as so many steps for each phrase, and one for so many symbols.
	stepsPerPhrase = 64
	symbolsPerStep = 512

	turnLen = 128
	// Copies along one diagonal with up to this many literals between them, as around
	// a substitution, are followed as one. The literals are put in afterwards.
	maxPatch = 16
)

// A stretch says that n symbols of the result, from dstOff on, are those from pos
// on, or their mirror.
type stretch struct {
	pos      int64
	dstOff   int32
	n        int32
	mirrored bool
}

// cut returns the part of s that is from lo to hi.
func (s stretch) cut(lo, hi int64) stretch {
	skipped := lo - s.pos
	if s.mirrored {
		skipped = s.pos + int64(s.n) - hi
	}
	return stretch{lo, s.dstOff + int32(skipped), int32(hi - lo), s.mirrored}
}

// along returns s, moved to its source. It has no branch to mispredict.
func (s stretch) along(d diagonal) stretch {
	mirrors := int64(d) >> 63
	s.pos = (s.pos ^ mirrors) - int64(d) + (2-int64(s.n))&mirrors
	s.mirrored = s.mirrored != (mirrors != 0)
	return s
}

// A patch is a stretch of the pool, or one symbol of it repeated.
type patch struct {
	stretch
	run bool
}

type extraction struct {
	waiting []stretch
	patches []patch

	turn   [turnLen]stretch
	found  [turnLen]uint32    // the phrase of each, or one shortly before it
	others [turnLen + 1]uint8 // those that do not lie within the copy of that phrase
	warmed byte               // stored so that the loads that it sums are not compiled away
}

var extractions = sync.Pool{New: func() any { return new(extraction) }}

// Gather fills dst with the text of some ranges, and a line feed between each two.
func (t *Text) Gather(dst []byte, ranges []secondary.Range) error {
	e := extractions.Get().(*extraction)
	defer extractions.Put(e)
	var at int32
	// A group's stretches and patches stay in the nearest cache.
	for group := range slices.Chunk(ranges, 2*turnLen) {
		e.waiting = e.waiting[:0]
		e.patches = e.patches[:0]
		for _, r := range group {
			if n := int32(r.Hi - r.Lo); n > 0 {
				e.waiting = append(e.waiting, stretch{pos: r.Lo, dstOff: at, n: n})
				at += n
			}
			if int(at) < len(dst) {
				dst[at] = '\n'
				at++
			}
		}
		if err := t.extract(e, dst); err != nil {
			return err
		}
	}
	return nil
}

// extract fills in the stretches that wait.
func (t *Text) extract(e *extraction, dst []byte) error {
	allowed := stepsPerPhrase*t.Phrases() + t.Len()/symbolsPerStep
	for len(e.waiting) > 0 && t.unfolded.Load() == nil {
		steps := 0
		for steps < 64*turnLen && len(e.waiting) > 0 {
			steps += t.turn(e)
		}
		if t.steps.Add(int64(steps)) > allowed {
			if err := t.unfold(); err != nil {
				return err
			}
		}
	}
	for _, s := range e.waiting {
		symbols := dst[s.dstOff:][:s.n]
		t.unfolded.Load().read(symbols, s.pos)
		if s.mirrored {
			mirror.InPlace(symbols)
		}
	}
	// What was found later lies under what was found earlier.
	for hi := len(e.patches); hi > 0; hi -= turnLen {
		t.apply(e, dst, e.patches[max(hi-turnLen, 0):hi])
	}
	return nil
}

// apply puts some patches into dst, the last one first.
func (t *Text) apply(e *extraction, dst []byte, patches []patch) {
	var sources [turnLen][]byte // where the pool is plain
	var warmed byte
	for i := range patches {
		p := &patches[i]
		if l := t.pools[uint64(p.pos)/basepool.BlockLen]; l.plain != nil && !p.run {
			sources[i] = l.plain[p.pos-l.poolOff:][:p.n]
			warmed += sources[i][0]
		}
	}
	e.warmed = warmed
	for i := len(patches) - 1; i >= 0; i-- {
		p := &patches[i]
		symbols := dst[p.dstOff:][:p.n]
		switch {
		case sources[i] != nil:
			view{symbols: sources[i], mirrored: p.mirrored}.read(symbols)
			continue
		case p.run:
			t.readPool(symbols[:1], p.pos)
			fill(symbols, symbols[0])
		default:
			t.readPool(symbols, p.pos)
		}
		if p.mirrored {
			mirror.InPlace(symbols)
		}
	}
}

// turn takes one step for each of the last stretches that wait, and returns their number.
func (t *Text) turn(e *extraction) int {
	rest := max(len(e.waiting)-turnLen, 0)
	turn := e.turn[:copy(e.turn[:], e.waiting[rest:])]
	found := e.found[:len(turn)]
	e.waiting = e.waiting[:rest]

	// Loops without branches, whose loads overlap.
	phrases := t.phrases
	for k := range turn {
		found[k] = t.buckets[t.bucketOf(turn[k].pos)]
	}
	for range 2 {
		for k := range turn {
			found[k] += uint32(uint64(phrases[found[k]+1].start-turn[k].pos-1) >> 63)
		}
	}
	e.waiting = slices.Grow(e.waiting, len(turn)+1)
	moved := e.waiting[rest : rest+len(turn)+1]
	var inCopies, others int
	for k, s := range turn {
		p := &phrases[found[k]]
		// The sign says whether s begins before the copy, ends after it, or it is a run.
		misfit := int(uint64((s.pos-p.copyOff())|(phrases[found[k]+1].start-s.pos-int64(s.n))|int64(^(p.diagonal|-p.diagonal))) >> 63)
		moved[inCopies] = s.along(p.diagonal)
		inCopies += 1 - misfit
		e.others[others] = uint8(k)
		others += misfit
	}
	e.waiting = e.waiting[:rest+inCopies]
	for _, k := range e.others[:others] {
		s, i := turn[k], int(found[k])
		if phrases[i+1].start <= s.pos {
			i = t.find(s.pos)
		}
		t.split(e, s, i)
	}
	return len(turn)
}

// split takes a step for a stretch that begins in phrase i.
func (t *Text) split(e *extraction, s stretch, i int) {
	end := s.pos + int64(s.n)
	if next := &t.phrases[i+1]; next.start < end {
		p := &t.phrases[i]
		if t.overlapHolds(s, i+1) {
			e.waiting = append(e.waiting, s.along(next.diagonal))
			return
		}
		if s.pos >= max(p.copyOff(), next.start-ContextLen) && end <= min(t.phrases[i+2].start, next.copyOff()+ContextLen) &&
			end > next.copyOff() && p.diagonal != run && next.diagonal != run && (next.before | next.after).exists() {
			e.splitAtJunction(s, p, next)
			return
		}
	}
	var open match // a copy that the next may extend
	follow := func() {
		if open.start < open.end {
			e.waiting = append(e.waiting, s.cut(open.start, open.end).along(open.diagonal))
		}
	}
	for ; t.phrases[i].start < end; i++ {
		p, next := &t.phrases[i], &t.phrases[i+1]
		if lo, hi := max(p.start, s.pos), min(p.copyOff(), end); lo < hi {
			literals := s.cut(lo, hi)
			literals.pos += int64(p.poolOff) - p.start
			e.patches = append(e.patches, patch{stretch: literals})
		}
		switch lo, hi := max(p.copyOff(), s.pos), min(next.start, end); {
		case lo >= hi:
		case p.after.exists() && hi <= p.copyOff()+ContextLen:
			e.patches = append(e.patches, patch{stretch: p.after.follow(s.cut(lo, hi), p.copyOff())})
		case next.before.exists() && lo >= next.start-ContextLen:
			e.patches = append(e.patches, patch{stretch: next.before.follow(s.cut(lo, hi), next.start-ContextLen)})
		case p.diagonal == run:
			repeated := s.cut(lo, hi)
			repeated.pos = int64(p.poolOff) + int64(p.literals) - 1
			e.patches = append(e.patches, patch{stretch: repeated, run: true})
		case p.diagonal == open.diagonal && lo-open.end <= maxPatch:
			open.end = hi
		default:
			follow()
			open = match{lo, hi, p.diagonal}
		}
	}
	follow()
}

// splitAtJunction is split for its commonest case: s has the literals of next, and
// on each side some of a copy, but no more than a shortcut holds for.
func (e *extraction) splitAtJunction(s stretch, p, next *phrase) {
	before := s.cut(s.pos, next.start)
	if next.before.exists() {
		e.patches = append(e.patches, patch{stretch: next.before.follow(before, next.start-ContextLen)})
	} else {
		e.waiting = append(e.waiting, before.along(p.diagonal))
	}
	if next.literals > 0 {
		literals := s.cut(next.start, next.copyOff())
		literals.pos = int64(next.poolOff)
		e.patches = append(e.patches, patch{stretch: literals})
	}
	after := s.cut(next.copyOff(), s.pos+int64(s.n))
	if next.after.exists() {
		e.patches = append(e.patches, patch{stretch: next.after.follow(after, next.copyOff())})
	} else {
		e.waiting = append(e.waiting, after.along(next.diagonal))
	}
}
