// Package literal finds the occurrences of a set of strings, of any size.
//
// Each literal is known by a key: a few of its bytes, chosen to be rare, that
// begin at a character called its anchor. A kernel finds where a key may be,
// and the literal is then compared outward from the anchor. When case is
// folded, every way of writing the key is entered, so the text is never
// rewritten, and cases of another length (K and the Kelvin sign) need no path
// of their own.
//
// Literals are split by length into tiers, so that a few short ones do not take
// the long keys and strides from the rest. The cost is linear in the text, plus
// a comparison for each literal at each place where its key is.
package literal

import (
	"bytes"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
)

// An Accept function is told that literal id is at text[start:end]. It returns
// true to stop the search there.
type Accept func(id, start, end int) bool

// A tier searches for some literals of a Set, with the contract of Set.Find.
type tier interface {
	find(text []byte, from, to int, accept Accept) int
}

// A Set is a compiled list of literals. It is safe to share.
type Set struct {
	data    []byte   // the literals end to end, folded if fold is set
	offsets []uint32 // literal i is data[offsets[i]:offsets[i+1]]
	fold    bool
	strays  bool // some literal is not UTF-8, so equal bytes may not be whole characters
	maxLen  int
	tiers   []tier
}

// NewSet compiles literals, which hold no '\n'. An empty one is never found.
func NewSet(literals []string, fold bool) *Set {
	s := &Set{fold: fold, offsets: make([]uint32, 1, len(literals)+1)}
	size := 0
	for _, l := range literals {
		size += len(l)
	}
	s.data = make([]byte, 0, size)
	ids := make([]uint32, 0, len(literals))
	for id, l := range literals {
		if fold {
			s.data = chars.AppendFolded(s.data, []byte(l))
		} else {
			s.data = append(s.data, l...)
		}
		s.offsets = append(s.offsets, uint32(len(s.data)))
		s.strays = s.strays || !utf8.ValidString(l)
		s.maxLen = max(s.maxLen, MaxLen(s.Literal(id), fold))
		if l != "" {
			ids = append(ids, uint32(id))
		}
	}
	s.addTiers(ids)
	return s
}

// Len returns the number of literals.
func (s *Set) Len() int { return len(s.offsets) - 1 }

// Literal returns a literal, folded if the set folds case.
func (s *Set) Literal(id int) []byte { return s.data[s.offsets[id]:s.offsets[id+1]] }

// MaxLen returns the most bytes that an occurrence can have.
func (s *Set) MaxLen() int { return s.maxLen }

// maxBucketed is the most literals that a bucket tier takes.
const maxBucketed = 32

// addTiers deals the literals into tiers, from the shortest up.
func (s *Set) addTiers(ids []uint32) {
	for len(ids) > maxBucketed {
		shortest := s.shortest(ids)
		// Set a few short literals aside if that lets the rest take longer strides.
		cut := 0
		for _, length := range [...]int{3, 4, 6, 8, 11} {
			if length > shortest && s.countShorter(ids, length) <= maxBucketed {
				cut = length
			}
		}
		switch {
		case cut > 0:
		case shortest < 4:
			cut = shortest + 1
		case shortest < 7:
			cut = 8
		default:
			s.tiers = append(s.tiers, newHashTier(s, ids))
			return
		}
		var short, long []uint32
		for _, id := range ids {
			if len(s.Literal(int(id))) < cut {
				short = append(short, id)
			} else {
				long = append(long, id)
			}
		}
		if len(short) > maxBucketed {
			s.tiers = append(s.tiers, newHashTier(s, short))
		} else {
			s.tiers = append(s.tiers, newSmallTier(s, short))
		}
		ids = long
	}
	if len(ids) > 0 {
		s.tiers = append(s.tiers, newSmallTier(s, ids))
	}
}

func newSmallTier(s *Set, ids []uint32) tier {
	if len(ids) == 1 {
		if t, ok := newProbeTier(s, ids[0]); ok {
			return t
		}
	}
	return newBucketTier(s, ids)
}

func (s *Set) shortest(ids []uint32) int {
	n := len(s.data)
	for _, id := range ids {
		n = min(n, len(s.Literal(int(id))))
	}
	return n
}

func (s *Set) countShorter(ids []uint32, length int) (n int) {
	for _, id := range ids {
		if len(s.Literal(int(id))) < length {
			n++
		}
	}
	return n
}

// With several tiers, Find takes the text in stretches that double, so that no
// tier runs far past a match of another. They are multiples of every stride.
const (
	firstStretch = 128
	maxStretch   = 32 << 10
)

// Find offers accept the occurrences that lie within text[from:to], and maybe
// some that overlap its ends, in no fixed order. It returns an offset inside an
// accepted occurrence in the first line that has one, or -1.
func (s *Set) Find(text []byte, from, to int, accept Accept) int {
	if len(s.tiers) == 1 {
		return s.tiers[0].find(text, from, to, accept)
	}
	for size := firstStretch; from < to; size = min(2*size, maxStretch) {
		end, found := min(from+size, to), -1
		for _, t := range s.tiers {
			if at := t.find(text, from, end, accept); at >= 0 {
				end = at
				found = at
			}
		}
		if found >= 0 {
			return found
		}
		from = end
	}
	return -1
}

// offer calls accept if literal id occurs with its byte anchor at text[at].
func (s *Set) offer(text []byte, at int, id, anchor uint32, accept Accept) bool {
	literal := s.Literal(int(id))
	if s.fold {
		if s.strays && !chars.IsBoundary(text, at) {
			return false
		}
		end := foldedEnd(text, at, literal[anchor:])
		if end < 0 {
			return false
		}
		start := foldedStart(text, at, literal[:anchor])
		return start >= 0 && accept(int(id), start, end)
	}
	start := at - int(anchor)
	end := start + len(literal)
	if start < 0 || end > len(text) || !bytes.Equal(text[start:end], literal) {
		return false
	}
	if s.strays && (!chars.IsBoundary(text, start) || !chars.IsBoundary(text, end)) {
		return false
	}
	return accept(int(id), start, end)
}
