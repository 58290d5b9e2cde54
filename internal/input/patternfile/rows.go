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
	// sampleRows is how many rows decide on the delimiter and the columns.
	sampleRows = 500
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
		if line != "" && line[0] != '#' && len(sample) < sampleRows {
			sample = append(sample, line)
		}
	}
	best, most := ' ', 0
	for _, delimiter := range "\t;,| " {
		score := 0
		for _, r := range split(sample, delimiter) {
			score += r.clarity()
		}
		if delimiter == ' ' {
			score = score * 2 / 3 // blanks turn up in every kind of file
		} else if !slices.ContainsFunc(sample, func(line string) bool { return strings.ContainsRune(line, delimiter) }) {
			continue
		}
		if score > most {
			best = delimiter
			most = score
		}
	}
	return split(lines, best)
}

// clarity is the weight of a row's likeliest sequence that stands by itself.
func (r row) clarity() int {
	best := min(len(r.cells)-1, 1)
	for _, cell := range r.cells {
		if s, err := letters(cell); err == nil && (allIn(s, iupac) || !strings.ContainsFunc(cell, isBlank)) {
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
	if isProse(line) && !slices.ContainsFunc(words, isSequence) && (len(words) != 2 || weight(words[1]) <= len(words[1])) {
		return []string{line} // a title, and not a name and a peptide
	}
	var cells []string
	marked := strings.ContainsAny(line, primes)
	for start, i := 0, 0; i < len(words); i++ {
		if i+1 < len(words) && strings.HasPrefix(words[i+1], "#") {
			words = words[:i+1]
		}
		if i+1 == len(words) || !continues(words[i], words[i+1], i == 0, marked) {
			cells = append(cells, strings.Join(words[start:i+1], " "))
			start = i + 1
		}
	}
	return cells
}

// continues reports whether two words in a row are parts of one sequence.
// a may be the first of its line, and the line may have marks such as "5' -".
func continues(a, b string, first, marked bool) bool {
	x, y := bare(a), bare(b)
	isPart := func(word, bare string) bool {
		return isNucleic(bare) || marked && allIn(word, "53"+primes+dashes) && !allIn(word, "53")
	}
	switch {
	case !isPart(a, x) || !isPart(b, y):
		return false
	case len(y) <= sureRun || !isNucleic(x):
		return true
	case first && (len(a) == 1 || len(x) <= 3 && !allIn(x, bases)):
		return false // genes have names such as N, HA and NS
	}
	return len(x) <= sureRun
}
