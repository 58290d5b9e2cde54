package patternfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A table knows which of its columns hold what. The cells tell which are
// sequences, since the header may be missing or in any language; the header
// tells what each is for.
type table struct {
	header    row   // has no cells if there is none
	sample    []row // the first rows of data
	rows      []row // all of them
	width     int
	sequences []int
	roles     []role // of the sequences, as their headings give them

	// These columns are -1 if there is none.
	name  int
	assay int // names the assay, where each row is one oligo
	role  int // says forward, reverse or probe
}

func (f *file) readTable(rows []row) error {
	t := &table{}
	f.table = t
	rows, found := t.cutPlainHeader(rows)
	if n := len(rows); n > 1 && rows[n-1].isTotal() {
		rows = rows[:n-1]
	}
	t.setSample(rows)
	main := t.mainColumn()
	if !found {
		rows = t.cutHeader(rows, main)
		t.setSample(rows)
	}
	if len(t.sample) == 0 {
		return nil
	}
	t.findSequences(main)
	t.findName()
	t.findRoleAndAssay()
	for _, r := range rows {
		// A header is repeated where files were joined.
		if r.comment || slices.Equal(r.cells, t.header.cells) {
			continue
		}
		t.rows = append(t.rows, r)
		if err := f.addRow(r); err != nil {
			return atLine(r.line, err)
		}
	}
	f.warnOfUnusedBases()
	return nil
}

// isTotal reports whether a row only adds up the numbers above it.
func (r row) isTotal() bool {
	isText := func(cell string) bool { return cell != "" && !isNumber(cell) }
	return among(" total totals sum ", strings.ToLower(strings.TrimSuffix(r.cells[0], ":"))) && len(r.cells) > 1 && !slices.ContainsFunc(r.cells[1:], isText)
}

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

// judgedCells is how many cells show what a column holds. Judging one takes about
// a microsecond, and the reading of a table is part of every search's start-up.
const judgedCells = 40

