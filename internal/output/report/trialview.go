package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/lzscan/lzscan/internal/base/iupac"
	"github.com/lzscan/lzscan/result"
)

// The page ranks and describes the recent samples: the new ones or, in a run that
// has none, all of them.

const (
	shownFindings = 5
	// threePrimeEnd is how many of a primer's last bases are marked. A polymerase
	// extends from there, so a mismatch among them is the likeliest to stop it.
	threePrimeEnd = 5
)

// Recent returns the part of a count that the page is mainly about.
func (t *Trial) Recent(c Count) int64 {
	if t.Samples.New > 0 {
		return c.New
	}
	return c.All
}

// RecentVerdicts is [Trial.Recent] for the verdicts of an assay.
func (t *Trial) RecentVerdicts(a *Assay) Verdicts {
	if t.Samples.New > 0 {
		return a.New
	}
	return a.All
}

// Ranked returns the assays, those with most mismatches and failures first. Unknown
// and absent samples do not count: they say nothing against an assay.
func (t *Trial) Ranked() []*Assay {
	return slices.SortedStableFunc(slices.Values(t.Assays), func(a, b *Assay) int {
		return cmp.Or(cmp.Compare(b.New.Changed(), a.New.Changed()), cmp.Compare(b.New.Fail, a.New.Fail),
			cmp.Compare(b.All.Changed(), a.All.Changed()), cmp.Compare(b.All.Fail, a.All.Fail))
	})
}

// ShownAssays returns the first of the ranked assays.
func (t *Trial) ShownAssays() Listing[*Assay] { return first(t.Ranked(), shownPatterns) }

// terms describes the question in words.
func (t *Trial) terms() string {
	q := t.Question
	terms := []string{english.Plural(len(t.Assays), "assay", ""),
		"up to " + english.Plural(q.Mismatches(), "mismatch", "mismatches") + " under each oligo"}
	if q.Clamp > 0 {
		terms = append(terms, "none in a primer's last "+english.Plural(q.Clamp, "base", ""))
	}
	if q.PerSource {
		terms = append(terms, "each file is one sample")
	}
	if q.Circular {
		terms = append(terms, "records are circular")
	}
	return strings.Join(terms, "; ")
}

// A Finding is an oligo that has mismatches, or an assay that fails.
type Finding struct {
	Assay   *Assay
	Oligo   *Oligo // nil for failures
	Samples int64  // recent ones
	Of      int64  // the recent samples that were judged
	Detail  string // the commonest cause, as a sentence
	AtEnd   bool   // that is a mismatch under a primer's 3' end
}

// Findings returns what is most often wrong in the recent samples. Failures have
// room of their own, so that harmless but common mismatches cannot crowd them out.
func (t *Trial) Findings() Listing[Finding] {
	var failures, mismatches []Finding
	for _, a := range t.Ranked() {
		recent := t.RecentVerdicts(a)
		if recent.Fail > 0 {
			failures = append(failures, Finding{Assay: a, Samples: recent.Fail, Of: recent.Judged(), Detail: t.describeFailures(a)})
		}
		for _, o := range a.Oligos {
			if t.Recent(o.Mismatched) > 0 {
				mismatches = append(mismatches, t.findingOn(a, o))
			}
		}
	}
	commonestFirst := func(a, b Finding) int { return cmp.Compare(b.Samples, a.Samples) }
	var shown Listing[Finding]
	for _, findings := range [][]Finding{failures, mismatches} {
		slices.SortStableFunc(findings, commonestFirst)
		top := first(findings, shownFindings)
		shown.Items = append(shown.Items, top.Items...)
		shown.More += top.More
	}
	slices.SortStableFunc(shown.Items, commonestFirst)
	return shown
}

// FindingsInWords returns the findings as plain text.
func (t *Trial) FindingsInWords() (sentences []string) {
	samples := "sample"
	if t.Samples.New > 0 {
		samples = "new sample"
	}
	for _, f := range t.Findings().Items {
		what := " fails"
		if f.Oligo != nil {
			what = ": the " + f.Oligo.Kind() + " has a mismatch"
		}
		sentences = append(sentences, f.Assay.Name+what+" in "+OutOf(f.Samples, f.Of, samples)+".")
	}
	return sentences
}

