package literal

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

type occurrence struct{ id, start, end int }

// A trial is some literals, and a text that holds some of them in other cases.
type trial struct {
	literals [][]string // by character
	fold     bool
	text     []string // by character
}

func newTrial(seed uint64) trial {
	rng := rand.New(rand.NewPCG(seed, 1))
	// Each row is the cases of one character.
	alphabet := [][]string{{"a", "A"}, {"k", "K", "\u212a"}, {"s", "S", "ſ"}, {"7"}, {" "}, {"é", "É"}, {"\xa9"}, {"\xff"}}
	alphabet = alphabet[:3+rng.IntN(len(alphabet)-2)]
	ways := 2 + rng.IntN(2)
	spell := func(rows []int) (text []string) {
		for _, row := range rows {
			text = append(text, alphabet[row][rng.IntN(min(ways, len(alphabet[row])))])
		}
		return text
	}
	random := func(n int) (rows []int) {
		for range n {
			rows = append(rows, rng.IntN(len(alphabet)))
		}
		return rows
	}
	c := trial{fold: rng.IntN(2) == 0}
	var words [][]int
	shortest := rng.IntN(13)
	for range []int{1, 1, 5, maxBucketed, maxBucketed + 1, 90}[rng.IntN(6)] {
		words = append(words, random(shortest+rng.IntN(8)))
		c.literals = append(c.literals, spell(words[len(words)-1]))
	}
	for range 1 + rng.IntN(12) {
		id := rng.IntN(len(words))
		c.text = append(c.text, [][]string{c.literals[id], spell(words[id]), {"\n"}}[rng.IntN(3)]...)
		c.text = append(c.text, spell(random(rng.IntN(2)*rng.IntN(60)))...)
	}
	return c
}

func (c trial) compile() *Set {
	var literals []string
	for _, l := range c.literals {
		literals = append(literals, strings.Join(l, ""))
	}
	return NewSet(literals, c.fold)
}

func (c trial) same(a, b string) bool {
	// EqualFold takes all bytes that are not UTF-8 for the same.
	return a == b || c.fold && a != "\xa9" && a != "\xff" && strings.EqualFold(a, b)
}

// occurrences is the naive twin of Find: it tries each literal at each character.
func (c trial) occurrences() map[occurrence]bool {
	found := map[occurrence]bool{}
	start := 0
	for i, char := range c.text {
		for id, l := range c.literals {
			here := c.text[i:min(i+len(l), len(c.text))]
			if len(l) > 0 && slices.EqualFunc(l, here, c.same) {
				found[occurrence{id, start, start + len(strings.Join(here, ""))}] = true
			}
		}
		start += len(char)
	}
	return found
}

func TestFindOffersEveryOccurrence(t *testing.T) {
	tiers := map[string]bool{}
	for seed := range uint64(400) {
		c := newTrial(seed)
		set, text, want := c.compile(), []byte(strings.Join(c.text, "")), c.occurrences()
		for _, tier := range set.tiers {
			tiers[fmt.Sprintf("%T", tier)] = true
		}
		rng := rand.New(rand.NewPCG(seed, 2))
		lo := rng.IntN(len(text) + 1)
		for _, span := range [][2]int{{0, len(text)}, {lo, lo + rng.IntN(len(text)-lo+1)}} {
			got := map[occurrence]bool{}
			at := set.Find(text, span[0], span[1], func(id, start, end int) bool {
				o := occurrence{id, start, end}
				if !want[o] || end-start > set.MaxLen() {
					t.Fatalf("seed %d: %+v was offered in %q", seed, o, text)
				}
				got[o] = true
				return false
			})
			if at != -1 {
				t.Fatalf("seed %d: nothing was accepted, but Find returns %d", seed, at)
			}
			for o := range want {
				if o.start >= span[0] && o.end <= span[1] && !got[o] {
					t.Fatalf("seed %d: %+v was missed in %v of %q", seed, o, span, text)
				}
			}
		}
	}
	if len(tiers) != 3 {
		t.Errorf("only %v were tried", slices.Sorted(maps.Keys(tiers)))
	}
}

func TestFindStopsInTheFirstLineWithAnAcceptedOccurrence(t *testing.T) {
	for seed := range uint64(300) {
		c := newTrial(seed)
		text := []byte(strings.Join(c.text, ""))
		lineOf := func(off int) int { return bytes.Count(text[:off], []byte("\n")) }
		accept := func(id, start, _ int) bool { return (id+start)%2 == 0 }
		at := c.compile().Find(text, 0, len(text), accept)
		inside := false
		for o := range c.occurrences() {
			if !accept(o.id, o.start, o.end) {
				continue
			}
			if at < 0 || lineOf(o.start) < lineOf(at) {
				t.Fatalf("seed %d: Find returns %d, and passes over %+v", seed, at, o)
			}
			inside = inside || o.start <= at && at < o.end
		}
		if at >= 0 && !inside {
			t.Fatalf("seed %d: no accepted occurrence is at %d", seed, at)
		}
	}
}

func TestEveryOccurrenceHoldsAPiece(t *testing.T) {
	for seed := range uint64(150) {
		c := newTrial(seed)
		set, text := c.compile(), []byte(strings.Join(c.text, ""))
		pieces, ok := set.Pieces(maxSpellings * set.Len())
		if !ok {
			t.Fatalf("seed %d: too many pieces", seed)
		}
		for o := range c.occurrences() {
			if !slices.ContainsFunc(pieces, func(piece []byte) bool { return bytes.Contains(text[o.start:o.end], piece) }) {
				t.Fatalf("seed %d: %q holds none of %q", seed, text[o.start:o.end], pieces)
			}
		}
		if _, ok := set.Pieces(len(pieces) - 1); ok {
			t.Fatalf("seed %d: the limit was passed", seed)
		}
	}
}

func TestAStrayByteIsNotFoundInsideACharacter(t *testing.T) {
	for _, fold := range []bool{false, true} {
		for _, stray := range []string{"\xc3", "\xa9"} {
			text := []byte("é " + stray)
			if at := NewSet([]string{stray}, fold).Find(text, 0, len(text), func(_, _, _ int) bool { return true }); at != 3 {
				t.Errorf("%q is found at %d in %q", stray, at, text)
			}
		}
	}
}
