package seq

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

// A circular record has the hits of its text written twice that start in the first copy.
func TestCircularAgreesWithBruteForce(t *testing.T) {
	across := 0
	for seed := range uint64(80) {
		rng := rand.New(rand.NewPCG(seed, 2))
		q, sources := randomCase(rng)
		q.Circular = true
		q.Hamming = q.K > 0 || q.Hamming
		for _, s := range sources {
			for i, r := range s.records { // cut a pattern in two, and put its halves at the ends
				text := pick(rng, q.Patterns...).Text
				at := 1 + rng.IntN(len(text)-1)
				if rng.IntN(2) == 0 {
					s.records[i].residues = text[at:] + r.residues + text[:at]
				}
			}
		}
		want := naiveAnswers(q, sources)
		q.Circular = false
		across += strings.Count(want[answerRows], "\n") - strings.Count(naiveAnswers(q, sources)[answerRows], "\n")
		q.Circular = true
		plain := split(sources, pick(rng, 3, 13, 100, 777, 1<<20))
		for _, segments := range [][]*search.Segment{plain, asLZ77(t, plain), asLZW(t, plain)} {
			a := pick(rng, answerRows, answerRows, answerCount, answerSummary, answerMissing)
			q.Count, q.Summary, q.Missing = a == answerCount, a == answerSummary, a == answerMissing
			r := newRun(t, q)
			if rng.IntN(2) == 0 {
				r.limits = limits{batchLen: 1, batchHits: pick(rng, 1, 50), tableBytes: 1 << 30, frameRecords: 12}
			}
			if got, _ := r.scan(t, false, segments...).merge(t, sources); got != want[a] {
				t.Fatalf("seed %d, %+v: %s", seed, q, firstDifference(got, want[a]))
			}
		}
	}
	if across < 100 {
		t.Errorf("only %d hits lay across a join", across)
	}
}

func TestAnswersBySource(t *testing.T) {
	sources := []source{
		{name: "both", records: []record{{"a", "CCGATTACACC"}, {"b", "CC"}, {"c", "TTGGGCCATTGATTACC"}}},
		{name: "empty"},
		{name: "one", records: []record{{"a", "CCCC"}, {"b", "GATTACC"}}},
		{name: "none", records: []record{{"a", "AAAAAAAA"}}},
	}
	for want, q := range map[string]query.Search{
		"both\none\n":   {FilesWithMatches: true},
		"empty\nnone\n": {FilesWithoutMatch: true},
		"{\"source\":\"both\"}\n{\"source\":\"one\"}\n":  {FilesWithMatches: true, Format: query.JSONL},
		"source count\nboth 3\nempty 0\none 1\nnone 0\n": {Count: true, PerSource: true},
		"5\n": {Count: true, Missing: true, PerSource: true},
		"pattern hits best_0 best_1 no_hit\nGATTACA 3 1 1 2\nTGGGCCATT 1 1 0 3\n":                       {Summary: true, PerSource: true},
		"source pattern\nempty GATTACA\nempty TGGGCCATT\none TGGGCCATT\nnone GATTACA\nnone TGGGCCATT\n": {Missing: true, PerSource: true},
	} {
		q.Patterns = patterns("GATTACA", "TGGGCCATT")
		q.K, q.Hamming = 1, true
		for _, size := range []int{4, 1000} {
			got, found := newRun(t, q).scan(t, false, asLZ77(t, split(sources, size))...).merge(t, sources)
			if got != strings.ReplaceAll(want, " ", "\t") || !found {
				t.Errorf("%+v: got %q, want %q", q, got, want)
			}
		}
	}
}

func TestRepeatedNamesAreReportedOnce(t *testing.T) {
	for names, want := range map[string]int{"a b": 0, "a a a b b": 1} {
		s := source{name: "s"}
		for name := range strings.FieldsSeq(names) {
			s.records = append(s.records, record{name, "GATTACAGATTACA"})
		}
		sources := []source{s, s}
		r := newRun(t, query.Search{Patterns: patterns("GATTACA")})
		var warnings []string
		r.env.Warn = func(message string) { warnings = append(warnings, message) }
		r.scan(t, false, split(sources, 9)...).merge(t, sources)
		if len(warnings) != want || want > 0 && !strings.Contains(fmt.Sprint(warnings), `s: names repeat: several records are called "a"`) {
			t.Errorf("%s: got %q", names, warnings)
		}
	}
}
