package report

import (
	"fmt"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/lzscan/lzscan/result"
)

// HistoryInterval is that of the histogram from which a History is made.
const HistoryInterval = time.Minute

// maxColumns bounds the width of a History.
const maxColumns = 120

// A History plots a query's hits over the time of the lines themselves.
type History struct {
	Step    string // the length of a column, in words
	From    string
	To      string
	Most    int64 // lines in a column
	Undated int64 // lines that are not plotted
	Columns []Column
}

// A Column is one interval of a History. Its heights are out of 100.
type Column struct {
	Lines Count
	Old   float64
	New   float64
	Label string
}

// ReadHistory takes the query's lines by [HistoryInterval], once Hits is known. It
// makes no History if none has a date.
func (q *Query) ReadHistory(a Answers[result.Interval]) error {
	lines := map[int64]Count{} // by the start of their interval, in seconds
	var first, last int64
	err := a.each(func(row result.Interval, isNew bool) bool {
		start := row.Start / int64(time.Second)
		if len(lines) == 0 {
			first, last = start, start
		}
		first, last = min(first, start), max(last, start)
		count := lines[start]
		count.add(row.Lines, isNew)
		lines[start] = count
		return true
	})
	if len(lines) == 0 || err != nil {
		return err
	}
	step, words := stepFor(last - first)
	first -= (first%step + step) % step
	h := &History{Step: words, Undated: q.Hits.All, Columns: make([]Column, (last-first)/step+1)}
	for start, count := range lines {
		column := &h.Columns[(start-first)/step]
		column.Lines.All += count.All
		column.Lines.New += count.New
		h.Most = max(h.Most, column.Lines.All)
		h.Undated -= count.All
	}
	at := func(column int) string { return time.Unix(first+int64(column)*step, 0).UTC().Format(timeLayout) }
	for i := range h.Columns {
		c := &h.Columns[i]
		c.Old = height(c.Lines.All-c.Lines.New, h.Most)
		c.New = height(c.Lines.New, h.Most)
		c.Label = fmt.Sprintf("%s: %s, %s new", at(i), humanize.Comma(c.Lines.All), humanize.Comma(c.Lines.New))
	}
	h.From = at(0)
	h.To = at(len(h.Columns))
	q.History = h
	return nil
}

// stepFor returns the shortest round interval, in seconds, at which a span fits.
func stepFor(span int64) (step int64, words string) {
	const minute, hour, day = 60, 3600, 86400
	for _, round := range []struct {
		step  int64
		words string
	}{{minute, "minute"}, {5 * minute, "5 minutes"}, {15 * minute, "15 minutes"}, {hour, "hour"}, {3 * hour, "3 hours"},
		{6 * hour, "6 hours"}, {day, "day"}, {7 * day, "7 days"}, {30 * day, "30 days"}} {
		if span/round.step < maxColumns-1 {
			return round.step, round.words
		}
	}
	days := span/day/(maxColumns-2) + 1
	return days * day, fmt.Sprint(days, " days")
}

// height keeps a single line visible beside thousands.
func height(lines, most int64) float64 {
	const least = 2
	if lines <= 0 {
		return 0
	}
	return max(percent(lines, most), least)
}
