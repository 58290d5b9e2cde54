package literal

import (
	"bytes"
	"cmp"
	"math/bits"
	"slices"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/kernel"
)

// A bucketTier serves up to maxBucketed literals with byte shuffles.
type bucketTier struct {
	set     *Set
	keys    kernel.Buckets
	members [kernel.NumBuckets][]member
}

type member struct {
	id     uint32
	anchor uint32
}

func newBucketTier(s *Set, ids []uint32) *bucketTier {
	members := make([]member, len(ids))
	for i, id := range ids {
		members[i] = member{id, uint32(rarestKey(s.Literal(int(id)), kernel.KeyLen))}
	}
	key := func(m member) []byte {
		rest := s.Literal(int(m.id))[m.anchor:]
		return rest[:min(len(rest), kernel.KeyLen)]
	}
	// A bucket passes every blend of its keys, so like keys should share one.
	slices.SortFunc(members, func(a, b member) int {
		return cmp.Or(cmp.Compare(len(key(a)), len(key(b))), bytes.Compare(key(a), key(b)))
	})
	t := &bucketTier{set: s}
	for i, m := range members {
		bucket := i * kernel.NumBuckets / len(members)
		t.members[bucket] = append(t.members[bucket], m)
		sp := speller{fold: s.fold, length: kernel.KeyLen, visit: func(key []byte) { t.keys.Add(bucket, key) }}
		sp.spell(nil, s.Literal(int(m.id))[m.anchor:])
	}
	return t
}

func (t *bucketTier) find(text []byte, from, to int, accept Accept) int {
	for from < to {
		at, pass := t.keys.Index(text, from, to)
		for ; pass != 0; pass &= pass - 1 {
			for _, m := range t.members[bits.TrailingZeros8(pass)] {
				if t.set.offer(text, at, m.id, m.anchor, accept) {
					return at
				}
			}
		}
		from = at + 1
	}
	return -1
}

// rarestKey returns the character offset in literal of its rarest keyLen bytes.
func rarestKey(literal []byte, keyLen int) (anchor int) {
	best := 0
	for i := 0; i+keyLen <= len(literal); i++ {
		if r := Rarity(literal[i : i+keyLen]); r > best && chars.IsBoundary(literal, i) {
			anchor = i
			best = r
		}
	}
	return anchor
}

// Rarity guesses how many bits of surprise s holds in prose or logs. A byte
// that repeats the one before it counts little, since texts have runs.
func Rarity(s []byte) (n int) {
	for i, b := range s {
		if i > 0 && b == s[i-1] {
			n++
		} else {
			n += byteRarity(b)
		}
	}
	return n
}

func byteRarity(b byte) int {
	switch b {
	case ' ', '0', 'e', 't':
		return 3
	case '1', '2', '.', ':', 'a', 'c', 'i', 'n', 'o', 'r', 's':
		return 4
	case '3', '4', '5', '6', '7', '8', '9', '-', ',', '"', 'd', 'h', 'l', 'p', 'u':
		return 5
	case '[', ']', '(', ')', '/', '=', '_', 'b', 'f', 'g', 'm', 'v', 'w', 'y':
		return 6
	}
	switch {
	case b >= 0xC0: // the letters of a script share a few lead bytes
		return 2
	case b >= 0x80:
		return 5
	}
	return 8
}
