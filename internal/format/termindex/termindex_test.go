package termindex

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/textmatch"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/query"
)

func writeContainer(t testing.TB, fill func(*container.Writer) error) []byte {
	t.Helper()
	var file bytes.Buffer
	w := container.NewWriter(&file)
	if err := fill(w); err != nil {
		t.Fatal(err)
	}
	if _, _, err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func openContainer(t testing.TB, file []byte) *container.Reader {
	t.Helper()
	r, err := container.Open("shard", bytes.NewReader(file), int64(len(file)))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// shardFile returns a shard with the terms of one extent.
func shardFile(t testing.TB, text string) []byte {
	t.Helper()
	return writeContainer(t, func(w *container.Writer) error {
		return Write(t.Context(), w, []byte(text), []Extent{{0, int64(len(text))}})
	})
}

func shardOf(t testing.TB, text string) *container.Reader {
	t.Helper()
	return openContainer(t, shardFile(t, text))
}

// The Kelvin sign and the long s fold to ASCII, and U+0345 is a mark that folds to a letter.
var fragments = []string{"a", "A", "b", "k", "K", "\u212a", "s", "\u017f", "1", "_", "ś", "Ś", "ι", "\u0345", "語", "𝒜",
	" ", " ", " ", "-", "\n", "\r\n", "—", "@", "[", "`", "{", "/", ":", "\x00", "\xff", "\x80", "\xe2\x80", "identifier"}

func randomText(rng *rand.Rand, n int) string {
	var text strings.Builder
	for range n {
		bit := fragments[rng.IntN(len(fragments))]
		if rng.IntN(100) == 0 {
			bit = strings.Repeat(bit, (MaxLen-4+rng.IntN(8))*(1+rng.IntN(3))/len(bit))
		}
		text.WriteString(bit)
	}
	return text.String()
}

func naiveTerms(text string) []string {
	words := strings.FieldsFunc(text, func(r rune) bool { return !textmatch.IsWord(r) })
	words = slices.DeleteFunc(words, func(w string) bool { return len(w) > MaxLen })
	return slices.Compact(slices.Sorted(slices.Values(words)))
}

func TestTermsDoNotDependOnSeams(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 9))
	for round := range 300 {
		text, longest := randomText(rng, rng.IntN(400)), []int{4, 40, 700, 1 << 20}[round%4]
		var extents []Extent
		for off := 0; off < len(text); {
			n := min(1+rng.IntN(longest), len(text)-off)
			extents, off = append(extents, Extent{int64(off), int64(n)}), off+n
		}
		set, err := Open(openContainer(t, writeContainer(t, func(w *container.Writer) error {
			return Write(t.Context(), w, []byte(text), extents)
		})))
		if err != nil {
			t.Fatal(err)
		}
		got, err := set.Prefix("")
		if err != nil {
			t.Fatal(err)
		}
		Joined(set.Outlines, func(term []byte) { got = append(got, string(term)) })
		slices.Sort(got)
		if got, want := slices.Compact(got), naiveTerms(text); !slices.Equal(got, want) {
			t.Fatalf("round %d: got %q, want %q", round, got, want)
		}
	}
}

// occurs is search -F by brute force, for a valid pattern without a line feed.
func occurs(text string, s query.Search) bool {
	pattern := s.Patterns[0].Text
	for start := range text {
		end := start
		for range pattern {
			_, size := utf8.DecodeRuneInString(text[end:])
			end += size
		}
		before, _ := utf8.DecodeLastRuneInString(text[:start])
		after, _ := utf8.DecodeRuneInString(text[end:])
		if got := text[start:end]; got == pattern || s.IgnoreCase && strings.EqualFold(got, pattern) {
			if !s.Word || !textmatch.IsWord(before) && !textmatch.IsWord(after) {
				return true
			}
		}
	}
	return false
}

func TestAbsentNeverLosesAMatch(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 9))
	skipped := 0
	for range 200 {
		text := randomText(rng, 1+rng.IntN(100))
		shard := shardOf(t, text)
		for range 60 {
			start := rng.IntN(len(text))
			pattern := text[start:min(len(text), start+1+rng.IntN([]int{6, 20, 600}[rng.IntN(3)]))]
			pattern, _, _ = strings.Cut(strings.ToValidUTF8(pattern, ""), "\n")
			pattern = []string{pattern, strings.ToUpper(pattern), strings.ToLower(pattern)}[rng.IntN(3)]
			s := query.Search{Patterns: []query.Pattern{{Text: pattern}}, Word: rng.IntN(4) > 0, IgnoreCase: rng.IntN(2) > 0}
			absent, err := Absent(shard, s)
			if err != nil || absent && occurs(text, s) {
				t.Fatalf("%+v in %q: absent, or %v", s, text, err)
			}
			if absent {
				skipped++
			}
		}
	}
	if skipped < 2000 {
		t.Errorf("only %d searches were ruled out", skipped)
	}
}

