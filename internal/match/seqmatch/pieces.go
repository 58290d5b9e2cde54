package seqmatch

import (
	"bytes"
	"fmt"
	"slices"
)

// The pigeonhole principle: if a pattern is cut into k+1 pieces, k errors leave
// one of them whole.

const (
	maxSpellings  = 16       // exact strings that Pieces makes of a piece with IUPAC codes
	maxPieceBytes = 64 << 20 // of all the strings that Pieces returns
)

// A piece is letters[lo:hi] of a probe.
type piece struct {
	lo int
	hi int
}

// cut returns, in buf, count pieces of the probe of about equal weight, none empty.
func (m *Matcher) cut(buf []piece, p *probe, count int) []piece {
	buf = buf[:0]
	n, weight := len(p.letters), 0
	for _, letter := range p.letters {
		weight += m.alphabet.weight(letter)
	}
	lo := 0
	for left := count; left > 1; left-- {
		hi, taken, share := lo, 0, weight/left
		for hi == lo || hi+left <= n && taken+literalWeight/2 <= share {
			taken += m.alphabet.weight(p.letters[hi])
			hi++
		}
		buf = append(buf, piece{lo, hi})
		lo = hi
		weight -= taken
	}
	return append(buf, piece{lo, n})
}

// narrow returns the heaviest part of a piece that has at most maxLen letters
// and stands for at most maxSpelt strings, which must be 4 or more.
func (m *Matcher) narrow(p *probe, whole piece, maxLen, maxSpelt int) piece {
	if p.literal {
		return piece{whole.lo, min(whole.hi, whole.lo+maxLen)}
	}
	a := m.alphabet
	best, bestWeight := whole, -1
	lo, weight, spelt := whole.lo, 0, 1
	for hi := whole.lo + 1; hi <= whole.hi; hi++ {
		weight += a.weight(p.letters[hi-1])
		spelt *= a.choices(p.letters[hi-1])
		for hi-lo > maxLen || spelt > maxSpelt || hi-lo > 1 && a.weight(p.letters[lo]) == 0 {
			weight -= a.weight(p.letters[lo])
			spelt /= a.choices(p.letters[lo])
			lo++
		}
		if weight > bestWeight {
			best = piece{lo, hi}
			bestWeight = weight
		}
	}
	return best
}

// Pieces returns distinct exact strings, one of which lies inside every
// occurrence of every pattern, on each strand that is searched. It fails if
// IUPAC codes make too many of them. The caller must not change them.
func (m *Matcher) Pieces() (pieces [][]byte, err error) {
	var cuts []piece
	size := 0
	for i := range m.probes {
		p := &m.probes[i]
		cuts = m.cut(cuts, p, m.k+1)
		for _, whole := range cuts {
			part := m.narrow(p, whole, len(p.letters), maxSpellings)
			spelt := m.spell(p.letters[part.lo:part.hi:part.hi])
			size += len(spelt) * (part.hi - part.lo)
			if size > maxPieceBytes {
				return nil, fmt.Errorf("the exact pieces of the patterns take more than the limit of %d MiB", maxPieceBytes>>20)
			}
			pieces = append(pieces, spelt...)
		}
	}
	slices.SortFunc(pieces, bytes.Compare)
	return slices.CompactFunc(pieces, bytes.Equal), nil
}

// spell returns every string that the letters match.
func (m *Matcher) spell(letters []byte) [][]byte {
	spelt := [][]byte{letters}
	for i, letter := range letters {
		if m.alphabet.choices(letter) == 1 {
			continue
		}
		var next [][]byte
		for _, old := range spelt {
			for symbol := range m.alphabet.matching(letter) {
				s := bytes.Clone(old)
				s[i] = symbol
				next = append(next, s)
			}
		}
		spelt = next
	}
	return spelt
}
