package seqmatch

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/match/seqmatch/kernel"
	"github.com/lzscan/lzscan/query"
)

// A route forces every probe one way, whatever the cost model would choose.
type route struct {
	name  string
	level kernel.Level
	plan  func(m *Matcher, all []int32) plan
}

func seededRoute(level kernel.Level, keyLen int) route {
	return route{fmt.Sprint("seeds-", level), level, func(_ *Matcher, all []int32) plan {
		return plan{seeded: all, keyLen: keyLen}
	}}
}

func sweptRoute(level kernel.Level) route {
	return route{fmt.Sprint("sweep-", level), level, func(_ *Matcher, all []int32) plan { return plan{swept: all} }}
}

var plannedRoute = route{"planned", kernel.Best(), func(m *Matcher, _ []int32) plan { return m.plan(kernel.Best()) }}

// routes returns both filters at every level that the CPU has.
func routes() []route {
	all := []route{plannedRoute, seededRoute(kernel.Best(), minKeyLen)}
	for level := range kernel.Best() + 1 {
		all = append(all, sweptRoute(level), seededRoute(level, 6))
	}
	return all
}

func (r route) compile(t testing.TB, patterns []query.Pattern, o Options) *Matcher {
	t.Helper()
	m, err := newMatcher(patterns, o)
	if err != nil {
		t.Fatal(err)
	}
	all := make([]int32, len(m.probes))
	for i := range all {
		all[i] = int32(i)
	}
	m.build(r.plan(m, all), r.level)
	return m
}

func rowsOf(hits []Hit) []Hit {
	var sites Sites
	var rows []Hit
	for _, h := range hits {
		if sites.Row(h) {
			h.Kind = Row
			rows = append(rows, h)
		}
	}
	return rows
}

func sameHits(t *testing.T, got, want []Hit, context string, c trial) {
	t.Helper()
	for i := range max(len(got), len(want)) {
		if i >= len(got) || i >= len(want) || got[i] != want[i] {
			t.Fatalf("%s: hit %d is %+v, want %+v\n%+v\n%.2000s\n%.2000q", context, i,
				got[i:min(i+1, len(got))], want[i:min(i+1, len(want))], c.options, fmt.Sprint(c.patterns), c.text)
		}
	}
}

// check holds every route against the naive twin, from the start of the text and from inside it.
func check(t *testing.T, rng *rand.Rand, c trial, routes []route) {
	t.Helper()
	want := naiveRows(c.patterns, c.text, c.options)
	for _, r := range routes {
		s := r.compile(t, c.patterns, c.options).NewScanner()
		hits := s.Scan(nil, c.text, 0)
		sameHits(t, rowsOf(hits), want, r.name, c)

		from, to := rng.IntN(len(c.text)), 1+rng.IntN(len(c.text))
		from, to = min(from, to), max(from, to)
		inside := slices.DeleteFunc(hits, func(h Hit) bool { return int(h.End) < from || int(h.End) >= to })
		got := s.Scan([]Hit{{End: 1 << 30}}, c.text[:to], from)
		sameHits(t, got[1:], inside, fmt.Sprintf("%s from %d to %d", r.name, from, to), c)
	}
}

func TestScanAgreesWithNaive(t *testing.T) {
	for _, group := range []struct {
		name    string
		trials  int
		lengths []int
	}{
		{"tiny", 500, []int{1, 2, 3, 4, 5, 7}},
		{"primers", 1200, []int{8, 12, 17, 20, 24, 31, 32, 33}},
		{"word edges", 150, []int{63, 64, 65, 127, 128, 129}},
		{"long", 40, []int{193, 255, 256, 257, 330}},
	} {
		t.Run(group.name, func(t *testing.T) {
			for seed := range uint64(group.trials) {
				rng := rand.New(rand.NewPCG(seed, 1))
				check(t, rng, randomTrial(rng, group.lengths...), routes())
			}
		})
	}
}

