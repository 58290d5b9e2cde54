package patternfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/base/iupac"
)

// Order sheets write an oligo's chemistry into its sequence: dyes and quenchers
// at its ends, and marks on single bases. This file takes them off. A mark that
// stands for a base must leave that base behind, or all that follows it would
// shift. So between bases, a mark that is not known is an error.

// The words of labels, in lower case and without their numbers. A reporter
// stands before the bases, and a quencher after them.
const (
	reporters = " fam hex vic tet joe rox ned aby jun yak yakye yakima yellow texas red txrd txred texrd tex cy tye " +
		"atto alexa fluor cal gold orange quasar lc fitc fluorescein biotin bio phos phosphate po dig "
	quenchers = " tamra tam tamsp bhq bbq mgb nfq mgbnfq mgbeq qsy iabkfq iabrqsp iabk ibfq ibrq iowa black fq rq " +
		"dabcyl eclipse edq spc zen tao "
)

// A label is a word that names a dye or another modification of an end.
type label int

const (
	noLabel label = iota
	reporter
	quencher
)

func labelOf(word string) label {
	name := strings.ToLower(strings.Trim(word, digits+"."))
	switch {
	case name == "" || name == "cy" && len(word) == len(name): // CY is two bases
		return noLabel
	case strings.Contains(reporters, " "+name+" "):
		return reporter
	case strings.Contains(quenchers, " "+name+" "):
		return quencher
	}
	return noLabel
}

// isInternalQuencher reports whether a label sits between two bases.
func isInternalQuencher(word string) bool {
	word = strings.TrimPrefix(strings.ToLower(word), "i")
	return word == "zen" || word == "tao"
}

// wordAt returns the letters and digits that s starts with.
func wordAt(s string) string {
	end := strings.IndexFunc(s, func(r rune) bool { return !isLetter(r) && !strings.ContainsRune(digits+".", r) })
	if end < 0 {
		return s
	}
	return s[:end]
}

// An unmarker reads a sequence from left to right.
type unmarker struct {
	text       []byte
	marks      []string // what was taken off
	labelled   bool     // some mark is a word, which no name or peptide would have
	afterLabel bool     // the last word was a label, so a number may follow
	closedBy   string   // the mark that ended the bases, if one has
}

// unmark returns the bases in s, and the marks that it took off.
func unmark(s string) (*unmarker, error) {
	u := &unmarker{}
	for s != "" {
		n, err := u.step(s)
		if err != nil {
			return u, err
		}
		s = s[n:]
	}
	return u, nil
}

// step takes in the mark or the word that s starts with, and returns its length.
func (u *unmarker) step(s string) (int, error) {
	r, size := utf8.DecodeRuneInString(s)
	word := wordAt(s)
	switch {
	case r == ' ' || r == '_' && u.afterLabel:
		return size, nil
	case strings.ContainsRune(dashes, r):
		if len(u.text) > 0 && u.closedBy == "" && allIn(wordAt(s[size:]), codes) && labelOf(wordAt(s[size:])) == noLabel {
			u.marks = append(u.marks, "-")
		}
		return size, nil
	case r == '+' || r == '*' && len(s) > size:
		u.marks = append(u.marks, string(r))
		return size, nil
	case strings.ContainsRune("/[({<", r):
		return u.bracket(s)
	case word == "":
		return 0, notALetter(r)
	case labelOf(word) != noLabel:
		u.label(word)
		return len(word), nil
	case allIn(word, digits+"."):
		return u.number(word, s[len(word):])
	}
	return len(word), u.bases(word)
}

func (u *unmarker) label(mark string) {
	u.marks = append(u.marks, mark)
	u.labelled = true
	u.afterLabel = true
	if len(u.text) > 0 && !isInternalQuencher(strings.Trim(mark, "/[](){}<>")) {
		u.closedBy = mark
	}
}

// number takes in the 6 of "6-FAM", the 1 of "BHQ-1" or the 5' of "FAM-5'-".
func (u *unmarker) number(word, rest string) (int, error) {
	unprimed := strings.TrimLeft(rest, primes)
	isEnd := word == "5" && len(u.text) == 0 || word == "3" && len(u.text) > 0
	if len(unprimed) < len(rest) && isEnd {
		return len(word) + len(rest) - len(unprimed), nil
	}
	if u.afterLabel || labelOf(wordAt(strings.TrimLeft(rest, " "+dashes))) != noLabel {
		return len(word), nil
	}
	return 0, notALetter(rune(word[0]))
}

func (u *unmarker) bases(word string) error {
	if u.closedBy != "" {
		return fmt.Errorf("%s stands between bases, and may or may not be one of them", u.closedBy)
	}
	if i := strings.IndexFunc(word, isNotResidue); i >= 0 {
		return notALetter(rune(word[i]))
	}
	u.text = append(u.text, word...)
	u.afterLabel = false
	return nil
}

// bracket takes in a mark such as /56-FAM/, [BHQ1] or (A/G).
func (u *unmarker) bracket(s string) (int, error) {
	closer := "/])}>"[strings.IndexByte("/[({<", s[0])]
	inside, _, closed := strings.Cut(s[1:], string(closer))
	base, isBase := baseOf(inside)
	mark := s[:min(len(s), len(inside)+2)]
	switch {
	case closed && isBase:
		u.marks = append(u.marks, fmt.Sprintf("%s (read as %c)", mark, base))
		u.labelled = true
		return len(mark), u.bases(string(base))
	case closed && (isLabels(inside) || closer == '/' && isSupplierCode(inside)):
		u.label(mark)
		return len(mark), nil
	case closer == '/' && (u.afterLabel || labelOf(wordAt(s[1:])) != noLabel): // FAM/ACGT/BHQ1
		return 1, nil
	case closed:
		return 0, fmt.Errorf("%.40s is no mark that is known; write the base that it stands for, or leave it out", mark)
	}
	return 0, notALetter(rune(s[0]))
}

