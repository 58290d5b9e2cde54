package secondary

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomCopies returns copies longer than reach, and the length of their text. Many
// overlap their sources, or by up to the reach the copy before them.
func randomCopies(rng *rand.Rand, reach int64) (copies []Copy, n int64) {
	n = 1 + reach + rng.Int64N(20)
	for range rng.IntN(25) {
		c := Copy{Dst: n - rng.Int64N(reach+1), Len: reach + 1 + rng.Int64N(1<<rng.IntN(8))}
		c.Src = c.Dst - 1 - rng.Int64N(min(c.Dst, 1<<rng.IntN(10)))
		c.Mirrored = c.Src+c.Len <= c.Dst+reach && rng.IntN(2) == 0
		copies = append(copies, c)
		n = c.Dst + c.Len + rng.Int64N(1<<rng.IntN(4))
	}
	return copies, n
}

func parseOf(copies []Copy, reach, n int64) Parse {
	return Parse{Len: n, Reach: reach, Copies: slices.Values(copies), Phrases: int64(len(copies))}
}

// naive is the definition: it walks the text, and looks each anchor up in its source.
// It returns the occurrences in the text itself.
func naive(primary []Occurrence, copies []Copy, reach, n int64) (all []Occurrence) {
	ids := make([][2][]uint32, n) // in the window, and in its mirror
	for _, o := range primary {
		sort := place(o) % 2
		ids[o.Pos][sort] = append(ids[o.Pos][sort], o.ID)
	}
	for _, c := range copies {
		for i := reach; i < c.Len; i++ {
			ids[c.Dst+i] = ids[c.Src+i]
			if c.Mirrored {
				source := ids[c.Src+c.Len-1-(i-reach)]
				ids[c.Dst+i] = [2][]uint32{source[1], source[0]}
			}
		}
	}
	for pos, here := range ids {
		for _, id := range here[0] {
			all = append(all, Occurrence{Pos: int64(pos), ID: id})
		}
	}
	return all
}

func TestListAndCounterAgreeWithTheDefinition(t *testing.T) {
	const ids = 3
	rng := rand.New(rand.NewPCG(1, 1))
	for range 3000 {
		reach := rng.Int64N(6)
		copies, n := randomCopies(rng, reach)
		parse := parseOf(copies, reach, n)
		var primary []Occurrence
		rarity := 2 + rng.IntN(30)
		for r := range Primary(Range{Hi: n}, parse.Copies, reach) {
			for pos := r.Lo; pos < r.Hi; pos++ {
				for rng.IntN(rarity) == 0 {
					primary = append(primary, Occurrence{pos, rng.Uint32N(ids), rng.IntN(2) == 0})
				}
			}
		}
		all := naive(primary, copies, reach, n)
		list, counter := Derive(primary, parse, math.MaxInt32), Count(primary, ids, parse, math.MaxInt64)
		if list.Len() != int64(len(all)) {
			t.Fatalf("%v through %v at reach %d: %d occurrences, want %d", primary, copies, reach, list.Len(), len(all))
		}
		for range 10 {
			lo := rng.Int64N(n + 1)
			hi := lo + rng.Int64N(n+1-lo)
			want := slices.DeleteFunc(slices.Clone(all), func(o Occurrence) bool { return o.Pos < lo || o.Pos >= hi })
			var got []Occurrence
			list.Each(lo, hi, func(pos int64, id uint32) bool {
				got = append(got, Occurrence{Pos: pos, ID: id})
				return true
			})
			var surplus [ids]int64
			counter.Between(lo, hi, func(id uint32, n int64) { surplus[id] = n })
			for _, o := range want {
				surplus[o.ID]--
			}
			if !slices.Equal(got, want) || surplus != [ids]int64{} {
				t.Fatalf("%v through %v at reach %d, from %d to %d: %v and %v too many, want %v", primary, copies, reach, lo, hi, got, surplus, want)
			}
		}
	}
}

func TestPrimaryLeavesOutTheInsideOfCopies(t *testing.T) {
	copies := []Copy{{Dst: 5, Src: 0, Len: 10}, {Dst: 15, Src: 2, Len: 8}, {Dst: 20, Src: 2, Len: 5}}
	got := slices.Collect(Primary(Range{Hi: 30}, slices.Values(copies), 3))
	if want := []Range{{0, 8}, {15, 18}, {25, 30}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestALongChainIsGivenUp(t *testing.T) {
	const length, links = 1000, 1000
	var primary []Occurrence
	var copies []Copy
	for i := range int64(links) {
		primary = append(primary, Occurrence{Pos: i})
		copies = append(copies, Copy{Dst: (i + 1) * length, Src: i*length + 1, Len: length - 2})
	}
	parse := parseOf(copies, 0, length*(links+1))
	if Count(primary, 1, parse, 10*links) != nil || Derive(primary, parse, 10*links) != nil {
		t.Error("a chain was followed beyond the allowance")
	}
	if Count(primary, 1, parse, 4*links*links) == nil || Derive(primary, parse, 2*links*length) == nil {
		t.Error("a chain within the allowance was given up")
	}
}

func TestCountsWithoutListing(t *testing.T) {
	const n = 1 << 50
	var got int64
	c := Count([]Occurrence{{Pos: 4}}, 1, parseOf([]Copy{{Dst: 1, Src: 0, Len: n - 1}}, 4, n), math.MaxInt64)
	c.Between(0, n, func(_ uint32, count int64) { got = count })
	if got != n-4 {
		t.Errorf("%d occurrences in a run, want %d", got, n-4)
	}
}
