package myers

import (
	"math/rand/v2"
	"testing"
)

func TestColumnAgreesWithTheMatrix(t *testing.T) {
	var c Column
	within := 0
	for seed := range uint64(400) {
		rng := rand.New(rand.NewPCG(seed, 0))
		pattern := make([]int, []int{1, 7, 63, 64, 65, 128, 200}[seed%7])
		eq := [3][4]uint64{}
		cells := make([]int, len(pattern)+1)
		for i := range pattern {
			pattern[i] = rng.IntN(len(eq))
			eq[pattern[i]][i/64] |= 1 << (i % 64)
			cells[i+1] = i + 1
		}
		k, top := rng.IntN(len(pattern)), rng.IntN(2)
		c.Reset(len(pattern), k)
		for at := range 3 * len(pattern) {
			symbol := pattern[at%len(pattern)]
			if rng.IntN(8) == 0 {
				symbol = rng.IntN(len(eq))
			}
			diagonal := cells[0]
			cells[0] += top
			for i, letter := range pattern {
				if letter != symbol {
					diagonal++
				}
				diagonal, cells[i+1] = cells[i+1], min(diagonal, cells[i]+1, cells[i+1]+1)
			}
			c.Next(eq[symbol][:], uint64(top), 0)
			if want := min(cells[len(pattern)], k+1); c.Distance() != want {
				t.Fatalf("seed %d, symbol %d: got %d, want %d", seed, at, c.Distance(), want)
			}
			if c.Distance() <= k {
				within++
			}
		}
	}
	if within < 1000 {
		t.Errorf("only %d columns were within k", within)
	}
}
