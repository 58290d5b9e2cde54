package seq

import (
	"fmt"
	"slices"
	"testing"

	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

func TestFinderListsTheHitsInsideEachSegment(t *testing.T) {
	sources := []source{
		{name: "a", records: []record{{"r", "TTGACCTT"}, {"s", "GGNCAA"}}},
		{name: "b", records: []record{{"r", "GAGACCGACC"}}},
	}
	// The first segment ends with a whole hit, and the second begins with another.
	plain := split(sources, 22)
	want := [][]string{{"6 false GACC", "13 true GNCC", "22 false GACC"}, {"4 false GACC"}}
	f, err := NewFinder(patterns("GACC"), 1, query.Auto)
	check(t, err)
	for _, segments := range [][]*search.Segment{plain, asLZ77(t, plain), asLZW(t, plain)} {
		for i, seg := range segments {
			var got []string
			check(t, f.Find(t.Context(), &search.Env{Stats: new(search.Stats)}, seg, func(m Match) error {
				got = append(got, fmt.Sprintf("%d %v %s", m.End, m.Minus, m.Matched))
				return nil
			}))
			if !slices.Equal(got, want[i]) {
				t.Errorf("segment %d: got %q, want %q", i, got, want[i])
			}
		}
	}
}
