package report

import (
	"cmp"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/lzscan/lzscan/internal/output/table"
)

const (
	shownSamples = 20
	maxSampleLen = 400
)

// A Source is one with matching lines. Sources of one name count as one.
type Source struct {
	Name  string
	Lines Count
}

// A Sample is a matching line.
type Sample struct {
	Source string `json:"source"`
	Line   int64  `json:"line"`
	Text   string `json:"text"`
	New    bool   `json:"-"`
}

// A Total is a field of the answer to a windows query.
type Total struct {
	Field string
	All   string
	New   string
}

// ReadCounts takes the answers to -c, as JSON lines.
func (q *Query) ReadCounts(a Answers) error {
	type row struct {
		Source string `json:"source"`
		Count  int64  `json:"count"`
	}
	index := map[string]int{}
	err := a.each(func(r io.Reader, isNew bool) error {
		return eachObject(r, func(row row) error {
			if row.Count == 0 {
				return nil
			}
			if _, known := index[row.Source]; !known {
				index[row.Source], q.Sources = len(q.Sources), append(q.Sources, Source{Name: row.Source})
			}
			q.Sources[index[row.Source]].Lines.add(row.Count, isNew)
			q.Hits.add(row.Count, isNew)
			return nil
		})
	})
	slices.SortStableFunc(q.Sources, func(a, b Source) int {
		return cmp.Or(cmp.Compare(b.Lines.New, a.Lines.New), cmp.Compare(b.Lines.All, a.Lines.All))
	})
	return err
}

// ReadSamples takes some matching lines, as JSON lines.
func (q *Query) ReadSamples(a Answers) error {
	return a.each(func(r io.Reader, isNew bool) error {
		return eachObject(r, func(s Sample) error {
			if len(q.Samples) == shownSamples {
				return errEnough
			}
			if !slices.ContainsFunc(q.Samples, func(t Sample) bool { return t.Source == s.Source && t.Line == s.Line }) {
				s.New = isNew
				if len(s.Text) > maxSampleLen {
					s.Text = strings.ToValidUTF8(s.Text[:maxSampleLen], "") + "…"
				}
				s.Text = string(table.AppendTSV(nil, s.Text))
				q.Samples = append(q.Samples, s)
			}
			return nil
		})
	})
}

// ReadWindows takes the totals of a windows query.
func (q *Query) ReadWindows(a Answers) error {
	return a.each(func(r io.Reader, isNew bool) error {
		return eachRow(r, 2, func(header []string, cells [][]byte) error {
			for i, field := range header {
				if i == len(q.Totals) {
					q.Totals = append(q.Totals, Total{Field: field})
				}
				if isNew {
					q.Totals[i].New = string(cells[i])
				} else {
					q.Totals[i].All = string(cells[i])
				}
			}
			// The last field counts the minimal windows that are within the bounds.
			n, err := strconv.ParseInt(string(cells[len(cells)-1]), 10, 64)
			q.Hits.add(n, isNew)
			return err
		})
	})
}
