package events

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/input/timestamp"
	"github.com/lzscan/lzscan/internal/match/subseq"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/linescan"
	"github.com/lzscan/lzscan/internal/search/windows"
	"github.com/lzscan/lzscan/result"
)

type merger struct {
	judge
	out    *windows.Output
	joiner *linescan.Joiner
	sourceState
}

// sourceState is what a merger knows of the source that it is in.
type sourceState struct {
	source   search.Source
	tracker  tracker
	timeline timeline
	old      bool  // an earlier run reported on the lines that are being merged
	line     int64 // how many have ended
	untimed  bool  // some window begins before any timestamp

	counts subseq.Counts
	// Fixed windows are counted by their last lines: all up to settled are. One
	// holds the sequence if it reaches back to the latest minimal window's start.
	settled     int64
	latestStart int64
}

// NewMerger implements [search.Query].
func (q *Query) NewMerger(_ context.Context, out search.Sink, env *search.Env) search.Merger {
	return &merger{
		judge:  judge{Query: q, scanner: q.finder.Matcher().NewScanner()},
		out:    windows.NewOutput(out, q.options),
		joiner: q.finder.NewJoiner(env.Stats, q.readsLines()),
	}
}

// NewTotals implements [search.Query].
func (q *Query) NewTotals() search.Totals { return windows.NewTotals(q.options) }

// NewPrinter implements [search.Query].
func (q *Query) NewPrinter(out io.Writer) search.Printer {
	return windows.NewPrinter(out, q.options, false)
}

func (m *merger) Begin(source search.Source) error {
	m.joiner.Begin(source)
	m.sourceState = sourceState{
		source:   source,
		tracker:  tracker{steps: m.steps, rows: map[string][]moment{}},
		timeline: timeline{q: m.Query, fetch: source.Fetch, now: noTime},
	}
	return nil
}

func (m *merger) Frame(f search.Frame) error {
	m.old = f.Old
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
	return nil
}

// item merges the next item of a frame. It leaves faults in r.
func (m *merger) item(r *wire.Reader) error {
	kind := op(r.Int(int(opCut)))
	if kind == opStamp && m.times == nil || kind == opUnread && (m.times == nil || m.source.Fetch == nil) {
		r.Fail("an item of another query")
		return nil
	}
	switch kind {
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
	case opStamp:
		return m.timeline.advance(timestamp.Read(r))
	case opPart, opUnread:
		m.line += r.Int64(linescan.MaxLineLen)
		from := m.joiner.Off()
		m.joiner.Skip(r.Int64(linescan.MaxLineLen))
		if kind == opUnread {
			m.timeline.postpone(from, m.joiner.Off())
		}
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
	if err := m.timeline.catchUp(); err != nil {
		return err
	}
	end := moment{m.line, m.timeline.now}
	start, ok := m.tracker.step(key, end, holds)
	if !ok {
		return nil
	}
	m.settle(end.line - 1)
	m.latestStart = start.line
	if m.old {
		return nil
	}
	m.counts.Minimal++
	switch o := &m.options; {
	case o.Window > 0 && end.line-start.line >= o.Window:
		return nil
	case o.Within != nil && start.time == noTime:
		m.untimed = true
		return nil
	case o.Within != nil && end.time-start.time > *o.Within:
		return nil
	}
	m.counts.Bounded++
	if !m.options.List {
		return nil
	}
	return m.out.Window(result.Window{Source: m.source.Name, Key: string(key), Start: start.line - 1, End: end.line,
		Seconds: float64(end.time-start.time) / float64(time.Second)})
}

// settle counts the fixed windows that end by line n.
func (m *merger) settle(n int64) {
	if w := m.options.Window; 0 < w && w <= n && !m.old {
		m.counts.Fixed += max(min(n, m.latestStart+w-1)-max(m.settled, w-1), 0)
	}
	m.settled = n
}

func (m *merger) End() error {
	if m.source.Old {
		return nil
	}
	if err := m.joined(m.joiner.End()); err != nil {
		return err
	}
	m.settle(m.line)
	if m.untimed {
		if err := m.timeline.catchUp(); err != nil {
			return err
		}
		if m.timeline.now == noTime {
			m.out.NoteTimeless(m.source.Name)
		}
	}
	m.out.Count(m.counts)
	return m.out.Record(windows.Place{Source: m.source.Name}, m.counts)
}

func (m *merger) Close() (search.Totals, error) {
	m.joiner.Close()
	return m.out.Totals, nil
}
