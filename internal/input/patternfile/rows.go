package patternfile

import (
	"encoding/csv"
	"io"
	"slices"
	"strings"
)

// A row is a line of a table that is not empty.
type row struct {
	line    int // from 1
	cells   []string
	comment bool // starts with '#', as a header may too
}

func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

const (
	// These many rows decide on the delimiter, and on the columns.
	delimiterRows = 100
	sampleRows    = 500
	// maxColumns is how many columns are looked at; it is all that Excel has.
	maxColumns = 1 << 14
)

// splitRows cuts lines into cells at the delimiter that sets the most sequences
// apart. A list is a table of one column.
func splitRows(lines []string) []row {
	if strings.HasPrefix(strings.Trim(lines[0], `"`), "sep=") { // Excel's hint
		lines[0] = ""
	}
	var sample []string
	for _, line := range lines {
		line = trim(line)
		if line != "" && line[0] != '#' && len(sample) < delimiterRows {
			sample = append(sample, line)
		}
	}
	best, most := ' ', 0
	for _, delimiter := range "\t;,| " {
		if delimiter != ' ' && !slices.ContainsFunc(sample, func(line string) bool { return strings.ContainsRune(line, delimiter) }) {
			continue
		}
		rows := split(sample, delimiter)
		if slices.ContainsFunc(rows, row.isBED) || delimiter != ' ' && isPlainTable(rows) {
			return split(lines, delimiter)
		}
		score := 0
		for _, r := range rows {
			score += r.clarity()
		}
		if delimiter == ' ' {
			score = score * 2 / 3 // blanks turn up in every kind of file
		}
		if score > most {
			best = delimiter
			most = score
		}
	}
	return split(lines, best)
}

// isPlainTable reports whether rows begin with a header, and are all cut into cells.
func isPlainTable(rows []row) bool {
	return len(rows) > 0 && rows[0].isHeader() && !slices.ContainsFunc(rows, func(r row) bool { return len(r.cells) < 2 })
}

// clarity is the weight of a row's likeliest sequence that stands by itself.
func (r row) clarity() int {
	best := min(len(r.cells)-1, 1)
	for _, cell := range r.cells {
		s, _, err := letters(cell)
		if err == nil && (allIn(s, codes) || !strings.ContainsFunc(cell, isBlank)) {
			best = max(best, weight(cell))
		}
	}
	return best
}

func split(lines []string, delimiter rune) []row {
	if delimiter != ' ' {
		if rows, ok := splitCSV(lines, delimiter); ok {
			return rows
		}
	}
	var rows []row
	for i, line := range lines {
		if delimiter == ' ' {
			rows = appendRow(rows, i+1, splitWords(line))
			continue
		}
		// Line by line, a stray quote cannot swallow the rows that follow it.
		r := newCSV(line, delimiter)
		r.LazyQuotes = true
		cells, err := r.Read()
		if err != nil || slices.ContainsFunc(cells, func(cell string) bool { return strings.Contains(cell, `"`) }) {
			cells = strings.Split(strings.ReplaceAll(line, `"`, ""), string(delimiter))
		}
		rows = appendRow(rows, i+1, cells)
	}
	return rows
}

func newCSV(text string, delimiter rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma = delimiter
	r.FieldsPerRecord = -1
	r.TrimLeadingSpace = delimiter != '\t'
	return r
}

// splitCSV reads well-formed CSV, whose quoted cells may span lines.
func splitCSV(lines []string, delimiter rune) (rows []row, ok bool) {
	r := newCSV(strings.Join(lines, "\n"), delimiter)
	for {
		cells, err := r.Read()
		if err != nil {
			return rows, err == io.EOF
		}
		line, _ := r.FieldPos(0)
		rows = appendRow(rows, line, cells)
	}
}

