// Package events is the [search.Query] that counts windows of lines.
//
// The lines that hold any event are found by the text search, with its filters
// and copies. A frame lists them, each with the set of events that it holds and
// its key, and says how many lines lie between. The merger follows the sequence
// through these lines alone, in time and memory that do not depend on the
// window's size.
package events

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/input/timestamp"
	"github.com/lzscan/lzscan/internal/match/textmatch"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/linescan"
	"github.com/lzscan/lzscan/internal/search/timeline"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

const (
	// MaxSteps bounds the length of a sequence.
	MaxSteps = 1024
	// MaxDistinct bounds the different events in it.
	MaxDistinct = 64
	// MaxKeyLen bounds a value of --by, in bytes.
	MaxKeyLen = 64 << 10
)

// A Query counts the windows of one sequence of events.
type Query struct {
	options query.Windows
	finder  *linescan.Finder
	steps   []uint8 // for each step, its index among the finder's patterns
	several bool    // there is more than one such pattern
	// literals are those patterns, if they are few and match byte for byte.
	literals [][]byte
	// apart has a matcher for each of them, if they are very few.
	apart   []*textmatch.Matcher
	framers sync.Pool

	by    *regexp.Regexp  // nil without --by
	times *timeline.Rules // nil if times do not matter
}

// New compiles a valid query that has events.
func New(options query.Windows, settings search.Settings) (search.Query, error) {
	switch {
	case settings.Kind == shard.Seq:
		return nil, errors.New("--event looks for lines of text, and these are sequences: give a pattern instead")
	case len(options.Events) > MaxSteps:
		return nil, fmt.Errorf("%d events; the limit is %d", len(options.Events), MaxSteps)
	}
	q := &Query{options: options}
	var distinct []query.Pattern
	for _, text := range options.Events {
		i := slices.Index(distinct, query.Pattern{Text: text})
		if i < 0 {
			i = len(distinct)
			distinct = append(distinct, query.Pattern{Text: text})
		}
		q.steps = append(q.steps, uint8(i))
	}
	if len(distinct) > MaxDistinct {
		return nil, fmt.Errorf("%d different events; the limit is %d", len(distinct), MaxDistinct)
	}
	q.several, q.literals = len(distinct) > 1, literalsOf(distinct, options)

	var err error
	q.finder, err = linescan.New(query.Search{Patterns: distinct, K: options.K, Hamming: options.Hamming,
		IgnoreCase: options.IgnoreCase, Regexp: options.Regexp, Engine: options.Engine})
	if err != nil {
		return nil, err
	}
	if q.several && len(q.literals) <= maxApart {
		for i := range q.literals {
			m, err := textmatch.Compile(distinct[i:i+1], textmatch.Options{})
			if err != nil {
				return nil, err
			}
			q.apart = append(q.apart, m)
		}
	}
	if options.By != "" {
		if q.by, err = regexp.Compile(options.By); err != nil {
			return nil, fmt.Errorf("--by: %w", err)
		}
	}
	if options.Within != nil || options.Since != "" || options.Until != "" || options.Join {
		q.times, err = timeline.New(timeline.Options{
			Options: timestamp.Options{Layout: options.TimeFormat, Field: options.TimeField, Zone: options.TimeZone},
			Since:   options.Since,
			Until:   options.Until,
			Now:     options.Now,
			Elapsed: options.Within != nil && !options.Join,
			First:   options.Join,
		})
		if err != nil {
			return nil, err
		}
		q.finder.SkipTimes(q.times.Excludes)
	}
	return q, nil
}

func literalsOf(patterns []query.Pattern, o query.Windows) (literals [][]byte) {
	const few = 8 // for which a search each beats one for all, in a line
	if len(patterns) > few || o.K > 0 || o.IgnoreCase || o.Regexp {
		return nil
	}
	for _, p := range patterns {
		if !utf8.ValidString(p.Text) || strings.ContainsAny(p.Text, "\r\n") {
			return nil
		}
		literals = append(literals, []byte(p.Text))
	}
	return literals
}

// PassesOver implements [search.Timed].
func (q *Query) PassesOver(times timestamp.Range) bool {
	return q.times != nil && q.times.Excludes(times)
}

// Scan implements [search.Query].
func (q *Query) Scan(ctx context.Context, env *search.Env, seg *search.Segment, emit search.Emit) error {
	return q.finder.Walk(ctx, env, seg, func(c *linescan.Chunk) ([]byte, error) { return q.frame(c, env.Stats, seg.Plain != nil) }, emit)
}

// readsLines reports whether it takes more than knowing that a line matches.
func (q *Query) readsLines() bool { return q.several || q.by != nil || q.times != nil }

// A judge tells which events a line holds. It serves one goroutine.
type judge struct {
	*Query
	scanner *textmatch.Scanner
	found   []textmatch.Found
}

// holds returns the events in a line, which is known to match unless there are several.
func (j *judge) holds(line []byte) (set eventSet) {
	if !j.several {
		return 1
	}
	if j.literals != nil {
		for i, literal := range j.literals {
			if bytes.Contains(line, literal) {
				set |= 1 << i
			}
		}
		return set
	}
	j.found = j.scanner.Patterns(j.found[:0], line)
	for _, f := range j.found {
		set |= 1 << f.Pattern
	}
	return set
}

// key returns the line's value of --by: the first group, or the whole match if
// there is no group. Without --by, every line has the empty key.
func (q *Query) key(line []byte) (key []byte, ok bool) {
	if q.by == nil {
		return nil, true
	}
	line = content(line)
	at := q.by.FindSubmatchIndex(line)
	if len(at) > 2 {
		at = at[2:]
	}
	if at == nil || at[0] < 0 {
		return nil, false
	}
	return line[at[0]:at[1]], true
}

// content returns a line without its line end.
func content(line []byte) []byte {
	return bytes.TrimSuffix(bytes.TrimSuffix(line, lineFeed), []byte{'\r'})
}

var lineFeed = []byte{'\n'}
