package textmatch

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/match/qgram"
)

func TestCompileRefuses(t *testing.T) {
	for _, c := range []struct {
		want     string
		patterns []string
		Options
	}{
		{"k is -1", []string{"abc"}, Options{K: -1}},
		{"from 0 to 1000", []string{"abc"}, Options{K: MaxK + 1}},
		{`pattern "äöü": k is 3, but must be below the pattern's length, 3`, []string{"long enough", "äöü"}, Options{K: 3}},
		{"drop -k or -E", []string{"abc"}, Options{K: 1, Regex: true}},
		{`pattern "a(b": not an RE2 expression: missing closing )`, []string{"a(b"}, Options{Regex: true}},
		{"invalid escape sequence", []string{`(a)\1`}, Options{Regex: true}},
		{"regular expressions are too large", slices.Repeat([]string{"(abcdefghij){1000}"}, 100), Options{Regex: true}},
		{`"...: it has 1048577 bytes`, []string{strings.Repeat("a", MaxPatternLen+1)}, Options{}},
		{"10001 characters", []string{strings.Repeat("é", MaxFuzzyLen+1)}, Options{K: 1}},
		{"too many patterns: the limit is", []string{strings.Repeat("\n", MaxPatterns)}, Options{}},
		{"too many patterns: the limit with errors", []string{strings.Repeat("ab\n", MaxFuzzyPatterns)}, Options{K: 1}},
		{"bytes in all", slices.Repeat([]string{strings.Repeat("a", MaxPatternLen)}, 65), Options{}},
	} {
		if _, err := Compile(patternsOf(c.patterns...), c.Options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}

func TestMayMatchRulesOut(t *testing.T) {
	filter := new(qgram.Builder).Build(nil, madeUpLog(rand.New(rand.NewPCG(1, 1)), 64<<10))
	for _, c := range []struct {
		present, absent string
		Options
	}{
		{"query timeout", "query cancelled", Options{}},
		{"CLOSING BECAUSE", "DISK IS FULL", Options{Fold: true}},
		{"clxsing becuse", "segmentation fault", Options{K: 2}},
		{`(error|panic): \w+ timeout`, `(fatal|panic): \w+ timeout`, Options{Regex: true}},
	} {
		if !mustCompile(t, c.Options, c.absent, c.present).MayMatch(filter) {
			t.Errorf("%q is ruled out", c.present)
		}
		if mustCompile(t, c.Options, c.absent).MayMatch(filter) {
			t.Errorf("%q is not ruled out", c.absent)
		}
	}
}

func TestHundredThousandLiterals(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	list, listed := indicators(100_000), make(map[string]bool)
	for _, s := range list {
		listed[s] = true
	}
	var text []byte
	want := 0
	for range 5000 {
		word := []byte(list[r.IntN(len(list))])
		word[r.IntN(len(word))] ^= byte(r.IntN(2))
		if listed[string(word)] {
			want++
		}
		text = append(append(append(text, "from "...), bytes.ToUpper(word)...), " refused\n"...)
	}
	// A changed byte may end a word early, so whole lines are compared.
	for i, s := range list {
		list[i] = "from " + s + " refused"
	}
	if got := mustCompile(t, Options{Fold: true, Line: true}, list...).NewScanner().Count(text); got != want {
		t.Errorf("Count = %d, want %d", got, want)
	}
}

// The stretches in which the searchers work all end inside this line.
func TestLongLine(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	var line []byte
	var want []Span
	for len(line) < 300<<10 {
		line = append(line, strings.Repeat([]string{"x ", "é "}[r.IntN(2)], 4+r.IntN(1<<r.IntN(15)))...)
		want = append(want, Span{Start: len(line), End: len(line) + len("needle")})
		line = append(line, "needle "...)
	}
	for _, c := range []struct {
		patterns []string
		Options
	}{
		{[]string{"needle"}, Options{Word: true}},
		{append(indicators(200), "NEED", "NEEDLE", "dle"), Options{Fold: true}},
		{[]string{"noodle"}, Options{K: 2}},
		{[]string{"nexdle", "haystack"}, Options{K: 1, Hamming: true}},
		{[]string{`ne+dle|n.*q`}, Options{Regex: true}},
	} {
		s := mustCompile(t, c.Options, c.patterns...).NewScanner()
		if got := s.Spans(nil, line); !slices.Equal(got, want) {
			t.Errorf("%+v: got %d spans, want %d", c.Options, len(got), len(want))
		}
		for i := 1; i < len(want); i++ {
			if s.Count(line[want[i-1].End:want[i].Start]) != 0 || s.Count(line[want[i-1].End:want[i].End]) != 1 {
				t.Fatalf("%+v: wrong count before match %d", c.Options, i)
			}
		}
	}
}
