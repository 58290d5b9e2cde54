package report

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
)

const (
	primerText = "GACCTTAGCATCGGATTCAGTTAGCCTGCAA"
	probeText  = "CGTATGRCTTGGCA"
)

// A fate is how an assay fares on a sample: a verdict, or the role whose oligo has a mismatch.
type fate string

func detection(assay int, name string, sample int, f fate) result.Detection {
	d := result.Detection{Source: "incoming/a-file-with-a-long-name-from-the-sequencing-centre.fasta.gz",
		Record: fmt.Sprintf("hCoV-19/Somewhere/ABC-DEFGH-%06d/2026", sample), Assay: name, Verdict: result.Verdict(f)}
	if lack, ok := map[fate]result.Lack{"fail": result.LacksReverse, "unknown": result.LacksForward, "absent": result.LacksPrimers}[f]; ok {
		d.Lacks = lack
		return d
	}
	site := func(role, text, matched string) result.Site {
		return result.Site{Oligo: name + role, Text: text, Matched: matched}
	}
	d.Best = result.Amplicon{Start: int64(300 * assay), End: int64(300*assay + 400), Forward: site("_F", primerText, primerText),
		Reverse: site("_R", primerText, primerText), Probe: site("_P", probeText, "CGTATGACTTGGCA")}
	switch result.Role(f) {
	case result.Forward:
		d.Verdict = result.Mismatch
		d.Best.Forward.Matched = "N" + primerText[1:len(primerText)-2] + "TA"
		d.Best.Forward.Mismatches, d.Best.Forward.Unread, d.Best.Forward.Differences = 1, 1, "2A>T,31G>N"
	case result.Probe:
		d.Verdict = result.Mismatch
		d.Best.Probe.Matched = "CGCATGACTTGGCA"
		d.Best.Probe.Mismatches, d.Best.Probe.Differences = 1, "12T>C"
	}
	return d
}

// trialOf returns a query about named assays on samples, of which those from firstNew on are new.
func trialOf(t *testing.T, names []string, samples, firstNew int, fateOf func(assay, sample int) fate) *Query {
	t.Helper()
	var question query.Assays
	for _, name := range names {
		question.Assays = append(question.Assays, query.Assay{Name: name})
	}
	from := func(first int) iter.Seq2[result.Detection, error] {
		return func(yield func(result.Detection, error) bool) {
			for sample := first; sample < samples; sample++ {
				for assay, name := range names {
					if !yield(detection(assay, name, sample, fateOf(assay, sample)), nil) {
						return
					}
				}
			}
		}
	}
	q := &Query{Name: "assays", Key: "key"}
	if err := q.ReadTrial(question, Answers[result.Detection]{All: from(0), New: from(firstNew)}); err != nil {
		t.Fatal(err)
	}
	return q
}

// panelOf has an assay that is mostly unread, one whose trouble is old, and two with new trouble.
func panelOf(t *testing.T, firstNew int) *Query {
	return trialOf(t, []string{"unread", "old", "failing", "drifting<b>"}, 100, firstNew, func(assay, sample int) fate {
		switch {
		case assay == 0:
			return []fate{"unknown", "absent"}[sample%2]
		case assay == 1 && sample < 50:
			return "forward"
		case assay == 2 && sample >= 98:
			return "fail"
		case assay == 2 && sample >= 94:
			return "unknown"
		case assay == 3 && sample >= 95:
			return "probe"
		}
		return "perfect"
	})
}

func schemeOf(t *testing.T, amplicons int) *Query {
	var names []string
	for i := range amplicons {
		names = append(names, fmt.Sprint("SARS-CoV-2_", i+1))
	}
	return trialOf(t, names, 10, 5, func(assay, sample int) fate {
		switch {
		case assay == 2:
			return "absent"
		case assay == 5 && sample > 0:
			return "forward"
		}
		return "perfect"
	})
}

