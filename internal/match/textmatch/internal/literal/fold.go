package literal

import (
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
)

// foldedEnd returns where the folded string want ends if it starts at text[i], or -1.
func foldedEnd(text []byte, i int, want []byte) int {
	for j := 0; j < len(want); {
		if i == len(text) {
			return -1
		}
		if b := text[i]; b < utf8.RuneSelf {
			if chars.Lower(b) != want[j] {
				return -1
			}
			i++
			j++
			continue
		}
		c, size := chars.First(text[i:])
		w, wantSize := chars.First(want[j:])
		if c != w && chars.Fold(c) != w {
			return -1
		}
		i += size
		j += wantSize
	}
	return i
}

// foldedStart returns where the folded string want starts if it ends before text[i], or -1.
func foldedStart(text []byte, i int, want []byte) int {
	for j := len(want); j > 0; {
		if i == 0 {
			return -1
		}
		if b := text[i-1]; b < utf8.RuneSelf {
			if chars.Lower(b) != want[j-1] {
				return -1
			}
			i--
			j--
			continue
		}
		c, size := chars.Last(text[:i])
		w, wantSize := chars.Last(want[:j])
		if c != w && chars.Fold(c) != w {
			return -1
		}
		i -= size
		j -= wantSize
	}
	return i
}

// MaxLen returns the most bytes that an occurrence of literal can have.
func MaxLen(literal []byte, fold bool) (n int) {
	if !fold {
		return len(literal)
	}
	if chars.IsASCII(literal) { // only two letters have longer cases: the Kelvin sign and the long s
		for _, b := range literal {
			switch b | 0x20 {
			case 'k':
				n += len("\u212a") - 1
			case 's':
				n += len("\u017f") - 1
			}
		}
		return n + len(literal)
	}
	for len(literal) > 0 {
		c, size := chars.First(literal)
		literal = literal[size:]
		for v := chars.NextCase(c); v != c; v = chars.NextCase(v) {
			size = max(size, utf8.RuneLen(v))
		}
		n += size
	}
	return n
}

// A speller lists the ways in which the start of a string can be written.
type speller struct {
	fold      bool
	skipUpper bool // the caller folds ASCII case by itself
	length    int  // a spelling stops at the first character that reaches this many bytes
	visit     func(spelling []byte)
}

// spell visits each spelling of rest, appended to prefix.
func (sp *speller) spell(prefix, rest []byte) {
	if !sp.fold {
		sp.visit(rest)
		return
	}
	for len(prefix) < sp.length && len(rest) > 0 {
		c, size := chars.First(rest)
		rest = rest[size:]
		for v := chars.NextCase(c); v != c; v = chars.NextCase(v) {
			if v >= utf8.RuneSelf || !sp.skipUpper {
				sp.spell(chars.Append(prefix, v), rest)
			}
		}
		prefix = chars.Append(prefix, c)
	}
	sp.visit(prefix)
}

// maxSpellings bounds the pieces that stand for one literal when case is folded.
const maxSpellings = 64

// Pieces returns exact strings, one of which lies inside every occurrence. It
// returns false if there would be more than limit.
func (s *Set) Pieces(limit int) (pieces [][]byte, ok bool) {
	seen := make(map[string]bool)
	sp := speller{fold: s.fold, length: s.maxLen, visit: func(piece []byte) {
		if !seen[string(piece)] {
			seen[string(piece)] = true
			pieces = append(pieces, append([]byte(nil), piece...))
		}
	}}
	for id := range s.Len() {
		literal := s.Literal(id)
		if s.fold {
			literal = fewSpellings(literal)
		}
		sp.spell(nil, literal)
		if len(pieces) > limit {
			return nil, false
		}
	}
	return pieces, true
}

// fewSpellings returns the longest stretch of literal with at most maxSpellings.
func fewSpellings(literal []byte) (best []byte) {
	cases := func(text []byte) (n, size int) {
		c, size := chars.First(text)
		for v := chars.NextCase(c); v != c; v = chars.NextCase(v) {
			n++
		}
		return n + 1, size
	}
	for start, end, spellings := 0, 0, 1; end < len(literal); {
		n, size := cases(literal[end:])
		spellings *= n
		end += size
		for spellings > maxSpellings {
			n, size = cases(literal[start:])
			spellings /= n
			start += size
		}
		if end-start > len(best) {
			best = literal[start:end]
		}
	}
	return best
}
