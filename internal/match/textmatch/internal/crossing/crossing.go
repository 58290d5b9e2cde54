// Package crossing finds where in a block's templates a pattern may lie across
// the edge of a slot, or inside a slot, knowing only what values can look like.
//
// It runs the bit-parallel automaton of Wu and Manber (1992), in which bit i of
// row d says that the first i+1 characters of a pattern have just been read with
// at most d errors. A step is a union over its bits and over the character read.
// So stepping with the union of the masks of a slot's alphabet, and joining the
// states after each length that a value may have, gives a state that covers the
// state after any real value. What it rules out, no line of the template holds.
//
// For the same reason a state can be split into the matches that began before a
// stretch, which are carried through it and mostly die at once, and those that
// begin in it, which depend only on its last few characters. The cost is a few
// steps for each slot, whatever the length of the fixed text.
package crossing

import (
	"math/bits"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
	"github.com/lzscan/lzscan/internal/storage/logblock"
)

const (
	// MaxLen bounds the characters of all patterns of an Automaton.
	MaxLen = 64
	// MaxK bounds its errors.
	MaxK = 7
)

// An Automaton holds a few patterns side by side. It is safe to share once they are added.
type Automaton struct {
	k       int
	fold    bool
	used    int // bits
	longest int // characters in a match
	starts  uint64
	ends    uint64
	initial state

	// The masks say where the patterns have a character.
	ascii    [utf8.RuneSelf]uint64
	others   map[rune]uint64
	anyOther uint64
}

// A state has a row for each number of errors.
type state [MaxK + 1]uint64

// New returns an Automaton with no patterns.
func New(k int, fold bool) *Automaton { return &Automaton{k: k, fold: fold, others: map[rune]uint64{}} }

// Add adds a pattern of more than k characters, if there is room for it.
func (a *Automaton) Add(pattern []byte) bool {
	n := utf8.RuneCount(pattern)
	if a.used+n > MaxLen {
		return false
	}
	a.starts |= 1 << a.used
	a.ends |= 1 << (a.used + n - 1)
	a.longest = max(a.longest, n+a.k)
	for d := 1; d <= a.k; d++ {
		a.initial[d] |= (1<<d - 1) << a.used
	}
	for ; len(pattern) > 0; a.used++ {
		c, size := chars.First(pattern)
		pattern = pattern[size:]
		a.allow(c)
		for v := chars.NextCase(c); a.fold && v != c; v = chars.NextCase(v) {
			a.allow(v)
		}
	}
	return true
}

func (a *Automaton) allow(c rune) {
	if c < utf8.RuneSelf {
		a.ascii[c] |= 1 << a.used
		return
	}
	a.others[c] |= 1 << a.used
	a.anyOther |= 1 << a.used
}

func (a *Automaton) maskOf(alphabet logblock.Alphabet) (mask uint64) {
	for half, members := range alphabet.ASCII {
		for ; members != 0; members &= members - 1 {
			mask |= a.ascii[64*half+bits.TrailingZeros64(members)]
		}
	}
	if alphabet.Other {
		mask |= a.anyOther
	}
	return mask
}

// step reads a character that has the given mask. begin is a.starts if a match
// may begin with it, or else 0. The last row, which it returns, covers the others.
func (a *Automaton) step(s *state, mask, begin uint64) uint64 {
	inner := ^a.starts
	before := s[0]
	after := (before<<1&inner | begin) & mask
	s[0] = after
	for d := 1; d <= a.k; d++ {
		withError := before | (before|after)<<1&inner | begin // an insertion, a substitution or a deletion
		before = s[d&MaxK]
		after = (before<<1&inner|begin)&mask | withError
		s[d&MaxK] = after
	}
	return after
}

func (a *Automaton) alive(s *state) bool { return s[a.k&MaxK] != 0 }

func (a *Automaton) join(s, other *state) {
	for d := 0; d <= a.k; d++ {
		s[d&MaxK] |= other[d&MaxK]
	}
}

