package events

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/timeline"
	"github.com/lzscan/lzscan/internal/search/windows"
	"github.com/lzscan/lzscan/result"
)

// With --join, the order of the sources is known only when all have been read,
// and a pipe or a member of an archive cannot be read out of turn. So a merger
// only lists the lines that hold events, in a few bytes each. Those lists are the
// query's totals, and the windows are counted when they are concluded.

// A trace is all that matters of one source.
type trace struct {
	Name     string
	First    time.Duration // its first date, or the greatest duration if it has none
	Last     time.Duration // the time of its last line, or noTime
	Lines    int64
	OldLines int64 // an earlier run reported on these
	// Matches has, for each line that holds events: by how much its number and its
	// time exceed those of the one before, the events, and the key.
	Matches []byte

	previous moment
}

func (t *trace) add(at moment, holds eventSet, key []byte) {
	t.Matches = wire.AppendInt(wire.AppendInt(t.Matches, at.line-t.previous.line), uint64(at.time-t.previous.time))
	t.Matches = wire.AppendBytes(wire.AppendInt(t.Matches, holds), key)
	t.previous = at
}

// endTrace ends a source.
func (m *merger) endTrace() error {
	first, dated, err := m.timeline.First(m.joiner.Off())
	if err != nil {
		return err
	}
	last, timed, err := m.timeline.Last()
	if err != nil {
		return err
	}
	if !dated {
		first = math.MaxInt64
	}
	if !timed {
		last = noTime
	}
	m.trace.First = first
	m.trace.Last = last
	m.trace.Lines = m.line
	m.traces = append(m.traces, m.trace)

	flaw, err := m.timeline.Flaw(m.joiner.Off())
	switch {
	case err != nil || !m.matched:
	case flaw == timeline.Doubtful, flaw == timeline.Unstamped && m.Query.options.Within != nil:
		m.env.Fault(m.timeline.Explain(flaw))
	case flaw == timeline.Unstamped, flaw == timeline.Undated:
		m.env.Warn(m.timeline.Explain(flaw) + "; --join puts it last")
	case flaw != timeline.Sound:
		m.env.Warn(m.timeline.Explain(flaw))
	}
	return err
}

// A stream is the [search.Totals] of a query with --join.
type stream struct {
	query  *Query
	Traces []trace
}

func (s *stream) Add(other search.Totals) { s.Traces = append(s.Traces, other.(*stream).Traces...) }

func (s *stream) Conclude(sink search.Sink) (found bool, err error) {
	slices.SortFunc(s.Traces, func(a, b trace) int {
		return cmp.Or(cmp.Compare(a.First, b.First), cmp.Compare(a.Last, b.Last), cmp.Compare(a.Name, b.Name), bytes.Compare(a.Matches, b.Matches))
	})
	r := replay{counter: s.query.newCounter(), out: windows.NewOutput(sink, s.query.options), traces: s.Traces, inherited: noTime}
	for i := range s.Traces {
		if err := r.follow(&s.Traces[i]); err != nil {
			return false, err
		}
	}
	r.out.Count(r.counts)
	return r.out.Conclude(sink)
}

// A replay counts the windows in traces, whose lines it numbers through.
type replay struct {
	counter
	out       *windows.Output
	traces    []trace
	before    []int64       // how many lines come before each trace so far
	inherited time.Duration // by lines before the first stamp of a source
}

func (r *replay) follow(t *trace) error {
	base := r.settled
	r.before = append(r.before, base)
	r.old = true
	var at moment
	matches := wire.NewReader(t.Matches)
	for matches.Len() > 0 {
		at.line += matches.Int64(t.Lines - at.line)
		at.time += time.Duration(matches.Uint64())
		holds, key := eventSet(matches.Uint64()), matches.Bytes()
		if at.line > t.OldLines {
			r.leaveOld(base + t.OldLines)
		}
		end := moment{base + at.line, at.time}
		if end.time == noTime {
			end.time = r.inherited
		}
		start, ok := r.step(key, end, holds)
		if !ok || !r.bound(start, end) {
			continue
		}
		first := sort.Search(len(r.before), func(i int) bool { return r.before[i] >= start.line }) - 1
		err := r.out.Window(result.Window{Source: r.traces[first].Name, Key: string(key), Start: start.line - 1 - r.before[first],
			End: at.line, EndSource: t.Name, Length: end.line - start.line + 1, Seconds: took(start, end).Seconds()})
		if err != nil {
			return err
		}
	}
	if err := matches.Err(); err != nil {
		return fmt.Errorf("%s: %w", t.Name, err)
	}
	r.leaveOld(base + t.OldLines)
	r.settle(base + t.Lines)
	if t.Last != noTime {
		r.inherited = t.Last
	}
	return nil
}

// leaveOld passes the last old line of a trace, unless that has been done.
func (r *replay) leaveOld(line int64) {
	if r.old {
		r.settle(line)
		r.old = false
	}
}
