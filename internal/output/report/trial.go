package report

import (
	"cmp"
	"errors"
	"slices"

	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
)

const (
	// shownFailures is how many failing samples are named for each assay.
	shownFailures = 12
	// maxVariantBytes bounds the memory for counting distinct sites. Those that first
	// appear after it is used up are left out.
	maxVariantBytes = 128 << 20
	variantOverhead = 256
)

// A Trial is what the page says of a question about assays.
type Trial struct {
	Question query.Assays
	Samples  Count
	Assays   []*Assay // in the question's order
	// Alarms say, a sentence each, why the query's alerts have fired.
	Alarms []string

	next int // the assay that the next row is about
	room int // bytes that more variants may take

	// The products of the current sample, and those of the record that has had the
	// most. The map of a tiled scheme takes its positions from that record.
	places []place
	guide  []place
}

// Verdicts count samples.
type Verdicts struct {
	Perfect  int64
	Mismatch int64
	Unknown  int64
	Fail     int64
	Absent   int64
}

// Judged returns the samples that say something about the assay: those that are
// neither unknown nor absent. Shares of mismatches and failures are shares of these.
func (v Verdicts) Judged() int64 { return v.Perfect + v.Changed() }

// Changed returns the samples with a mismatch or a failure.
func (v Verdicts) Changed() int64 { return v.Mismatch + v.Fail }

// Unjudged returns the samples that are unknown or absent.
func (v Verdicts) Unjudged() int64 { return v.Unknown + v.Absent }

// Total returns all samples.
func (v Verdicts) Total() int64 { return v.Judged() + v.Unjudged() }

// Of returns the counts as the summary of an assay.
func (v Verdicts) Of(assay string) result.AssaySummary {
	return result.AssaySummary{Assay: assay, Perfect: v.Perfect, Mismatch: v.Mismatch, Unknown: v.Unknown, Fail: v.Fail, Absent: v.Absent}
}

func (v *Verdicts) add(verdict result.Verdict) {
	switch verdict {
	case result.Perfect:
		v.Perfect++
	case result.Mismatch:
		v.Mismatch++
	case result.Unknown:
		v.Unknown++
	case result.Fail:
		v.Fail++
	case result.Absent:
		v.Absent++
	}
}

// An Assay is what the page says of one assay.
type Assay struct {
	Index    int // in the question
	Name     string
	All      Verdicts
	New      Verdicts
	Oligos   []*Oligo
	Failures []Failure // some of the samples that fail, the new ones first
	Runs     []AssayRun

	lacks map[result.Lack]*Count // of the samples that fail
}

// An Oligo is a primer or a probe, with the sites that it has in best products.
type Oligo struct {
	Name       string
	Role       result.Role
	Text       string
	Mismatched Count // samples in whose best product it has a mismatch

	sites map[string]*Spelling
}

// A Spelling is one of the distinct sites of an oligo.
type Spelling struct {
	result.Site
	Samples Count
	Example string // the first sample that has it, a new one if there is any
}

// A Failure is a sample that an assay fails on.
type Failure struct {
	Record
	Lacks result.Lack
}

// ReadTrial takes the verdicts of a question, a row for each sample and assay.
func (q *Query) ReadTrial(question query.Assays, a Answers[result.Detection]) error {
	t := &Trial{Question: question, room: maxVariantBytes}
	for i, given := range question.Assays {
		t.Assays = append(t.Assays, &Assay{Index: i, Name: given.Name, lacks: map[result.Lack]*Count{}})
	}
	q.Trial = t
	inTurn := true
	err := a.each(func(d result.Detection, isNew bool) bool {
		inTurn = d.Assay == t.Assays[t.next].Name
		if d.Lacks == "" {
			q.Hits.add(1, isNew)
		}
		t.add(&d, isNew)
		return inTurn
	})
	if err == nil && !inTurn {
		err = errors.New("a result has a row for an assay out of its turn")
	}
	return err
}

// add takes the row for the next assay.
func (t *Trial) add(d *result.Detection, isNew bool) {
	a := t.Assays[t.next]
	if isNew {
		a.New.add(d.Verdict)
	} else {
		a.All.add(d.Verdict)
	}
	switch {
	case d.Verdict == result.Fail:
		a.addFailure(d, isNew)
	case d.Lacks == "":
		t.addProduct(a, d, isNew)
	}
	t.next++
	if t.next == len(t.Assays) {
		t.next = 0
		t.Samples.add(1, isNew)
		t.chooseGuide()
	}
}

func (a *Assay) addFailure(d *result.Detection, isNew bool) {
	if a.lacks[d.Lacks] == nil {
		a.lacks[d.Lacks] = new(Count)
	}
	a.lacks[d.Lacks].add(1, isNew)
	if len(a.Failures) == shownFailures {
		return
	}
	f := Failure{Record{Source: d.Source, Name: d.Record, New: true}, d.Lacks}
	if isNew || !slices.Contains(a.Failures, f) {
		f.New = isNew
		a.Failures = append(a.Failures, f)
	}
}

func (t *Trial) addProduct(a *Assay, d *result.Detection, isNew bool) {
	sample := d.Record
	if t.Question.PerSource {
		sample = d.Source
	}
	t.addSite(a.oligo(result.Forward, &d.Best.Forward), &d.Best.Forward, sample, isNew)
	t.addSite(a.oligo(result.Reverse, &d.Best.Reverse), &d.Best.Reverse, sample, isNew)
	if d.Best.Probe.Text != "" {
		t.addSite(a.oligo(result.Probe, &d.Best.Probe), &d.Best.Probe, sample, isNew)
	}
	t.places = append(t.places, place{assay: a, record: d.Record, start: d.Best.Start, end: d.Best.End})
}

// oligo returns the assay's oligo that has a site. They are kept in the order of
// their roles, and then of their names.
func (a *Assay) oligo(role result.Role, site *result.Site) *Oligo {
	for _, o := range a.Oligos {
		if o.Role == role && o.Name == site.Oligo && o.Text == site.Text {
			return o
		}
	}
	o := &Oligo{Name: site.Oligo, Role: role, Text: site.Text, sites: map[string]*Spelling{}}
	roles := []result.Role{result.Forward, result.Reverse, result.Probe}
	a.Oligos = append(a.Oligos, o)
	slices.SortStableFunc(a.Oligos, func(a, b *Oligo) int {
		return cmp.Or(cmp.Compare(slices.Index(roles, a.Role), slices.Index(roles, b.Role)), cmp.Compare(a.Name, b.Name))
	})
	return o
}

func (t *Trial) addSite(o *Oligo, site *result.Site, sample string, isNew bool) {
	if site.Mismatches > 0 {
		o.Mismatched.add(1, isNew)
	}
	s := o.sites[site.Matched]
	if s == nil && t.room > 0 {
		s = &Spelling{Site: *site, Example: sample}
		o.sites[site.Matched] = s
		t.room -= 2*len(site.Matched) + len(sample) + variantOverhead
	}
	if s != nil {
		s.Samples.add(1, isNew)
	}
}
