package textmatch

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/qgram"
	"github.com/lzscan/lzscan/query"
)

var scale = flag.Int("scale", 1, "multiply the rounds of the property tests")

// alphabets are small, so that near misses are common.
var alphabets = [][]string{
	{"a", "b"},
	{"a", "b", "c", "A", " ", "_"},
	strings.Split("abcdefghijkSsK0123 .-@`", ""),
	{"k", "K", "\u212a", "s", "S", "ſ", " ", "e"},
	{"в", "В", "ᲀ", "р", "Р", "σ", "ς", "Σ", "ß", "ẞ", "𐐀", "𐐨", "—", " ", "i", "İ"},
	{"a", "é", "\xc3", "\xa9", "\xe2\x84", "\xaa", "k", "\ufffd", "\r", " ", "\x00"},
}

type maker struct {
	*rand.Rand
	alphabet []string
}

func (m maker) pick(choices ...int) int { return choices[m.IntN(len(choices))] }

func (m maker) word(n int) string {
	var b strings.Builder
	for range n {
		b.WriteString(m.alphabet[m.IntN(len(m.alphabet))])
	}
	return b.String()
}

// spoil changes the case of some characters of s, and makes up to n edits.
func (m maker) spoil(s string, n int, fold bool) string {
	cs := strings.Split(s, "")
	for i := range cs {
		for range m.IntN(3) {
			if c, _ := utf8.DecodeRuneInString(cs[i]); fold && c != utf8.RuneError {
				cs[i] = string(unicode.SimpleFold(c))
			}
		}
	}
	for range m.IntN(n + 1) {
		i := m.IntN(len(cs) + 1)
		cs = slices.Replace(cs, i, min(i+m.pick(0, 1, 1), len(cs)), m.word(m.pick(0, 1, 1)))
	}
	return strings.Join(cs, "")
}

// text makes lines of noise and of spoilt copies of seeds.
func (m maker) text(seeds []string, lines int, o Options) []byte {
	var text []byte
	ending := []string{"\n", "\n", "\r\n"}[m.IntN(3)]
	for range lines {
		for range m.pick(0, 1, 1, 2, 4) {
			if m.IntN(2) == 0 && len(seeds) > 0 {
				text = append(text, m.spoil(seeds[m.IntN(len(seeds))], o.K+1, o.Fold)...)
			} else {
				text = append(text, m.word(m.pick(1, 3, 8, 30))...)
			}
			text = append(text, " "[:m.pick(0, 0, 1)]...)
		}
		text = append(text, ending...)
	}
	return text[:len(text)-m.IntN(2)]
}

func rounds(t *testing.T, n int, round func(t *testing.T, m maker, o Options)) {
	for seed := range uint64(n * *scale) {
		r := rand.New(rand.NewPCG(seed, 1))
		o := Options{Fold: r.IntN(2) == 0, Word: r.IntN(4) == 0, Line: r.IntN(8) == 0}
		round(t, maker{r, alphabets[r.IntN(len(alphabets))]}, o)
	}
}

func TestLiterals(t *testing.T) {
	rounds(t, 600, func(t *testing.T, m maker, o Options) {
		var words []string
		shortest, spread := m.pick(0, 1, 2, 3, 5, 7, 8, 11, 15, 40), m.pick(1, 3, 16)
		for range m.pick(0, 1, 1, 1, 1, 2, 9, 33, 90) {
			words = append(words, m.word(shortest+m.IntN(spread)))
		}
		text := m.text(words, m.pick(1, 5, 20), o)
		if len(words) > 1 && m.IntN(4) == 0 {
			words = append(words[2:], words[0]+"\n"+words[1])
		}
		check(t, m.Rand, words, o, text)
	})
}

func TestFuzzy(t *testing.T) {
	rounds(t, 500, func(t *testing.T, m maker, o Options) {
		length, count, lines := m.pick(2, 4, 6, 9, 18, 30), m.pick(1, 1, 1, 3, 14), m.pick(1, 5, 12)
		if m.IntN(12) == 0 {
			length, count, lines = m.pick(62, 64, 65, 127, 200), 1, 2
		}
		var words []string
		o.K, o.Hamming = m.pick(1, 1, 2, 2, 3, 1+length/5, 1+length/2), m.IntN(3) == 0
		for range count {
			word := "a" + m.word(length+m.pick(0, 0, 5)-1) + "b"[:m.IntN(2)]
			words, o.K = append(words, word), min(o.K, utf8.RuneCountInString(word)-1)
		}
		check(t, m.Rand, words, o, m.text(words, lines, o))
	})
}

// expr makes a regular expression, and a string that is likely to match it.
func (m maker) expr(depth int) (expr, sample string) {
	if depth == 0 || m.IntN(5) == 0 {
		if m.IntN(3) == 0 {
			atoms := []string{".", "^", "$", `\b`, `\B`, `\w`, `\s`, `[^a]`, `[ab]`, `[kS]`, `\pL`, `\n`, `\r`, "", `[Aa]`}
			return atoms[m.IntN(len(atoms))], m.word(m.IntN(2))
		}
		sample = m.word(m.pick(1, 2, 5))
		return regexp.QuoteMeta(strings.ToValidUTF8(sample, "\ufffd")), sample
	}
	a, sampleA := m.expr(depth - 1)
	b, sampleB := m.expr(depth - 1)
	switch m.IntN(8) {
	case 0, 1:
		return "(" + a + "|" + b + ")", []string{sampleA, sampleB}[m.IntN(2)]
	case 2, 3:
		return "(?:" + a + ")" + []string{"*", "+", "?", "{2}", "{1,3}", "+?"}[m.IntN(6)], strings.Repeat(sampleA, 1+m.IntN(2))
	case 4:
		return []string{"(?i:", "(?-i:", "(?m:"}[m.IntN(3)] + a + ")" + b, sampleA + sampleB
	}
	return a + b, sampleA + sampleB
}