// sum adds up a measure of a column's first cells that are not empty.
func (t *table) sum(column int, of func(cell string) int) (n int) {
	judged := 0
	for i := 0; i < len(t.sample) && judged < judgedCells; i++ {
		if cell := t.sample[i].cell(column); !isAbsent(cell) {
			n += of(cell)
			judged++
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
		for _, r := range append([]row{t.header}, t.sample...) {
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

// cutPlainHeader returns the rows under a header that is known by its words.
// Whatever follows such a header is data, however little it looks like it.
func (t *table) cutPlainHeader(rows []row) (rest []row, found bool) {
	rest = rows
	for i, r := range rows {
		if !r.comment && slices.ContainsFunc(r.cells, isPlainDNA) {
			break
		}
		if r.isHeader() {
			t.header = r
			rest = rows[i+1:]
			found = true
		} else if found && !r.comment && len(r.cells) > 1 && !r.isUnits() {
			break
		} else if found && r.isUnits() {
			rest = rows[i+1:]
		}
	}
	return rest, found
}

// cutHeader returns the rows from the first that has a sequence. Of the titles
// and comments above, the header is the last that reaches the main column.
func (t *table) cutHeader(rows []row, main int) []row {
	dna := t.mostly(main, isDNA)
	for i, r := range rows {
		cell := r.cell(main)
		word := dna && len(r.cells) > 1 && cell == strings.ToLower(cell) && !isDNA(cell) && countBases(cell)*2 <= len(cell)
		if !r.comment && (!isProse(cell) && !word || slices.ContainsFunc(r.cells, isLongDNA)) {
			return rows[i:]
		}
		titled := slices.ContainsFunc(r.cells, func(cell string) bool { return headingOf(cell) != noHeading })
		if cell != "" && (titled || !r.comment && t.header.cells == nil) {
			t.header = r
		}
	}
	return nil
}

// findSequences adds to the main column any other of DNA, as in a table with a
// forward primer, a reverse primer and a probe in each row.
func (t *table) findSequences(main int) {
	dna := t.mostly(main, isDNA)
	for column := range t.width {
		title := t.header.cell(column)
		h := headingOf(title)
		if h >= idHeading || strings.Contains(strings.ToLower(title), "complement") {
			continue
		}
		untitled := title == "" && column > main && t.mostly(column, isShortOligo)
		if column == main || dna && (t.mostly(column, isLongDNA) || h == sequenceHeading && t.mostly(column, isDNA) || untitled) {
			t.sequences = append(t.sequences, column)
		}
	}
	if t.sequences == nil {
		t.sequences = []int{main}
	}
	if t.hasRoleHeadings() {
		t.addRoleColumns()
	}
	for _, column := range t.sequences {
		t.roles = append(t.roles, roleInHeading(t.header.cell(column)))
	}
}

func (t *table) hasRoleHeadings() bool {
	return slices.ContainsFunc(t.sequences, func(column int) bool { return roleInHeading(t.header.cell(column)) != noRole })
}

// addRoleColumns adds each column that is headed by a role alone, whatever its
// cells look like: what is no sequence there is an error, and is not passed over.
// The exception is a column of names beside the sequences of the same role.
func (t *table) addRoleColumns() {
	sure := slices.Clone(t.sequences)
	for column, title := range t.header.cells {
		if slices.Contains(sure, column) || !isRoleHeading(title) {
			continue
		}
		sameRole := func(other int) bool { return roleInHeading(t.header.cell(other)) == roleInHeading(title) }
		if !slices.ContainsFunc(sure, sameRole) || t.sum(column, countOne) == 0 || t.mostly(column, isBases) {
			t.sequences = append(t.sequences, column)
		}
	}
	slices.Sort(t.sequences)
}

func countOne(string) int { return 1 }

// isShortOligo reports whether a cell is long enough for a probe of locked bases.
func isShortOligo(cell string) bool { return len(bare(cell)) >= 6 && isBases(cell) }

// isPlainDNA reports whether a cell cannot be a heading.
func isPlainDNA(cell string) bool { return isLongDNA(cell) || len(cell) > 3 && allIn(cell, bases) }

// holdsRoles tells a column of roles from one of pools called P1 and P2, or of genes.
func (t *table) holdsRoles(column int) bool {
	has := func(wanted role) bool {
		return slices.ContainsFunc(t.sample, func(r row) bool { return roleOfCell(r.cell(column)) == wanted })
	}
	return t.mostly(column, func(cell string) bool { return roleOfCell(cell) != noRole }) && has(forward) && has(reverse)
}

// namesRoles reports whether a column has names such as N1_F and N1_R.
func (t *table) namesRoles(column int) bool {
	return t.mostly(column, func(cell string) bool {
		assay, r := roleInName(cell)
		return assay != "" && r != noRole && !strings.ContainsFunc(cell, isBlank)
	})
}

// findRoleAndAssay looks for what ties the rows of one assay together.
func (t *table) findRoleAndAssay() {
	t.role = -1
	t.assay = -1
	if len(t.sequences) > 1 {
		return
	}
	for column := range t.width {
		title := t.header.cell(column)
		switch {
		case column == t.sequences[0]:
		case t.role < 0 && t.holdsRoles(column):
			t.role = column
		case t.assay < 0 && isAssayHeading(title):
			t.assay = column
		}
	}
	// Where the names are only F and R, the first column of words names their assay.
	for column := 0; column < t.width && t.assay < 0 && t.role >= 0 && t.role == t.name; column++ {
		if column < t.sequences[0] && !t.uses(column) && t.sum(column, countOne) > 0 && !t.mostly(column, isNumber) {
			t.assay = column
		}
	}
}

// findName takes the column whose heading says "name", or else the first whose
// cells differ. Numbers are names only if nothing else is, and they come first.
func (t *table) findName() {
	t.name = -1
	best := 0
	for column := range t.width {
		distinct := map[string]bool{}
		filled := 0
		for _, r := range t.sample {
			if cell := r.cell(column); !isAbsent(cell) {
				distinct[cell] = true
				filled++
			}
		}
		var rank int
		switch h := headingOf(t.header.cell(column)); {
		case filled == 0 || slices.Contains(t.sequences, column):
			continue
		case len(t.sequences) > 1 && roleInHeading(t.header.cell(column)) != noRole:
			rank = 2 // "Forward name" names one oligo of the row
		case h == nameHeading:
			rank = 8
		case h == idHeading:
			rank = 6
		case column > t.sequences[0] && t.mostly(column, isBases):
			continue
		case len(t.sequences) == 1 && t.namesRoles(column):
			rank = 6
		case len(t.sequences) > 1 && isAssayHeading(t.header.cell(column)):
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

func (f *file) addRow(r row) error {
	t := f.table
	before := len(f.oligos)
	name := strings.TrimPrefix(r.cell(t.name), ">")
	for i, column := range t.sequences {
		cell := r.cell(column)
		o := oligo{line: r.line, assay: r.cell(t.assay), role: cmp.Or(t.roles[i], roleOfCell(r.cell(t.role)))}
		o.Name = name
		if len(t.sequences) > 1 {
			if isAbsentOrNA(cell) {
				continue
			}
			if holdsTwoOligos(cell) && o.role != noRole {
				return fmt.Errorf("%.80q may be one oligo or two; take out the blank, or give the second a column of its own", cell)
			}
			if o.role != noRole && isWord(cell) {
				return fmt.Errorf("%q in %s looks like a word, and not like an oligo; leave the cell empty if there is none", cell, t.title(column))
			}
			o.assay = name
			o.column = column
			if name != "" {
				o.Name += "_" + cmp.Or(t.header.cell(column), strconv.Itoa(i+1))
			}
		}
		if _, err := f.add(o, cell); err != nil {
			return err
		}
	}
	// A row may lack its name, or have slipped into another column.
	if len(f.oligos) == before && len(r.cells) == 1 && isDNA(r.cells[0]) && len(r.cells[0]) > 3 {
		_, err := f.add(oligo{line: r.line}, r.cells[0])
		return err
	}
	for column, cell := range r.cells {
		if !t.uses(column) && t.header.cell(column) == "" && isLongDNA(cell) {
			return fmt.Errorf("a sequence in column %d, where the other rows have none", column+1)
		}
	}
	if len(f.oligos) == before {
		return fmt.Errorf("no sequence in column %d; to skip the row, start it with '#'", t.sequences[0]+1)
	}
	return nil
}

// isWord reports whether a cell is such as SYBR or TBD, which are all IUPAC codes.
func isWord(cell string) bool {
	return len(cell) <= 5 && allIn(cell, codes) && (countBases(cell)+strings.Count(cell, "N"))*2 < len(cell)
}

// holdsTwoOligos reports whether blanks or line breaks cut a cell into pieces,
// of which two are as long as a primer.
func holdsTwoOligos(cell string) bool {
	const primer = 15
	n := 0
	for word := range strings.FieldsFuncSeq(cell, isBlank) {
		if len(word) >= primer && allIn(word, codes) {
			n++
		}
	}
	return n > 1
}

func (t *table) uses(column int) bool {
	return column == t.name || column == t.assay || column == t.role || slices.Contains(t.sequences, column)
}

// title names a column in a message.
func (t *table) title(column int) string {
	if heading := t.header.cell(column); heading != "" {
		return fmt.Sprintf("column %d (%.60s)", column+1, heading)
	}
	return fmt.Sprintf("column %d", column+1)
}

// warnOfUnusedBases names each column that holds bases and gave no pattern.
func (f *file) warnOfUnusedBases() {
	t := f.table
	for column := range t.width {
		if t.uses(column) {
			continue
		}
		stray := slices.ContainsFunc(t.rows, func(r row) bool { return isLongDNA(r.cell(column)) })
		if stray || t.mostly(column, isBases) && headingOf(t.header.cell(column)) < idHeading {
			f.warnf("%s holds bases, and is not used", t.title(column))
		}
	}
}
