package seq

import (
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/result"
)

// totals are the [search.Totals] of a search of sequences.
type totals struct {
	query *compiled
	Rows  int64 // hits, or with --missing the pairs of a record and a pattern

	// For a summary:
	Records int64
	Hits    []int64 // by pattern
	ByBest  []int64 // records, by pattern and then best distance
	Details detailTotals
}

// NewTotals implements [search.Query].
func (s *compiled) NewTotals() search.Totals { return s.newTotals() }

func (s *compiled) newTotals() *totals {
	t := &totals{query: s}
	if s.Summary {
		t.Hits = make([]int64, len(s.Patterns))
		t.ByBest = make([]int64, len(s.Patterns)*(s.K+1))
	}
	return t
}

func (t *totals) Add(other search.Totals) {
	u := other.(*totals)
	t.Rows += u.Rows
	t.Records += u.Records
	t.Details.add(u.Details)
	for i, n := range u.Hits {
		t.Hits[i] += n
	}
	for i, n := range u.ByBest {
		t.ByBest[i] += n
	}
}

func (t *totals) Conclude(out search.Sink) (found bool, err error) {
	switch q := t.query; {
	case q.Quiet || q.countsSources():
	case q.Count:
		err = out.Put(&result.Count{Rows: t.Rows})
	case q.Summary:
		spellings := t.Details.byPattern()
		for i := 0; i < len(q.Patterns) && err == nil; i++ {
			row := t.summary(i)
			row.Spellings = spellings[i]
			row.Misses = t.Details.Misses[i]
			err = out.Put(row)
		}
	}
	return t.Rows > 0, err
}

func (t *totals) summary(pattern int) *result.PatternSummary {
	distances := t.query.K + 1
	s := &result.PatternSummary{Pattern: pattern, Label: t.query.Patterns[pattern].Label(), Hits: t.Hits[pattern],
		ByBest: t.ByBest[pattern*distances:][:distances:distances], NoHit: t.Records}
	for _, n := range s.ByBest {
		s.NoHit -= n
	}
	return s
}