func FuzzScan(f *testing.F) {
	f.Add(uint64(1), []byte("ACGT\nNNAAAAAAAA"))
	f.Fuzz(func(t *testing.T, seed uint64, extra []byte) {
		rng := rand.New(rand.NewPCG(seed, 2))
		c := randomTrial(rng, 1+rng.IntN(pick(rng, 12, 40, 40, 140, 300)))
		c.text = slices.Insert(c.text, rng.IntN(len(c.text)), extra[:min(len(extra), 200)]...)
		check(t, rng, c, routes())
	})
}

func TestEveryShortString(t *testing.T) {
	spell := func(n, code int) string {
		return strings.NewReplacer("0", "A", "1", "C").Replace(fmt.Sprintf("%0*b", n, code))
	}
	var text []byte
	for code := range 1 << 8 {
		text = append(text, spell(8, code)+"\n"...)
	}
	var patterns []query.Pattern
	for code := range 1 << 4 {
		patterns = append(patterns, query.Pattern{Text: spell(4, code)})
	}
	rng := rand.New(rand.NewPCG(1, 3))
	for k := range 4 {
		check(t, rng, trial{patterns, Options{K: k, Strand: query.Plus}, text}, routes())
	}
}

// The text spans several tiles of both filters, with hits at every alignment to their lanes.
func TestLongText(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	for _, o := range []Options{{}, {K: 2, Hamming: true}, {K: 3}, {K: 5, AllEnds: true}} {
		o.Strand = query.Plus
		pattern := randomText(rng, "ACGT", 25)
		c := trial{patterns: []query.Pattern{{Text: string(pattern)}}, options: o}
		for len(c.text) < 70_000 {
			c.text = append(c.text, randomText(rng, "ACGT", rng.IntN(pick(rng, 9, 200, 200, 1500)))...)
			c.text = append(c.text, mutate(rng, pattern, rng.IntN(o.K+2), "ACGTN\n")...)
		}
		c.text = append(c.text, '\n')
		check(t, rng, c, routes())
	}
}

func TestPanelOfMixedLengths(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 5))
	genome := randomText(rng, "ACGT", 1000)
	var patterns []query.Pattern
	for range 150 {
		m := pick(rng, 9, 18, 22, 25, 30, 40, 70)
		at := rng.IntN(len(genome) - m)
		patterns = append(patterns, query.Pattern{Text: string(mutate(rng, genome[at:at+m], rng.IntN(4), "ACGTRN"))})
	}
	for _, o := range []Options{{}, {K: 2, Hamming: true}, {K: 2}} {
		check(t, rng, trial{patterns, o, append(genome, '\n')}, []route{plannedRoute, seededRoute(kernel.Best(), 9)})
	}
}

func TestLargePanel(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 6))
	genome := append(randomText(rng, "ACGT", 20_000), '\n')
	var patterns []query.Pattern
	for at := range 10_000 {
		patterns = append(patterns, query.Pattern{Text: string(genome[at : at+26+at%20])})
	}
	rows := rowsOf(plannedRoute.compile(t, patterns, Options{K: 2}).NewScanner().Scan(nil, genome, 0))
	if len(rows) != len(patterns) {
		t.Fatalf("%d rows for %d patterns", len(rows), len(patterns))
	}
	for _, h := range rows {
		if h.End-h.Len != h.Pattern || h.Len != 26+h.Pattern%20 || h.Distance != 0 || h.Minus {
			t.Fatalf("wrong row %+v", h)
		}
	}
}

