package literal

import (
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/kernel"
)

// A probeTier serves one literal.
type probeTier struct {
	set *Set
	member
	probes *kernel.Probes
}

// newProbeTier returns false if too few of the literal's bytes can be probed.
func newProbeTier(s *Set, id uint32) (*probeTier, bool) {
	literal := s.Literal(int(id))
	start, end := 0, len(literal)
	if s.fold {
		start, end = plainStretch(literal)
	}
	if end-start < min(len(literal), kernel.NumProbes) {
		return nil, false
	}
	key := literal[start:end]
	return &probeTier{s, member{id, uint32(start)}, kernel.NewProbes(key, probeOffsets(key), s.fold)}, true
}

// plainStretch returns the longest stretch of a folded literal whose characters
// have no other case but an ASCII one. That leaves out k and s.
func plainStretch(literal []byte) (start, end int) {
	for from, i := 0, 0; i < len(literal); {
		c, size := chars.First(literal[i:])
		i += size
		if other := chars.NextCase(c); other != c && max(c, other) >= utf8.RuneSelf {
			from = i
		} else if i-from > end-start {
			start = from
			end = i
		}
	}
	return start, end
}

// probeOffsets picks rare bytes of key that say little about each other: not of
// the same value, and not side by side.
func probeOffsets(key []byte) (offsets [kernel.NumProbes]int) {
	const farApart = 4
	for n := range offsets {
		best := -1
		for i, b := range key {
			worth, gap := byteRarity(b), farApart
			for _, taken := range offsets[:n] {
				gap = min(gap, max(i-taken, taken-i))
				if key[taken] == b {
					worth = 1
				}
			}
			if gap > 0 && worth+gap > best {
				offsets[n], best = i, worth+gap
			}
		}
	}
	return offsets
}

func (t *probeTier) find(text []byte, from, to int, accept Accept) int {
	for {
		at := t.probes.Index(text, from, to)
		if at < 0 || t.set.offer(text, at, t.id, t.anchor, accept) {
			return at
		}
		from = at + 1
	}
}
