package seq

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/format/reference/referencetest"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func randomText(rng *rand.Rand, n int, alphabet string) string {
	b := make([]byte, n)
	for i := range b {
		b[i] = alphabet[rng.IntN(len(alphabet))]
	}
	return string(b)
}

func mutate(rng *rand.Rand, text string, edits int, alphabet string) string {
	for range edits {
		at := rng.IntN(len(text))
		text = text[:at] + randomText(rng, pick(rng, 0, 1, 1, 2), alphabet) + text[at+1:]
	}
	return text
}

// randomCase returns related records, with runs and repeats, and a search that finds something in them.
func randomCase(rng *rand.Rand) (query.Search, []source) {
	alphabet := pick(rng, "ACGT", "ACGT", "AAAAAAC")
	family := []string{randomText(rng, 200+rng.IntN(300), alphabet)}
	for line := range bytes.Lines(referencetest.Collection(rng, pick(rng, 0, 12), 400)) {
		if len(line) > 100 {
			family = append(family, string(line[:len(line)-1]))
		}
	}
	for range 2 + rng.IntN(4) {
		child := mutate(rng, pick(rng, family...), rng.IntN(4), "ACGT")
		at := rng.IntN(len(child))
		insert := pick(rng, "", "", strings.Repeat("N", rng.IntN(90)), "R", strings.Repeat(randomText(rng, 1+rng.IntN(4), "ACGT"), 40))
		family = append(family, child[:at]+insert+child[at:])
	}

	q := query.Search{Hamming: rng.IntN(4) == 0, AllEnds: rng.IntN(4) == 0, Strand: pick(rng, "", "", query.Plus, query.Minus)}
	shortest := 1000
	for i := range 1 + rng.IntN(3) {
		from, m := pick(rng, family...), pick(rng, 4, 6, 12, 20, 33, 70)
		text := mutate(rng, from[rng.IntN(len(from)-m):][:m], rng.IntN(3), pick(rng, "ACGT", "ACGTRYN"))
		q.Patterns = append(q.Patterns, query.Pattern{Name: fmt.Sprint("p", i), Text: text})
		shortest = min(shortest, len(text))
	}
	q.K = rng.IntN(shortest/3 + 1)

	family = append(family, "", "", family[0][:1+rng.IntN(40)], family[1]+family[0])
	rng.Shuffle(len(family), func(i, j int) { family[i], family[j] = family[j], family[i] })
	var sources []source
	for i, residues := range family {
		if i == 0 || rng.IntN(3) == 0 {
			sources = append(sources, source{name: fmt.Sprint("s", i)})
		}
		s := &sources[len(sources)-1]
		s.records, s.cut = append(s.records, record{fmt.Sprint("r", i/2), residues}), residues != "" && rng.IntN(4) == 0
	}
	return q, sources
}

func firstDifference(got, want string) string {
	g, w := strings.Split(got, "\n"), strings.Split(want, "\n")
	for i := range min(len(g), len(w)) {
		if g[i] != w[i] {
			return fmt.Sprintf("line %d is %q, want %q", i+1, g[i], w[i])
		}
	}
	return fmt.Sprintf("%d lines, want %d", len(g), len(w))
}

func TestEveryRouteAgreesWithBruteForce(t *testing.T) {
	var secondary int64
	for seed := range uint64(70) {
		rng := rand.New(rand.NewPCG(seed, 1))
		q, sources := randomCase(rng)
		want := naiveAnswers(q, sources)
		plain := split(sources, pick(rng, 13, 100, 777, 1<<20, 1<<20))
		lz77, lzw := asLZ77(t, plain), asLZW(t, plain)
		for _, route := range []struct {
			codec    string
			segments []*search.Segment
			engine   query.Engine
		}{
			{"plain", plain, query.Auto},
			{"references", asViews(t, rng, plain), query.Boundary},
			{"references", asViews(t, rng, plain), pick(rng, query.Auto, query.Boundary, query.Decode, query.SLP)},
			{"lz77", lz77, query.Boundary},
			{"lz77", lz77, pick(rng, query.Auto, query.Decode, query.SLP)},
			{"lzw", lzw, pick(rng, query.Auto, query.Decode, query.Boundary, query.SLP)},
			{"lzw", lzw, pick(rng, query.BP, query.AC, query.BMSimple, query.BMMultichar, query.BMBlocks)},
		} {
			a := pick(rng, answerRows, answerRows, answerCount, answerSummary, answerMissing)
			q.Engine, q.Count, q.Summary, q.Missing = route.engine, a == answerCount, a == answerSummary, a == answerMissing
			r := newRun(t, q)
			if rng.IntN(2) == 0 {
				r.limits = limits{batchLen: 1, batchHits: pick(rng, 1, 50), tableBytes: pick(rng, 1000, 1<<30), listHits: pick[int64](rng, 20, 500, 1<<30), frameRecords: 12}
			}
			if got, _ := r.scan(t, false, route.segments...).merge(t, sources); got != want[a] {
				t.Fatalf("seed %d, %s, %+v, %+v: %s", seed, route.codec, q, r.limits, firstDifference(got, want[a]))
			}
			secondary += r.env.Stats.Secondary.Load()
		}
	}
	if secondary < 1000 {
		t.Errorf("only %d hits were secondary", secondary)
	}
}