func TestVeryLongPattern(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 7))
	pattern := randomText(rng, "ACGT", 10_000)
	var occurrence []byte // with 10 substitutions, 10 insertions and 20 deletions, far apart
	for i, base := range pattern {
		switch i % 1000 {
		case 100:
			occurrence = append(occurrence, 'N')
		case 300:
			occurrence = append(occurrence, 'N', base)
		case 500, 700:
		default:
			occurrence = append(occurrence, base)
		}
	}
	text := slices.Concat(randomText(rng, "ACGT", 777), occurrence, randomText(rng, "ACGT", 15_000), []byte("\n"))
	for _, k := range []int{39, 40, 500} {
		c := trial{[]query.Pattern{{Text: string(pattern)}}, Options{K: k}, text}
		var want []Hit
		if k >= 40 {
			want = []Hit{{End: 777 + 9990, Len: 9990, Distance: 40}}
		}
		for _, r := range []route{plannedRoute, seededRoute(kernel.Best(), 8), sweptRoute(kernel.Best())} {
			sameHits(t, rowsOf(r.compile(t, c.patterns, c.options).NewScanner().Scan(nil, text, 0)), want, r.name, c)
		}
	}
}

// Each end is scanned again in its window of Reach alone, between strange neighbours.
func TestHitsDependOnlyOnReach(t *testing.T) {
	kinds := map[HitKind]int{}
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 8))
		c := randomTrial(rng, 3, 6, 9, 20, 24, 66)
		m := pick(rng, routes()...).compile(t, c.patterns, c.options)
		s := m.NewScanner()
		want := s.Scan(nil, c.text, 0)
		var got []Hit
		for end := range c.text {
			window := c.text[max(0, end-m.Reach()) : end+1]
			var before []byte
			if end >= m.Reach() {
				before = c.text[:rng.IntN(len(c.text))]
				before = before[max(0, len(before)-rng.IntN(30)):]
			}
			at := len(before) + len(window) - 1
			for _, h := range s.Scan(nil, slices.Concat(before, window, randomText(rng, "ACGT", rng.IntN(3))), at) {
				if int(h.End) == at {
					h.End = int32(end)
					got = append(got, h)
					kinds[h.Kind]++
				}
			}
		}
		sameHits(t, got, want, "windows", c)
	}
	if len(kinds) != 4 {
		t.Errorf("the trials gave only these kinds of hit: %v", kinds)
	}
}

func TestLongRuns(t *testing.T) {
	for _, n := range []int{9, 10, 100, 40_000} {
		run := strings.Repeat("A", n)
		for _, c := range []struct {
			name, pattern, text string
			ends                []int32
		}{
			{"falls, then meets the edge", "AACAA", run + "\n", []int32{int32(n)}},
			{"falls, then rises", "AACAA", run + "GGG\n", []int32{int32(n)}},
			{"falls, then falls", "AAAAC", run + "CGGG\n", []int32{int32(n + 1)}},
			{"rises, then rises", "AACAA", "AACAA" + run + "GGG\n", []int32{5}},
			{"rises, and falls in the next record", "AACAA", "AACAA" + run + "\n" + run + "\n", []int32{5, int32(2*n + 6)}},
		} {
			patterns := []query.Pattern{{Text: c.pattern}}
			hits := plannedRoute.compile(t, patterns, Options{K: 1}).NewScanner().Scan(nil, []byte(c.text), 0)
			var ends []int32
			for _, h := range rowsOf(hits) {
				ends = append(ends, h.End)
			}
			if !slices.Equal(ends, c.ends) || len(hits) > 5 {
				t.Errorf("run of %d that %s: rows end at %v, want %v; %d hits", n, c.name, ends, c.ends, len(hits))
			}
		}
	}
}

func TestPiecesLieInsideEveryOccurrence(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 9))
		c := randomTrial(rng, 1, 5, 12, 24, 40)
		c.options.AllEnds = true
		m := plannedRoute.compile(t, c.patterns, c.options)
		pieces, err := m.Pieces()
		if err != nil || slices.ContainsFunc(pieces, func(p []byte) bool { return len(p) == 0 }) {
			t.Fatalf("seed %d: pieces %q, error %v", seed, pieces, err)
		}
		for _, h := range m.NewScanner().Scan(nil, c.text, 0) {
			occurrence := c.text[h.End-h.Len : h.End]
			if !slices.ContainsFunc(pieces, func(p []byte) bool { return bytes.Contains(occurrence, p) }) {
				t.Fatalf("seed %d: none of %q is in %q", seed, pieces, occurrence)
			}
		}
	}
}
