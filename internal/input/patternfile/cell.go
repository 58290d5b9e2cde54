package patternfile

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/lzscan/lzscan/internal/base/iupac"
)

const (
	bases  = "ACGTUacgtu"
	codes  = iupac.Codes + "Uacmgrsvtwyhkdbnu"
	digits = "0123456789"
	primes = "'’′`´‘ʹ"
	quotes = `"“”` + primes
	dashes = "-‐‑–—−"

	// sureRun is a number of bases in a row that no word has.
	sureRun = 10
)

func isBlank(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

func isLetter(r rune) bool { return r >= 'A' && r <= 'Z' || r >= 'a' && r <= 'z' }

func isBase(c byte) bool { return bits.OnesCount8(uint8(iupac.Bases(c))) == 1 }

func isResidue(r rune) bool { return isLetter(r) || r == '*' }

func isNotResidue(r rune) bool { return !isResidue(r) }

func allIn(s, set string) bool { return s != "" && strings.Trim(s, set) == "" }

func isNumber(s string) bool { return allIn(s, digits+".,+-%") }

// trim removes the blanks around a cell.
func trim(cell string) string { return strings.TrimFunc(cell, isBlank) }

// bare returns the letters of a cell if it is a sequence, and else the cell
// without its blanks.
func bare(cell string) string {
	if isPlainName(cell) {
		return cell
	}
	text, _, _ := clean(cell)
	return text
}

// isPlainName reports, faster than clean could, that a cell is a name or a number
// from which nothing is to be taken off. Most cells of a table are.
func isPlainName(cell string) bool {
	run := 0 // of bases
	for i := range len(cell) {
		switch c := cell[i]; {
		case isBase(c):
			run++
		case isLetter(rune(c)) || '0' <= c && c <= '9' || c == '.' || c == '_' || c == '-':
			run = 0
		default:
			return false
		}
		if run == 4 {
			return false
		}
	}
	return countBases(cell)*3 < len(cell)
}

// letters returns the bare sequence in a cell and the marks that it has lost, or
// says what else it holds.
func letters(cell string) (text string, marks []string, err error) {
	text, marks, err = clean(cell)
	if err != nil {
		return "", nil, fmt.Errorf("in %.80q, %w", cell, err)
	}
	return text, marks, nil
}

// clean takes blanks, quotes, the signs of the two ends and any marks off a cell.
// A sequence that runs from 3' to 5' is turned round.
func clean(cell string) (text string, marks []string, err error) {
	if cell == "" || allIn(cell, bases) {
		return cell, nil, nil
	}
	spaced, backwards := cutEnds(cell)
	text = strings.ReplaceAll(spaced, " ", "")
	u, err := unmark(spaced)
	if err == nil {
		err = u.dropSugars()
		u.dropInosines()
	}
	switch other := strings.IndexFunc(text, isNotResidue); {
	case err == nil && u.isOligo():
		text = string(u.text)
		marks = u.marks
	case err != nil && (other >= 0 || u.isOligo()):
		return text, nil, err
	case other >= 0:
		r, _ := utf8.DecodeRuneInString(text[other:])
		return text, nil, notALetter(r)
	}
	if name := gluedQuencher(text); name != "" {
		return text, nil, fmt.Errorf("%s may be a quencher or IUPAC codes; set it off with a dash, or write it in lower case", name)
	}
	if word := unknownLabel(spaced); word != "" && isNucleic(text) {
		return text, nil, fmt.Errorf("%s may be a dye or IUPAC codes; leave it out, or join it to the bases", word)
	}
	if backwards {
		turned := []byte(text)
		slices.Reverse(turned)
		text = string(turned)
	}
	return text, marks, nil
}

// cutEnds returns what lies between 5'- and -3', with single blanks, and whether
// they stand the other way round.
func cutEnds(cell string) (s string, backwards bool) {
	if !utf8.ValidString(cell) {
		// Only blanks, primes and dashes matter, which Windows' code pages share.
		cell, _ = charmap.Windows1252.NewDecoder().String(cell) // accepts any bytes
	}
	s = strings.Trim(strings.Join(strings.FieldsFunc(cell, isBlank), " "), quotes+" ")
	if len(s) > 1 && (s[0] == '5' || s[0] == '3') {
		rest := strings.TrimLeft(s[1:], primes+dashes+" ")
		if len(rest) < len(strings.TrimLeft(s[1:], " ")) {
			backwards = s[0] == '3'
			s = rest
		}
	}
	end := "3"
	if backwards {
		end = "5"
	}
	rest, ok := strings.CutSuffix(s, end)
	if !ok {
		return s, backwards
	}
	primed := strings.Contains(primes, lastRune(strings.TrimRight(trim(cell), `"”`)))
	shorter := strings.TrimRight(rest, dashes+" ")
	if primed || shorter != strings.TrimRight(rest, " ") {
		s = shorter
	}
	return s, backwards
}

func lastRune(s string) string {
	_, size := utf8.DecodeLastRuneInString(s)
	return s[len(s)-size:]
}

// isNucleic reports whether a bare cell is meant as DNA, faults and all.
func isNucleic(s string) bool {
	run := 0
	for i := range len(s) {
		if !isBase(s[i]) {
			run = 0
		} else if run++; run == sureRun {
			return true
		}
	}
	return allIn(s, codes) || s != "" && countBases(s)*5 >= len(s)*4
}

func countBases(s string) (n int) {
	for i := range len(s) {
		if isBase(s[i]) {
			n++
		}
	}
	return n
}

// weight says how much a cell looks like a sequence rather than like a name.
func weight(cell string) int {
	s := bare(cell)
	switch {
	case isProse(cell):
		return 0
	case isNucleic(s):
		return 2*len(s) + 6*countBases(s)
	case strings.ContainsFunc(s, isNotResidue):
		return 0
	case s == strings.ToUpper(s):
		return 2 * len(s)
	}
	return len(s)
}

// isProse reports whether a cell is words, and no attempt at a sequence.
func isProse(cell string) bool {
	s := bare(cell)
	switch nucleic := isNucleic(s); {
	case nucleic && len(s) >= sureRun:
		return false
	case headingOf(cell) != noHeading:
		return true
	case nucleic: // but so are "March" and "Batch"
		return len(s) > 1 && !allIn(s, bases) && s[0] <= 'Z' && s[1:] == strings.ToLower(s[1:]) && !strings.ContainsFunc(s, isNotResidue)
	}
	lower, upper := s != strings.ToUpper(s), s != strings.ToLower(s)
	spaced, marked := strings.ContainsFunc(cell, isBlank), strings.ContainsFunc(s, isNotResidue)
	return lower == upper || spaced && (lower || marked)
}

// isAbsent reports whether a cell says that it has no value.
func isAbsent(cell string) bool {
	switch strings.ToLower(cell) {
	case "", ".", "n/a", "#n/a", "n.a.", "none", "null":
		return true
	}
	return allIn(cell, dashes)
}

// isAbsentOrNA is for where a value may be missing. Elsewhere, NA is a gene or two bases.
func isAbsentOrNA(cell string) bool {
	return isAbsent(cell) || cell == "NA" || cell == "NaN" || cell == "nan"
}

func isDNA(cell string) bool { return isNucleic(bare(cell)) }

func isLongDNA(cell string) bool {
	s := bare(cell)
	return len(s) >= sureRun && isNucleic(s)
}

// isBases tells DNA, however short, from names such as KRAS that are all IUPAC codes.
func isBases(cell string) bool {
	s := bare(cell)
	return len(s) > 1 && isNucleic(s) && (countBases(s)+strings.Count(s, "N"))*3 >= len(s)*2
}

// isPeptide reports whether a cell is letters in upper case, or better.
func isPeptide(cell string) bool { return weight(cell) > len(cell) }
