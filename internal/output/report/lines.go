package report

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/lzscan/lzscan/internal/output/table"
	"github.com/lzscan/lzscan/result"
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
	Source string
	Line   int64
	Text   string
	New    bool
}

// A Total is a field of the answer to a windows query.
type Total struct {
	Field string
	All   string
	New   string
}

// ReadCounts takes the number of matching lines in each source.
func (q *Query) ReadCounts(a Answers[result.SourceCount]) error {
	index := map[string]int{}
	err := a.each(func(row result.SourceCount, isNew bool) bool {
		if row.Count == 0 {
			return true
		}
		if _, known := index[row.Source]; !known {
			index[row.Source] = len(q.Sources)
			q.Sources = append(q.Sources, Source{Name: row.Source})
		}
		q.Sources[index[row.Source]].Lines.add(row.Count, isNew)
		q.Hits.add(row.Count, isNew)
		return true
	})
	slices.SortStableFunc(q.Sources, func(a, b Source) int {
		return cmp.Or(cmp.Compare(b.Lines.New, a.Lines.New), cmp.Compare(b.Lines.All, a.Lines.All))
	})
	return err
}

// ReadSamples takes some matching lines.
func (q *Query) ReadSamples(a Answers[result.Line]) error {
	return a.each(func(line result.Line, isNew bool) bool {
		if !slices.ContainsFunc(q.Samples, func(s Sample) bool { return s.Source == line.Source && s.Line == line.Number }) {
			q.Samples = append(q.Samples, Sample{Source: line.Source, Line: line.Number, Text: shownText(line.Text), New: isNew})
		}
		return len(q.Samples) < shownSamples
	})
}

// shownText returns a line as the page shows it: short, and with no byte that
// is not a visible character.
func shownText(line string) string {
	line = strings.ToValidUTF8(strings.TrimSuffix(line, "\r"), "\ufffd")
	if len(line) > maxSampleLen {
		line = strings.ToValidUTF8(line[:maxSampleLen], "") + "…"
	}
	return string(table.AppendTSV(nil, line))
}

// ReadWindows takes the totals of a windows query. It names them as the command does.
func (q *Query) ReadWindows(a Answers[result.WindowCounts]) error {
	var all, fresh result.WindowCounts
	err := a.each(func(row result.WindowCounts, isNew bool) bool {
		if isNew {
			fresh = row
		} else {
			all = row
		}
		return true
	})
	count := func(field string, all, fresh int64) {
		q.Totals = append(q.Totals, Total{Field: field, All: strconv.FormatInt(all, 10), New: strconv.FormatInt(fresh, 10)})
	}
	exists := func(field string, all, fresh int64) {
		q.Totals = append(q.Totals, Total{Field: field, All: strconv.FormatBool(all > 0), New: strconv.FormatBool(fresh > 0)})
	}
	exists("subsequence", all.Minimal, fresh.Minimal)
	count("minimal_windows", all.Minimal, fresh.Minimal)
	if w := q.Windows; w.Bounded() {
		exists("within_window", all.Bounded, fresh.Bounded)
		if w.Within == nil && w.By == "" {
			count("windows", all.Fixed, fresh.Fixed)
		}
		count("bounded_minimal_windows", all.Bounded, fresh.Bounded)
	}
	q.Hits = Count{All: all.Bounded, New: fresh.Bounded}
	return err
}
