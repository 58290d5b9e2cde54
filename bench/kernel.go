package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/lzscan/lzscan/internal/match/seqmatch"
	"github.com/lzscan/lzscan/query"
)

// kernelCommand stands for a scan of bases.fa in this process, on one core.
const kernelCommand command = "the matcher"

// probe is the start of primer, with three edits.
const probe = "GGCATCTCGTCTTGGTGATA"

// runKernel writes the ends of the best matches, from 0, as edlib gives them.
func (b *bench) runKernel(s sample) (sample, error) {
	fasta, err := os.ReadFile(b.path("bases.fa"))
	if err != nil {
		return s, err
	}
	_, text, _ := bytes.Cut(fasta, []byte("\n"))
	// Edlib's time leaves out its reading of the text, and so does this one. Under
	// a hypervisor, the first touch of these pages can take ten times as long as the scan.
	text = bytes.Clone(text)
	matcher, err := seqmatch.Compile([]query.Pattern{{Text: probe}}, seqmatch.Options{K: 3, AllEnds: true, Strand: query.Plus})
	if err != nil {
		return s, err
	}
	const batchLen = 256 << 10 // as a search takes them
	start, scanner := time.Now(), matcher.NewScanner()
	var found []seqmatch.Hit
	for at := 0; at < len(text); at += batchLen {
		lo, before := max(at-matcher.Reach(), 0), len(found)
		found = scanner.Scan(found, text[lo:min(at+batchLen, len(text))], at-lo)
		for i := before; i < len(found); i++ {
			found[i].End += int32(lo)
		}
	}
	s.took = time.Since(start)
	var ends []byte
	if len(found) > 0 {
		best := slices.MinFunc(found, func(a, b seqmatch.Hit) int { return cmp.Compare(a.Distance, b.Distance) })
		for _, h := range found {
			if h.Distance == best.Distance {
				ends = fmt.Appendln(ends, h.End-1)
			}
		}
	}
	return s, os.WriteFile(s.output, ends, 0o666)
}