// OutOf describes a share: "5 of 20 samples (25.0%)".
func OutOf(part, whole int64, noun string) string {
	return fmt.Sprintf("%s of %s %s (%s)", humanize.Comma(part), humanize.Comma(whole), english.PluralWord(int(min(whole, 2)), noun, ""), share(part, whole))
}

func (t *Trial) describeFailures(a *Assay) string {
	commonest := slices.MaxFunc(slices.Sorted(maps.Keys(a.lacks)), func(x, y result.Lack) int {
		return cmp.Compare(t.Recent(*a.lacks[x]), t.Recent(*a.lacks[y]))
	})
	return fmt.Sprintf("%s, %s.", inSome(t.Recent(*a.lacks[commonest]), t.RecentVerdicts(a).Fail), describeLack(commonest))
}

// inSome begins a sentence about a part of the samples that the one before has counted.
func inSome(part, whole int64) string {
	switch {
	case part < whole:
		return "In " + humanize.Comma(part) + " of them"
	case whole == 1:
		return "There"
	}
	return "In all of them"
}

// Why says what keeps the sample from having a product.
func (f Failure) Why() string { return describeLack(f.Lacks) }

func describeLack(lack result.Lack) string {
	switch lack {
	case result.LacksPair:
		return "the primers bind too near, too far or the wrong way round"
	case result.LacksProbe:
		return "the probe has no site between the primers"
	}
	return "the " + string(lack) + " primer has no site"
}

// findingOn describes the mismatches of an oligo by the commonest site that has any.
func (t *Trial) findingOn(a *Assay, o *Oligo) Finding {
	f := Finding{Assay: a, Oligo: o, Samples: t.Recent(o.Mismatched), Of: t.RecentVerdicts(a).Judged()}
	spellings := t.sortedSpellings(o)
	at := slices.IndexFunc(spellings, func(s *Spelling) bool { return s.Mismatches > 0 })
	if at < 0 { // there was no room for its sites
		return f
	}
	s := spellings[at]
	var changes []string
	for i, base := range slices.Backward(o.align(s)) {
		if base.Kind == baseMismatch {
			changes = append(changes, fmt.Sprintf("%c→%c at base %d", s.Text[i], s.Matched[i], len(s.Text)-i))
			f.AtEnd = f.AtEnd || base.AtEnd
		}
	}
	f.Detail = fmt.Sprintf("%s, it is %s from the 3′ end.", inSome(t.Recent(s.Samples), f.Samples), english.WordSeries(changes, "and"))
	return f
}

func (t *Trial) sortedSpellings(o *Oligo) []*Spelling {
	return slices.SortedFunc(maps.Values(o.sites), func(a, b *Spelling) int {
		return cmp.Or(cmp.Compare(b.Samples.New, a.Samples.New), cmp.Compare(b.Samples.All, a.Samples.All),
			cmp.Compare(b.Mismatches, a.Mismatches), cmp.Compare(a.Matched, b.Matched))
	})
}

// Spellings returns the commonest sites of an oligo.
func (t *Trial) Spellings(o *Oligo) Listing[*Spelling] {
	return first(t.sortedSpellings(o), shownVariants)
}

// A BaseKind says how a base of a sample fits the oligo. It is a class of the style sheet.
type BaseKind string

const (
	baseMatch    BaseKind = "same"
	baseMismatch BaseKind = "sub"
	baseUnread   BaseKind = "unread"
)

// An AlignedBase is one column of a site under its oligo.
type AlignedBase struct {
	Text  string // a dot where it equals the oligo's
	Kind  BaseKind
	AtEnd bool // it is under a primer's 3' end
}

// align returns a column for each base of a site.
func (o *Oligo) align(s *Spelling) []AlignedBase {
	bases := make([]AlignedBase, len(o.Text))
	for i := range bases {
		b := AlignedBase{Text: s.Matched[i : i+1], Kind: baseMatch, AtEnd: i >= len(o.Body())}
		switch {
		case !strings.Contains("ACGT", b.Text):
			b.Kind = baseUnread
		case iupac.Bases(o.Text[i])&iupac.Bases(s.Matched[i]) == 0:
			b.Kind = baseMismatch
		case o.Text[i] == s.Matched[i]:
			b.Text = "·"
		}
		bases[i] = b
	}
	return bases
}

