package secondary

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomCopies returns copies longer than reach, many of which overlap their
// sources, and the length of their text.
func randomCopies(rng *rand.Rand, reach int64) (copies []Copy, n int64) {
	n = 1 + rng.Int64N(20)
	for range rng.IntN(25) {
		c := Copy{Dst: n, Src: n - 1 - rng.Int64N(min(n, 1<<rng.IntN(10))), Len: reach + 1 + rng.Int64N(1<<rng.IntN(8))}
		copies, n = append(copies, c), n+c.Len+rng.Int64N(1<<rng.IntN(4))
	}
	return copies, n
}

// naive is the definition: it walks the text, and looks each anchor up in its source.
func naive(primary []Occurrence, copies []Copy, reach, n int64) (all []Occurrence) {
	ids := make([][]uint32, n)
	for _, o := range primary {
		ids[o.Pos] = append(ids[o.Pos], o.ID)
	}
	for _, c := range copies {
		for i := reach; i < c.Len; i++ {
			ids[c.Dst+i] = ids[c.Src+i]
		}
	}
	for pos, here := range ids {
		for _, id := range here {
			all = append(all, Occurrence{int64(pos), id})
		}
	}
	return all
}

func between(l *List, lo, hi int64) (list []Occurrence) {
	l.Each(lo, hi, func(o Occurrence) bool { list = append(list, o); return true })
	return list
}

func TestDeriveAgreesWithTheDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 3000 {
		reach := rng.Int64N(6)
		copies, n := randomCopies(rng, reach)
		var primary []Occurrence
		rarity := 2 + rng.IntN(30)
		for r := range Primary(n, copies, reach) {
			for pos := r.Lo; pos < r.Hi; pos++ {
				for rng.IntN(rarity) == 0 {
					primary = append(primary, Occurrence{pos, uint32(len(primary))})
				}
			}
		}
		want := naive(primary, copies, reach, n)
		l := derive(primary, copies, reach, []int64{0, 5, 50, maxListed}[rng.IntN(4)], math.MaxInt64)
		if got := between(l, 0, n); !slices.Equal(got, want) || l.Secondary() != int64(len(want)-len(primary)) {
			t.Fatalf("%v through %v at reach %d: %v (%d secondary), want %v", primary, copies, reach, got, l.Secondary(), want)
		}
		if got := between(Derive(primary, l.Carriers(), reach), 0, n); !slices.Equal(got, want) {
			t.Fatalf("%v through the carriers %v: %v, want %v", primary, l.Carriers(), got, want)
		}
		for range 10 {
			lo := rng.Int64N(n + 1)
			hi := lo + rng.Int64N(n+1-lo)
			i, j := search(want, lo), search(want, hi)
			if l.Rank(lo) != i || !slices.Equal(between(l, lo, hi), want[i:j]) {
				t.Fatalf("%v through %v: wrong from %d to %d", primary, copies, lo, hi)
			}
		}
	}
}

func TestPrimaryLeavesOutTheInsideOfCopies(t *testing.T) {
	got := slices.Collect(Primary(30, []Copy{{5, 0, 10}, {15, 2, 8}}, 3))
	if want := []Range{{0, 8}, {15, 18}, {23, 30}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDeriveGivesUpOnALongChain(t *testing.T) {
	const length, links = 1000, 1000
	var primary []Occurrence
	var copies []Copy
	for i := range int64(links) {
		primary = append(primary, Occurrence{Pos: i % length})
		copies = append(copies, Copy{Dst: (i + 1) * length, Src: i * length, Len: length})
	}
	if derive(primary, copies, 0, length, 100*links) != nil {
		t.Error("a chain was followed to its end")
	}
	if l := derive(primary, copies, 0, length, links*links); l == nil || l.Secondary() != length*links {
		t.Error("a chain within the allowance was not derived")
	}
}

func TestCountsWithoutListing(t *testing.T) {
	const n = 1 << 50
	l := Derive([]Occurrence{{4, 1 << 20}}, []Copy{{Dst: 1, Src: 0, Len: n - 1}}, 4)
	if l.Rank(n) != n-4 {
		t.Errorf("%d occurrences in a run, want %d", l.Rank(n), n-4)
	}
	if got, want := between(l, n-2, n), []Occurrence{{n - 2, 1 << 20}, {n - 1, 1 << 20}}; !slices.Equal(got, want) {
		t.Errorf("the last are %v, want %v", got, want)
	}
	if l.Each(0, n, func(Occurrence) bool { return false }) {
		t.Error("Each went on after it was stopped")
	}
}
