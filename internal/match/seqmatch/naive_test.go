package seqmatch

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/lzscan/lzscan/query"
)

// The naive twin: whole matrices, and the site rule on whole runs.

var (
	naiveBases = [256]string{
		'A': "A", 'C': "C", 'G': "G", 'T': "T", 'R': "AG", 'Y': "CT", 'S': "CG", 'W': "AT", 'K': "GT", 'M': "AC",
		'B': "CGT", 'D': "AGT", 'H': "ACT", 'V': "ACG", 'N': "ACGT",
	}
	naiveComplement = strings.NewReplacer(strings.Split("A T C G G C T A R Y Y R K M M K B V V B D H H D", " ")...)
)

func reversed(s string) string {
	b := []byte(s)
	slices.Reverse(b)
	return string(b)
}

func naiveCost(letter, symbol byte, o Options) int {
	if o.Protein && letter == symbol || !o.Protein && strings.IndexByte(naiveBases[letter], symbol) >= 0 {
		return 0
	}
	return 1
}

// naiveDistances returns d(e) for each end, or the distance to each prefix if anchored.
func naiveDistances(pattern, text string, anchored bool, o Options) []int {
	column := make([]int, len(pattern)+1)
	for i := range column {
		column[i] = i
	}
	var costs [256][]int
	d := []int{len(pattern)}
	for _, symbol := range []byte(text) {
		for i := len(costs[symbol]); i < len(pattern); i++ {
			costs[symbol] = append(costs[symbol], naiveCost(pattern[i], symbol, o))
		}
		diagonal := column[0]
		if anchored {
			column[0]++
		}
		for i, cost := range costs[symbol] {
			diagonal, column[i+1] = column[i+1], min(diagonal+cost, column[i+1]+1, column[i]+1)
		}
		d = append(d, column[len(pattern)])
	}
	return d
}

func naiveEndsSite(d []int, e int) bool {
	first := e
	for d[e] > 0 && d[first-1] == d[e] {
		first--
	}
	return d[e] == 0 || d[first-1] > d[e] && (e+1 == len(d) || d[e+1] > d[e])
}

func naiveRecord(pattern, record string, o Options, found func(end, length, distance int)) {
	m := len(pattern)
	if o.Hamming {
		for end := m; end <= len(record); end++ {
			d := 0
			for i := 0; i < m && d <= o.K; i++ {
				d += naiveCost(pattern[i], record[end-m+i], o)
			}
			if d <= o.K {
				found(end, m, d)
			}
		}
		return
	}
	d := naiveDistances(pattern, record, false, o)
	for e := 1; e < len(d); e++ {
		if d[e] > o.K || !o.AllEnds && !naiveEndsSite(d, e) {
			continue
		}
		best := -1
		for n, cost := range naiveDistances(reversed(pattern), reversed(record[max(0, e-m-o.K):e]), true, o) {
			if cost == d[e] && (best < 0 || max(n-m, m-n) < max(best-m, m-best)) {
				best = n
			}
		}
		found(e, best, d[e])
	}
}

// naiveRows returns the rows of a text that ends with '\n'.
func naiveRows(patterns []query.Pattern, text []byte, o Options) []Hit {
	var rows []Hit
	for i, p := range patterns {
		for _, minus := range []bool{false, true} {
			if minus && (o.Protein || o.Strand == query.Plus) || !minus && o.Strand == query.Minus {
				continue
			}
			letters := p.Text
			if minus {
				letters = reversed(naiveComplement.Replace(letters))
			}
			at := 0
			for record := range bytes.Lines(text) {
				naiveRecord(letters, string(record[:len(record)-1]), o, func(end, length, distance int) {
					rows = append(rows, Hit{int32(at + end), int32(length), int32(i), int32(distance), minus, Row})
				})
				at += len(record)
			}
		}
	}
	slices.SortStableFunc(rows, func(a, b Hit) int { return int(a.End - b.End) })
	return rows
}

func randomText(rng *rand.Rand, symbols string, n int) []byte {
	text := make([]byte, n)
	for i := range text {
		text[i] = symbols[rng.IntN(len(symbols))]
	}
	return text
}

// mutate returns a copy of text after some random edits.
func mutate(rng *rand.Rand, text []byte, edits int, symbols string) []byte {
	text = bytes.Clone(text)
	for range edits {
		at := rng.IntN(len(text) + 1)
		text = slices.Replace(text, at, min(len(text), at+rng.IntN(2)), randomText(rng, symbols, rng.IntN(2))...)
	}
	return text
}

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// A trial is a query with a text in which it has near misses, hits and long runs.
type trial struct {
	patterns []query.Pattern
	options  Options
	text     []byte
}

func randomTrial(rng *rand.Rand, lengths ...int) trial {
	var t trial
	o := &t.options
	o.Hamming, o.AllEnds, o.Protein = rng.IntN(3) == 0, rng.IntN(4) == 0, rng.IntN(8) == 0
	symbols, codes := pick(rng, "ACGT", "ACGT", "ACGT", "AT", "AAAAAAC"), pick(rng, "ACGT", "ACGTRYSWKMBDHVNNNN")
	if o.Protein {
		symbols, codes = "ACDEFGHIKLMNPQRSTUVWXY*", "BJOZ"
	} else {
		o.Strand = pick(rng, "", query.Both, query.Plus, query.Minus)
	}

	var stretches [][]byte
	shortest := MaxPatternLen
	for range 1 + rng.IntN(3) {
		m := pick(rng, lengths...)
		stretch := randomText(rng, symbols, m)
		if rng.IntN(5) == 0 {
			stretch = bytes.Repeat(stretch[:min(m, 1+rng.IntN(3))], m)[:m]
		}
		pattern := bytes.Clone(stretch)
		for range rng.IntN(2 + m/8) {
			pattern[rng.IntN(m)] = codes[rng.IntN(len(codes))]
		}
		t.patterns = append(t.patterns, query.Pattern{Text: string(pattern)})
		stretches, shortest = append(stretches, stretch), min(shortest, m)
	}
	o.K = rng.IntN(pick(rng, min(shortest, 5), min(shortest, 9), 1+shortest/4, min(shortest, 80)))

	for range 2 + rng.IntN(6) {
		stretch := pick(rng, stretches...)
		if !o.Protein && rng.IntN(2) == 0 {
			stretch = AppendMatched(nil, stretch, true)
		}
		t.text = append(t.text, mutate(rng, stretch, pick(rng, 0, o.K, rng.IntN(2*o.K+2)), symbols+"N")...)
		t.text = append(t.text, pick(rng, nil, []byte("\n"), []byte("\n\n"), stretch[rng.IntN(len(stretch)):],
			randomText(rng, symbols, rng.IntN(90)), randomText(rng, symbols+"\nN-\x00\xc1", rng.IntN(40)),
			bytes.Repeat(randomText(rng, symbols+"N", 1), rng.IntN(40)))...)
	}
	t.text = append(t.text, '\n')
	return t
}