// Marks is [Oligo.align], with neighbours that look alike joined.
func (o *Oligo) Marks(s *Spelling) (marks []AlignedBase) {
	for _, b := range o.align(s) {
		if last := len(marks) - 1; last >= 0 && marks[last].Kind == b.Kind && marks[last].AtEnd == b.AtEnd {
			marks[last].Text += b.Text
		} else {
			marks = append(marks, b)
		}
	}
	return marks
}

// Body returns the oligo up to its marked end. A probe is not extended, and has none.
func (o *Oligo) Body() string {
	if o.Role == result.Probe {
		return o.Text
	}
	return o.Text[:max(len(o.Text)-threePrimeEnd, 0)]
}

// End returns what follows [Oligo.Body].
func (o *Oligo) End() string { return o.Text[len(o.Body()):] }

// Kind says what the oligo is: "forward primer", "reverse primer" or "probe".
func (o *Oligo) Kind() string {
	if o.Role == result.Probe {
		return string(o.Role)
	}
	return string(o.Role) + " primer"
}

// An AssayRun is the new samples of one run.
type AssayRun struct {
	Time time.Time
	Verdicts
}

// When returns the time of the run.
func (r AssayRun) When() string { return r.Time.Format(timeLayout) }

// verdictsPerAssay is how many numbers a trend keeps for each assay and run.
const verdictsPerAssay = 5

// newVerdicts returns the verdicts on the new samples, as a trend keeps them.
func (t *Trial) newVerdicts() (numbers Numbers) {
	for _, a := range t.Assays[:min(len(t.Assays), maxTracked)] {
		numbers = append(numbers, a.New.Perfect, a.New.Mismatch, a.New.Unknown, a.New.Fail, a.New.Absent)
	}
	return numbers
}

// setRuns gives each assay those runs of a trend that had new samples.
func (t *Trial) setRuns(points []Point) {
	for _, p := range points {
		for i, a := range t.Assays[:min(len(t.Assays), len(p.Verdicts)/verdictsPerAssay)] {
			n := p.Verdicts[i*verdictsPerAssay:]
			run := AssayRun{p.Time, Verdicts{Perfect: n[0], Mismatch: n[1], Unknown: n[2], Fail: n[3], Absent: n[4]}}
			if run.Total() > 0 {
				a.Runs = append(a.Runs, run)
			}
		}
	}
}

// LatestRuns returns the assay's last runs with new samples, the oldest first.
func (a *Assay) LatestRuns(n int) []AssayRun { return a.Runs[max(len(a.Runs)-n, 0):] }

// share prints part of a whole as a percentage, without rounding a few to none or most to all.
func share(part, whole int64) string {
	switch p := percent(part, whole); {
	case whole == 0:
		return "–"
	case part == 0 || part == whole:
		return fmt.Sprintf("%.0f%%", p)
	case p < 0.1:
		return "<0.1%"
	case p > 99.9:
		return ">99.9%"
	default:
		return fmt.Sprintf("%.1f%%", p)
	}
}

// Blind names the assays for which every recent sample is unknown or absent. Their
// lack of findings is no good news. It is empty if there are none.
func (t *Trial) Blind() string {
	var names []string
	for _, a := range t.Assays {
		if v := t.RecentVerdicts(a); v.Judged() == 0 && v.Total() > 0 {
			names = append(names, a.Name)
		}
	}
	if len(names) == 0 {
		return ""
	}
	shown := first(names, shownTexts)
	if shown.More > 0 {
		shown.Items = append(shown.Items, humanize.Comma(shown.More)+" more")
	}
	return "all of these samples are unknown or absent for " + english.WordSeries(shown.Items, "and") + "."
}

// A TrialSection is a trial with the index of its query, which its links need.
type TrialSection struct {
	Index int
	Trial *Trial
}

// Section returns what the template of a trial takes.
func (t *Trial) Section(index int) TrialSection { return TrialSection{index, t} }
