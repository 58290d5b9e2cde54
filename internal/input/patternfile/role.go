package patternfile

import (
	"strings"
	"unicode"
)

// A role is what an oligo does in its assay.
type role int

const (
	noRole role = iota
	forward
	reverse
	probe
)

func (r role) String() string {
	return [...]string{"oligo", "forward primer", "reverse primer", "probe"}[r]
}

// The words for each role.
const (
	forwardWords = " f fw fwd for forw forward fp left l lp sense sens upstream vorwärts directo "
	reverseWords = " r rv rev rvs reverse rp right antisense antisens downstream rückwärts reverso inverso "
	probeWords   = " p pr pb prb probe sonde sonda "
)

// roleOfWord returns the role that a word such as F, Rev or probe2 stands for.
func roleOfWord(word string) role {
	switch word = strings.ToLower(strings.TrimRight(word, digits)); {
	case among(forwardWords, word):
		return forward
	case among(reverseWords, word):
		return reverse
	case among(probeWords, word):
		return probe
	}
	return noRole
}

// roleOfCell returns the role that a cell such as "F" or "Reverse primer" gives.
func roleOfCell(cell string) role {
	if len(cell) > 32 || !isRoleHeading(cell) {
		return noRole
	}
	return roleInHeading(cell)
}

// roleInText returns the role that a description such as "N gene, forward primer" gives.
func roleInText(text string) role {
	if r := roleOfCell(text); r != noRole {
		return r
	}
	for _, word := range wordsOf(text) {
		if r := roleOfWord(word); r != noRole && len(word) > 2 && word != "for" {
			return r
		}
	}
	return noRole
}

func isSeparator(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }

// roleInName reads a name such as X_F, X-R2, X_LEFT_alt1 or X.probe: the last
// word that is a role, and before it the assay.
func roleInName(name string) (assay string, r role) {
	plain := true // all that follows only numbers or labels the oligo
	for rest := strings.TrimRightFunc(name, isSeparator); rest != ""; {
		before := strings.TrimRightFunc(rest, func(r rune) bool { return !isSeparator(r) })
		word := rest[len(before):]
		rest = strings.TrimRightFunc(before, isSeparator)
		stem := strings.ToLower(strings.TrimRight(word, digits))
		// Genes are called F, L and P too, so a letter is no role in the middle of a name.
		if r := roleOfWord(word); r != noRole && (plain || len(stem) > 2) {
			return rest, r
		}
		plain = plain && (stem == "" || among(fillerWords+"v a b c d mod new ", stem) || labelOf(word) != noLabel)
	}
	return "", noRole
}

// roleEndingName reads a name such as N1F or ACTBrev, whose role is not set off.
func roleEndingName(name string) (assay string, r role) {
	stem := strings.TrimRight(name, digits)
	for n := 1; n < len(stem); n++ {
		ending := stem[n:]
		// Of two-letter endings only Fw and Rv count: NP is the N gene's probe.
		if len(ending) == 2 && !among(" fw rv ", strings.ToLower(ending)) {
			continue
		}
		if r := roleOfWord(ending); r != noRole {
			return strings.TrimRightFunc(stem[:n], isSeparator), r
		}
	}
	return "", noRole
}

// roleStartingName reads a name such as F_N1.
func roleStartingName(name string) (assay string, r role) {
	end := strings.IndexFunc(name, isSeparator)
	if end < 0 {
		return "", noRole
	}
	return strings.TrimLeftFunc(name[end:], isSeparator), roleOfWord(name[:end])
}
