package report

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

func TestMarksSpellTheVariantWithTheFewestEdits(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	word := func() string {
		b := make([]byte, 1+r.IntN(8))
		for i := range b {
			b[i] = "ACG"[r.IntN(3)]
		}
		return string(b)
	}
	for range 3000 {
		pattern, text := word(), word()
		distance := editDistance(pattern, text)
		marks := align(pattern, text, distance, false, false)
		spelt, left, edits := "", pattern, 0
		for _, m := range marks {
			if m.Edit != deleted {
				spelt += m.Text
			}
			if m.Edit != same {
				edits++
			} else if !strings.HasPrefix(left, m.Text) {
				t.Fatalf("%s in %s: %v", pattern, text, marks)
			}
			if m.Edit != inserted {
				left = left[len(m.Text):]
			}
		}
		if spelt != text || left != "" || edits != distance {
			t.Fatalf("%s in %s at distance %d: %v", pattern, text, distance, marks)
		}
	}
}

func TestAnIUPACCodeIsNoDifference(t *testing.T) {
	if marks := align("ryNu", "ACNT", 1, true, false); len(marks) != 3 || marks[1] != (Mark{substituted, "N"}) {
		t.Error(marks)
	}
}
