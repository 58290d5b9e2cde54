package kernel

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

// rounds runs a seeded property in each form that this machine has.
func rounds(t *testing.T, n int, round func(t *testing.T, m maker)) {
	defer func(was bool) { vectors = was }(vectors)
	alphabets := []string{"ab", "aAbB\x01\x21@`", "abcdefghijklmnopqrstuvwxyz 0123456789", "aq1\xe1\xc1\x80\x00"}
	for _, vectors = range slices.Compact([]bool{false, vectors}) {
		t.Run(map[bool]string{false: "portable", true: "vectors"}[vectors], func(t *testing.T) {
			for seed := range uint64(n) {
				r := rand.New(rand.NewPCG(seed, 2))
				round(t, maker{r, alphabets[r.IntN(len(alphabets))], t})
			}
		})
	}
}

type maker struct {
	*rand.Rand
	alphabet string
	t        *testing.T
}

func (m maker) bytes(n int) []byte {
	s := make([]byte, n)
	for i := range s {
		s[i] = m.alphabet[m.IntN(len(m.alphabet))]
	}
	return s
}

// text holds some of the keys, and ends where readable memory does.
func (m maker) text(keys ...[]byte) (text []byte, from, to int) {
	text = m.bytes(m.IntN(400))
	for range m.IntN(4) {
		key := keys[m.IntN(len(keys))]
		copy(text[min(m.IntN(len(text)+20), max(len(text)-len(key), 0)):], key)
	}
	from = m.IntN(len(text)/4 + 1)
	return fenced(m.t, text), from, len(text) - m.IntN(2)*m.IntN(len(text)-from+1)
}

func same(a, b byte, fold bool) bool {
	return a == b || fold && a < 128 && b < 128 && bytes.EqualFold([]byte{a}, []byte{b})
}

func TestProbes(t *testing.T) {
	rounds(t, 2000, func(t *testing.T, m maker) {
		key, fold := m.bytes(1+m.IntN(90)), m.IntN(2) == 0
		var offsets [NumProbes]int
		for i := range offsets {
			offsets[i] = m.IntN(len(key))
		}
		text, from, to := m.text(key)
		want := -1
		for at := to - 1; at >= from; at-- {
			if !slices.ContainsFunc(offsets[:], func(o int) bool { return at+o >= len(text) || !same(text[at+o], key[o], fold) }) {
				want = at
			}
		}
		if got := NewProbes(key, offsets, fold).Index(text, from, to); got != want {
			t.Fatalf("%q at %v, fold %v, in %q[%d:%d]: got %d, want %d", key, offsets, fold, text, from, to, got, want)
		}
	})
}

func TestBuckets(t *testing.T) {
	rounds(t, 1000, func(t *testing.T, m maker) {
		var k Buckets
		keys, shortest := make([][]byte, 1+m.IntN(20)), 1+m.IntN(KeyLen)
		for i := range keys {
			keys[i] = m.bytes(shortest + m.IntN(3))
			k.Add(i%NumBuckets, keys[i])
		}
		text, from, to := m.text(keys...)
		passes := func(at int) (buckets uint8) {
			buckets = 0xFF
			for j := range KeyLen {
				var here uint8
				for i, key := range keys {
					if j >= len(key) || at+j < len(text) && text[at+j] == key[j] {
						here |= 1 << (i % NumBuckets)
					}
				}
				buckets &= here
			}
			return buckets
		}
		for want := from; want <= to; want++ {
			var wantBuckets uint8
			if want < to {
				wantBuckets = passes(want)
				if wantBuckets == 0 {
					continue
				}
			}
			if got, buckets := k.Index(text, from, to); got != want || buckets != wantBuckets {
				t.Fatalf("%q in %q[%d:%d]: got %d, %b, want %d, %b", keys, text, from, to, got, buckets, want, wantBuckets)
			}
			from = want + 1
		}
	})
}

