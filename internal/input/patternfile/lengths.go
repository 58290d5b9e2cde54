package patternfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// lengths is what a table says of an assay's product, in bases. 0 means nothing.
type lengths struct {
	least int
	most  int
	size  int
}

// lengthColumns says where a table keeps its lengths; -1 means nowhere.
type lengthColumns struct {
	least int
	most  int
	size  int
}

// readLengths gives each oligo of a table the lengths in its row.
func (f *file) readLengths() error {
	t := f.table
	columns, err := t.lengthColumns()
	if err != nil {
		return atLine(max(t.header.line, 1), err)
	}
	if columns == (lengthColumns{-1, -1, -1}) {
		f.warnOfUnusedLengths()
		return nil
	}
	byLine := make(map[int]lengths)
	for _, r := range t.rows {
		byLine[r.line], err = columns.read(r)
		if err != nil {
			return atLine(r.line, err)
		}
	}
	for i, o := range f.oligos {
		f.oligos[i].product = byLine[o.line]
	}
	return nil
}

func (t *table) lengthColumns() (lengthColumns, error) {
	c := lengthColumns{-1, -1, -1}
	wide := len(t.sequences) > 1
	if t.header.cells == nil && wide {
		return t.untitledLengthColumns()
	}
	for column, title := range t.header.cells {
		terms := termsOf(title)
		if t.uses(column) || len(terms) == 0 || !allAmong(productWords+lengthWords+leastWords+mostWords+"of in ", terms) {
			continue
		}
		var kept *int
		switch {
		case anyAmong(leastWords, terms):
			kept = &c.least
		case anyAmong(mostWords, terms):
			kept = &c.most
		case !anyAmong(lengthWords, terms) && !t.mostly(column, isLength):
			continue // "Product" may name what a gene makes
		case !wide && !anyAmong(productWords, terms) && !t.mostly(column, isLongerThanAnOligo):
			continue // the oligo's own length
		default:
			kept = &c.size
		}
		if *kept >= 0 {
			return c, fmt.Errorf("both %s and %s give the product's length; leave one out", t.title(*kept), t.title(column))
		}
		*kept = column
	}
	return c, nil
}

// untitledLengthColumns reads the numbers after the primers as other programs
// do: one is a size, as in e-PCR's files, and two are bounds, as in ipcress's.
func (t *table) untitledLengthColumns() (lengthColumns, error) {
	var numbers []int
	for column := t.sequences[1] + 1; column < t.width; column++ {
		if !t.uses(column) && (t.mostly(column, isNumber) || t.mostly(column, isLength)) {
			numbers = append(numbers, column)
		}
	}
	switch len(numbers) {
	case 0:
		return lengthColumns{-1, -1, -1}, nil
	case 1:
		return lengthColumns{least: -1, most: -1, size: numbers[0]}, nil
	case 2:
		return lengthColumns{least: numbers[0], most: numbers[1], size: -1}, nil
	}
	return lengthColumns{}, errors.New("which numbers are the product's length cannot be told; add a header with size, or min_length and max_length")
}

// warnOfUnusedLengths names the columns that may be sizes under a heading that is not known.
func (f *file) warnOfUnusedLengths() {
	t := f.table
	for column := range t.width {
		other := anyAmong(" tm ta temp temperature gc start end stop pos position nm conc concentration pool year ", wordsOf(t.header.cell(column)))
		if len(t.sequences) > 1 && !t.uses(column) && !other && t.mostly(column, isLongerThanAnOligo) {
			f.warnf("%s is not used; if it is the product's length, head it size", t.title(column))
		}
	}
}

func (c lengthColumns) read(r row) (lengths, error) {
	var l lengths
	var errs [3]error
	size := r.cell(c.size)
	least, most := r.cell(c.least), r.cell(c.most)
	if from, to, ok := cutRange(size); ok && least == "" && most == "" {
		least, most, size = from, to, ""
	}
	l.least, errs[0] = parseLength(least)
	l.most, errs[1] = parseLength(most)
	l.size, errs[2] = parseLength(size)
	if i := slices.IndexFunc(errs[:], func(err error) bool { return err != nil }); i >= 0 {
		return l, errs[i]
	}
	if l.most > 0 && l.least > l.most {
		return l, fmt.Errorf("the least length, %d, is more than the greatest, %d", l.least, l.most)
	}
	if l.least == 0 && !isAbsentOrNA(least) {
		l.least = 1 // a bound of 0 is given all the same
	}
	return l, nil
}

// cutRange cuts a cell such as "100-200".
func cutRange(cell string) (from, to string, ok bool) {
	i := strings.IndexAny(cell, dashes)
	if i <= 0 {
		return "", "", false
	}
	return trim(cell[:i]), strings.TrimLeft(cell[i:], dashes+" "), true
}

func isLength(cell string) bool {
	if from, _, ok := cutRange(cell); ok {
		cell = from
	}
	_, err := parseLength(cell)
	return err == nil
}

func isLongerThanAnOligo(cell string) bool {
	const longestOligo = 45
	n, err := parseLength(cell)
	return err == nil && n > longestOligo
}

// parseLength reads a number of bases as spreadsheets and people write it: "72",
// "72.0", "~72 bp", "1,200", "1.2 kb". It returns 0 for an empty cell.
func parseLength(cell string) (int, error) {
	if isAbsentOrNA(cell) {
		return 0, nil
	}
	s := strings.ToLower(strings.Join(strings.FieldsFunc(cell, isBlank), ""))
	s = strings.Trim(s, `~≈="`+primes)
	s = strings.TrimSuffix(strings.TrimSuffix(s, "bp"), "nt")
	s, kilo := strings.CutSuffix(s, "kb")
	if !kilo {
		s = withoutGrouping(s)
	}
	n, err := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
	if kilo {
		n = float64(int64(n*1000 + 0.5))
	}
	const most = 1 << 30
	if err != nil || n < 0 || n > most || n != float64(int(n)) {
		return 0, fmt.Errorf("%.40q is not a number of bases", cell)
	}
	return int(n), nil
}

// withoutGrouping takes the marks between thousands out of a whole number. A
// length has no fraction, so 1.200 is 1200 too; but 120.000 is more likely 120
// with three decimals.
func withoutGrouping(s string) string {
	const marks = ",.'’"
	i := strings.IndexAny(s, marks)
	if i < 1 || i > 2 {
		return s
	}
	rest := strings.TrimLeft(s[i:], marks)
	if len(rest) < 3 || !allIn(rest[:3], digits) || len(rest) > 3 && !strings.Contains(",.", rest[3:4]) || i == 2 && rest == "000" && s[i] == '.' {
		return s
	}
	return s[:i] + rest
}
