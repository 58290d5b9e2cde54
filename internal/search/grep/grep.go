// Package grep answers a search of text as GNU grep would: it selects lines,
// adds their context, and prints them, their count, or their sources.
//
// The work that grows with the text is done while scanning, in parallel: a frame
// has the selected lines of a chunk, the lines that are or may become their
// context, and the places of the matches. The merger joins the lines that seams
// have cut, numbers all of them, and prints. frame.go has the layout.
package grep

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/lzscan/lzscan/internal/input/timestamp"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/linescan"
	"github.com/lzscan/lzscan/internal/search/timeline"
	"github.com/lzscan/lzscan/query"
)

// An output is what a search prints.
type output uint8

const (
	outLines   output = iota
	outMatches        // -o
	outRows           // JSON lines
	outCount
	outNames
	outOtherNames // -L
	outHistogram
	outSummary // of indicators
	outNothing
)

// showsText reports whether the output needs the lines themselves.
func (o output) showsText() bool { return o <= outRows }

const unlimited = math.MaxInt64

// A compiled is a compiled search of text.
type compiled struct {
	query.Search
	finder *linescan.Finder
	times  *timeline.Rules // nil if times do not matter
	output output
	// limit is how many lines of a source are selected at most.
	limit   int64
	before  int64
	after   int64
	grouped bool // context was asked for, if only none
	named   bool // a line is printed with its source
	several bool
}

// Compile prepares a search of text.
func Compile(s query.Search, settings search.Settings) (search.Query, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	if s.Perl {
		s = fromPerl(s)
	}
	q := &compiled{Search: s, output: outputOf(s), limit: unlimited, several: settings.Several,
		named: s.Format == query.JSONL || !s.NoFilename && (s.WithFilename || settings.Several)}
	if s.MaxCount != nil && *s.MaxCount >= 0 { // as in grep, a negative count is no limit
		q.limit = int64(*s.MaxCount)
	}
	if q.output.showsText() {
		q.before, q.after = contextLines(s.Before, s.Context), contextLines(s.After, s.Context)
		q.grouped = s.Before != nil || s.After != nil || s.Context != nil
	} else if q.output == outNames || q.output == outOtherNames || q.output == outNothing {
		q.limit = min(q.limit, 1)
	}
	err := q.check()
	if err != nil {
		return nil, err
	}
	if q.finder, err = linescan.New(q.Search); err != nil {
		return nil, err
	}
	if q.usesTimes() {
		if q.times, err = compileTimes(s); err != nil {
			return nil, err
		}
		q.finder.SkipTimes(q.times.Excludes)
	}
	return q, nil
}

// fromPerl turns a search with -P into one with -E, where \< and \> mean more.
func fromPerl(s query.Search) query.Search {
	plain := strings.NewReplacer(`\\`, `\\`, `\<`, `<`, `\>`, `>`)
	s.Regexp = true
	s.Patterns = slices.Clone(s.Patterns)
	for i, p := range s.Patterns {
		s.Patterns[i] = query.Pattern{Name: p.Label(), Text: plain.Replace(p.Text)}
	}
	return s
}

func (q *compiled) usesTimes() bool {
	return q.Since != "" || q.Until != "" || q.output == outHistogram || q.output == outSummary
}

func outputOf(s query.Search) output {
	switch {
	case s.Quiet:
		return outNothing
	case s.FilesWithMatches:
		return outNames
	case s.FilesWithoutMatch:
		return outOtherNames
	case s.Histogram > 0:
		return outHistogram
	case s.Summary:
		return outSummary
	case s.Count:
		return outCount
	case s.Format == query.JSONL:
		return outRows
	case s.OnlyMatching:
		return outMatches
	}
	return outLines
}

func contextLines(given, otherwise *int) int64 {
	switch {
	case given != nil:
		return int64(*given)
	case otherwise != nil:
		return int64(*otherwise)
	}
	return 0
}

// check refuses the options that have no meaning here.
func (q *compiled) check() error {
	const seqOnly = " is for sequences, and this is text (--kind seq reads a file as FASTA or FASTQ)"
	switch {
	case q.Format == query.BED:
		return errors.New("--format bed" + seqOnly)
	case q.Strand != "" && q.Strand != query.Both:
		return errors.New("--strand" + seqOnly)
	case q.AllEnds:
		return errors.New("--all-ends" + seqOnly)
	case q.Summary && !q.Indicators:
		return errors.New("--summary on text is for --indicators (--kind seq reads a file as FASTA or FASTQ)")
	case q.PerSource:
		return errors.New("--per-source" + seqOnly)
	case q.FullHeader:
		return errors.New("--full-header" + seqOnly)
	case q.Circular:
		return errors.New("--circular" + seqOnly)
	case q.FilesWithMatches && q.FilesWithoutMatch:
		return errors.New("-l and -L are two different lists: ask for one")
	case q.Histogram > 0 && q.Summary, (q.Histogram > 0 || q.Summary) && (q.Count || q.FilesWithMatches || q.FilesWithoutMatch || q.OnlyMatching):
		return errors.New("--histogram and --summary are tables of their own: they do not go with each other, -c, -l, -L or -o")
	case q.Summary && q.Invert:
		return errors.New("--summary counts the lines that hold each indicator: it does not go with -v")
	case q.Missing:
		return errors.New("--missing" + seqOnly)
	case q.output == outRows && (q.OnlyMatching || q.before > 0 || q.after > 0):
		return errors.New("--format jsonl has a row for each selected line and pattern: it cannot show -o, -A, -B or -C")
	}
	return nil
}

// keepsLines reports whether the merger reads the lines that it joins from cuts.
func (q *compiled) keepsLines() bool { return q.output.showsText() || q.times != nil }

// listsPatterns reports whether a note has a line's patterns, and not its matches.
func (o output) listsPatterns() bool { return o == outRows || o == outSummary }

// numbered reports whether the merger has to know the number of each line.
func (q *compiled) numbered() bool {
	return q.output.showsText() && (q.LineNumber || q.grouped || q.output == outRows)
}

// noted reports whether a selected line, or else a line of context, is printed
// with the help of its matches.
func (q *compiled) noted(selected bool) bool {
	return selected != q.Invert && (q.output != outLines || q.Color)
}

// PassesOver implements [search.Timed]. Lines of any time may be context.
func (q *compiled) PassesOver(times timestamp.Range) bool {
	return q.times != nil && q.before == 0 && q.after == 0 && q.times.Excludes(times)
}

// Scan implements [search.Query].
//
// Once an extent has had its limit of selected lines, the rest of it is framed as
// if nothing matched. That costs little, and keeps the lines numbered for a
// merger that takes the extent as old and goes on to a newer one.
func (q *compiled) Scan(ctx context.Context, env *search.Env, seg *search.Segment, emit search.Emit) error {
	var sated atomic.Int64 // the latest such extent
	sated.Store(-1)
	current, selected := -1, int64(0)
	frame := func(c *linescan.Chunk) ([]byte, error) {
		if sated.Load() == int64(c.Extent) {
			return q.frame(c, 0, seg.Plain != nil)
		}
		return q.frame(c, q.limit, seg.Plain != nil)
	}
	err := q.finder.Walk(ctx, env, seg, frame, func(extent int, data []byte) error {
		if extent != current {
			current = extent
			selected = 0
		}
		selected += selectedIn(data)
		if selected >= q.limit {
			sated.Store(int64(extent))
		}
		return emit(extent, data)
	})
	if n := len(seg.Extents); err == nil && n > 0 && q.after == 0 && sated.Load() == int64(seg.Extents[n-1].Index) {
		return search.ErrEnough
	}
	return err
}
