// Package iupac says what the nucleotide codes of the IUPAC stand for. It holds
// the project's one table of them.
package iupac

import "slices"

// A Set holds some of the four bases, as a bit each.
type Set uint8

// The bases. In this order, a set's complement is its four bits reversed.
const (
	A Set = 1 << iota
	C
	G
	T
)

// Codes has the code of each set that is not empty: that of s is Codes[s-1].
const Codes = "ACMGRSVTWYHKDBN"

// sets is Codes the other way round, written out so that start-up builds nothing.
var sets = [256]Set{
	'A': A, 'C': C, 'G': G, 'T': T, 'U': T,
	'R': A | G, 'Y': C | T, 'S': C | G, 'W': A | T, 'K': G | T, 'M': A | C,
	'B': C | G | T, 'D': A | G | T, 'H': A | C | T, 'V': A | C | G,
	'N': A | C | G | T,
}

// Bases returns the bases that a code stands for, in either case and with U as
// T. It returns the empty set for a byte that is no code.
func Bases(code byte) Set {
	if 'a' <= code && code <= 'z' {
		code -= 'a' - 'A'
	}
	return sets[code]
}

// String spells out the bases of s in alphabetical order: "AG" for the code R.
func (s Set) String() string {
	var bases []byte
	for base := A; base <= T; base <<= 1 {
		if s&base != 0 {
			bases = append(bases, Codes[base-1])
		}
	}
	return string(bases)
}

// complements has the code of the complement of each set.
const complements = "-TGKCYSBAWRDMHVN"

// Complement returns the code for the bases that pair with those of an
// upper-case code. Any other byte is its own complement.
func Complement(code byte) byte {
	if set := sets[code]; set != 0 {
		return complements[set&15]
	}
	return code
}

// AppendReverseComplement appends the other strand of an upper-case text, read
// from its own 5' end. dst and text must not overlap.
func AppendReverseComplement(dst, text []byte) []byte {
	at := len(dst)
	dst = slices.Grow(dst, len(text))[:at+len(text)]
	other := dst[at:]
	for i, code := range text {
		other[len(other)-1-i] = Complement(code)
	}
	return dst
}
