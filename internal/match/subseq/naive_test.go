package subseq

import (
	"bytes"
	"strings"
)

// answer is all that can be asked about a text.
type answer struct {
	total   Counts
	records []Record
	spans   []Span
}

// naive answers from the definitions, one start at a time.
func naive(p *Pattern, text []byte) answer {
	records := [][]byte{text}
	if p.HasRecords() {
		records = bytes.Split(text, []byte("\n"))
	}
	var a answer
	base := int64(0)
	for _, record := range records {
		n := int64(len(record))
		reach := make([]int64, n+1) // the end of the shortest window from each start, or 0
		for start := range n {
			end, matched := start, 0
			for ; end < n && matched < p.Len(); end++ {
				if strings.IndexByte(p.classes[p.steps[matched]], record[end]) >= 0 {
					matched++
				}
			}
			if matched < p.Len() {
				break
			}
			reach[start] = end
		}
		var c Counts
		for start := int64(0); reach[start] > 0; start++ {
			fits := reach[start]-start <= p.width
			if fits && p.width <= n-start {
				c.Fixed++
			}
			if reach[start] != reach[start+1] {
				c.Minimal++
				if fits {
					c.Bounded++
					a.spans = append(a.spans, Span{base + start, base + reach[start]})
				}
			}
		}
		a.total, a.records = a.total.Plus(c), append(a.records, Record{Span{base, base + n}, c})
		base += n + 1
	}
	return a
}
