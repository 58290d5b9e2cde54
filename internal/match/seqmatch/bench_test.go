package seqmatch

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lzscan/lzscan/internal/match/seqmatch/kernel"
	"github.com/lzscan/lzscan/query"
)

const benchLen = 1 << 20

func benchGenome(n int) []byte {
	return append(randomText(rand.New(rand.NewPCG(1, 10)), "ACGT", n), '\n')
}

// tiledPanel returns n patterns of shortest to shortest+spread letters, evenly spaced along a genome.
func tiledPanel(genome []byte, n, shortest, spread int) []query.Pattern {
	var patterns []query.Pattern
	for i := range n {
		at := i * (len(genome) - shortest - spread - 1) / n
		patterns = append(patterns, query.Pattern{Text: string(genome[at : at+shortest+i%(spread+1)])})
	}
	return patterns
}

// benchScan times a route, and holds its hits against those of another.
func benchScan(b *testing.B, timed, other route, patterns []query.Pattern, o Options, text []byte) {
	s := timed.compile(b, patterns, o).NewScanner()
	hits := s.Scan(nil, text, 0)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		hits = s.Scan(hits[:0], text, 0)
	}
	if want := other.compile(b, patterns, o).NewScanner().Scan(nil, text, 0); !slices.Equal(hits, want) {
		b.Fatalf("%d hits differ from the %d of route %s", len(hits), len(want), other.name)
	}
	b.ReportMetric(float64(len(hits)), "hits")
}

func describe(o Options) string {
	switch {
	case o.K == 0:
		return "exact"
	case o.Hamming:
		return fmt.Sprint("hamming", o.K)
	}
	return fmt.Sprint("edits", o.K)
}

// One pattern of 20 bases on one strand, at each kernel level.
func BenchmarkKernel(b *testing.B) {
	text := benchGenome(benchLen)
	for level := range kernel.Best() + 1 {
		for _, o := range []Options{{}, {K: 2, Hamming: true}, {K: 3}} {
			o.Strand = query.Plus
			b.Run(level.String()+"/"+describe(o), func(b *testing.B) {
				benchScan(b, sweptRoute(level), seededRoute(kernel.Generic, 5), tiledPanel(text, 1, 20, 0), o, text)
			})
		}
	}
}

// One pattern on both strands.
func BenchmarkPattern(b *testing.B) {
	text := benchGenome(benchLen)
	for _, c := range []struct {
		m int
		o Options
	}{
		{22, Options{}}, {22, Options{K: 2, Hamming: true}}, {22, Options{K: 2}}, {30, Options{K: 7}},
		{100, Options{K: 20}}, {1000, Options{K: 40}}, {1000, Options{K: 200}}, {10_000, Options{K: 500}},
		{1000, Options{K: 200, Hamming: true}},
	} {
		b.Run(fmt.Sprintf("m%d/%s", c.m, describe(c.o)), func(b *testing.B) {
			benchScan(b, plannedRoute, sweptRoute(kernel.Generic), tiledPanel(text, 1, c.m, 0), c.o, text)
		})
	}
}

// A tiling scheme of 218 primers, on copies of its genome: a true hit every 137 bases.
func BenchmarkAmplicons(b *testing.B) {
	genome := benchGenome(30_000)
	patterns, text := tiledPanel(genome, 218, 22, 8), bytes.Repeat(genome, 32)
	for _, o := range []Options{{}, {K: 2, Hamming: true}, {K: 2}} {
		b.Run(describe(o), func(b *testing.B) {
			benchScan(b, plannedRoute, sweptRoute(kernel.Best()), patterns, o, text)
		})
	}
}

// Both filters and the cost model's choice, on panels of growing size.
func BenchmarkRoutes(b *testing.B) {
	text := benchGenome(benchLen / 4)
	for _, n := range []int{10, 100, 1000, 10_000} {
		patterns := tiledPanel(benchGenome(16*benchLen), n, 22, 8)
		for _, o := range []Options{{}, {K: 2, Hamming: true}, {K: 2}, {K: 4}} {
			swept := sweptRoute(kernel.Best())
			text := text[:len(text)/max(1, n/500)]
			for _, r := range [][2]route{{plannedRoute, swept}, {swept, plannedRoute}, {seededRoute(kernel.Best(), 8), swept}} {
				b.Run(fmt.Sprintf("%d/%s/%s", n, describe(o), r[0].name), func(b *testing.B) {
					benchScan(b, r[0], r[1], patterns, o, text)
				})
			}
		}
	}
}

// Texts in which nearly every end is a hit, or none can be.
func BenchmarkDense(b *testing.B) {
	random := benchGenome(benchLen)
	for _, c := range []struct {
		name, pattern string
		o             Options
		text          []byte
	}{
		{"allA", "AAAA", Options{}, bytes.Repeat([]byte("A"), benchLen)},
		{"allA", "AAAA", Options{K: 1}, bytes.Repeat([]byte("A"), benchLen)},
		{"allN", "GGGGGGGGGGGG", Options{K: 2}, bytes.Repeat([]byte("N"), benchLen)},
		{"random", string(random[:20]), Options{K: 18}, random},
		{"random", string(random[:20]), Options{K: 18, Hamming: true}, random},
	} {
		b.Run(c.name+"/"+describe(c.o), func(b *testing.B) {
			benchScan(b, plannedRoute, sweptRoute(kernel.Generic), []query.Pattern{{Text: c.pattern}}, c.o, c.text)
		})
	}
}

func BenchmarkSeam(b *testing.B) {
	genome := benchGenome(30_000)
	for _, n := range []int{1, 218} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			benchScan(b, plannedRoute, sweptRoute(kernel.Generic), tiledPanel(genome, n, 22, 8), Options{K: 2}, genome[:70])
		})
	}
}

func BenchmarkCompile(b *testing.B) {
	for _, n := range []int{1, 218, 10_000} {
		patterns := tiledPanel(benchGenome(benchLen), n, 22, 8)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				if m, err := Compile(patterns, Options{K: 2}); err != nil || len(m.probes) != 2*n {
					b.Fatal("wrong matcher: ", err)
				}
			}
		})
	}
}
