package seq

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lzscan/lzscan/query"
)

// The answers, by the definitions and nothing else.

type record struct{ name, residues string }

type source struct {
	name    string
	records []record
	cut     bool // the last record has no line feed
}

var iupac = map[byte]string{'A': "A", 'C': "C", 'G': "G", 'T': "T", 'R': "AG", 'Y': "CT", 'N': "ACGT"}

func cost(letter, symbol byte) int {
	if strings.IndexByte(iupac[letter], symbol) >= 0 {
		return 0
	}
	return 1
}

func reversed(s string) string {
	b := []byte(s)
	slices.Reverse(b)
	return string(b)
}

func reverseComplement(s string) string {
	return strings.Map(func(r rune) rune { return rune("TGCAYRN"[strings.IndexRune("ACGTRYN", r)]) }, reversed(s))
}

// distances returns, for each e, the least distance to a substring that ends at
// e: to text[:e], if anchored.
func distances(pattern, text string, anchored bool) []int {
	column := make([]int, len(pattern)+1)
	for i := range column {
		column[i] = i
	}
	d := []int{len(pattern)}
	for e := range len(text) {
		diagonal := column[0]
		if anchored {
			column[0]++
		}
		for i := range len(pattern) {
			diagonal, column[i+1] = column[i+1], min(diagonal+cost(pattern[i], text[e]), column[i+1]+1, column[i]+1)
		}
		d = append(d, column[len(pattern)])
	}
	return d
}

func endsSite(d []int, e int) bool {
	first := e
	for d[first-1] == d[e] {
		first--
	}
	return d[e] == 0 || d[first-1] > d[e] && (e+1 == len(d) || d[e+1] > d[e])
}

type naiveHit struct{ start, end, pattern, minus, distance int }

func naiveHits(q query.Search, text string) (hits []naiveHit) {
	for index, p := range q.Patterns {
		for minus, pattern := range []string{p.Text, reverseComplement(p.Text)} {
			m := len(pattern)
			if q.Strand == []query.Strand{query.Minus, query.Plus}[minus] {
				continue
			}
			for e := m; q.Hamming && e <= len(text); e++ {
				d := 0
				for i := range m {
					d += cost(pattern[i], text[e-m+i])
				}
				if d <= q.K {
					hits = append(hits, naiveHit{e - m, e, index, minus, d})
				}
			}
			if q.Hamming {
				continue
			}
			d := distances(pattern, text, false)
			for e := 1; e < len(d); e++ {
				if d[e] > q.K || !q.AllEnds && !endsSite(d, e) {
					continue
				}
				best := -m
				for n, cost := range distances(reversed(pattern), reversed(text[max(0, e-m-q.K):e]), true) {
					if cost == d[e] && max(n-m, m-n) < max(best-m, m-best) {
						best = n
					}
				}
				hits = append(hits, naiveHit{e - best, e, index, minus, d[e]})
			}
		}
	}
	slices.SortFunc(hits, func(a, b naiveHit) int {
		return cmp.Or(a.start-b.start, a.end-b.end, a.pattern-b.pattern, a.minus-b.minus)
	})
	return hits
}

// naiveAnswers returns the TSV of each answer.
func naiveAnswers(q query.Search, sources []source) map[answer]string {
	var rows, missing, summary strings.Builder
	counts := make([][]int, len(q.Patterns)) // hits, then records by best distance, then without a hit
	for i := range counts {
		counts[i] = make([]int, q.K+3)
	}
	total := 0
	for _, s := range sources {
		for _, r := range s.records {
			best := slices.Repeat([]int{q.K + 1}, len(q.Patterns))
			text := r.residues
			if q.Circular {
				text += text
			}
			for _, h := range naiveHits(q, text) {
				if h.start >= len(r.residues) && q.Circular {
					break
				}
				matched := text[h.start:h.end]
				if h.minus == 1 {
					matched = reverseComplement(matched)
				}
				fmt.Fprintf(&rows, "%s\t%s\t%s\t%c\t%d\t%d\t%d\t%s\n", s.name, r.name, q.Patterns[h.pattern].Label(),
					"+-"[h.minus], h.start+1, h.end, h.distance, matched)
				best[h.pattern] = min(best[h.pattern], h.distance)
				counts[h.pattern][0]++
				total++
			}
			for i, d := range best {
				counts[i][1+d]++
				if d > q.K {
					fmt.Fprintf(&missing, "%s\t%s\t%s\n", s.name, r.name, q.Patterns[i].Label())
				}
			}
		}
	}
	summary.WriteString("pattern\thits")
	for d := range q.K + 1 {
		fmt.Fprintf(&summary, "\tbest_%d", d)
	}
	summary.WriteString("\tno_hit\n")
	for i, p := range q.Patterns {
		fmt.Fprintf(&summary, "%s\t%s\n", p.Label(), strings.ReplaceAll(strings.Trim(fmt.Sprint(counts[i]), "[]"), " ", "\t"))
	}
	return map[answer]string{
		answerRows:    "source\trecord\tpattern\tstrand\tstart\tend\tdistance\tmatched\n" + rows.String(),
		answerCount:   fmt.Sprintln(total),
		answerSummary: summary.String(),
		answerMissing: "source\trecord\tpattern\n" + missing.String(),
	}
}