func TestAbsent(t *testing.T) {
	long := strings.Repeat("x", MaxLen+1)
	shard := shardOf(t, "first job_17 of Śrem, \u212aelvin "+long+" req-42 last")
	for _, c := range []struct {
		patterns []string
		search   query.Search
		want     bool
	}{
		{[]string{"job_17"}, query.Search{Word: true}, false},
		{[]string{"job_1"}, query.Search{Word: true}, true},
		{[]string{"job_1"}, query.Search{Line: true}, true},
		{[]string{"job_1"}, query.Search{}, false},
		{[]string{"t job_1 o"}, query.Search{}, true},
		{[]string{"job_1"}, query.Search{Word: true, K: 1}, false},
		{[]string{"job_1"}, query.Search{Word: true, Invert: true}, false},
		{[]string{"job_1"}, query.Search{Word: true, Regexp: true}, false},
		{[]string{"job_1", "req"}, query.Search{Word: true}, false},
		{[]string{"job_1\nreq"}, query.Search{Word: true}, false},
		{[]string{"job_1", "re"}, query.Search{Word: true}, true},
		{[]string{"req-42"}, query.Search{Word: true}, false},
		{[]string{"req-43"}, query.Search{Word: true}, true},
		{[]string{"śREM"}, query.Search{Word: true}, true},
		{[]string{"śREM"}, query.Search{Word: true, IgnoreCase: true}, false},
		{[]string{"śRE"}, query.Search{Word: true, IgnoreCase: true}, true},
		{[]string{"kelvin"}, query.Search{Word: true, IgnoreCase: true}, false},
		{[]string{"first"}, query.Search{Word: true}, false},
		{[]string{"LAST"}, query.Search{Word: true, IgnoreCase: true}, false},
		{[]string{long}, query.Search{Word: true}, false},
		{[]string{""}, query.Search{Word: true}, false},
		{[]string{"zz\xc5"}, query.Search{Word: true}, false},
	} {
		for _, p := range c.patterns {
			c.search.Patterns = append(c.search.Patterns, query.Pattern{Text: p})
		}
		if got, err := Absent(shard, c.search); got != c.want || err != nil {
			t.Errorf("%+v: got %v, %v", c.search, got, err)
		}
	}
	without := openContainer(t, writeContainer(t, func(*container.Writer) error { return nil }))
	if got, err := Absent(without, query.Search{Patterns: []query.Pattern{{Text: "a"}}, Word: true}); got || err != nil {
		t.Errorf("a shard without terms: got %v, %v", got, err)
	}
}

func logText(lines int) string {
	rng := rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	for i := range lines {
		fmt.Fprintf(&text, "2026-01-02 10:%02d:%02d.%03d INFO request_%x took %d ms\n", i/60%60, i%60, rng.IntN(1000), i*7919, rng.IntN(500))
	}
	return text.String()
}

func TestLookupReadsLittleAndReportsDamage(t *testing.T) {
	file := shardFile(t, logText(100_000))
	search := query.Search{Patterns: []query.Pattern{{Text: "request_1"}}, Word: true}
	shard := openContainer(t, file)
	if absent, err := Absent(shard, search); !absent || err != nil {
		t.Fatalf("got %v, %v", absent, err)
	}
	if shard.BytesRead() > 4*blockLen {
		t.Errorf("read %d of %d bytes", shard.BytesRead(), len(file))
	}
	file[100] ^= 1
	if absent, err := Absent(openContainer(t, file), search); absent || err == nil {
		t.Errorf("after damage: got %v, %v", absent, err)
	}
}

// FuzzAbsent gives any bytes to the parsers, under good block checksums.
func FuzzAbsent(f *testing.F) {
	shard := shardOf(f, "a few words of a log")
	dict, dictErr := shard.Read(nil, TagDictionary, 0)
	outlines, err := shard.Read(nil, TagOutlines, 0)
	if err := errors.Join(dictErr, err); err != nil {
		f.Fatal(err)
	}
	f.Add(dict, outlines, "Words")
	f.Fuzz(func(t *testing.T, dict, outlines []byte, pattern string) {
		shard := openContainer(t, writeContainer(t, func(w *container.Writer) error {
			return errors.Join(w.Add(TagDictionary, dict, container.Raw), w.Add(TagOutlines, outlines, container.Raw))
		}))
		absent, err := Absent(shard, query.Search{Patterns: []query.Pattern{{Text: pattern}}, Word: true, IgnoreCase: true})
		if err != nil && (absent || !strings.HasPrefix(err.Error(), "shard: ")) {
			t.Errorf("got %v, %v", absent, err)
		}
	})
}

func BenchmarkCollect(b *testing.B) {
	text := []byte(logText(200_000))
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		if _, _, err := Collect(b.Context(), text, []Extent{{0, int64(len(text))}}); err != nil {
			b.Fatal(err)
		}
	}
}
