package assay

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
)

type maker struct{ *rand.Rand }

func (m maker) letters(n int, alphabet string) string {
	text := make([]byte, n)
	for i := range text {
		text[i] = alphabet[m.IntN(len(alphabet))]
	}
	return string(text)
}

// changed substitutes up to n letters.
func (m maker) changed(text string, n int, alphabet string) string {
	for range m.IntN(n + 1) {
		at := m.IntN(len(text))
		text = text[:at] + m.letters(1, alphabet) + text[at+1:]
	}
	return text
}

func (m maker) record(genome string) string {
	text := m.changed(genome, 12, "ACGTACGTNR")
	at := m.IntN(len(text))
	switch m.IntN(8) {
	case 0:
		return text[:at]
	case 1:
		return text[at:]
	case 2:
		return text[at:] + text[:at]
	case 3:
		return otherStrand(text)
	case 4:
		return text[:at] + otherStrand(text)
	case 5, 6:
		n := m.IntN(min(30, len(text)-at) + 1)
		return text[:at] + strings.Repeat("N", n) + text[at+n:]
	}
	return text
}

func (m maker) assay(name, genome string) query.Assay {
	n := 30 + m.IntN(30)
	product := genome[m.IntN(len(genome)-n):][:n]
	a := query.Assay{Name: name, MinLength: 1 + m.IntN(n), MaxLength: n + m.IntN(20)}
	for range 1 + m.IntN(2) {
		a.Forward = append(a.Forward, oligos(m.changed(product[m.IntN(2):][:7+m.IntN(6)], 1, "ACGTRN"))...)
		a.Reverse = append(a.Reverse, oligos(m.changed(otherStrand(product)[m.IntN(2):][:7+m.IntN(6)], 1, "ACGTY"))...)
	}
	for range m.IntN(3) {
		along := []string{product, otherStrand(product)}[m.IntN(2)]
		a.Probes = append(a.Probes, oligos(m.changed(along[m.IntN(n-17):][:[]int{8, 17, 17}[m.IntN(3)]], 1, "ACGT"))...)
	}
	return a
}

func TestAnswersEqualTheNaiveOnesHoweverTheTextIsCut(t *testing.T) {
	rounds, met := 200, map[string]bool{}
	if testing.Short() {
		rounds = 60
	}
	for seed := range rounds {
		m := maker{rand.New(rand.NewPCG(uint64(seed), 1))}
		genome := m.letters(100+m.IntN(60), []string{"ACGT", "ACGT", "AACT"}[m.IntN(3)])
		q := query.Assays{Assays: []query.Assay{m.assay("a", genome), m.assay("b", genome)},
			K: new(m.IntN(3)), Clamp: m.IntN(2) * 3, Circular: m.IntN(3) == 0}
		sources := []source{{name: "s"}, {name: "t"}}
		for i := range sources {
			for range 1 + m.IntN(3) {
				sources[i].records = append(sources[i].records, m.record(genome))
			}
			sources[i].cut = m.IntN(4) == 0 && sources[i].records[len(sources[i].records)-1] != ""
		}
		byRecord, bySource, products := naiveAnswers(q, sources)
		for _, row := range byRecord {
			met[strings.Split(row, "\t")[3]] = true
		}
		cut := trial{segmentLen: 1 + m.IntN([]int{8, 80, 400}[m.IntN(3)]), partLen: 1 + m.IntN(100),
			limits: limits{frameLoad: 1 + m.IntN(9), heldFrames: 1 + m.IntN(3), waitingSites: 1 + m.IntN(9)}}
		for _, view := range []struct {
			set     func(*query.Assays)
			want    []string
			columns int // that the twin knows
		}{
			{func(*query.Assays) {}, byRecord, 9},
			{func(q *query.Assays) { q.PerSource = true }, bySource, 9},
			{func(q *query.Assays) { q.Products = true }, products, 8},
			{func(q *query.Assays) { q.Products, q.Format = true, query.FASTA }, nil, 0},
			{func(q *query.Assays) { q.Variants = true }, nil, 0},
		} {
			q := q
			view.set(&q)
			about := fmt.Sprintf("seed %d: %+v on %v", seed, q, sources)
			whole, found := inOneSegment.print(t, q, sources...)
			if view.columns > 0 && !slices.Equal(firstColumns(whole, view.columns), view.want) {
				t.Fatalf("%s: got\n%swant\n%s", about, whole, strings.Join(view.want, "\n"))
			}
			if !q.PerSource && found != (len(products) > 0) {
				t.Fatalf("%s: found is %v, with %d products", about, found, len(products))
			}
			if inPieces, _ := cut.print(t, q, sources...); inPieces != whole {
				t.Fatalf("%s: with %+v got\n%swant\n%s", about, cut, inPieces, whole)
			}
		}
	}
	for _, v := range []result.Verdict{result.Perfect, result.Mismatch, result.Unknown, result.Fail, result.Absent} {
		if !met[string(v)] {
			t.Errorf("no round had the verdict %s", v)
		}
	}
}
