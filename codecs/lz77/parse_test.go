package lz77

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

const aminoAcids = "ACDEFGHIKLMNPQRSTVWY"

// checkParse returns the pool.
func checkParse(t *testing.T, text []byte, phrases []Phrase, minCopy int) []byte {
	t.Helper()
	pool := AppendLiterals(nil, text, phrases)
	mustText(t, phrases, pool)
	if !bytes.Equal(expand(phrases, pool), text) {
		t.Fatalf("the parse of %.200q is of another text", text)
	}
	for i, p := range phrases {
		if p.Copy > 0 && p.Copy < int64(minCopy) || p.Copy+p.Literals == 0 {
			t.Fatalf("phrase %d is %+v, with MinCopy %d", i, p, minCopy)
		}
	}
	return pool
}

func TestParseRoundTrips(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for round := range 1500 {
		text := expand(randomPhrases(rng, rng.IntN(100)))
		if round%2 == 0 {
			text = family(rng, []string{"A", "AC", "ACGT", aminoAcids}[rng.IntN(4)], 1+rng.IntN(20), rng.IntN(500), rng.IntN(12))
		}
		opt := Options{MinCopy: []int{0, 0, -1, 1, 9, 50, 300}[rng.IntN(7)]}
		checkParse(t, text, Parse(text, opt), opt.MinCopy)
		if round%10 == 0 {
			checkParse(t, text, parsePieces(text, opt, 1+rng.IntN(700)), opt.MinCopy)
		}
	}
}

func TestParseIsSmall(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	genome := randomText(rng, "ACGT", 1<<20) // enough to thin the sample of seeds
	var reads []byte
	for range 5000 {
		at := rng.IntN(20000)
		reads = append(append(reads, genome[at:at+150]...), '\n')
	}
	fibonacci, shorter := []byte("AC"), []byte("A")
	for len(fibonacci) < 1<<20 {
		fibonacci, shorter = slices.Concat(fibonacci, shorter), fibonacci
	}
	periods := slices.Clone(genome)
	for period := 1; period <= 20; period++ {
		periods = slices.Concat(periods, bytes.Repeat(randomText(rng, "ACGT", period), 20000/period), randomText(rng, "ACGT", 500))
	}
	for _, c := range []struct {
		name              string
		text              []byte
		phrases, literals int
	}{
		{"a run", bytes.Repeat([]byte("N"), 1<<20), 1, 1},
		{"random bases", genome, 1, len(genome)},
		{"the same twice", slices.Concat(genome, genome), 1, len(genome)},
		{"a phrase an edit", family(rng, "ACGT", 200, 20000, 10), 199 * 10, 20000 + 199*10*3},
		{"proteins", family(rng, aminoAcids, 1000, 600, 2), 999 * 3, 600 + 999*2*4},
		// What a read has beyond its longest copy is often too short for another.
		{"short reads", reads, 5000 * 5 / 4, 20150 + 5000*defaultMinCopy/4},
		{"a Fibonacci word", fibonacci, 60, 100},
		{"short periods", periods, 25, len(genome) + 20*520},
	} {
		t.Run(c.name, func(t *testing.T) {
			phrases := Parse(c.text, Options{})
			if pool := checkParse(t, c.text, phrases, defaultMinResume); len(phrases) > c.phrases || len(pool) > c.literals {
				t.Errorf("%d phrases and %d literals, want at most %d and %d", len(phrases), len(pool), c.phrases, c.literals)
			}
		})
	}
}

func TestFullBreakIndexStartsAfresh(t *testing.T) {
	x := newBreakIndex(0)
	for off := range maxLinks - 1 {
		if chain := x.add(7, off); int(chain) != off {
			t.Fatalf("place %d follows link %d", off, chain)
		}
	}
	if chain := x.add(7, maxLinks); chain != 0 || len(x.links) != 2 {
		t.Errorf("chain %d of %d links", chain, len(x.links))
	}
}

func FuzzParse(f *testing.F) {
	f.Add(family(rand.New(rand.NewPCG(3, 3)), "ACGT", 6, 120, 2), uint8(0))
	f.Add(bytes.Repeat([]byte("AAAAAAAAAAC"), 9), uint8(1))
	f.Fuzz(func(t *testing.T, text []byte, minCopy uint8) {
		checkParse(t, text, Parse(text, Options{MinCopy: int(minCopy)}), int(minCopy))
	})
}
