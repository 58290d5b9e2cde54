package regex

import (
	"bytes"
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
)

// These expressions have far more states than the smaller budgets can keep.
func TestAnswersSurviveFlushes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	text := make([]byte, 20<<10)
	for i := range text {
		text[i] = "ab"[r.IntN(2)]
		if r.IntN(100) == 0 {
			text[i] = "c\n"[r.IntN(2)]
		}
	}
	for _, source := range []string{`a[ab]{9}c`, `c[ab]{7}a`, `^b.*a.{8}$`, `a.{6}bbbbbb|b[ab]*aaaaac`} {
		expr, err := Parse(source, false)
		if err != nil {
			t.Fatal(err)
		}
		twin := regexp.MustCompile(source)
		twin.Longest()
		for _, budget := range []int{0, 4 << 10, 1 << 20} {
			runner := Compile(expr, chars.Edges{}).NewRunner(budget)
			count, from, end := 0, 0, 0
			for line := range bytes.Lines(text) {
				start := end
				end += len(line)
				line = bytes.TrimSuffix(line, []byte("\n"))
				var want []chars.Span
				for _, m := range twin.FindAllIndex(line, -1) {
					want = append(want, chars.Span{Start: m[0], End: m[1]})
				}
				if got := runner.Spans(nil, line); !slices.Equal(got, want) {
					t.Fatalf("%s, budget %d: Spans(%q) = %v, want %v", source, budget, line, got, want)
				}
				if len(want) == 0 {
					continue
				}
				if at := runner.Find(text, from); at < start || at > start+len(line) {
					t.Fatalf("%s, budget %d: Find(%d) = %d, want the line at %d", source, budget, from, at, start)
				}
				count, from = count+1, end
			}
			if got := runner.Count(text); got != count || count == 0 {
				t.Errorf("%s, budget %d: Count = %d, want %d", source, budget, got, count)
			}
		}
	}
}