func appendRow(rows []row, line int, cells []string) []row {
	for i := range cells {
		cells[i] = trim(cells[i])
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	if len(cells) == 0 {
		return rows
	}
	return append(rows, row{line: line, cells: cells, comment: strings.HasPrefix(cells[0], "#")})
}

// splitWords cuts a line at its blanks, except those inside a sequence.
func splitWords(line string) []string {
	words := strings.FieldsFunc(line, isBlank)
	isSequence := func(word string) bool { return len(word) > 3 && isDNA(word) && !isProse(word) }
	if r := (row{cells: words}); r.isBED() || r.isHeader() && !strings.ContainsAny(line, "()") {
		return words
	}
	if isProse(line) && !slices.ContainsFunc(words, isSequence) && (len(words) != 2 || weight(words[1]) <= len(words[1])) {
		return []string{line} // a title, and not a name and a peptide
	}
	if i := slices.IndexFunc(words[min(1, len(words)):], isComment); i >= 0 {
		words = words[:i+1]
	}
	var cells []string
	start := 0
	for i := range words {
		if i+1 == len(words) || !continues(words, i) {
			cells = append(cells, strings.Join(words[start:i+1], " "))
			start = i + 1
		}
	}
	return cells
}

func isComment(word string) bool { return strings.HasPrefix(word, "#") }

// continues reports whether words i and i+1 are parts of one sequence.
func continues(words []string, i int) bool {
	a, b := words[i], words[i+1]
	x, y := bare(a), bare(b)
	switch {
	case labelsEnd(a) == reporter:
		return isNucleic(y) || labelsEnd(b) == reporter || isEndSign(b)
	case labelsEnd(b) == quencher:
		return isNucleic(x) && (i > 0 || isBases(a)) || labelsEnd(a) == quencher || isEndSign(a)
	case labelsEnd(b) == reporter || labelsEnd(a) == quencher:
		return isEndSign(a) || isEndSign(b) || isInternalQuencher(strings.Trim(a, "/")) && isNucleic(y)
	case isEndSign(a) || isEndSign(b):
		marked := slices.ContainsFunc(words, func(word string) bool { return strings.ContainsAny(word, primes) })
		opens := strings.HasPrefix(b, "5") && i > 0 || strings.HasPrefix(a, "3") && i > 0 || i == 0 && !isEndSign(a) && !isBases(a)
		return marked && !opens && (isEndSign(a) || isNucleic(x)) && (isEndSign(b) || isNucleic(y))
	case !isNucleic(x) || !isNucleic(y) || i == 0 && startsWithName(words):
		return false
	case len(x) <= sureRun:
		return true
	}
	// A short word after a whole oligo is its end, or the probe after two primers.
	return len(y) <= sureRun && !slices.ContainsFunc(words[:i], isLongDNA)
}

// startsWithName reports whether the first word, though all IUPAC codes, is a
// name such as N, KRAS or gag. A sequence that is written in groups has them in
// one case and of one length.
func startsWithName(words []string) bool {
	x, y := bare(words[0]), bare(words[1])
	switch {
	case len(x) > sureRun || x != words[0]:
		return false
	case isUpper(x) != isUpper(y) && len(x) <= 4:
		return true
	case len(y) > sureRun: // a name, unless it is a tail such as a restriction site
		return !allIn(x, bases) || len(x) <= 3 || len(words) > 2 && isLongDNA(words[2])
	}
	return !allIn(x, bases) && len(x) != len(y) && (len(words) > 2 || len(x) < len(y) || !isBases(x))
}

func isUpper(s string) bool { return s == strings.ToUpper(s) }

// isEndSign reports whether a word is 5', 3' or a dash beside one.
func isEndSign(word string) bool {
	return allIn(word, "53"+primes+dashes) && !allIn(word, "53")
}

// labelsEnd says which end of a sequence a word belongs to, if it is all labels.
func labelsEnd(word string) label {
	switch {
	case strings.HasPrefix(word, "/5") && strings.Count(word, "/") == 2 && strings.HasSuffix(word, "/"):
		return reporter
	case strings.HasPrefix(word, "/3") && strings.Count(word, "/") == 2 && strings.HasSuffix(word, "/"):
		return quencher
	case !isLabels(word):
		return noLabel
	}
	return labelOf(wordAt(strings.TrimLeftFunc(word, func(r rune) bool { return !isLetter(r) })))
}