func TestBloomPassesEveryKey(t *testing.T) {
	rounds(t, 500, func(t *testing.T, m maker) {
		keyLen, stride, fold := 1+m.IntN(BloomKeyLen), 1<<m.IntN(3), m.IntN(2) == 0
		key := m.bytes(keyLen)
		f := NewBloom(1, keyLen, stride, fold)
		f.Add(f.Hash(key))
		text, from, to := m.text(key)
		if at, _ := f.Index(text, from, to); (at-from)%stride != 0 {
			t.Fatalf("from %d with stride %d, got %d", from, stride, at)
		}
		for at := from; at < to && at+keyLen <= len(text); at += stride {
			if !slices.EqualFunc(text[at:at+keyLen], key, func(a, b byte) bool { return same(a, b, fold) }) {
				continue
			}
			for got := -1; got != at; from = got + stride {
				if got, _ = f.Index(text, from, to); got > at {
					t.Fatalf("%q in %q[%d:%d]: stepped over %d", key, text, from, to, at)
				}
			}
		}
	})
}

// startsWith reports whether text starts with pattern, with at most k errors.
func startsWith(text, pattern []byte, k int, hamming, fold bool) bool {
	column := make([]int, len(pattern)+1)
	for i := range column {
		column[i] = i
	}
	mismatches := 0
	for j, b := range text[:min(len(text), len(pattern)+k)] {
		diagonal := column[0]
		column[0]++
		for i, c := range pattern {
			if !same(b, c, fold) {
				diagonal++
				if i == j {
					mismatches++
				}
			}
			diagonal, column[i+1] = column[i+1], min(diagonal, column[i]+1, column[i+1]+1)
		}
		if hamming && j+1 == len(pattern) {
			return mismatches <= k
		} else if !hamming && column[len(pattern)] <= k {
			return true
		}
	}
	return false
}

func TestSieve(t *testing.T) {
	rounds(t, 700, func(t *testing.T, m maker) {
		k, hamming, fold := 1+m.IntN(MaxSieveK), m.IntN(2) == 0, m.IntN(2) == 0
		pattern := m.bytes(k + 1 + m.IntN(MaxSieveSpan-2*k))
		spoilt := slices.Clone(pattern)
		for range k - m.IntN(2) {
			i := m.IntN(len(spoilt))
			spoilt = slices.Replace(spoilt, i, i+m.IntN(2), m.bytes(min(m.IntN(4), 1))...)
		}
		text, from, to := m.text(spoilt)
		if len(text) > 0 && m.IntN(3) == 0 {
			text[m.IntN(len(text))] = 0xC3
		}
		s := NewSieve(pattern, k, hamming, fold)
		for from < to {
			at, sure := s.Index(text, from, to)
			for i := from; i <= at && i < to; i++ {
				starts := startsWith(text[i:], pattern, k, hamming, fold)
				blind := i+block > len(text) || slices.Max(text[i:i+s.span]) >= 128
				if i < at && (starts || slices.Max(text[i:min(i+s.span, len(text))]) >= 128) || i == at && (sure && !starts || !sure && !blind) {
					t.Fatalf("%q, k %d, hamming %v, fold %v, in %q[%d:%d]: %d, %v is wrong at %d", pattern, k, hamming, fold, text, from, to, at, sure, i)
				}
			}
			from = at + 1
		}
	})
}

// startsRun reports whether text starts with count marks, each from nearest to
// farthest bytes after the one before.
func startsRun(text []byte, mark byte, count, nearest, farthest int) bool {
	if text[0] != mark {
		return false
	}
	for distance := nearest; count > 1 && distance <= farthest && distance < len(text); distance++ {
		if startsRun(text[distance:], mark, count-1, nearest, farthest) {
			return true
		}
	}
	return count == 1
}

func TestIndexShape(t *testing.T) {
	rounds(t, 700, func(t *testing.T, m maker) {
		text, from, to := m.text([]byte("0"))
		sparseness := 3 + m.IntN(30)
		for i := range text {
			text[i] = ".:0"[min(m.IntN(sparseness), 2)]
		}
		for ; from <= to; from++ {
			want := -1
			for i := from; i < to && want < 0; i++ {
				rest := text[i:]
				if startsRun(rest, '.', 3, 2, 4) || startsRun(rest, ':', 2, 1, 1) || startsRun(rest, ':', 4, 2, 5) {
					want = i
				}
			}
			got := IndexShape(text, from, to)
			if got != want {
				t.Fatalf("in %q[%d:%d]: %d, want %d", text, from, to, got, want)
			}
			if got < 0 {
				break
			}
			from = got
		}
	})
}
