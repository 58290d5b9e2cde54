// Package assay says whether PCR assays detect each genome, as a [search.Query].
//
// The sites of the oligos are the hits of a Hamming search, so they come from the
// compressed text by any engine of package seq. The scan of a segment pairs them
// up record by record, and reads other text only near a primer that lacks a partner
// (scan.go, rule.go). What it learns travels in frames (evidence.go). The merger
// adds what crosses the seams between segments (seam.go), and gives the verdicts
// (merge.go).
//
// Without probes, the products are those of exonerate's ipcress (Slater and Birney,
// "Automated generation of heuristics for biological sequence comparison", 2005).
package assay

import (
	"errors"
	"sync"

	"github.com/lzscan/lzscan/internal/match/seqmatch"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/seq"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

type compiled struct {
	*panel
	question  query.Assays
	wantBases bool // of each product
	hasBases  bool // some source is known not to be protein
	limits    limits

	finder  *seq.Finder
	matcher func() (*seqmatch.Matcher, error) // for text that no segment holds
	workers sync.Pool                         // of *worker
}

// Compile checks a question about assays, and prepares it.
func Compile(q query.Assays, settings search.Settings) (search.Query, error) {
	if settings.Kind == shard.Text {
		return nil, errors.New("an assay is tried on sequences, and this is text: give FASTA or FASTQ, or a corpus packed from them")
	}
	c, err := compile(q)
	if err != nil {
		return nil, err
	}
	c.hasBases = settings.Bases
	if c.finder, err = seq.NewFinder(c.patterns(), c.k, q.Engine); err != nil {
		return nil, err
	}
	return c, nil
}

// FullHeaders implements [search.HeaderReader].
func (c *compiled) FullHeaders() bool { return c.question.FullHeader }

// compile prepares all but the search of segments.
func compile(q query.Assays) (*compiled, error) {
	if err := q.Validate(); err != nil {
		return nil, err
	}
	p, err := newPanel(q)
	if err != nil {
		return nil, err
	}
	c := &compiled{panel: p, question: q, wantBases: q.Format == query.FASTA, limits: defaultLimits}
	c.matcher = sync.OnceValues(func() (*seqmatch.Matcher, error) {
		return seqmatch.Compile(p.patterns(), seqmatch.Options{K: p.k, Hamming: true})
	})
	return c, nil
}
