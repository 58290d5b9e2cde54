package patternfile

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

const (
	bases  = "ACGTUacgtu"
	iupac  = bases + "RYSWKMBDHVNryswkmbdhvn"
	primes = "'’′`´‘ʹ"
	quotes = `"“”` + primes
	dashes = "-‐‑–—−"

	// sureRun is a number of bases in a row that no word has.
	sureRun = 10
)

func isBlank(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

func isResidue(r rune) bool { return r >= 'A' && r <= 'Z' || r >= 'a' && r <= 'z' || r == '*' }

func isNotResidue(r rune) bool { return !isResidue(r) }

func allIn(s, set string) bool { return s != "" && strings.Trim(s, set) == "" }

func isNumber(s string) bool { return allIn(s, "0123456789.,+-%") }

// trim removes the blanks around a cell.
func trim(cell string) string { return strings.TrimFunc(cell, isBlank) }

// bare returns a sequence as typed, without blanks, quotes and the marks of its
// ends. One that is marked as running from 3' to 5' is turned round.
func bare(cell string) string {
	if !strings.ContainsFunc(cell, isNotResidue) {
		return cell
	}
	if !utf8.ValidString(cell) {
		// Only blanks, primes and dashes matter, which Windows' code pages share.
		cell, _ = charmap.Windows1252.NewDecoder().String(cell) // accepts any bytes
	}
	s := strings.Trim(strings.Join(strings.FieldsFunc(cell, isBlank), ""), quotes)
	backwards := false
	if len(s) > 1 && (s[0] == '5' || s[0] == '3') {
		if rest := strings.TrimLeft(s[1:], primes+dashes); len(rest) < len(s)-1 {
			s, backwards = rest, s[0] == '3'
		}
	}
	end := "3"
	if backwards {
		end = "5"
	}
	if rest, ok := strings.CutSuffix(s, end); ok {
		marked := strings.Contains(primes, lastRune(strings.TrimRight(trim(cell), `"”`)))
		if shorter := strings.TrimRight(rest, dashes); marked || shorter != rest {
			s = shorter
		}
	}
	if backwards {
		letters := []rune(s)
		slices.Reverse(letters)
		s = string(letters)
	}
	return s
}

func lastRune(s string) string {
	_, size := utf8.DecodeLastRuneInString(s)
	return s[len(s)-size:]
}

// letters returns the bare sequence in a cell, or says what else it holds.
func letters(cell string) (string, error) {
	s := bare(cell)
	if i := strings.IndexFunc(s, isNotResidue); i >= 0 {
		r, _ := utf8.DecodeRuneInString(s[i:])
		return "", fmt.Errorf("%q in %.80q is not a letter of a sequence; leave out dyes, gaps and other marks", r, cell)
	}
	return s, nil
}

// isNucleic reports whether a bare cell is meant as DNA, faults and all.
func isNucleic(s string) bool {
	run := 0
	for i := range len(s) {
		if strings.IndexByte(bases, s[i]) < 0 {
			run = 0
		} else if run++; run == sureRun {
			return true
		}
	}
	return allIn(s, iupac) || s != "" && countBases(s)*5 >= len(s)*4
}

func countBases(s string) (n int) {
	for i := range len(s) {
		if strings.IndexByte(bases, s[i]) >= 0 {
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

// A heading is what a column's title says that it holds. Of several columns, the
// one with the greater heading is the likelier.
type heading int

const (
	noHeading    heading = iota
	oligoHeading         // names or sequences: "Primer", "Forward"
	sequenceHeading
	idHeading
	nameHeading
)

// headingOf judges a cell by its words.
func headingOf(cell string) heading {
	h := noHeading
	for word := range strings.FieldsFuncSeq(cell, func(r rune) bool { return !unicode.IsLetter(r) }) {
		switch strings.TrimSuffix(strings.ToLower(word), "s") {
		case "name", "label":
			h = max(h, nameHeading)
		case "id", "identifier":
			h = max(h, idHeading)
		case "seq", "sequence", "séquence", "sequenz", "secuencia", "sequenza":
			h = max(h, sequenceHeading)
		case "primer", "probe", "oligo", "pattern", "motif", "peptide", "barcode", "adapter", "guide", "spacer",
			"target", "kmer", "base", "dna", "rna", "forward", "reverse":
			h = max(h, oligoHeading)
		}
	}
	return h
}
