package events

import (
	"context"
	"fmt"
	"io"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/linescan"
	"github.com/lzscan/lzscan/internal/search/timeline"
	"github.com/lzscan/lzscan/internal/search/windows"
	"github.com/lzscan/lzscan/result"
)

type merger struct {
	judge
	env    *search.Env
	out    *windows.Output
	joiner *linescan.Joiner
	traces []trace // with --join, in place of all output
	sourceState
}

// sourceState is what a merger knows of the source that it is in.
type sourceState struct {
	counter
	source   search.Source
	timeline *timeline.Timeline // nil if times do not matter
	trace    trace
	line     int64 // how many have ended
	frameOff int64 // where the latest frame starts

	matched bool // some line holds an event, and is not old
	untimed bool // some window has an end with no time
	instant bool // some window of several lines takes no time
}

// NewMerger implements [search.Query].
func (q *Query) NewMerger(_ context.Context, out search.Sink, env *search.Env) search.Merger {
	return &merger{
		judge:  judge{Query: q, scanner: q.finder.Matcher().NewScanner()},
		env:    env,
		out:    windows.NewOutput(out, q.options),
		joiner: q.finder.NewJoiner(env.Stats, q.readsLines()),
	}
}

// NewTotals implements [search.Query].
func (q *Query) NewTotals() search.Totals {
	if q.options.Join {
		return &stream{query: q}
	}
	return windows.NewTotals(q.options)
}

// NewPrinter implements [search.Query].
func (q *Query) NewPrinter(out io.Writer) search.Printer {
	return windows.NewPrinter(out, q.options, false)
}

func (m *merger) Begin(source search.Source) error {
	m.joiner.Begin(source)
	m.sourceState = sourceState{counter: m.newCounter(), source: source, trace: trace{Name: source.Name}}
	if m.times != nil {
		m.timeline = m.times.NewTimeline(source)
	}
	return nil
}

func (m *merger) Frame(f search.Frame) error {
	m.old = f.Old
	m.frameOff = m.joiner.Off()
	r := wire.NewReader(f.Data)
	for r.Len() > 0 {
		if err := m.item(r); err != nil {
			return err
		}
	}
	if err := r.Err(); err != nil {
		return fmt.Errorf("%s: %w", m.source.Name, err)
	}
	m.settle(m.line)
	if m.old {
		m.trace.OldLines = m.line
	}
	return nil
}

// item merges the next item of a frame. It leaves faults in r.
func (m *merger) item(r *wire.Reader) error {
	switch op(r.Int(int(opCut))) {
	case opMatch:
		m.line += r.Int64(linescan.MaxLineLen) + 1
		holds := eventSet(r.Uint64())
		var key []byte
		if m.by != nil {
			key = r.Bytes()
		}
		if r.Err() == nil {
			return m.match(holds, key)
		}
	case opTimes:
		if m.timeline != nil {
			return m.timeline.Read(r, m.frameOff)
		}
		r.Fail("an item of another query")
	case opPart:
		m.line += r.Int64(linescan.MaxLineLen)
		m.joiner.Skip(r.Int64(linescan.MaxLineLen))
	case opCut:
		return m.joined(m.joiner.Add(r))
	}
	return nil
}

// match takes the line that has just ended, which holds some events.
func (m *merger) match(holds eventSet, key []byte) error {
	if len(key) > MaxKeyLen {
		return fmt.Errorf("%s: --by finds a value of %d bytes; the limit is %d", m.source.Name, len(key), MaxKeyLen)
	}
	m.matched = m.matched || !m.old
	end, timely, err := m.moment()
	if !timely || err != nil {
		return err
	}
	if m.Query.options.Join {
		m.trace.add(end, holds, key)
		return nil
	}
	start, ok := m.step(key, end, holds)
	if !ok {
		return nil
	}
	m.untimed = m.untimed || start.time == noTime || end.time == noTime
	m.instant = m.instant || start.time == end.time && start.line < end.line
	if !m.bound(start, end) {
		return nil
	}
	return m.out.Window(result.Window{Source: m.source.Name, Key: string(key), Start: start.line - 1, End: end.line,
		Seconds: took(start, end).Seconds()})
}

// moment places the line that has just ended. timely says that it is within
// --since and --until.
func (m *merger) moment() (at moment, timely bool, err error) {
	at.line = m.line
	if m.times == nil {
		return at, true, nil
	}
	if m.times.Bounded() {
		date, ok, err := m.timeline.Date()
		if !ok || err != nil || !m.times.Holds(date) {
			return at, false, err
		}
	}
	timed := true
	if m.Query.options.Join {
		at.time, timed, err = m.timeline.Best()
	} else if m.Query.options.Within != nil {
		at.time, timed, err = m.timeline.Elapsed()
	}
	if !timed {
		at.time = noTime
	}
	return at, true, err
}

func (m *merger) End() error {
	if m.source.Old && !m.Query.options.Join {
		return nil
	}
	if err := m.joined(m.joiner.End()); err != nil {
		return err
	}
	if m.Query.options.Join {
		return m.endTrace()
	}
	m.settle(m.line)
	if err := m.reportFlaws(); err != nil {
		return err
	}
	m.out.Count(m.counts)
	return m.out.Record(windows.Place{Source: m.source.Name}, m.counts)
}

// reportFlaws tells of times that may have made the answer for the source wrong.
// If windows could not be judged at all, that is a fault, and else a warning.
func (m *merger) reportFlaws() error {
	if m.times == nil {
		return nil
	}
	flaw, err := m.timeline.Flaw(m.joiner.Off())
	if err != nil {
		return err
	}
	bounded, measured := m.times.Bounded(), m.Query.options.Within != nil
	switch {
	case flaw == timeline.Doubtful && (m.untimed || bounded && m.matched):
		m.env.Fault(m.timeline.Explain(flaw))
	case flaw == timeline.Unstamped && m.untimed:
		m.env.Fault(m.timeless())
	case flaw != timeline.Sound && flaw != timeline.Doubtful && bounded:
		m.env.Warn(m.timeline.Explain(flaw))
	case measured && m.instant:
		lone, err := m.timeline.HasLoneStamp(m.joiner.Off())
		if lone {
			m.env.Warn(m.timeline.Explain(timeline.LoneStamp))
		}
		return err
	}
	return nil
}

// timeless says that the source has no time for --within to measure.
func (m *merger) timeless() string {
	start := m.source.Name + " holds the events, but no timestamp"
	switch o := &m.Query.options; {
	case o.TimeField != "":
		return fmt.Sprintf("%s in a field %q", start, o.TimeField)
	case o.TimeFormat != "":
		return fmt.Sprintf("%s like %q", start, o.TimeFormat)
	}
	return start + " that --within recognises: describe them with --time-format"
}

func (m *merger) Close() (search.Totals, error) {
	m.joiner.Close()
	if m.Query.options.Join {
		return &stream{query: m.Query, Traces: m.traces}, nil
	}
	return m.out.Totals, nil
}
