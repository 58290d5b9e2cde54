package patternfile

import (
	"slices"
	"strings"
	"unicode"
)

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

// The words of headings, in lower case and in the singular.
const (
	nameWords     = " name label "
	idWords       = " id identifier "
	sequenceWords = " seq sequence séquence sequenz secuencia sequenza "
	oligoWords    = " primer probe oligo pattern motif peptide barcode adapter guide spacer target kmer base dna rna forward reverse "
	assayWords    = " assay amplicon set pair test marker locus "
	productWords  = " product amplicon pcr expected fragment band "
	lengthWords   = " length len size bp nt "
	leastWords    = " min minimum shortest "
	mostWords     = " max maximum longest "

	// fillerWords may stand beside a role without changing what the column holds.
	fillerWords = sequenceWords + " primer oligo amorce cebador taqman alt alternative to "
)

// among reports whether a list of words has word.
func among(list, word string) bool { return word != "" && strings.Contains(list, " "+word+" ") }

// anyAmong reports whether a list of words has one of words.
func anyAmong(list string, words []string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return among(list, word) })
}

// allAmong reports whether a list of words has each of words.
func allAmong(list string, words []string) bool {
	return !slices.ContainsFunc(words, func(word string) bool { return !among(list, word) })
}

// wordsOf returns the words of a heading, in lower case and in the singular.
func wordsOf(title string) []string {
	var words []string
	for word := range strings.FieldsFuncSeq(strings.ToLower(title), func(r rune) bool { return !unicode.IsLetter(r) }) {
		words = append(words, word)
		if len(word) > 2 && word != "locus" && word != "sens" && word != "antisens" {
			words[len(words)-1] = strings.TrimSuffix(word, "s")
		}
	}
	return words
}

// termsOf is wordsOf for headings that run their words together, as "fwdPrimer"
// and "minlen" do. It leaves out a remark in brackets.
func termsOf(title string) []string {
	const known = forwardWords + reverseWords + probeWords + fillerWords + nameWords + idWords +
		assayWords + productWords + lengthWords + leastWords + mostWords
	if i := strings.IndexAny(title, "(["); i > 0 {
		title = title[:i]
	}
	var terms []string
	for _, word := range wordsOf(title) {
		terms = append(terms, cutInto(known, word)...)
	}
	return terms
}

// cutInto returns the words of a list that word is made of, or else word itself.
func cutInto(list, word string) []string {
	const longest = 32
	for n := len(word) - 2; n > 0 && len(word) <= longest && !among(list, word); n-- {
		if !among(list, word[:n]) || n == 1 && !among(fillerWords, word[n:]) {
			continue
		}
		if rest := cutInto(list, word[n:]); allAmong(list, rest) {
			return append([]string{word[:n]}, rest...)
		}
	}
	return []string{word}
}

// headingOf judges a cell by its words.
func headingOf(cell string) heading {
	switch words := wordsOf(cell); {
	case anyAmong(nameWords, words):
		return nameHeading
	case anyAmong(idWords, words):
		return idHeading
	case anyAmong(sequenceWords, words):
		return sequenceHeading
	case anyAmong(oligoWords, words):
		return oligoHeading
	}
	return noHeading
}

// roleInHeading returns the role that a heading names, if it names one only.
func roleInHeading(title string) role {
	found := noRole
	terms := termsOf(title)
	for i, term := range terms {
		r := roleOfWord(term)
		if i > 0 && terms[i-1] == "primer" && (term == "a" || term == "b") { // as in ipcress's manual
			r = forward + role(term[0]-'a')
		}
		if r != noRole && found != noRole && r != found {
			return noRole
		}
		found = max(found, r)
	}
	return found
}

// isRoleHeading reports whether a heading says that the column holds the oligos
// of one role, and not their names, dyes or melting points.
func isRoleHeading(title string) bool {
	return roleInHeading(title) != noRole && allAmong(forwardWords+reverseWords+probeWords+fillerWords+"a b ", termsOf(title))
}

func isAssayHeading(title string) bool {
	terms := termsOf(title)
	return anyAmong(assayWords, terms) && allAmong(assayWords+nameWords+idWords+"primer pcr ", terms)
}

// isHeader reports whether a row's words show that it is a header.
func (r row) isHeader() bool {
	if len(r.cells) < 2 || slices.ContainsFunc(r.cells, isPlainDNA) {
		return false
	}
	roles := 0
	for _, cell := range r.cells {
		terms := termsOf(cell)
		numbered := strings.ContainsAny(cell, digits) && !strings.ContainsAny(cell, primes+"(") // seq1 is a name
		if anyAmong(sequenceWords, terms) && allAmong(fillerWords+oligoWords, terms) && !numbered {
			return true
		}
		if isRoleHeading(cell) {
			roles++
		}
	}
	return roles > 1
}

// isUnits reports whether a row gives only the units of the headings above it.
func (r row) isUnits() bool {
	return !r.comment && !slices.ContainsFunc(r.cells, func(cell string) bool {
		unit := strings.ToLower(strings.Trim(cell, "()[] "))
		return !among(" bp nt °c % nm µm um ", unit) && !allIn(unit, "53 to>→"+primes+dashes) && unit != ""
	})
}
