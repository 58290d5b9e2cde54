// Package seq answers a search of sequences, as a [search.Query].
//
// A hit is anchored at the symbol after its end, and is a function of that
// symbol and the reach symbols before it ([seqmatch.Matcher.Reach]). So a hit
// whose window lies inside a copy repeats one in the copy's source, and only the
// others, the primary ones, are searched for (Gagie, Gawrychowski and Puglisi,
// "Approximate pattern matching in LZ77-compressed texts", 2015).
//
// An engine chooses a route through a segment (engines.go). It gives some anchors to
// the matcher, in batches (match.go), and may derive the other hits from theirs
// (derive.go). The hits travel in frames (scan.go, framer.go, frame.go). The merger
// scans the seams between segments (merge.go, seam.go), and feeds a report (rows.go,
// counts.go), whose rows are printed (print.go).
package seq

import (
	"errors"
	"fmt"
	"sync"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/match/lzwmatch"
	"github.com/lzscan/lzscan/internal/match/seqmatch"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

// An answer is what a search prints, and so what its frames must carry.
type answer uint8

const (
	answerRows    answer = iota // needs each hit's text, and the names of records with hits
	answerCount                 // needs neither patterns nor records
	answerSummary               // needs the bounds of all records
	answerMissing               // needs their names too
)

type compiled struct {
	query.Search
	answer  answer
	limits  limits
	bases   func() (*alphabet, error)
	protein func() (*alphabet, error)
}

// limits bound the memory of a search. Tests lower them.
type limits struct {
	batchLen     int64 // symbols that are scanned at once
	batchHits    int   // a batch with more is split
	tableBytes   int   // a segment with more bytes of primary hits is scanned whole instead
	listHits     int64 // and so is one with more hits in all, unless they can be counted
	frameRecords int   // bytes of records after which a frame is closed
}

// A batch and its planes stay in the second-level cache.
var defaultLimits = limits{batchLen: 256 << 10, batchHits: 1 << 19, tableBytes: 64 << 20, listHits: 1 << 24, frameRecords: 1 << 20}

// An alphabet is the patterns, compiled for bases or for protein.
type alphabet struct {
	*seqmatch.Matcher
	reach     int64
	filter    *lzwmatch.Filter
	workers   sync.Pool // of *worker
	isProtein bool
	pieces    func() *compiled // see newPieceSearch

	// What has been found in the texts that shards share.
	derived par.Recent[codec.Text, *hitSet]
	primary par.Recent[stretchKey, *hitTable]
}

// Compile checks a search of sequences, and prepares it.
func Compile(q query.Search, settings search.Settings) (search.Query, error) {
	if err := errors.Join(q.Validate(), checkOptions(q)); err != nil {
		return nil, err
	}
	s := &compiled{Search: q, answer: answerOf(q), limits: defaultLimits}
	s.bases = sync.OnceValues(func() (*alphabet, error) { return s.compile(false) })
	s.protein = sync.OnceValues(func() (*alphabet, error) { return s.compile(true) })

	// With no alphabet known, protein takes every pattern that could be valid.
	if settings.Protein {
		if _, err := s.protein(); err != nil {
			return nil, err
		}
	}
	if settings.Bases || !settings.Protein {
		if _, err := s.bases(); err != nil {
			if _, asProtein := s.protein(); settings.Bases || asProtein != nil {
				return nil, err
			}
		}
	}
	return s, nil
}

// FullHeaders implements [search.HeaderReader].
func (s *compiled) FullHeaders() bool {
	return s.FullHeader && !s.PerSource && (s.answer == answerRows || s.answer == answerMissing)
}

// countsSources reports whether the answer is a row for a source, by its count.
func (s *compiled) countsSources() bool {
	return s.answer == answerCount && !s.Quiet && (s.FilesWithMatches || s.FilesWithoutMatch || s.PerSource)
}

func answerOf(q query.Search) answer {
	switch {
	case q.Missing:
		return answerMissing
	case q.Count || q.Quiet || q.FilesWithMatches || q.FilesWithoutMatch:
		return answerCount
	case q.Summary && !q.Details:
		return answerSummary
	}
	return answerRows
}

func checkOptions(q query.Search) error {
	for _, flag := range []struct {
		name string
		set  bool
	}{
		{"-E", q.Regexp}, {"-w", q.Word}, {"-x", q.Line}, {"-o", q.OnlyMatching}, {"-n", q.LineNumber},
		{"-A", q.After != nil}, {"-B", q.Before != nil}, {"-C", q.Context != nil},
		{"--max-count", q.MaxCount != nil}, {"-P", q.Perl}, {"-b", q.ByteOffset}, {"--null", q.Null},
		{"--indicators", q.Indicators}, {"--since", q.Since != ""}, {"--until", q.Until != ""}, {"--histogram", q.Histogram != 0},
		{"--time-format", q.TimeFormat != ""}, {"--time-field", q.TimeField != ""}, {"--time-zone", q.TimeZone != ""},
	} {
		if flag.set {
			return fmt.Errorf("%s is for text, and these are sequences (--kind text reads a file as lines)", flag.name)
		}
	}
	names := q.FilesWithMatches || q.FilesWithoutMatch
	switch {
	case q.FilesWithMatches && q.FilesWithoutMatch:
		return errors.New("-l and -L are two different lists: ask for one")
	case names && (q.Count || q.Summary || q.Missing):
		return errors.New("-l and -L print only names: they do not go with -c, --summary or --missing")
	case q.PerSource && answerOf(q) == answerRows && !q.Summary:
		return errors.New("--per-source is for --summary, --missing and -c; -l lists the sources with a hit")
	case q.Circular && q.K > 0 && !q.Hamming:
		return errors.New("--circular is for exact search and --hamming, not for insertions and deletions")
	case q.Format == query.BED && (names || q.PerSource):
		return errors.New("--format bed is for hits: -l, -L and --per-source print tsv or jsonl")
	case q.Invert:
		return errors.New("-v is for text: --missing lists the records with no hit")
	case q.Details && !q.Summary:
		return errors.New("details are those of a summary: set Summary too")
	case q.Count && q.Summary:
		return errors.New("-c and --summary are two different answers: ask for one")
	case q.Format == query.BED && (q.Summary || q.Missing):
		return errors.New("--format bed is for hits: --summary and --missing print tsv or jsonl")
	}
	return nil
}

func (s *compiled) compile(protein bool) (*alphabet, error) {
	m, err := seqmatch.Compile(s.Patterns, seqmatch.Options{
		K: s.K, Hamming: s.Hamming, AllEnds: s.AllEnds, Protein: protein, Strand: s.Strand,
	})
	if err != nil {
		return nil, err
	}
	a := &alphabet{Matcher: m, reach: int64(m.Reach()), filter: s.newFilter(m), isProtein: protein}
	a.pieces = sync.OnceValue(func() *compiled { return newPieceSearch(a) })
	return a, nil
}

func (s *compiled) alphabetOf(protein bool) (*alphabet, error) {
	if protein {
		return s.protein()
	}
	return s.bases()
}
