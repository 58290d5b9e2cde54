package assay

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lzscan/lzscan/internal/base/iupac"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
)

// This file is the naive twin of the package: it lays every oligo on every
// position of both strands, and tries every combination.

type naivePlacing struct {
	start      int
	end        int
	mismatches int
	unread     int
	isSite     bool
}

type naiveProduct struct {
	mismatches int
	unread     int
	start      int
	end        int
	strand     string
}

func compareNaive(a, b naiveProduct) int {
	return cmp.Or(cmp.Compare(a.mismatches, b.mismatches), cmp.Compare(a.unread, b.unread),
		cmp.Compare(a.start, b.start), cmp.Compare(a.end, b.end), cmp.Compare(a.strand, b.strand))
}

func otherStrand(text string) string { return string(iupac.AppendReverseComplement(nil, []byte(text))) }

// naivePlacings lays oligos on text, from margin before it to margin after it.
// Flipped ones lie on the other strand.
func naivePlacings(oligos []query.Pattern, flipped bool, clamp, k int, text string, margin int) (found []naivePlacing) {
	for _, o := range oligos {
		for start := -margin; start+len(o.Text) <= len(text)+margin; start++ {
			p := naivePlacing{start: start, end: start + len(o.Text)}
			for i := 0; i < len(o.Text) && p.mismatches <= k; i++ {
				at, code := start+i, o.Text[i]
				if flipped {
					at, code = p.end-1-i, iupac.Complement(code)
				}
				switch {
				case at < 0 || at >= len(text) || !strings.Contains("ACGT", text[at:at+1]):
					p.unread++
				case iupac.Bases(code)&iupac.Bases(text[at]) != 0:
				case i >= len(o.Text)-clamp:
					p.mismatches = k + 1
				default:
					p.mismatches++
				}
			}
			p.isSite = start >= 0 && p.end <= len(text) && p.mismatches+p.unread <= k
			if p.mismatches <= k {
				found = append(found, p)
			}
		}
	}
	return found
}

// naiveJudge returns the verdict on a record, and its distinct products, the best
// first. The assay must have its own bounds.
func naiveJudge(a query.Assay, q query.Assays, record string) (result.Verdict, []naiveProduct) {
	text, longest, margin, k := record, a.MaxLength, a.MaxLength, q.Mismatches()
	if q.Circular {
		text, longest, margin = record+record, min(longest, len(record)), 0
	}
	var products []naiveProduct
	anchored, possible := false, false
	for strand, along := range map[string]string{"+": text, "-": otherStrand(text)} {
		lefts := naivePlacings(a.Forward, false, q.Clamp, k, along, margin)
		rights := naivePlacings(a.Reverse, true, q.Clamp, k, along, margin)
		probes := slices.Concat(naivePlacings(a.Probes, false, 0, k, along, margin), naivePlacings(a.Probes, true, 0, k, along, margin))
		anchored = anchored || slices.ContainsFunc(slices.Concat(lefts, rights), func(p naivePlacing) bool { return p.isSite })
		for _, left := range lefts {
			for _, right := range rights {
				n := right.end - left.start
				if !left.isSite && !right.isSite || left.end > right.start || n < a.MinLength || n > longest {
					continue
				}
				choices := probes
				if len(a.Probes) == 0 {
					choices = []naivePlacing{{start: left.start, end: left.start, isSite: true}}
				}
				for _, probe := range choices {
					if probe.start < left.start || probe.end > right.end {
						continue
					}
					possible = true
					p := naiveProduct{left.mismatches + right.mismatches + probe.mismatches, left.unread + right.unread + probe.unread,
						left.start, right.end, strand}
					if strand == "-" {
						p.start, p.end = len(text)-p.end, len(text)-p.start
					}
					if left.isSite && right.isSite && probe.isSite && p.start < len(record) {
						products = append(products, p)
					}
				}
			}
		}
	}
	slices.SortFunc(products, compareNaive)
	seen := map[naiveProduct]bool{}
	products = slices.DeleteFunc(products, func(p naiveProduct) bool {
		p.mismatches, p.unread = 0, 0
		defer func() { seen[p] = true }()
		return seen[p]
	})
	switch {
	case len(products) > 0 && products[0].mismatches > 0:
		return result.Mismatch, products
	case len(products) > 0 && products[0].unread == 0:
		return result.Perfect, products
	case possible:
		return result.Unknown, products
	case anchored:
		return result.Fail, nil
	}
	return result.Absent, nil
}

func (p naiveProduct) String() string {
	return fmt.Sprintf("%s\t%d\t%d\t%d\t%d", p.strand, p.start+1, p.end, p.mismatches, p.unread)
}

// A naiveRow is how an assay fares on a record.
type naiveRow struct {
	record   string
	verdict  result.Verdict
	products []naiveProduct
}

func compareRows(a, b naiveRow) int {
	byVerdict := cmp.Compare(slices.Index(verdicts[:], a.verdict), slices.Index(verdicts[:], b.verdict))
	if byVerdict != 0 || len(a.products) == 0 || len(b.products) == 0 {
		return cmp.Or(byVerdict, cmp.Compare(len(b.products), len(a.products)))
	}
	return compareNaive(a.products[0], b.products[0])
}

// naiveAnswers returns the first nine columns of the rows by record and by source,
// and the first eight of the products.
func naiveAnswers(q query.Assays, sources []source) (byRecord, bySource, products []string) {
	line := func(s source, a query.Assay, row naiveRow) string {
		place := ".\t.\t.\t.\t."
		if len(row.products) > 0 {
			place = row.products[0].String()
		}
		return strings.Join([]string{s.name, row.record, a.Name, string(row.verdict), place}, "\t")
	}
	for _, s := range sources {
		rows := make([][]naiveRow, len(q.Assays))
		for i, text := range s.records {
			type listed struct {
				naiveProduct
				assay string
			}
			var all []listed
			for j, a := range q.Assays {
				row := naiveRow{record: recordName(i)}
				row.verdict, row.products = naiveJudge(a, q, text)
				rows[j] = append(rows[j], row)
				byRecord = append(byRecord, line(s, a, row))
				for _, p := range row.products {
					all = append(all, listed{p, a.Name})
				}
			}
			slices.SortFunc(all, func(a, b listed) int {
				return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.end, b.end), cmp.Compare(a.assay, b.assay), cmp.Compare(a.strand, b.strand))
			})
			for _, p := range all {
				products = append(products, strings.Join([]string{s.name, recordName(i), p.assay, p.String()}, "\t"))
			}
		}
		for j, a := range q.Assays {
			bySource = append(bySource, line(s, a, slices.MinFunc(rows[j], compareRows)))
		}
	}
	return byRecord, bySource, products
}
