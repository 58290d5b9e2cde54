package fastx

import (
	"encoding/binary"
	"math/bits"
)

// Residues are checked eight at a time. Adding 0x80-c to a byte below 0x80 sets
// its high bit exactly if the byte is at least c. A byte from 0x80 up can carry
// into its neighbour, but is a fault itself, so the first fault is always right.
const (
	ones  = 0x0101010101010101
	highs = 0x80 * ones
)

// within has the high bit set in each byte of x from lo to hi.
func within(x, lo, hi uint64) uint64 {
	return (x + (0x80-lo)*ones) &^ ((x + (0x7f-hi)*ones) | x)
}

// spanWithin returns how many bytes at the start of b lie from lo to hi.
func spanWithin(b []byte, lo, hi byte) int {
	l, h, rest := uint64(lo), uint64(hi), b
	for ; len(rest) >= 32; rest = rest[32:] {
		ok := within(binary.LittleEndian.Uint64(rest), l, h) &
			within(binary.LittleEndian.Uint64(rest[8:]), l, h) &
			within(binary.LittleEndian.Uint64(rest[16:]), l, h) &
			within(binary.LittleEndian.Uint64(rest[24:]), l, h)
		if ok&highs != highs {
			break
		}
	}
	for ; len(rest) >= 8; rest = rest[8:] {
		if bad := highs &^ within(binary.LittleEndian.Uint64(rest), l, h); bad != 0 {
			return len(b) - len(rest) + bits.TrailingZeros64(bad)/8
		}
	}
	for len(rest) > 0 && rest[0]-lo <= hi-lo {
		rest = rest[1:]
	}
	return len(b) - len(rest)
}

// A switchList records the offsets in a part's text at which a property of the
// residues is switched on or off. It starts off.
type switchList struct {
	on   bool
	last int    // offset of the last switch
	gaps []byte // from switch to switch, as varints
}

func (l *switchList) flip(textOff int, keep bool) {
	l.on = !l.on
	if keep {
		l.gaps = binary.AppendUvarint(l.gaps, uint64(textOff-l.last))
		l.last = textOff
	}
}

// A folder turns residues into text and remembers what that loses.
type folder struct {
	protein bool
	keep    bool       // record the switches
	fastq   bool       // digits and ";#" are residues, as they have a quality
	lower   switchList // letters are in lower case
	uracil  switchList // T is written U
}

func (f *folder) reset() {
	f.lower = switchList{gaps: f.lower.gaps[:0]}
	f.uracil = switchList{gaps: f.uracil.gaps[:0]}
}

// isResidue reports whether c counts as a symbol inside a sequence line.
func (f *folder) isResidue(c byte) bool {
	if f.fastq {
		return isGraphic(c)
	}
	return isGraphic(c) && !isDigit(c) && c != '>' && c != ';' && c != '#'
}

// fold rewrites the residues that b starts with, and returns their number.
// b[0] is at textOff in the part's text.
func (f *folder) fold(b []byte, textOff int) int {
	i := 0
	for {
		if !f.lower.on && !f.uracil.on {
			i += spanWithin(b[i:], 'A', 'T')
		}
		if i < len(b) && isLetter(b[i]) {
			i += f.foldWords(b[i:])
		}
		for ; i < len(b) && !isLetter(b[i]); i++ {
			if !f.isResidue(b[i]) {
				return i
			}
		}
		if i == len(b) {
			return i
		}
		b[i] = f.foldLetter(b[i], textOff+i)
		i++
	}
}

// foldWords folds letters, eight at a time, for as long as none needs a switch.
func (f *folder) foldWords(b []byte) int {
	var caseBits, uBits uint64
	if f.lower.on {
		caseBits = 0x20 * ones
	}
	if f.uracil.on {
		uBits = ones
	}
	nucleic := uint64(highs)
	if f.protein {
		nucleic = 0
	}
	rest := b
	for ; len(rest) >= 8; rest = rest[8:] {
		raw := binary.LittleEndian.Uint64(rest)
		x := raw ^ caseBits
		tu := within(x, 'T', 'U') & nucleic // the two differ in their low bit
		folded := x &^ (tu >> 7)
		if bad := highs&^within(x, 'A', 'Z') | tu&((x^uBits)<<7); bad != 0 {
			n := bits.TrailingZeros64(bad) / 8
			good := uint64(1)<<(8*n) - 1
			binary.LittleEndian.PutUint64(rest, folded&good|raw&^good)
			return len(b) - len(rest) + n
		}
		binary.LittleEndian.PutUint64(rest, folded)
	}
	return len(b) - len(rest)
}

func (f *folder) foldLetter(c byte, textOff int) byte {
	if lower := c >= 'a'; lower != f.lower.on {
		f.lower.flip(textOff, f.keep)
	}
	c &^= 0x20
	if f.protein || c != 'T' && c != 'U' {
		return c
	}
	if (c == 'U') != f.uracil.on {
		f.uracil.flip(textOff, f.keep)
	}
	return 'T'
}
