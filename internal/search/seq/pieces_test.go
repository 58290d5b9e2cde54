package seq

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/lzscan/lzscan/internal/format/reference/referencetest"
	"github.com/lzscan/lzscan/query"
)

func TestLongPatternsAreFoundThroughTheirPieces(t *testing.T) {
	throughPieces := 0
	for seed := range uint64(25) {
		rng := rand.New(rand.NewPCG(seed, 2))
		sources := []source{{name: "s"}}
		for line := range bytes.Lines(referencetest.Collection(rng, 8, 1500)) {
			sources[0].records = append(sources[0].records, record{"r", string(line[:len(line)-1])})
		}
		from := pick(rng, sources[0].records...).residues
		if len(from) < 200 {
			continue
		}
		gene := mutate(rng, from[rng.IntN(len(from)-120):][:120], rng.IntN(4), "ACGTR")
		q := query.Search{Patterns: patterns(gene), K: rng.IntN(6), Hamming: rng.IntN(4) == 0, Strand: pick(rng, "", "", query.Minus)}
		want := naiveAnswers(q, sources)[answerRows]
		r := newRun(t, q).scan(t, false, asViews(t, rng, split(sources, pick(rng, 777, 1<<20)))...)
		if got, _ := r.merge(t, sources); got != want {
			t.Fatalf("seed %d, %+v: %s", seed, q, firstDifference(got, want))
		}
		if r.env.Stats.Secondary.Load() == 0 && r.env.Stats.Primary.Load() > 2 {
			throughPieces++
		}
	}
	if throughPieces < 5 {
		t.Errorf("only %d searches went through pieces", throughPieces)
	}
}
