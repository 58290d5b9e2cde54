package reference

import (
	"bytes"
	"iter"
	"slices"

	"github.com/lzscan/lzscan/codecs/lz77"
	"github.com/lzscan/lzscan/codecs/slp"
	"github.com/lzscan/lzscan/internal/match/secondary"
)

func copyAlong(d diagonal, lo, hi int64) secondary.Copy {
	return secondary.Copy{Dst: lo, Src: d.sourceOf(lo, hi-lo), Len: hi - lo, Mirrored: d.mirrored()}
}

// Copies yields what the phrases that start within span repeat, for a search of
// the given reach. One that overlaps its junction begins by the reach earlier, so that
// it has all the anchors of its phrase.
func (t *Text) Copies(span secondary.Range, reach int64) iter.Seq[secondary.Copy] {
	return func(yield func(secondary.Copy) bool) {
		if span.Lo >= span.Hi {
			return
		}
		first := t.find(span.Lo)
		if t.phrases[first].start < span.Lo {
			first++
		}
		for i := first; t.phrases[i].start < span.Hi; i++ {
			p := &t.phrases[i]
			lo, end := p.copyOff(), t.phrases[i+1].start
			// The text on both sides of a copy reaches into it, so a short one leaves nothing out.
			worthSkipping := end-lo > 2*reach && p.diagonal != run
			if p.before == overlap && reach <= ContextLen {
				lo -= reach
				worthSkipping = true
			}
			if worthSkipping && !yield(copyAlong(p.diagonal, lo, end)) {
				return
			}
		}
	}
}

// maxUnturn bounds the copies through which a mirrored one is followed. About every
// second one is mirrored too.
const maxUnturn = 24

// ForwardCopies returns copies of at least minLen that are in order, apart and not
// mirrored, for those who cannot use a mirror. The mirror of a mirror is straight,
// so a mirrored copy is followed back until it meets another.
func (t *Text) ForwardCopies(minLen int64) []secondary.Copy {
	minLen = max(minLen, 1)
	copies := make([]secondary.Copy, 0, len(t.phrases))
	var add func(lo, hi int64, d diagonal, depth int)
	add = func(lo, hi int64, d diagonal, depth int) {
		if hi-lo < minLen || depth > maxUnturn {
			return
		}
		if !d.mirrored() {
			copies = append(copies, copyAlong(d, lo, hi))
			return
		}
		// The source runs backwards, so its last phrase comes first.
		bottom, top := d.source(hi-1), d.source(lo)+1
		for i := t.find(top - 1); i >= 0 && t.phrases[i+1].start > bottom; i-- {
			p := &t.phrases[i]
			sourceLo, sourceHi := max(p.copyOff(), bottom), min(t.phrases[i+1].start, top)
			if p.diagonal != run && sourceLo < sourceHi {
				at := d.source(sourceHi - 1)
				add(at, at+sourceHi-sourceLo, through(at, p.diagonal.source(sourceHi-1), !p.diagonal.mirrored()), depth+1)
			}
		}
	}
	for i := range len(t.phrases) - 1 {
		p := &t.phrases[i]
		d := p.diagonal
		if d == run {
			d = 1
		}
		add(p.copyOff(), t.phrases[i+1].start, d, 0)
	}
	return copies
}

// Grammar returns a balanced grammar of the text. Its leaves are what the forward
// copies leave out.
func (t *Text) Grammar() (*slp.Grammar, error) {
	const minLen = 16 // a shorter copy takes more rules than it saves
	var pool []byte
	var phrases []lz77.Phrase
	var end int64
	for _, c := range append(t.ForwardCopies(minLen), secondary.Copy{Dst: t.Len(), Src: t.Len()}) {
		phrases = append(phrases, lz77.Phrase{Literals: c.Dst - end, Copy: c.Len, Distance: c.Dst - c.Src})
		at := len(pool)
		pool = slices.Grow(pool, int(c.Dst-end))[:at+int(c.Dst-end)]
		if _, err := t.ReadAt(pool[at:], end); err != nil {
			return nil, err
		}
		end = c.Dst + c.Len
	}
	parse, err := lz77.NewText(phrases, bytes.NewReader(pool))
	if err != nil {
		return nil, err
	}
	return slp.FromLZ77(parse)
}
