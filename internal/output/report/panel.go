package report

import (
	"slices"

	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
)

const (
	shownVariants = 8
	shownMissing  = 12
)

// A Pattern is what the page says of one pattern of a panel.
type Pattern struct {
	query.Pattern
	Hits     Count
	ByBest   []Count // records, by their best distance
	NoHit    Count
	Variants []*Variant // the commonest first
	Missing  []Record   // some of those with no hit, the new ones first
	Trend    []Point
}

// A Variant is a stretch of text that a pattern matched.
type Variant struct {
	Text     string
	Distance int
	Hits     Count
	Marks    []Mark
}

// A Record is named by its source.
type Record struct {
	Source string
	Name   string
	New    bool
}

// ReadPanel takes the rows of a summary with details. Protein says that the
// sequences are all of amino acids.
func (q *Query) ReadPanel(a Answers[result.PatternSummary], protein bool) error {
	for _, p := range q.Search.Patterns {
		q.Panel = append(q.Panel, &Pattern{Pattern: p, ByBest: make([]Count, q.Search.K+1)})
	}
	newSpellings := make([][]result.Spelling, len(q.Panel))
	return a.each(func(row result.PatternSummary, isNew bool) bool {
		p := q.Panel[row.Pattern]
		p.Hits.add(row.Hits, isNew)
		q.Hits.add(row.Hits, isNew)
		for d, records := range row.ByBest {
			p.ByBest[d].add(records, isNew)
		}
		p.NoHit.add(row.NoHit, isNew)
		q.Misses.add(row.NoHit, isNew)
		p.addMissing(row.Misses, isNew)
		if isNew {
			newSpellings[row.Pattern] = row.Spellings
			return true
		}
		for _, s := range first(row.Spellings, shownVariants).Items {
			p.Variants = append(p.Variants, &Variant{Text: s.Matched, Distance: s.Distance,
				Hits:  Count{All: s.Hits, New: hitsOf(newSpellings[row.Pattern], s.Matched)},
				Marks: align(p.Text, s.Matched, s.Distance, q.Search.Hamming, protein)})
		}
		return true
	})
}

func hitsOf(spellings []result.Spelling, matched string) (hits int64) {
	for _, s := range spellings {
		if s.Matched == matched {
			hits += s.Hits
		}
	}
	return hits
}

// addMissing lists records with no hit. The new ones come first, and are not listed twice.
func (p *Pattern) addMissing(misses []result.Miss, isNew bool) {
	for _, m := range misses {
		record := Record{Source: m.Source, Name: m.Record, New: true}
		if len(p.Missing) < shownMissing && (isNew || !slices.Contains(p.Missing, record)) {
			record.New = isNew
			p.Missing = append(p.Missing, record)
		}
	}
}
