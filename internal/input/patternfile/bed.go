package patternfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lzscan/lzscan/internal/base/iupac"
)

// The columns of a BED file. ARTIC's primer schemes add the sequence after them.
const (
	bedRecord = 0
	bedStart  = 1
	bedEnd    = 2
	bedName   = 3
	bedStrand = 5
)

// A place is where a BED file puts an oligo.
type place struct {
	record string
	start  int // from 0
	end    int // exclusive
	minus  bool
}

// isBED tells a row of a BED file from one with a name, two numbers and a sequence.
func (r row) isBED() bool {
	if r.comment || !allIn(r.cell(bedStart), digits) || !allIn(r.cell(bedEnd), digits) || isPlainDNA(r.cell(bedRecord)) {
		return false
	}
	name := r.cell(bedName)
	if strand := r.cell(bedStrand); strand == "+" || strand == "-" {
		return !isLongDNA(name)
	}
	isSequence := func(cell string) bool { return len(cell) > 3 && isPeptide(cell) }
	return !slices.ContainsFunc(r.cells[bedName:], isSequence)
}

func (f *file) readBED(rows []row) error {
	first := slices.IndexFunc(rows, row.isBED)
	for i, r := range rows {
		heads := i < first && !slices.ContainsFunc(r.cells, isLongDNA) || strings.HasPrefix(r.cells[0], "track") && !r.isBED()
		if r.comment || heads || first > 0 && slices.Equal(r.cells, rows[first-1].cells) {
			continue
		}
		if err := f.addBEDRow(r); err != nil {
			return atLine(r.line, err)
		}
	}
	return nil
}

func (f *file) addBEDRow(r row) error {
	start, startErr := strconv.Atoi(r.cell(bedStart))
	end, endErr := strconv.Atoi(r.cell(bedEnd))
	if startErr != nil || endErr != nil || start < 0 || end <= start {
		return errors.New("expected a row of a BED file: a record's name, a start and a greater end")
	}
	o := oligo{line: r.line, place: &place{record: r.cell(bedRecord), start: start, end: end}}
	o.Name = r.cell(bedName)
	_, named := roleInName(o.Name)
	// Older primer schemes have no strand, which the name then gives.
	o.place.minus = r.cell(bedStrand) == "-" || r.cell(bedStrand) != "+" && named == reverse

	after := r.cells[min(len(r.cells), bedName+1):]
	if i := slices.IndexFunc(after, isShortOligo); i >= 0 {
		_, err := f.add(o, after[i])
		return err
	}
	text, err := f.Reference.cut(*o.place)
	if err != nil {
		return err
	}
	o.Text = text
	if o.Name == "" {
		o.Name = fmt.Sprintf("%s:%d-%d", o.place.record, start+1, end)
	}
	f.oligos = append(f.oligos, o)
	return nil
}

// cut returns the oligo at a place, from its 5' end.
func (ref Reference) cut(p place) (string, error) {
	if len(ref) == 0 {
		return "", errors.New("this BED file has no sequences; give the genome that it refers to with --reference")
	}
	text, ok := ref.text(p.record)
	switch {
	case !ok:
		return "", fmt.Errorf("the reference has no record %.80q; its first is %.80q", p.record, ref[0].Name)
	case p.end > len(text):
		return "", fmt.Errorf("the oligo ends at %d, but %.80q has only %d bases", p.end, p.record, len(text))
	}
	oligo := text[p.start:p.end]
	if slices.Contains(oligo, 'N') || !allIn(string(oligo), codes) {
		return "", fmt.Errorf("the reference reads %.80s there, which has bases that are not known", oligo)
	}
	if p.minus {
		oligo = iupac.AppendReverseComplement(nil, oligo)
	}
	return string(oligo), nil
}

// span returns the distance from a group's outermost forward primer to its
// outermost reverse primer, or 0 if their places do not give one.
func (g group) span(reference Reference) int {
	var left, right *place
	for _, o := range g.oligos {
		p := o.place
		switch {
		case p == nil || p.record != g.oligos[0].place.record:
			return 0
		case o.role == probe:
		case !p.minus && (left == nil || p.start < left.start):
			left = p
		case p.minus && (right == nil || p.end > right.end):
			right = p
		}
	}
	if left == nil || right == nil {
		return 0
	}
	if left.start < right.end {
		return right.end - left.start
	}
	// The product runs across the join of a circular genome.
	if text, ok := reference.text(left.record); ok && left.start < len(text) {
		return len(text) - left.start + right.end
	}
	return 0
}
