package textmatch

import (
	"slices"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/qgram"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
)

// A gramTest holds strings against the filter of a block.
type gramTest struct {
	filter qgram.Filter
	tails  []tail
	next   []tail
}

// A tail is the end of one way to write a stretch of a string.
type tail struct {
	gram qgram.Gram
	len  int // bytes, up to qgram.Q
}

// mayHold reports whether the block may hold s with at most k errors.
//
// It cuts s greedily into stretches that each end at the first character where
// no way of writing them has all its grams in the filter. None of these is in
// the block, so each costs an error of its own. That rules out all that the
// k+1 pieces and the q-gram count bound (Ukkonen, 1992) would.
func (t *gramTest) mayHold(s []byte, fold bool, k int) bool {
	if k == 0 && !fold {
		return t.filter.HasAll(s)
	} else if k == 0 && !t.hasPlainStretches(s) {
		return false
	}
	t.tails = append(t.tails[:0], tail{})
	for len(s) > 0 {
		c, size := chars.First(s)
		s = s[size:]
		t.next = t.next[:0]
		t.extend(c)
		if fold {
			for v := chars.NextCase(c); v != c; v = chars.NextCase(v) {
				if v >= utf8.RuneSelf || c >= utf8.RuneSelf { // the filter folds ASCII
					t.extend(v)
				}
			}
		}
		t.tails, t.next = t.next, t.tails
		if len(t.tails) == 0 {
			k--
			if k < 0 {
				return false
			}
			t.tails = append(t.tails, tail{})
		}
	}
	return true
}

// hasPlainStretches is a quick first test of s, in any case. It tries the stretches
// whose cases the filter folds itself: ASCII, but for k and s, which have a third.
func (t *gramTest) hasPlainStretches(s []byte) bool {
	start := 0
	for i, b := range s {
		b |= 0x20
		if b >= utf8.RuneSelf || b == 'k' || b == 's' {
			start = i + 1
		} else if i+1-start >= qgram.Q && !t.filter.HasAll(s[i+1-qgram.Q:i+1]) {
			return false
		}
	}
	return true
}

// extend adds to t.next the tails that the filter lets go on with c.
func (t *gramTest) extend(c rune) {
	var buf [utf8.UTFMax]byte
	bytes := chars.Append(buf[:0], c)
tails:
	for _, end := range t.tails {
		for _, b := range bytes {
			end = tail{end.gram.Push(b), min(end.len+1, qgram.Q)}
			if end.len == qgram.Q && !t.filter.Has(end.gram) {
				continue tails
			}
		}
		if !slices.Contains(t.next, end) {
			t.next = append(t.next, end)
		}
	}
}
