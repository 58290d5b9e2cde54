package reference

import (
	"cmp"
	"slices"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/match/secondary"
)

// A lesson is some text around the junctions of a parent, to be indexed.
type lesson struct {
	ranges  []secondary.Range
	isBreak []bool // by range: it is the one seed around a junction
	len     int
	text    strands
}

// learn gives the parser the matches and indexes that it had when it had parsed t.
func (p *parser) learn(t *Text) error {
	const half, lessonLen = seedLen / 2, 64 << 10
	var l lesson
	add := func(lo, hi int64, isBreak bool) error {
		l.ranges = append(l.ranges, secondary.Range{Lo: lo, Hi: hi})
		l.isBreak = append(l.isBreak, isBreak)
		l.len += int(hi-lo) + 1
		if l.len < lessonLen {
			return nil
		}
		return p.study(t, &l)
	}
	p.matches = mem.Slice[match](len(t.phrases) + len(t.phrases)/4)[:0]
	for i := range len(t.phrases) - 1 {
		ph := &t.phrases[i]
		if end := t.phrases[i+1].start; ph.copyOff() < end {
			p.matches = append(p.matches, match{ph.copyOff(), end, cmp.Or(ph.diagonal, 1)})
		}
		if ph.start >= half && ph.start+half < t.Len() {
			if err := add(ph.start-half, ph.start+half+1, true); err != nil {
				return err
			}
		}
		// The seeds across a lone literal lead to no more than its break does.
		end := min(ph.copyOff()+seedLen-1, t.Len())
		for lo := max(ph.start-seedLen+1, 0); ph.literals > 1 && lo+seedLen <= end; lo += lessonLen {
			if err := add(lo, min(lo+lessonLen+seedLen-1, end), false); err != nil {
				return err
			}
		}
	}
	p.indexMatches()
	return p.study(t, &l)
}

// study indexes a lesson, and empties it.
func (p *parser) study(t *Text, l *lesson) error {
	text := slices.Grow(l.text.straight[:0], l.len)[:l.len]
	if err := t.Gather(text, l.ranges); err != nil {
		return err
	}
	l.text = both(text, l.text)
	at := 0
	for i, r := range l.ranges {
		for off := range int(r.Hi-r.Lo) - seedLen + 1 {
			middle := r.Lo + int64(off+seedLen/2)
			if l.isBreak[i] {
				p.breaks.add(l.text.seedAt(at + off).at(middle))
			} else if p.seeds.samples(&l.text, at+off) {
				p.seeds.add(l.text.seedAt(at + off).at(middle))
			}
		}
		at += int(r.Hi-r.Lo) + 1
	}
	l.ranges = l.ranges[:0]
	l.isBreak = l.isBreak[:0]
	l.len = 0
	return nil
}
