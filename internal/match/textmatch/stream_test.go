package textmatch

import (
	"bytes"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lzscan/lzscan/query"
)

func TestAMatchIsFoundAcrossWindows(t *testing.T) {
	for _, c := range []struct {
		pattern string
		o       Options
	}{
		{`é\r+b`, Options{Regex: true}}, {`^\.+é\r*$`, Options{Regex: true}}, {`\.$`, Options{Regex: true}},
		{`é\r$|b\r`, Options{Regex: true, Word: true}}, {"é\r\rb", Options{}}, {"é|b", Options{Regex: true, Line: true}},
	} {
		m, err := Compile([]query.Pattern{{Text: c.pattern}}, c.o)
		if err != nil {
			t.Fatal(err)
		}
		s := m.NewScanner()
		reach, _ := m.Reach()
		for n := windowLen + 2*reach - 8; n < windowLen+4*reach+4; n++ {
			for _, end := range []string{"é\r\rb..", "é\r\r", "b", "\r"} {
				line := append(bytes.Repeat([]byte{'.'}, n), end...)
				got, err := s.StreamMatches(func(w io.Writer) error { _, err := w.Write(line); return err })
				if want := s.Inside(line, false, false); err != nil || got != want {
					t.Fatalf("%q in %d dots and %q: got %v, want %v: %v", c.pattern, n, end, got, want, err)
				}
			}
		}
	}
}

func TestAStreamedLineHasTheMatchesOfAWholeOne(t *testing.T) {
	words := []string{"ab", "ab", "a", "é", "É", " ", " ", "\xff", "\r", "abéab"}
	patterns := []query.Pattern{{Text: "abab"}, {Text: "éab"}, {Text: "the very end"}}
	for seed, o := range []Options{{}, {Word: true}, {Fold: true}, {Word: true, Fold: true}, {K: 1, Hamming: true}, {K: 1}, {Regex: true}} {
		rng := rand.New(rand.NewPCG(uint64(seed), 0))
		var line []byte
		for len(line) < 3*windowLen {
			line = append(line, words[rng.IntN(len(words))]...)
		}
		line = append(line, " the very end\r"...)
		write := func(w io.Writer) error {
			for part := range slices.Chunk(line, 1+rng.IntN(windowLen)) {
				if _, err := w.Write(part); err != nil {
					return err
				}
			}
			return nil
		}
		m, err := Compile(patterns, o)
		if err != nil {
			t.Fatal(err)
		}
		s := m.NewScanner()
		var visited []byte
		var spans []Span
		err = s.StreamSpans(write, func(text []byte, match bool) error {
			visited = append(visited, text...)
			if match {
				spans = append(spans, Span{Start: len(visited) - len(text), End: len(visited)})
			}
			return nil
		})
		if want := s.Spans(nil, line); err != nil || !bytes.Equal(visited, line) || !slices.Equal(spans, want) {
			t.Errorf("%+v: %d spans in %d bytes, want %d in %d: %v", o, len(spans), len(visited), len(want), len(line), err)
		}
		found, err := s.StreamPatterns(nil, write)
		if want := s.Patterns(nil, line); err != nil || len(want) != len(patterns) || !slices.Equal(found, want) {
			t.Errorf("%+v: patterns %v, want %v: %v", o, found, want, err)
		}
	}
}
