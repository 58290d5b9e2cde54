package grep

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

var (
	commonWords = []string{"open", "close", "a", " ", " ", "é", "\xff", "\r", "_", "reopened", "12"}
	rareWords   = []string{"Timeout", "timeout", "timout", "Степан", "стефан", "refused", mark}
)

// randomText has repeated runs of lines, and words that most blocks lack. Some
// lines have a filler of up to long bytes.
func randomText(rng *rand.Rand, n, long int) string {
	var lines []string
	for len(lines) < n {
		if at := rng.IntN(len(lines) + 1); rng.IntN(6) == 0 {
			lines = append(lines, lines[at:min(len(lines), at+rng.IntN(8))]...)
		}
		line := ""
		for range rng.IntN(6) {
			words := commonWords
			if rng.IntN(16) == 0 || long > 0 && rng.IntN(3) == 0 {
				words = rareWords
			}
			line += words[rng.IntN(len(words))]
			if long > 0 && rng.IntN(3) == 0 {
				line += strings.Repeat("z.", rng.IntN(long/2))
			}
		}
		lines = append(lines, line+"\n")
	}
	text := strings.Join(lines, "")
	if rng.IntN(3) == 0 {
		text = strings.TrimSuffix(text, "\n")
	}
	if rng.IntN(6) == 0 {
		text = mark + text
	}
	return text
}

func randomSearch(rng *rand.Rand, l layout) query.Search {
	one := func(in int) bool { return rng.IntN(in) == 0 }
	number := func(in int) *int {
		if !one(in) {
			return nil
		}
		n := []int{0, 1, 1, 2, 3, 20}[rng.IntN(6)]
		return &n
	}
	s := query.Search{IgnoreCase: one(4), Word: one(5), Line: one(10), Invert: one(5), LineNumber: one(2), WithFilename: one(5),
		NoFilename: one(8), Color: one(4), Count: one(8), FilesWithMatches: one(12), Quiet: one(20), MaxCount: number(5)}
	choices := []string{"timeout", "Степан", "refused", "open", "close ", "absent", "opena"}
	switch rng.IntN(8) {
	case 0, 1:
		s.K, s.Hamming = 1+rng.IntN(2), one(3)
	case 2:
		s.Regexp, choices = true, []string{"^open", "time?out", "d$", "a.*refused", "^$", `\d+`}
	case 3:
		choices = append(choices, "", "a")
	}
	for range 1 + rng.IntN(2) {
		s.Patterns = append(s.Patterns, query.Pattern{Text: choices[rng.IntN(len(choices))]})
	}
	if one(8) {
		s.Format = query.JSONL
	} else {
		s.OnlyMatching, s.After, s.Before, s.Context = one(6), number(4), number(4), number(5)
	}
	engines := []query.Engine{query.Auto, query.Auto, query.Decode}
	if l.codec == asLZW && !s.Regexp && len(choices) == 7 {
		engines = []query.Engine{query.Auto, query.Decode, query.Boundary, query.BP, query.AC, query.BMSimple}
	}
	s.Engine = engines[rng.IntN(len(engines))]
	return s
}

func agree(t *testing.T, seed uint64, lines, long, scale int) *search.Stats {
	rng := rand.New(rand.NewPCG(seed, uint64(long)))
	l := randomLayout(rng, scale)
	var sources []source
	for _, name := range []string{"a.log", "b.log", "c\t.log"}[:1+rng.IntN(3)] {
		s := source{name: name, text: randomText(rng, rng.IntN(lines), long)}
		if rng.IntN(5) == 0 {
			s.old = rng.IntN(len(s.text) + 1)
		}
		sources = append(sources, s)
	}
	s := randomSearch(rng, l)
	want, wantFound := searchNaively(t, s, sources...)
	got, found, stats := l.run(t, s, sources...)
	if got != want || found != wantFound {
		at := 0
		for at < min(len(got), len(want)) && got[at] == want[at] {
			at++
		}
		at = max(at-40, 0)
		t.Fatalf("seed %d: %+v in %+v: found %v; from byte %d\n got %.200q\nwant %.200q", seed, s, l, found, at, got[at:], want[at:])
	}
	return stats
}

func TestAnswersDoNotDependOnTheLayout(t *testing.T) {
	var secondary, skipped int64
	for seed := range uint64(2000) {
		stats := agree(t, seed, 60, 0, 3)
		secondary += stats.Secondary.Load()
		if stats.Skipped.Load() {
			skipped++
		}
	}
	if secondary < 50 || skipped < 50 {
		t.Errorf("only %d secondary occurrences and %d skipped shards were tested", secondary, skipped)
	}
}

func TestLongCutsTravelByTheirEdges(t *testing.T) {
	for seed := range uint64(150) {
		agree(t, seed, 5, 60<<10, 1500)
	}
}
