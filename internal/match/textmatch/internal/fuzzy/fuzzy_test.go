package fuzzy

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
)

// A trial is a pattern, and some lines with spoiled copies of it.
type trial struct {
	pattern []string // by character
	k       int
	hamming bool
	fold    bool
	edges   chars.Edges
	lines   [][]string // by character
}

func newTrial(seed uint64) trial {
	rng := rand.New(rand.NewPCG(seed, 1))
	alphabet := []string{"a", "b", "k", " ", "K", "-", "\r", "é", "É", "\u212a", "\xff"}
	alphabet = alphabet[:[]int{4, 6, 7, 11}[rng.IntN(4)]]
	random := func(n int) (text []string) {
		for range n {
			text = append(text, alphabet[rng.IntN(len(alphabet))])
		}
		return text
	}
	c := trial{pattern: random(2 + rng.IntN(13)), hamming: rng.IntN(3) == 0, fold: rng.IntN(2) == 0}
	if seed%40 == 0 {
		c.pattern = random(62 + rng.IntN(6)) // around the size of a word
	}
	c.k = 1 + rng.IntN(min(len(c.pattern)-1, 4)) // exact patterns are for package literal
	c.edges = []chars.Edges{{}, {}, {Word: true}, {Line: true}}[rng.IntN(4)]
	for range 4 {
		spoiled := slices.Clone(c.pattern)
		for range rng.IntN(2*c.k + 3) {
			i := rng.IntN(len(spoiled) + 1)
			spoiled = slices.Replace(spoiled, i, min(i+rng.IntN(2), len(spoiled)), random(rng.IntN(2))...)
		}
		c.lines = append(c.lines, slices.Concat(random(rng.IntN(2)*rng.IntN(30)), spoiled, random(rng.IntN(2)*rng.IntN(30))))
	}
	return c
}

func (c trial) String() string {
	return fmt.Sprintf("%q, k %d, Hamming %t, fold %t, %+v", join(c.pattern), c.k, c.hamming, c.fold, c.edges)
}

func join(text []string) []byte { return []byte(strings.Join(text, "")) }

func (c trial) compile() *Pattern { return Compile(string(join(c.pattern)), c.k, c.hamming, c.fold) }

func (c trial) cost(a, b string) int {
	if a == b || c.fold && strings.EqualFold(a, b) {
		return 0
	}
	return 1
}

// matches is the naive twin: it returns each match in a line, with its distance.
func (c trial) matches(line []string) map[chars.Span]int {
	found := map[chars.Span]int{}
	text, m := join(line), len(c.pattern)
	column := make([]int, m+1) // the distance of each prefix of the pattern
	for i, start := 0, 0; i < len(line); i, start = i+1, start+len(line[i]) {
		for j := range column {
			column[j] = j
		}
		end, mismatches := start, 0
		for n, char := range line[i:min(i+m+c.k, len(line))] {
			end += len(char)
			diagonal := column[0]
			column[0]++
			for j, want := range c.pattern {
				diagonal, column[j+1] = column[j+1], min(diagonal+c.cost(char, want), column[j]+1, column[j+1]+1)
			}
			distance := column[m]
			if c.hamming {
				mismatches += c.cost(char, c.pattern[min(n, m-1)])
				if n != m-1 {
					continue
				}
				distance = mismatches
			}
			if distance <= c.k && c.edges.Start(text, start) && c.edges.End(text, end) {
				found[chars.Span{Start: start, End: end}] = distance
			}
		}
	}
	return found
}

func TestSearchAgreesWithTheTableOfDistances(t *testing.T) {
	var s Search // one serves all patterns
	matched, unmatched := 0, 0
	for seed := range uint64(1200) {
		c := newTrial(seed)
		p := c.compile()
		var lines [][]byte
		var hit []bool
		for _, characters := range c.lines {
			line, matches := join(characters), c.matches(characters)
			lines = append(lines, line)
			hit = append(hit, len(matches) > 0)
			least := c.k + 1
			for _, distance := range matches {
				least = min(least, distance)
			}
			if got, ok := s.Distance(p, line, c.edges); ok != (least <= c.k) || ok && got != least {
				t.Fatalf("%v in %q: the distance is %d, want %d", c, line, got, least)
			}
			checkSpans(t, c, line, s.Spans(nil, p, line, c.edges), matches)
		}
		text, from := bytes.Join(lines, []byte("\n")), 0
		for i, line := range lines {
			got := s.First(p, text, from, len(text), c.edges)
			if got >= 0 {
				got = bytes.Count(text[from:got], []byte("\n"))
			}
			if want := slices.Index(hit[i:], true); got != want {
				t.Fatalf("%v in %q: the first line is %d, want %d", c, text[from:], got, want)
			}
			from += len(line) + 1
			if hit[i] {
				matched++
			} else {
				unmatched++
			}
		}
	}
	if min(matched, unmatched) < 1000 {
		t.Errorf("the trials are lopsided: %d lines match, and %d do not", matched, unmatched)
	}
}

// checkSpans fails unless spans are matches, in order and apart, with none left after the last.
func checkSpans(t *testing.T, c trial, line []byte, spans []chars.Span, matches map[chars.Span]int) {
	t.Helper()
	end := 0
	for _, span := range spans {
		if _, ok := matches[span]; !ok || span.Start < end {
			t.Fatalf("%v in %q: %v of %v is wrong", c, line, span, spans)
		}
		end = span.End
	}
	for span := range matches {
		if span.Start >= end {
			t.Fatalf("%v in %q: %v follows %v", c, line, span, spans)
		}
	}
}

func TestAnExactOccurrenceIsNotCutShort(t *testing.T) {
	got := new(Search).Spans(nil, Compile("timeout", 2, false, false), []byte("a timeout, a timout"), chars.Edges{})
	if want := []chars.Span{{Start: 2, End: 9}, {Start: 13, End: 19}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPiecesTileThePattern(t *testing.T) {
	for seed := range uint64(200) {
		c := newTrial(seed)
		c.fold = false
		pieces, next := c.compile().Pieces(), 0
		for _, piece := range pieces {
			end := len(c.pattern) - piece.After
			if piece.Before != next || end <= next || piece.Text != string(join(c.pattern[next:end])) {
				t.Fatalf("%v: %+v is wrong", c, piece)
			}
			next = end
		}
		if len(pieces) != c.k+1 || next != len(c.pattern) {
			t.Fatalf("%v: the pieces are %+v", c, pieces)
		}
	}
}
