package grep

import (
	"io"
	"maps"
	"slices"
	"time"

	"github.com/lzscan/lzscan/internal/match/textmatch"
	"github.com/lzscan/lzscan/internal/output/table"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/result"
)

// totals are the [search.Totals] of a search of text.
type totals struct {
	query     *compiled
	Selected  int64                   // lines
	Intervals map[time.Duration]int64 // lines, by the start of their interval
	Sightings map[int]sighting        // by pattern
}

// A sighting is the lines that hold one indicator.
type sighting struct {
	Lines int64
	Dated bool // First and Last are set
	First time.Duration
	Last  time.Duration
}

func (s sighting) plus(t sighting) sighting {
	if !s.Dated {
		s, t = t, s
	}
	s.Lines += t.Lines
	if t.Dated {
		s.First = min(s.First, t.First)
		s.Last = max(s.Last, t.Last)
	}
	return s
}

// NewTotals implements [search.Query].
func (q *compiled) NewTotals() search.Totals { return q.newTotals() }

func (q *compiled) newTotals() *totals {
	return &totals{query: q, Intervals: map[time.Duration]int64{}, Sightings: map[int]sighting{}}
}

// note counts n selected lines of one time, which hold the patterns found.
func (t *totals) note(n int64, at when, found []textmatch.Found) {
	if t.query.output == outHistogram {
		t.Intervals[t.query.times.Floor(at.date, t.query.Histogram)] += n
	}
	for _, f := range found {
		t.Sightings[f.Pattern] = t.Sightings[f.Pattern].plus(sighting{Lines: n, Dated: at.dated, First: at.date, Last: at.date})
	}
}

func (t *totals) Add(other search.Totals) {
	u := other.(*totals)
	t.Selected += u.Selected
	for start, n := range u.Intervals {
		t.Intervals[start] += n
	}
	for pattern, s := range u.Sightings {
		t.Sightings[pattern] = t.Sightings[pattern].plus(s)
	}
}

func (t *totals) Conclude(out search.Sink) (found bool, err error) {
	for _, start := range slices.Sorted(maps.Keys(t.Intervals)) {
		if err := out.Put(&result.Interval{Start: int64(start), Lines: t.Intervals[start]}); err != nil {
			return false, err
		}
	}
	for i := 0; t.query.output == outSummary && i < len(t.query.Patterns) && err == nil; i++ {
		s := t.Sightings[i]
		err = out.Put(&result.IndicatorSummary{Pattern: i, Label: t.query.Patterns[i].Label(), Lines: s.Lines,
			Dated: s.Dated, First: int64(s.First), Last: int64(s.Last)})
	}
	return t.Selected > 0, err
}

func (q *compiled) newHistogramTable(out io.Writer) search.Printer {
	return search.NewTable(out, q.Format, []string{"time", "count"}, func(t *table.Writer, row *result.Interval) {
		t.Text(q.times.Show(time.Duration(row.Start)))
		t.Int(row.Lines)
	})
}

func (q *compiled) newSummaryTable(out io.Writer) search.Printer {
	return search.NewTable(out, q.Format, []string{"indicator", "lines", "first", "last"}, func(t *table.Writer, row *result.IndicatorSummary) {
		t.Text(row.Label)
		t.Int(row.Lines)
		for _, date := range [...]int64{row.First, row.Last} {
			if row.Dated {
				t.Text(q.times.Show(time.Duration(date)))
			} else {
				t.None()
			}
		}
	})
}