func TestRegexes(t *testing.T) {
	rounds(t, 800, func(t *testing.T, m maker, o Options) {
		var exprs, samples []string
		for range m.pick(1, 1, 1, 3) {
			expr, sample := m.expr(m.pick(1, 2, 4))
			exprs, samples = append(exprs, expr), append(samples, sample)
		}
		o.Regex = true
		check(t, m.Rand, exprs, o, m.text(samples, m.pick(1, 5, 20), o))
	})
}

func FuzzMatcher(f *testing.F) {
	f.Add("hit", "a hit\r\nmiss\n", byte(0))
	f.Add("Степан", "Стефан\n\xff", byte(0b10101))
	f.Add(`^a+\b|[kx]{2}$`, "aa b\nK\u212a", byte(0b1000100))
	f.Fuzz(func(t *testing.T, pattern, text string, flags byte) {
		o := Options{K: int(flags & 3), Fold: flags&4 != 0, Line: flags&8 != 0, Hamming: flags&16 != 0, Regex: flags&64 != 0}
		if _, err := Compile(patternsOf(pattern), o); err != nil || len(pattern) > 100 || len(text) > 400 {
			t.Skip()
		}
		check(t, rand.New(rand.NewPCG(1, 1)), []string{pattern}, o, []byte(text))
	})
}

func patternsOf(texts ...string) (patterns []query.Pattern) {
	for _, text := range texts {
		patterns = append(patterns, query.Pattern{Text: text})
	}
	return patterns
}

// check holds every method against the naive twin.
func check(t *testing.T, r *rand.Rand, texts []string, o Options, text []byte) {
	t.Helper()
	fail := func(format string, args ...any) {
		t.Helper()
		t.Fatalf("%s\npatterns %q\noptions %+v\ntext %q", fmt.Sprintf(format, args...), texts, o, text)
	}
	m, err := Compile(patternsOf(texts...), o)
	if err != nil {
		fail("Compile: %v", err)
	}
	s, twin := m.NewScanner(), newNaive(patternsOf(texts...), o)
	pieces, piecesErr := m.Pieces()
	var builder qgram.Builder
	count, from, start := 0, 0, 0
	for line := range bytes.Lines(text) {
		lineStart := start
		start += len(line)
		line = bytes.TrimSuffix(line, []byte("\n"))
		found, spans, every := twin.line(line)
		if got := s.Patterns(nil, line); !slices.Equal(got, found) {
			fail("Patterns(%q) = %v, want %v", line, got, found)
		}
		if got := s.Spans(nil, line); !slices.Equal(got, spans) {
			fail("Spans(%q) = %v, want %v", line, got, spans)
		}
		if got := insideAny(r, m, s, line); got != (len(found) > 0) {
			fail("Inside over %q = %v", line, got)
		}
		if len(found) == 0 {
			continue
		}
		count++
		if a, b, ok := s.Next(text, from); !ok || a != lineStart || b != a+len(line) {
			fail("Next(%d) = %d, %d, %v, want the line at %d", from, a, b, ok, lineStart)
		}
		from = start
		span := every[r.IntN(len(every))]
		match := line[span.Start:span.End]
		if !m.MayMatch(builder.Build(nil, match)) {
			fail("MayMatch loses %q", match)
		}
		if piecesErr == nil && !slices.ContainsFunc(pieces, func(p []byte) bool { return bytes.Contains(match, p) }) {
			fail("none of the pieces %q is in %q", pieces, match)
		}
	}
	if a, b, ok := s.Next(text, from); ok {
		fail("Next(%d) = %d, %d, want no more", from, a, b)
	}
	if got := s.Count(text); got != count {
		fail("Count = %d, want %d", got, count)
	}
	if len(text) > 0 && text[len(text)-1] == '\n' { // long enough for every kernel and lane
		if got := s.Count(bytes.Repeat(text, 7)); got != 7*count {
			fail("Count of 7 copies = %d, want %d", got, 7*count)
		}
	}
}

// insideAny covers a line with stretches that overlap by the matcher's reach.
func insideAny(r *rand.Rand, m *Matcher, s *Scanner, line []byte) bool {
	reach, ok := m.Reach()
	if !ok {
		cut := r.IntN(len(line) + 1)
		return s.Inside(line[:cut], false, true) || s.Inside(line[cut:], true, false) || s.Inside(line, false, false)
	}
	for start := 0; ; {
		end := min(start+reach+1+r.IntN(4), len(line))
		if s.Inside(line[start:end], start > 0, end < len(line)) {
			return true
		}
		if end == len(line) {
			return false
		}
		start = end - reach
	}
}
