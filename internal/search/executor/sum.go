package executor

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"io"
	"slices"

	"github.com/lzscan/lzscan/internal/search"
)

// A Sum is what some scans and merges add to the answer, apart from their rows.
// Sums add up in any order. Its fields are plain, so that Beam can code it.
type Sum struct {
	Tally  []byte      // as [Tally.Append] codes it
	Totals [][]byte    // the query's, for each form; none before a range is merged
	Notes  []RangeNote // on the ranges that have rows or messages
}

// A RangeNote is what the conclusion must know of one range.
type RangeNote struct {
	Range    int
	HasRows  []bool // for each form
	Faults   []string
	Warnings []string
}

// Add returns the sum of a and b. It may reuse the memory of a.
func (j *Job) Add(a, b Sum) (Sum, error) {
	tally, err := ReadTally(a.Tally)
	if err != nil {
		return a, err
	}
	more, err := ReadTally(b.Tally)
	if err != nil {
		return a, err
	}
	tally.Add(more)
	sum := Sum{Tally: tally.Append(nil), Notes: append(a.Notes, b.Notes...)}
	for form := range max(len(a.Totals), len(b.Totals)) {
		totals, err := j.totalsOf(form, a, b)
		if err != nil {
			return a, err
		}
		data, err := encode(totals)
		if err != nil {
			return a, err
		}
		sum.Totals = append(sum.Totals, data)
	}
	return sum, nil
}

// totalsOf adds up the totals that some sums have for one form.
func (j *Job) totalsOf(form int, sums ...Sum) (search.Totals, error) {
	total := j.query.NewTotals()
	for _, s := range sums {
		if len(s.Totals) == 0 {
			continue
		}
		totals := j.query.NewTotals()
		if err := gob.NewDecoder(bytes.NewReader(s.Totals[form])).Decode(totals); err != nil {
			return nil, err
		}
		total.Add(totals)
	}
	return total, nil
}

// A Chapter is a stretch of the answer that can be written on its own: the excerpt
// of a range, with what stands before and after it.
type Chapter struct {
	Before string // the header, or a separator
	Range  int    // noRange in an answer to which no range has given a row
	After  []byte // the rows that the totals give
}

const noRange = -1

// A Conclusion is one form of the answer, ready to be written.
type Conclusion struct {
	Found    bool
	Chapters []Chapter // at least one
}

// Conclude takes the sum of all scans and merges, and returns the answer in each
// form. The outcome's Found is that of the first.
func (j *Job) Conclude(sum Sum, forms []Form) (conclusions []Conclusion, outcome Outcome, err error) {
	notes := slices.SortedFunc(slices.Values(sum.Notes), func(a, b RangeNote) int { return cmp.Compare(a.Range, b.Range) })
	said := messages{warn: j.Warn}
	said.sayAll(&outcome.Warnings, j.Warnings)
	said.sayAll(&outcome.Faults, j.Faults)
	for _, note := range notes {
		said.sayAll(&outcome.Warnings, note.Warnings)
		said.sayAll(&outcome.Faults, note.Faults)
	}
	for i, form := range forms {
		totals, err := j.totalsOf(i, sum)
		if err != nil {
			return nil, outcome, err
		}
		var end bytes.Buffer
		printer := j.newPrinter(&end, form)
		found, err := totals.Conclude(printer)
		if err = cmp.Or(err, printer.Flush()); err != nil {
			return nil, outcome, err
		}
		if i == 0 {
			said.advise(&outcome.Warnings, totals)
		}
		var chapters []Chapter
		for _, note := range notes {
			if note.HasRows[i] {
				chapters = append(chapters, Chapter{Before: printer.Separator(), Range: note.Range})
			}
		}
		if len(chapters) == 0 {
			chapters = []Chapter{{Range: noRange}}
		}
		chapters[0].Before = printer.Header()
		chapters[len(chapters)-1].After = end.Bytes()
		conclusions = append(conclusions, Conclusion{Found: found, Chapters: chapters})
	}
	outcome.Found = conclusions[0].Found
	outcome.Tally, err = ReadTally(sum.Tally)
	return conclusions, outcome, err
}

// WriteChapters writes chapters of one form of the answer.
func (j *Job) WriteChapters(ctx context.Context, w io.Writer, form Form, chapters ...Chapter) error {
	needAt := func(i int) need { return needOf(j.excerptPath(chapters[i].Range, form)) }
	excerpts := newAhead(ctx, len(chapters), unitChunkLen/2, needAt) // of which it holds leastShare at most
	defer excerpts.close()
	for _, c := range chapters {
		_, err := io.WriteString(w, c.Before)
		if err == nil && c.Range != noRange {
			err = j.copyExcerpt(ctx, w, c.Range, form, excerpts.next())
		}
		if err == nil {
			_, err = w.Write(c.After)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
