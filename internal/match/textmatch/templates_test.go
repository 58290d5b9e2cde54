package textmatch

import (
	"bytes"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/lzscan/lzscan/codecs/template"
	"github.com/lzscan/lzscan/internal/match/qgram"
	"github.com/lzscan/lzscan/internal/storage/logblock"
	"github.com/lzscan/lzscan/internal/storage/logblock/logtest"
	"github.com/lzscan/lzscan/query"
)

func templated(t *testing.T, text []byte) *logblock.Block {
	t.Helper()
	block, err := template.Encode(nil, text)
	if err != nil {
		t.Fatal(err)
	}
	head, body, _ := logblock.Split(block)
	b, err := logblock.Open(head, func(buf []byte) ([]byte, error) { return append(buf, body...), nil })
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// stretchOf returns a stretch of a line, which may begin, end or lie inside a number or a character.
func stretchOf(rng *rand.Rand, lines [][]byte, o Options) string {
	line := strings.TrimSuffix(string(lines[rng.IntN(len(lines))]), "\n")
	if !o.Line {
		line = line[rng.IntN(len(line)+1):]
		line = line[:min(len(line), 1+rng.IntN(2<<rng.IntN(7)))]
	}
	for range rng.IntN(o.K + 2) {
		at := rng.IntN(len(line) + 1)
		line = line[:at] + []string{"", "1", "e", "é", " "}[rng.IntN(5)] + line[min(len(line), at+rng.IntN(2)):]
	}
	for utf8.RuneCountInString(line) <= o.K && o.K > 0 {
		line += "0"
	}
	if o.Fold {
		line = strings.ReplaceAll(strings.ReplaceAll(line, "\u212a", "k"), "a", "A")
	}
	if o.Regex {
		line = strings.Replace(regexp.QuoteMeta(strings.ToValidUTF8(line, "")), "1", []string{"[0-4]", `\d+`, ".*", "1?"}[rng.IntN(4)], 1)
		line = []string{"", "", "^", `\b`}[rng.IntN(4)] + line + []string{"", "", "$", "[ :]"}[rng.IntN(4)]
	}
	return line
}

func TestSiftAgreesWithScanningEachLine(t *testing.T) {
	var fromHead, fromColumns, inOutline, narrowed int
	addresses := regexp.MustCompile(`10\.0\.1?[1-9]\.[0-2]`)
	seeds := uint64(500)
	if testing.Short() {
		seeds = 150
	}
	for seed := range seeds {
		rng := rand.New(rand.NewPCG(seed, 7))
		text := logtest.Log(rng, 1+rng.IntN(200))
		lines := slices.Collect(bytes.Lines(text))
		b := templated(t, text)
		blockFilter := new(qgram.Builder).BuildWithoutDigits(nil, text)
		for range 20 {
			o := Options{Fold: rng.IntN(4) == 0, Word: rng.IntN(4) == 0, Line: rng.IntN(10) == 0, Regex: rng.IntN(5) == 0}
			if !o.Regex && rng.IntN(3) == 0 {
				o.K = []int{1, 1, 2, 2, 3, 9}[rng.IntN(6)]
				o.Hamming = rng.IntN(3) == 0
			}
			var patterns []query.Pattern
			for range 1 + rng.IntN(2)*rng.IntN(4) {
				patterns = append(patterns, query.Pattern{Text: stretchOf(rng, lines, o)})
			}
			if !o.Regex && rng.IntN(4) == 0 { // too many for automata, until a filter rules them out
				patterns = append(patterns, slices.Repeat([]query.Pattern{{Text: strings.Repeat("zq", 30)}}, maxAutomata+1)...)
			}
			if address := addresses.Find(lines[rng.IntN(len(lines))]); address != nil && rng.IntN(3) == 0 {
				o = Options{Indicators: true}
				patterns = []query.Pattern{{Text: string(address) + []string{"", "/32"}[rng.IntN(2)]}, {Text: "10.0.8.0/21"}}
			}
			m, err := Compile(patterns, o)
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			// What a scanner has sifted before must not matter.
			filter, earlier := qgram.Filter(nil), blockFilter
			if rng.IntN(2) == 0 {
				filter, earlier = earlier, filter
			}
			sifting := m.NewScanner()
			if _, err := sifting.Sift(b, earlier); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			found, err := sifting.Sift(b, filter)
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			if found == nil {
				continue
			}
			count := found.Count
			got, err := found.Lines(b)
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			scanner, want := m.NewScanner(), 0
			for i, line := range lines {
				n := scanner.Count(line)
				want += n
				if got[i] != (n == 1) {
					t.Fatalf("seed %d: %+v, %q: sifting says %v of %q\nin %q", seed, o, patterns[:min(4, len(patterns))], got[i], line, b.Fixed)
				}
			}
			switch {
			case count != want:
				t.Fatalf("seed %d: %+v, %q: counted %d, want %d", seed, o, patterns, count, want)
			case sifting.sifter.scanner != sifting:
				narrowed++
			case m.clues.outlines != nil:
				inOutline++
			case want > 0 && found.Rendered == 0:
				fromHead++
			case want > 0:
				fromColumns++
			}
		}
		b.Close()
	}
	if min(fromHead, fromColumns, inOutline, narrowed) < int(seeds)/2 {
		t.Errorf("too few cases: %d from heads, %d from columns, %d in outline, %d narrowed", fromHead, fromColumns, inOutline, narrowed)
	}
}
