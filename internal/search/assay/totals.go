package assay

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/result"
)

// totals are the [search.Totals] of a question about assays.
type totals struct {
	query    *compiled
	Products int64 // that were put out, or that were the best of their sample
	ByAssay  []assayTotals
	Variants map[variantKey]variantTotals // only if they are asked for

	HadBases   bool // some source was DNA or RNA
	HadProtein bool
}

type assayTotals struct {
	Samples [len(verdicts)]int64 // by verdict
	// Unplaced counts the unknown samples whose primers make no product. For these,
	// tighter bounds might give another verdict.
	Unplaced int64
}

type variantKey struct {
	Oligo int
	Bases string
}

type variantTotals struct {
	Samples int64
	Example string // the least of their names, so that the order of adding does not matter
}

// NewTotals implements [search.Query].
func (c *compiled) NewTotals() search.Totals { return c.newTotals() }

func (c *compiled) newTotals() *totals {
	return &totals{query: c, ByAssay: make([]assayTotals, len(c.assays)), Variants: map[variantKey]variantTotals{}}
}

// count counts the judgement on a sample of a source.
func (t *totals) count(a *assay, j *judgement, source string) {
	t.ByAssay[a.index].Samples[j.verdict]++
	if j.lacks != "" {
		if j.verdict == unknown && j.lacks != result.LacksProbe {
			t.ByAssay[a.index].Unplaced++
		}
		return
	}
	t.Products++
	if !t.query.question.Variants {
		return
	}
	sample := j.record
	if t.query.question.PerSource {
		sample = source
	}
	for _, s := range j.best.under {
		if s != nil {
			t.addVariant(variantKey{s.index, s.bases}, variantTotals{1, sample})
		}
	}
}

func (t *totals) addVariant(key variantKey, more variantTotals) {
	if known, ok := t.Variants[key]; ok {
		more = variantTotals{known.Samples + more.Samples, min(known.Example, more.Example)}
	}
	t.Variants[key] = more
}

func (t *totals) Add(other search.Totals) {
	u := other.(*totals)
	t.Products += u.Products
	t.HadBases = t.HadBases || u.HadBases
	t.HadProtein = t.HadProtein || u.HadProtein
	for i, more := range u.ByAssay {
		for verdict, n := range more.Samples {
			t.ByAssay[i].Samples[verdict] += n
		}
		t.ByAssay[i].Unplaced += more.Unplaced
	}
	for key, more := range u.Variants {
		t.addVariant(key, more)
	}
}

func (t *totals) Conclude(out search.Sink) (found bool, err error) {
	if t.HadProtein && !t.HadBases && !t.query.hasBases {
		return false, errors.New("an assay is tried on DNA or RNA, and all these sequences are protein")
	}
	if t.query.question.Summary {
		for i, a := range t.query.assays {
			n := t.ByAssay[i].Samples
			row := result.AssaySummary{Assay: a.name, Perfect: n[perfect], Mismatch: n[mismatch], Unknown: n[unknown], Fail: n[fail], Absent: n[absent]}
			if err := out.Put(&row); err != nil {
				return false, err
			}
		}
	}
	// Each oligo's commonest variant comes first.
	keys := slices.SortedFunc(maps.Keys(t.Variants), func(a, b variantKey) int {
		return cmp.Or(cmp.Compare(a.Oligo, b.Oligo), cmp.Compare(t.Variants[b].Samples, t.Variants[a].Samples), cmp.Compare(a.Bases, b.Bases))
	})
	for _, key := range keys {
		o, counted := t.query.oligos[key.Oligo], t.Variants[key]
		row := result.Variant{Assay: o.assay.name, Role: [roles]result.Role{result.Forward, result.Reverse, result.Probe}[o.role],
			Site: t.query.spell(o, key.Bases).asSite(), Samples: counted.Samples, Example: counted.Example}
		if err := out.Put(&row); err != nil {
			return false, err
		}
	}
	return t.Products > 0, nil
}

// Advice says how to give the size of the assays that are often unknown for want
// of it. It is empty if there are none.
func (t *totals) Advice() string {
	const often = 20 // one sample in so many
	var names []string
	for i, a := range t.query.assays {
		counted := t.ByAssay[i]
		withSite := -counted.Samples[absent]
		for _, n := range counted.Samples {
			withSite += n
		}
		if a.guessed && counted.Unplaced > 0 && counted.Unplaced*often >= withSite {
			names = append(names, a.name)
		}
	}
	if len(names) == 0 {
		return ""
	}
	const shown = 3
	if len(names) > shown {
		names = append(names[:shown-1], fmt.Sprintf("%d more assays", len(names)-shown+1))
	}
	return fmt.Sprintf("many samples are unknown for %s. With no size given, any N or record's end near a lone primer may hide the other. "+
		"For sharper verdicts, give --reference GENOME.fa, a size column, or --min-length and --max-length", english.WordSeries(names, "and"))
}
