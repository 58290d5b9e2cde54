package reference

import (
	"bytes"
	"context"

	"github.com/lzscan/lzscan/internal/base/mirror"
	"github.com/lzscan/lzscan/internal/base/par"
)

const (
	// minShortcuts is the number of phrases from which a chain gets shortcuts, at two or
	// three bytes a phrase. Fewer junctions are extracted in about the time that a
	// process takes to start.
	minShortcuts = 1 << 17
	// Nor does a chain get them unless its text is this many times its literals. Where it
	// is not, few copies are of copies.
	minShortcutRatio = 64
	// maxDescent bounds the copies that are followed in search of a shortcut.
	maxDescent = 256
)

// describeJunctions marks those of the phrases from first on whose copies overlap
// and, if shortcuts are wanted, gives the others theirs.
func (t *Text) describeJunctions(ctx context.Context, cores *par.Cores, text *rope, first int, shortcuts bool) error {
	eachPhrase := func(describe func(i int, p *phrase)) error {
		phrases := t.phrases[first:t.Phrases()]
		return par.Each(ctx, cores, (len(phrases)+pagePhrases-1)/pagePhrases, func(page int) error {
			for i := page * pagePhrases; i < min((page+1)*pagePhrases, len(phrases)); i++ {
				describe(i, &phrases[i])
			}
			return nil
		})
	}
	err := eachPhrase(func(_ int, p *phrase) {
		if overlaps(text, p) {
			p.before = overlap
		}
	})
	if err != nil || !shortcuts {
		return err
	}
	if err := t.index(ctx, cores); err != nil {
		return err
	}
	// Following a copy reads the marks of overlap, so the shortcuts are put in afterwards.
	found := make([][2]shortcut, int(t.Phrases())-first)
	err = eachPhrase(func(i int, p *phrase) {
		if p.before != overlap {
			found[i] = [2]shortcut{t.shortcutTo(p.start - ContextLen), t.shortcutTo(p.copyOff())}
		}
	})
	for i, pair := range found {
		if p := &t.phrases[first+i]; p.before != overlap {
			p.before, p.after = pair[0], pair[1]
		}
	}
	return err
}

func overlaps(text *rope, p *phrase) bool {
	var before, source [ContextLen]byte
	lo := p.start - ContextLen
	sourceLo := p.diagonal.sourceOf(lo, ContextLen)
	if p.literals > 0 || lo < 0 || sourceLo < 0 || sourceLo+ContextLen > p.start {
		return false
	}
	text.read(before[:], lo)
	text.read(source[:], sourceLo)
	if p.diagonal.mirrored() {
		mirror.InPlace(source[:])
	}
	// A mirrored source may hold no line feed: see Chunk.Prepare.
	return before == source && bytes.IndexByte(before[:], mirror.OfLineFeed) < 0
}

// shortcutTo follows the ContextLen symbols from pos on back to the pool, unless a
// junction parts them on the way.
func (t *Text) shortcutTo(pos int64) shortcut {
	if pos < 0 || pos+ContextLen > t.Len() {
		return noShortcut
	}
	s := stretch{pos: pos, n: ContextLen}
	for range maxDescent {
		i := t.find(s.pos)
		p, end := &t.phrases[i], s.pos+ContextLen
		switch {
		case end <= p.copyOff():
			return newShortcut(int64(p.poolOff)+s.pos-p.start, s.mirrored)
		case s.pos >= p.copyOff() && end <= t.phrases[i+1].start && p.diagonal != run:
			s = s.along(p.diagonal)
		case t.overlapHolds(s, i+1):
			s = s.along(t.phrases[i+1].diagonal)
		default:
			return noShortcut
		}
	}
	return noShortcut
}

// overlapHolds reports whether s, which begins before phrase i, lies within its copy
// and the overlap of that.
func (t *Text) overlapHolds(s stretch, i int) bool {
	p := &t.phrases[i]
	return p.before == overlap && s.pos >= p.start-ContextLen && s.pos+int64(s.n) <= t.phrases[i+1].start
}