func TestAssaysRankByMismatchesAndFailuresAmongNewSamples(t *testing.T) {
	for firstNew, want := range map[int][]string{
		80: {"drifting<b>: the probe has a mismatch in 5 of 20 new samples (25.0%).", "failing fails in 2 of 16 new samples (12.5%)."},
		100: {"old: the forward primer has a mismatch in 50 of 100 samples (50.0%).",
			"drifting<b>: the probe has a mismatch in 5 of 100 samples (5.0%).", "failing fails in 2 of 96 samples (2.1%)."},
	} {
		trial := panelOf(t, firstNew).Trial
		if got := trial.FindingsInWords(); !slices.Equal(got, want) {
			t.Errorf("new from %d: got %q, want %q", firstNew, got, want)
		}
		if last := trial.Ranked()[3].Name; last != "unread" || !strings.HasSuffix(trial.Blind(), " for unread.") {
			t.Errorf("new from %d: %s ranks last, and the page says %q", firstNew, last, trial.Blind())
		}
	}
	if f, want := panelOf(t, 100).Trial.Findings().Items[0], "In all of them, it is A→T at base 2 from the 3′ end."; f.Detail != want || !f.AtEnd {
		t.Errorf("got %+v, want %q", f, want)
	}
}

func TestCommonMismatchesDoNotCrowdOutAFailure(t *testing.T) {
	findings := trialOf(t, strings.Fields("a b c d e f g h"), 10, 0, func(assay, sample int) fate {
		if assay == 7 && sample == 0 {
			return "fail"
		}
		return "probe"
	}).Trial.Findings()
	if last := findings.Items[len(findings.Items)-1]; last.Detail != "There, the reverse primer has no site." || findings.More != 3 {
		t.Errorf("the last finding is %+v, and %d are left out", last, findings.More)
	}
}

func TestASiteIsAlignedUnderItsOligo(t *testing.T) {
	for _, c := range []struct {
		oligo   Oligo
		matched string
		want    []AlignedBase
	}{
		{Oligo{Role: result.Forward, Text: "ACGTRCGT"}, "NCGTACGA", []AlignedBase{{"N", baseUnread, false}, {"··", baseMatch, false},
			{"·A··", baseMatch, true}, {"A", baseMismatch, true}}},
		{Oligo{Role: result.Probe, Text: "ACRT"}, "ACCT", []AlignedBase{{"··", baseMatch, false}, {"C", baseMismatch, false}, {"·", baseMatch, false}}},
	} {
		if got := c.oligo.Marks(&Spelling{Site: result.Site{Matched: c.matched}}); !slices.Equal(got, c.want) {
			t.Errorf("%s under %s: got %v, want %v", c.matched, c.oligo.Text, got, c.want)
		}
	}
}

func TestOnlyOverlappingAmpliconsGetAMap(t *testing.T) {
	if m := panelOf(t, 0).Trial.Tiling(); m != nil {
		t.Errorf("a panel of four has a map: %+v", m)
	}
	m := schemeOf(t, 45).Trial.Tiling()
	if m == nil || len(m.Bands) != 3 || len(m.Unplaced) != 1 || m.Unplaced[0].Name != "SARS-CoV-2_3" {
		t.Fatalf("got %+v", m)
	}
	if second := m.Bands[0].Lanes[1][0]; second.Label != "2" || second.Start != 301 || second.End != 700 {
		t.Errorf("the second tile is %+v", second)
	}
}

// pageOf returns the page of the third of three runs, of which the second had nothing new.
func pageOf(t *testing.T) *Page {
	var p *Page
	var trend Trend
	for week, firstNew := range []int{0, 100, 80} {
		scheme := schemeOf(t, 99)
		scheme.Key = "scheme"
		scheme.Fired = "fail, mismatch"
		p = &Page{Corpus: "archive", Sequences: true, Time: time.Date(2026, 3, 2+7*week, 6, 15, 0, 0, time.UTC),
			Queries: []*Query{panelOf(t, firstNew), scheme}}
		trend = p.Extend(trend)
	}
	return p
}

func TestSharesByRunLeaveOutRunsWithoutNewSamples(t *testing.T) {
	runs := pageOf(t).Queries[0].Trial.Assays[2].Runs
	want := []Verdicts{{Perfect: 94, Unknown: 4, Fail: 2}, {Perfect: 14, Unknown: 4, Fail: 2}}
	if len(runs) != 2 || runs[0].Verdicts != want[0] || runs[1].Verdicts != want[1] || runs[1].Time.Day() != 16 {
		t.Errorf("got %+v, want %+v", runs, want)
	}
}

func TestAShareNeverRoundsToNoneOrAll(t *testing.T) {
	for part, want := range map[int64]string{0: "0%", 1: "<0.1%", 1250: "12.5%", 9999: ">99.9%", 10000: "100%"} {
		if got := share(part, 10000); got != want {
			t.Errorf("%d of 10000: got %s, want %s", part, got, want)
		}
	}
}
