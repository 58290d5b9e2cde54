package report

import (
	"cmp"
	"errors"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/lzscan/lzscan/internal/output/table"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

const (
	shownVariants = 8
	shownMissing  = 12
	// maxVariantBytes bounds the memory for counting variants. Those that first
	// appear after it is used up are left out.
	maxVariantBytes = 128 << 20
	variantOverhead = 128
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

	variants map[string]*Variant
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

// ReadPanel takes the answers to --summary.
func (q *Query) ReadPanel(a Answers) error {
	for _, p := range q.Search.Patterns {
		q.Panel = append(q.Panel, &Pattern{Pattern: p, ByBest: make([]Count, q.Search.K+1), variants: map[string]*Variant{}})
	}
	return a.each(func(r io.Reader, isNew bool) error {
		left := q.Panel
		return eachRow(r, q.Search.K+4, func(_ []string, cells [][]byte) error {
			if len(left) == 0 {
				return errors.New("a summary has more rows than patterns")
			}
			p := left[0]
			left = left[1:]
			number := func(column int) int64 {
				n, _ := strconv.ParseInt(string(cells[column]), 10, 64) // we wrote it
				return n
			}
			p.Hits.add(number(1), isNew)
			q.Hits.add(number(1), isNew)
			for d := range p.ByBest {
				p.ByBest[d].add(number(2+d), isNew)
			}
			p.NoHit.add(number(2+len(p.ByBest)), isNew)
			q.Misses.add(number(2+len(p.ByBest)), isNew)
			return nil
		})
	})
}

// byLabel finds patterns as rows name them. Rows cannot tell apart two of one
// name, so the first gets the details of both.
func (q *Query) byLabel() map[string]*Pattern {
	patterns := map[string]*Pattern{}
	for _, p := range slices.Backward(q.Panel) {
		patterns[string(table.AppendTSV(nil, p.Label()))] = p
	}
	return patterns
}

// ReadVariants takes the rows of the hits, in a corpus with the manifest m.
func (q *Query) ReadVariants(a Answers, m *shard.Manifest) error {
	const pattern, distance, matched = 2, 6, 7 // columns
	patterns, room := q.byLabel(), maxVariantBytes
	err := a.each(func(r io.Reader, isNew bool) error {
		return eachRow(r, matched+1, func(_ []string, cells [][]byte) error {
			p := patterns[string(cells[pattern])]
			if p == nil {
				return errors.New("a result has a row for a pattern that was not asked for")
			}
			v := p.variants[string(cells[matched])]
			if v == nil && room > 0 {
				v = &Variant{Text: string(cells[matched])}
				v.Distance, _ = strconv.Atoi(string(cells[distance])) // we wrote it
				p.variants[v.Text], room = v, room-len(v.Text)-variantOverhead
			}
			if v != nil {
				v.Hits.add(1, isNew)
			}
			return nil
		})
	})
	protein := !slices.ContainsFunc(m.Sources, func(s shard.Source) bool { return !s.Protein && len(s.Extents) > 0 })
	for _, p := range q.Panel {
		p.Variants = slices.SortedFunc(maps.Values(p.variants), func(a, b *Variant) int {
			return cmp.Or(cmp.Compare(b.Hits.All, a.Hits.All), cmp.Compare(a.Text, b.Text))
		})
		p.Variants = p.Variants[:min(len(p.Variants), shownVariants)]
		p.variants = nil
		for _, v := range p.Variants {
			v.Marks = align(p.Text, v.Text, v.Distance, q.Search.Hamming, protein)
		}
	}
	return err
}

// ReadMissing takes the answers to --missing.
func (q *Query) ReadMissing(a Answers) error {
	patterns := q.byLabel()
	return a.each(func(r io.Reader, isNew bool) error {
		return eachRow(r, 3, func(_ []string, cells [][]byte) error {
			if p := patterns[string(cells[2])]; p != nil && len(p.Missing) < shownMissing {
				record := Record{Source: string(cells[0]), Name: string(cells[1]), New: true}
				if isNew || !slices.Contains(p.Missing, record) {
					record.New = isNew
					p.Missing = append(p.Missing, record)
				}
			}
			return nil
		})
	})
}
