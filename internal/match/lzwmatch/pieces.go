package lzwmatch

import (
	"bytes"
	"cmp"
	"slices"
	"sort"
)

// A pieceSet is pieces in the order of their reversals, which makes the list a
// trie that is read from a piece's end.
type pieceSet struct {
	// sorted leaves out each piece that ends with another: it adds no end.
	sorted  [][]byte
	minLen  int
	maxLen  int
	letters int // distinct bytes
}

func newPieceSet(pieces [][]byte) *pieceSet {
	all := slices.Clone(pieces)
	slices.SortFunc(all, func(a, b []byte) int {
		for depth := range min(len(a), len(b)) {
			if c := cmp.Compare(fromEnd(a, depth), fromEnd(b, depth)); c != 0 {
				return c
			}
		}
		return cmp.Compare(len(a), len(b))
	})
	set := &pieceSet{minLen: len(all[0])}
	var seen [256]bool
	for _, p := range all {
		if n := len(set.sorted); n > 0 && bytes.HasSuffix(p, set.sorted[n-1]) {
			continue
		}
		set.sorted = append(set.sorted, p)
		set.minLen = min(set.minLen, len(p))
		set.maxLen = max(set.maxLen, len(p))
		for _, c := range p {
			if !seen[c] {
				seen[c] = true
				set.letters++
			}
		}
	}
	return set
}

// sigma guesses the text's effective alphabet: the inverse of the chance that
// two of its bytes are equal. That is 4 for DNA and about 12 for English.
func (set *pieceSet) sigma() float64 { return float64(min(max(set.letters, 4), 12)) }

func fromEnd(p []byte, depth int) byte { return p[len(p)-1-depth] }

// suffix returns the last n bytes of p, or all of it.
func suffix(p []byte, n int) []byte { return p[max(0, len(p)-n):] }

// narrow keeps the pieces that have c at depth bytes from their end. They are
// sorted, longer than depth, and equal after that place.
func narrow(pieces [][]byte, depth int, c byte) [][]byte {
	const fewPieces = 8
	if len(pieces) > fewPieces {
		pieces = pieces[sort.Search(len(pieces), func(i int) bool { return fromEnd(pieces[i], depth) >= c }):]
		return pieces[:sort.Search(len(pieces), func(i int) bool { return fromEnd(pieces[i], depth) > c })]
	}
	for len(pieces) > 0 && fromEnd(pieces[0], depth) != c {
		pieces = pieces[1:]
	}
	n := 0
	for n < len(pieces) && fromEnd(pieces[n], depth) == c {
		n++
	}
	return pieces[:n]
}