// readFixed steps s through text, or until it is dead, and reports whether a match ended.
func (a *Automaton) readFixed(s *state, text []byte, begin uint64) bool {
	var seen uint64
	for i := 0; i < len(text) && (begin != 0 || a.alive(s)); {
		if b := text[i]; b < utf8.RuneSelf {
			seen |= a.step(s, a.ascii[b], begin)
			i++
			continue
		}
		c, size := chars.First(text[i:])
		seen |= a.step(s, a.others[c], begin)
		i += size
	}
	return seen&a.ends != 0
}

// A column is what an Automaton makes of the form of a column.
type column struct {
	tail     []byte
	mask     uint64 // of the characters before the tail
	least    int    // how many of those there are
	most     int
	relevant bool  // a match can take a character of a value
	leaving  state // the matches that begin in a value
}

// readValue steps s through any value of c, and reports whether a match may have ended.
func (a *Automaton) readValue(s *state, c *column, begin uint64) bool {
	var seen uint64
	var joined state
	// After the longest match, more of the same characters change nothing.
	least, most := min(c.least, a.longest), min(c.most, a.longest)
	for n := 1; n <= most && (begin != 0 || a.alive(s)); n++ {
		seen |= a.step(s, c.mask, begin)
		if n >= least {
			a.join(&joined, s)
		}
	}
	*s = joined
	for i := 0; i < len(c.tail) && (begin != 0 || a.alive(s)); i++ {
		mask := c.mask
		if c.tail[i] != '0' {
			mask = a.ascii[c.tail[i]]
		}
		seen |= a.step(s, mask, begin)
	}
	return seen&a.ends != 0
}

// Findings say where in a block there may be matches that do not lie in one stretch of fixed text.
type Findings struct {
	// Inside marks the columns whose values may hold a whole match.
	Inside []bool
	// Crossed marks the slots of which a match may take a part, and more.
	Crossed []bool

	columns []column
}

// Survey adds to f what a may find in b, in the templates that are open.
func (a *Automaton) Survey(f *Findings, b *logblock.Block, open []bool) {
	f.columns = f.columns[:0]
	relevant := false
	digits := a.maskOf(logblock.Alphabet{ASCII: [2]uint64{logblock.Digits}})
	for i := range b.Columns {
		form := &b.Columns[i]
		c := column{tail: form.Tail, mask: digits, least: form.MinLen - len(form.Tail), most: form.MaxLen - len(form.Tail)}
		if form.Kind == logblock.Strings {
			c.mask = a.maskOf(form.Alphabet)
		}
		if form.Alphabet.Other {
			c.least = 1 // its lengths are in bytes
		}
		c.relevant = a.k > 0 || c.mask != 0 || a.maskOf(form.Alphabet) != 0
		if c.relevant {
			relevant = true
			c.leaving = a.initial
			f.Inside[i] = a.readValue(&c.leaving, &c, a.starts) || f.Inside[i]
		}
		f.columns = append(f.columns, c)
	}
	for i := 0; i < len(b.Templates) && relevant; i++ {
		if open[i] {
			a.surveyTemplate(f, b, &b.Templates[i])
		}
	}
}

func (a *Automaton) surveyTemplate(f *Findings, b *logblock.Block, t *logblock.Template) {
	var s state
	since := t.FirstSlot // no match in s has taken anything of an earlier slot
	for i, start := t.FirstSlot, t.Start; i < t.EndSlot; i++ {
		slot := b.Slots[i]
		before := b.Fixed[start:slot.At]
		start = int(slot.At) + 1
		c := &f.columns[slot.Column]
		if !c.relevant {
			s = state{}
			continue
		}
		if !a.alive(&s) {
			since = i
		}
		begun := a.initial
		a.readFixed(&begun, before[chars.Back(before, len(before), a.longest):], a.starts)
		a.join(&s, &begun)

		crossed := a.readValue(&s, c, 0)
		a.join(&s, &c.leaving)
		end := t.End - 1
		if i+1 < t.EndSlot {
			end = int(b.Slots[i+1].At)
		}
		if a.readFixed(&s, b.Fixed[start:end], 0) || crossed {
			for ; since <= i; since++ {
				f.Crossed[since] = true
			}
		}
	}
}
