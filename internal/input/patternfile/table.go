package patternfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lzscan/lzscan/query"
)

// A table knows which of its columns hold what. The cells tell, and a header,
// which may be missing or in any language, only breaks ties.
type table struct {
	header    row   // has no cells if there is none
	sample    []row // the first rows of data
	width     int
	sequences []int
	name      int // -1 if there is none
}

// The columns of a BED file.
const (
	bedStart = 1
	bedEnd   = 2
	bedName  = 3
)

func (r row) isBED() bool {
	const digits = "0123456789"
	name := bare(r.cell(bedName))
	return allIn(r.cell(bedStart), digits) && allIn(r.cell(bedEnd), digits) && !allIn(r.cell(0), bases) &&
		(len(r.cells) == bedName || r.cell(5) == "+" || r.cell(5) == "-") && (len(name) < sureRun || !isNucleic(name))
}

func fromTable(rows []row) ([]query.Pattern, error) {
	var t table
	t.setSample(rows)
	main := t.mainColumn()
	rows = t.cutHeader(rows, main)
	t.setSample(rows)
	if len(t.sample) == 0 {
		return nil, nil
	}
	t.findSequences(main)
	t.findName()
	if first := t.sample[0]; first.isBED() {
		t.name = bedName
		if main <= bedName || !t.mostly(main, isDNA) {
			return nil, atLine(first.line, errNoBEDSequence)
		}
	}
	var list []query.Pattern
	for _, r := range rows {
		// A header is repeated where files were joined.
		if !r.comment && !slices.Equal(r.cells, t.header.cells) {
			var err error
			if list, err = t.appendPatterns(list, r); err != nil {
				return nil, atLine(r.line, err)
			}
		}
	}
	return list, nil
}

var errNoBEDSequence = errors.New("this BED file has no column of sequences; add one, or give the primers as FASTA")

func (t *table) setSample(rows []row) {
	t.sample = nil
	t.width = 0
	for _, r := range rows {
		if !r.comment && len(t.sample) < sampleRows {
			t.sample = append(t.sample, r)
			t.width = min(max(t.width, len(r.cells)), maxColumns)
		}
	}
}

func (t *table) sum(column int, of func(cell string) int) (n int) {
	for _, r := range t.sample {
		if cell := r.cell(column); !isAbsent(cell) {
			n += of(cell)
		}
	}
	return n
}

// mostly reports whether most of a column's cells that are not empty pass a test.
func (t *table) mostly(column int, test func(cell string) bool) bool {
	return t.sum(column, func(cell string) int {
		if test(cell) {
			return 1
		}
		return -1
	}) > 0
}

func isAbsent(cell string) bool {
	return cell == "" || allIn(cell, dashes) || strings.EqualFold(cell, "n/a")
}

func isDNA(cell string) bool { return isNucleic(bare(cell)) }

func isLongDNA(cell string) bool { return len(bare(cell)) >= sureRun && isDNA(cell) }

// isPeptide reports whether a cell is letters in upper case, or better.
func isPeptide(cell string) bool { return weight(cell) > len(cell) }

// mainColumn returns the column that looks most like sequences. Peptides look
// like words, so among those a heading decides.
func (t *table) mainColumn() int {
	main, most := 0, 1
	for column := range t.width {
		if w := t.sum(column, weight); w >= most {
			main = column
			most = w
		}
	}
	if t.mostly(main, isDNA) {
		return main
	}
	for _, wanted := range []heading{sequenceHeading, oligoHeading} {
		for _, r := range t.sample {
			column := slices.IndexFunc(r.cells, func(cell string) bool { return headingOf(cell) == wanted })
			if column >= 0 && len(r.cells) > 1 && t.mostly(column, isPeptide) {
				return column
			}
			if len(r.cells) > 1 {
				break
			}
		}
	}
	return main
}

// cutHeader returns the rows from the first that has a sequence. Of the titles
// and comments above, the header is the last that reaches the main column.
func (t *table) cutHeader(rows []row, main int) []row {
	dna := t.mostly(main, isDNA)
	for i, r := range rows {
		cell := r.cell(main)
		word := dna && len(r.cells) > 1 && cell == strings.ToLower(cell) && !isDNA(cell) && countBases(cell)*2 <= len(cell)
		if !r.comment && (!isProse(cell) && !word || r.isBED() || slices.ContainsFunc(r.cells, isLongDNA)) {
			return rows[i:]
		}
		titled := slices.ContainsFunc(r.cells, func(cell string) bool { return headingOf(cell) != noHeading })
		if cell != "" && (titled || !r.comment && t.header.cells == nil) {
			t.header = r
		}
	}
	return nil
}

// findSequences adds to the main column any other of long DNA, as in a table
// with a forward primer, a reverse primer and a probe in each row.
func (t *table) findSequences(main int) {
	dna := t.mostly(main, isDNA)
	for column := range t.width {
		title := t.header.cell(column)
		h := headingOf(title)
		if h >= idHeading || strings.Contains(strings.ToLower(title), "complement") {
			continue
		}
		if column == main || dna && (t.mostly(column, isLongDNA) || h == sequenceHeading && t.mostly(column, isDNA)) {
			t.sequences = append(t.sequences, column)
		}
	}
	if t.sequences == nil {
		t.sequences = []int{main}
	}
}

// findName takes the column whose heading says "name", or else the first whose
// cells differ. Numbers are names only if nothing else is, and they come first.
func (t *table) findName() {
	t.name = -1
	best := 0
	for column := range t.width {
		distinct := map[string]bool{}
		filled := t.sum(column, func(cell string) int { distinct[cell] = true; return 1 })
		var rank int
		switch h := headingOf(t.header.cell(column)); {
		case filled == 0 || slices.Contains(t.sequences, column):
			continue
		case h == nameHeading:
			rank = 8
		case h == idHeading:
			rank = 6
		case !t.mostly(column, isNumber) && !t.mostly(column, isLongDNA):
			rank = 4
		case column < t.sequences[0]:
			rank = 2
		default:
			continue
		}
		if len(distinct) == filled {
			rank++ // "Primer name" rather than "Gene name"
		}
		if rank > best {
			t.name = column
			best = rank
		}
	}
}

func (t *table) appendPatterns(list []query.Pattern, r row) ([]query.Pattern, error) {
	before := len(list)
	for i, column := range t.sequences {
		cell := r.cell(column)
		if len(t.sequences) > 1 && (isAbsent(cell) || cell == "NA") {
			continue
		}
		text, err := letters(cell)
		if err != nil {
			return nil, err
		}
		if text == "" {
			continue
		}
		name := strings.TrimPrefix(r.cell(t.name), ">")
		if name != "" && len(t.sequences) > 1 {
			name += "_" + cmp.Or(t.header.cell(column), strconv.Itoa(i+1))
		}
		list = append(list, query.Pattern{Name: name, Text: text})
	}
	// A row may lack its name, or have slipped into another column.
	if len(list) == before && len(r.cells) == 1 && isDNA(r.cells[0]) && len(r.cells[0]) > 3 {
		text, err := letters(r.cells[0])
		return append(list, query.Pattern{Text: text}), err
	}
	for column, cell := range r.cells {
		if !slices.Contains(t.sequences, column) && column != t.name && t.header.cell(column) == "" && len(cell) >= sureRun && allIn(cell, bases) {
			return nil, fmt.Errorf("a sequence in column %d, where the other rows have none", column+1)
		}
	}
	if len(list) == before {
		return nil, fmt.Errorf("no sequence in column %d; to skip the row, start it with '#'", t.sequences[0]+1)
	}
	return list, nil
}
