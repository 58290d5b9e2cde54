package indicator

import (
	"encoding/csv"
	"io"
	"slices"
	"strings"
	"unicode"
)

// A record is a row of a list that is neither blank nor a comment.
type record struct {
	line  int
	cells []string
}

const delimiters = "\t,;|"

func isComment(line string) bool {
	line = strings.TrimLeft(line, " \t\"")
	return strings.HasPrefix(line, "#") || strings.HasPrefix(line, "//") || strings.HasPrefix(line, "; ") && !strings.Contains(line[1:], ";")
}

// delimiterOf returns the delimiter that most of the first lines have.
func delimiterOf(text string) rune {
	const sampled = 1000
	var lines [len(delimiters)]int
	n := 0
	for line := range strings.Lines(text) {
		if isComment(line) {
			continue
		}
		outside := "" // the quotes
		for i, part := range strings.Split(line, `"`) {
			if i%2 == 0 {
				outside += part
			}
		}
		for i, d := range delimiters {
			if strings.ContainsRune(withoutNote(strings.TrimSpace(outside)), d) {
				lines[i]++
			}
		}
		n++
		if n == sampled {
			break
		}
	}
	return rune(delimiters[slices.Index(lines[:], slices.Max(lines[:]))])
}

// withoutNote takes a comment off the end of a line or a cell.
func withoutNote(text string) string {
	for i := 1; i < len(text); i++ {
		if (text[i-1] == ' ' || text[i-1] == '\t') && (text[i] == '#' || strings.HasPrefix(text[i:], "//")) {
			return text[:i]
		}
	}
	return text
}

// recordsOf splits text into records. It also returns the cells of the last comment
// before them, which is where some feeds have their header.
func recordsOf(text string) (records []record, lastComment []string) {
	delimiter := delimiterOf(text)
	lines := strings.Split(text, "\n")
	records = make([]record, 0, len(lines))
	for i := 0; i < len(lines); i++ {
		if isComment(lines[i]) {
			if comment := strings.TrimLeft(lines[i], "#/; \t"); len(records) == 0 && comment != "" {
				lastComment, _ = cellsOf([]string{comment}, delimiter)
			}
			continue
		}
		cells, n := cellsOf(lines[i:], delimiter)
		if slices.ContainsFunc(cells, func(cell string) bool { return cell != "" }) {
			records = append(records, record{line: i + 1, cells: cells})
		}
		i += n - 1
	}
	return records, lastComment
}

// cellsOf returns the cells of the record with which lines begin, and how many
// lines it takes. That is more than one only if it is well-formed CSV: a stray
// quote must not swallow the indicators below it.
func cellsOf(lines []string, delimiter rune) (cells []string, n int) {
	const longestRecord = 100 // lines
	if !strings.Contains(lines[0], `"`) {
		return trimmed(strings.Split(withoutNoteCell(lines[0], delimiter), string(delimiter))), 1
	}
	read := func(lines []string, lazy bool) ([]string, error) {
		r := csv.NewReader(strings.NewReader(strings.Join(lines, "\n")))
		r.Comma = delimiter
		r.LazyQuotes = lazy
		r.TrimLeadingSpace = delimiter != '\t'
		return r.Read()
	}
	quotes := 0
	for n < min(len(lines), longestRecord) && (n == 0 || quotes%2 == 1) {
		quotes += strings.Count(lines[n], `"`)
		n++
	}
	if cells, err := read(lines[:n], false); err == nil {
		return trimmed(cells), n
	}
	cells, err := read([]string{strings.TrimSpace(withoutNote(lines[0]))}, true)
	if err != nil && err != io.EOF {
		cells = lines[:1:1]
	}
	return trimmed(cells), 1
}

// withoutNoteCell is withoutNote, if the comment follows a lone indicator. Any other
// may lie within a cell of a table, and more cells follow it.
func withoutNoteCell(line string, delimiter rune) string {
	if strings.IndexByte(line, ' ') < 0 && strings.IndexByte(line, '\t') < 0 {
		return line
	}
	bare := withoutNote(line)
	if bare != line && !strings.ContainsRune(strings.TrimSpace(bare), delimiter) && holdsIndicator(bare) {
		return bare
	}
	return line
}

func trimmed(cells []string) []string {
	for i, cell := range cells {
		cells[i] = strings.TrimFunc(cell, isPadding)
	}
	return cells
}

// isPadding knows blanks, quotes, and the invisible marks that come with pasted text.
func isPadding(r rune) bool {
	return unicode.IsSpace(r) || strings.ContainsRune("\"'`“”‘’\ufeff\u200b", r)
}
