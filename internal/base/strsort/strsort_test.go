package strsort

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
)

type pair struct {
	key   string
	value uint64
}

func randomPairs(rng *rand.Rand) []pair {
	pairs := make([]pair, rng.IntN(2000))
	for i := range pairs {
		key := pairs[rng.IntN(i+1)].key
		key = key[:len(key)-rng.IntN(1+len(key)/3)]
		for range rng.IntN(10) {
			key += string([]byte{"\x00\x01a\xff"[rng.IntN(4)]})
		}
		pairs[i] = pair{key, uint64(i)}
	}
	return pairs
}

func TestAgainstStableSort(t *testing.T) {
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	rng := rand.New(rand.NewPCG(3, 4))
	for round := range 60 {
		want := randomPairs(rng)
		sorter := Sorter{Memory: []int{0, 1000, 30000}[round%3]}
		var list List
		var keys []string
		for _, p := range want {
			if err := sorter.Add([]byte(p.key), p.value); err != nil {
				t.Fatal(err)
			}
			list.Add([]byte(p.key))
			keys = append(keys, p.key)
		}
		var got []pair
		err := sorter.Each(t.Context(), func(key []byte, value uint64) error {
			got = append(got, pair{string(key), value})
			return nil
		})
		sorter.Close()
		slices.SortStableFunc(want, func(a, b pair) int { return strings.Compare(a.key, b.key) })
		if err != nil || !slices.Equal(got, want) {
			t.Fatalf("round %d: the Sorter's order is wrong, or %v", round, err)
		}
		slices.Sort(keys)
		if !slices.Equal(list.Distinct(), slices.Compact(keys)) {
			t.Fatalf("round %d: Distinct is wrong", round)
		}
	}
	if left, err := os.ReadDir(temp); len(left) > 0 || err != nil {
		t.Errorf("left behind: %v, %v", left, err)
	}
}

func TestEachStopsWithItsContext(t *testing.T) {
	var sorter Sorter
	if err := sorter.Add([]byte("a"), 0); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := sorter.Each(ctx, func([]byte, uint64) error { return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkReadNames(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	var list List
	for i := range 400_000 {
		list.Add(fmt.Appendf(nil, "A00123:45:HXXXXDSXX:1:%d:%d:%d", 1101+i/5000, rng.IntN(32000), i%5000*7))
	}
	b.Run("radix", func(b *testing.B) {
		for b.Loop() {
			list.Distinct()
		}
	})
	b.Run("slices.Sort", func(b *testing.B) {
		for b.Loop() {
			words := make([]string, list.Len())
			for i := range words {
				words[i] = string(list.At(i))
			}
			slices.Sort(words)
		}
	})
}