// isSupplierCode reports whether a mark has the form that IDT gives to those of
// the 5' and the 3' end.
func isSupplierCode(inside string) bool {
	return len(inside) > 2 && (inside[0] == '5' || inside[0] == '3')
}

// isLabels reports whether s has labels, and else only numbers.
func isLabels(s string) bool {
	words := strings.FieldsFunc(s, func(r rune) bool { return !isLetter(r) && !strings.ContainsRune(digits, r) })
	words = slices.DeleteFunc(words, func(word string) bool { return allIn(word, digits) })
	other := func(word string) bool { return labelOf(word) == noLabel && !isInternalQuencher(word) }
	return len(words) > 0 && !slices.ContainsFunc(words, other)
}

// baseOf returns the code for what a mark in brackets pairs with, if it is a base.
func baseOf(inside string) (code byte, ok bool) {
	var either iupac.Set
	for choice := range strings.SplitSeq(strings.TrimPrefix(inside, "+"), "/") {
		if len(choice) != 1 || iupac.Bases(choice[0]) == 0 {
			either = 0
			break
		}
		either |= iupac.Bases(choice[0])
	}
	if either != 0 {
		return iupac.Codes[either-1], true
	}
	name := strings.ToLower(inside)
	switch {
	case name == "i" || strings.HasSuffix(name, "deoxyi") || strings.HasSuffix(name, "nitind") || name == "di" || name == "inosine":
		return 'N', true
	case strings.Contains(name, "invdt") || strings.Contains(name, "invddt"): // a cap, which pairs with nothing
		return 0, false
	case strings.HasSuffix(name, "deoxyu") || strings.HasSuffix(name, "fluort") || strings.HasSuffix(name, "ammc6t"):
		return 'T', true
	}
	// Suppliers end the name of a modified base with dA, dC, dG, dT or dU.
	n := len(inside)
	if n >= 2 && inside[n-2] == 'd' && strings.IndexByte("ACGTU", inside[n-1]) >= 0 {
		return inside[n-1], true
	}
	return 0, false
}

func notALetter(r rune) error { return fmt.Errorf("%q is not a letter of a sequence", r) }

var errLoneSugar = errors.New("its one lower-case r or m may be an IUPAC code or the mark of an RNA base; write it in upper case, or leave it out")

// dropSugars takes the r of rG (RNA) and the m of mG (2'-O-methyl) off. They are
// IUPAC codes too, but those do not stand in lower case before capitals only.
func (u *unmarker) dropSugars() error {
	var kept []byte
	var marks []string
	for i, c := range u.text {
		switch {
		case c < 'a':
			kept = append(kept, c)
		case (c == 'r' || c == 'm') && i+1 < len(u.text) && strings.IndexByte("ACGTU", u.text[i+1]) >= 0:
			marks = append(marks, string(c))
		default:
			return nil
		}
	}
	if len(marks) == 1 && !u.labelled && !slices.Contains(kept, 'U') && isNucleic(string(kept)) && len(kept) >= sureRun {
		return errLoneSugar
	}
	if len(marks) > 1 || len(kept) >= sureRun {
		u.text = kept
		u.marks = append(u.marks, marks...)
	}
	return nil
}

// dropInosines writes N for inosine, which pairs with every base.
func (u *unmarker) dropInosines() {
	const shortest = 8 // of fewer letters, it cannot be told whether they are a peptide
	text := strings.NewReplacer("I", "N", "i", "n").Replace(string(u.text))
	if text != string(u.text) && len(text) >= shortest && allIn(text, codes) && countBases(text)*2 > len(text) {
		u.text = []byte(text)
		u.marks = append(u.marks, "I (read as N)")
	}
}

// isOligo reports whether what is left is DNA, and not a name that has lost its dashes.
func (u *unmarker) isOligo() bool {
	const shortest = 6
	text := string(u.text)
	return isNucleic(text) && countBases(text)*2 >= len(text) && (u.labelled || len(text) >= shortest)
}

// unknownLabel returns a short word at an end of an oligo that has hardly a base:
// it may be the name of a dye that is not known here.
func unknownLabel(spaced string) string {
	words := strings.FieldsFunc(spaced, func(r rune) bool { return r == ' ' || strings.ContainsRune(dashes, r) })
	if len(words) < 2 || !slices.ContainsFunc(words, func(word string) bool { return len(word) > sureRun }) {
		return ""
	}
	for _, word := range [...]string{words[0], words[len(words)-1]} {
		if len(word) > 1 && isWord(word) && labelOf(word) == noLabel {
			return word
		}
	}
	return ""
}

// gluedQuencher returns the quencher that plain bases end with, if its name is
// all IUPAC codes.
func gluedQuencher(text string) string {
	for _, name := range [...]string{"MGB", "TAMRA"} {
		if before, ok := strings.CutSuffix(text, name); ok && len(before) >= sureRun && allIn(before, bases) {
			return name
		}
	}
	return ""
}
