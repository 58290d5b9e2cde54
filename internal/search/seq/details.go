package seq

import (
	"cmp"
	"slices"

	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/result"
)

const (
	// listedMisses is how many records with no hit a summary names for each pattern.
	listedMisses = 24
	// maxSpellings bounds the memory for one summary. Spellings that are first met
	// after so many are left out.
	maxSpellings = 500_000
)

// details is a summary that also counts the spellings of each pattern's hits, and
// names some of the records in which it has none.
type details struct {
	*summary
	source string
	record string
}

func (d *details) begin(source search.Source) { d.source = source.Name }
func (d *details) enter(record string)        { d.record = record }

func (d *details) hit(end int64, v *variant, n int64, old bool) {
	d.summary.hit(end, v, n, old)
	if !old {
		d.out.Details.spell(spelled{Pattern: v.Pattern, Distance: v.Distance, Matched: v.matched}, n)
	}
}

func (d *details) leave(old bool) {
	for i, distance := range d.best.plusOne {
		if distance == 0 && !old {
			d.out.Details.miss(result.Miss{Source: d.source, Record: d.record, Pattern: i, Label: d.Patterns[i].Label()})
		}
	}
	d.summary.leave(old)
}

// spelled is a text that a pattern has matched.
type spelled struct {
	Pattern  int32
	Distance int32
	Matched  string
}

// detailTotals are the totals of details.
type detailTotals struct {
	Spellings map[spelled]int64     // to its hits
	Misses    map[int][]result.Miss // by pattern, sorted
}

func (t *detailTotals) spell(s spelled, hits int64) {
	if t.Spellings == nil {
		t.Spellings = map[spelled]int64{}
	}
	if len(t.Spellings) < maxSpellings || t.Spellings[s] > 0 {
		t.Spellings[s] += hits
	}
}

// miss keeps the misses with the least names, which are the same in whatever order
// totals are added.
func (t *detailTotals) miss(m result.Miss) {
	listed := t.Misses[m.Pattern]
	i, _ := slices.BinarySearchFunc(listed, m, func(a, b result.Miss) int {
		return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Record, b.Record))
	})
	if i == listedMisses {
		return
	}
	if t.Misses == nil {
		t.Misses = map[int][]result.Miss{}
	}
	t.Misses[m.Pattern] = slices.Insert(listed[:min(len(listed), listedMisses-1)], i, m)
}

func (t *detailTotals) add(u detailTotals) {
	for s, hits := range u.Spellings {
		t.spell(s, hits)
	}
	for _, misses := range u.Misses {
		for _, m := range misses {
			t.miss(m)
		}
	}
}

// byPattern returns the spellings of each pattern, the commonest first.
func (t *detailTotals) byPattern() map[int][]result.Spelling {
	lists := map[int][]result.Spelling{}
	for s, hits := range t.Spellings {
		lists[int(s.Pattern)] = append(lists[int(s.Pattern)], result.Spelling{Matched: s.Matched, Distance: int(s.Distance), Hits: hits})
	}
	for _, list := range lists {
		slices.SortFunc(list, func(a, b result.Spelling) int {
			return cmp.Or(cmp.Compare(b.Hits, a.Hits), cmp.Compare(a.Matched, b.Matched), cmp.Compare(a.Distance, b.Distance))
		})
	}
	return lists
}
