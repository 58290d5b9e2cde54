package grep

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/match/textmatch"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/linescan"
	"github.com/lzscan/lzscan/internal/search/timeline"
	"github.com/lzscan/lzscan/result"
)

// A merger decides which lines are put out, and in what role.
type merger struct {
	*compiled
	env     *search.Env
	out     search.Sink
	lineOut lineSink
	inHand  stretch // the one that lineOut is given
	joiner  *linescan.Joiner
	totals  *totals
	behind  backlog
	note    note               // for a summary
	scanner *textmatch.Scanner // for a summary
	sourceState
}

// sourceState is what a merger knows of the source that it is in.
type sourceState struct {
	source search.Source
	open   bool  // between Begin and the end of what matters of the source
	old    bool  // the latest frame is
	number int64 // of the next line
	count  int64 // selected lines
	owed   int64 // lines of context still due after the last selected one

	timeline *timeline.Timeline // nil if times do not matter
	frameOff int64              // where the latest frame starts
	when     when               // the last that it has

	sniffed bool // its start has been fetched, for -I
	binary  bool
}

// NewMerger implements [search.Query].
func (q *compiled) NewMerger(_ context.Context, out search.Sink, env *search.Env) search.Merger {
	m := &merger{compiled: q, env: env, out: out, lineOut: q.lineSinkFor(out), totals: q.newTotals(),
		joiner: q.finder.NewJoiner(env.Stats, q.keepsLines())}
	if q.output == outSummary {
		m.scanner = q.finder.Matcher().NewScanner()
	}
	return m
}

func (m *merger) Begin(source search.Source) error {
	if m.limit == 0 && m.output != outOtherNames {
		return search.ErrDone
	}
	if source.Name == input.StdinPath && m.Label != "" {
		source.Name = m.Label
	}
	m.sourceState = sourceState{source: source, open: true, old: source.Old, number: 1}
	if m.times != nil {
		m.timeline = m.times.NewTimeline(source)
	}
	m.joiner.Begin(source)
	m.lineOut.begin(source.Name)
	return nil
}

func (m *merger) Frame(frame search.Frame) error {
	if !m.open {
		return nil
	}
	m.old = frame.Old
	m.frameOff = m.joiner.Off()
	m.when = when{}
	r := wire.NewReader(frame.Data)
	r.Next(headerLen)
	var err error
	for err == nil && r.Err() == nil && r.Len() > 0 && !m.sated() {
		err = m.item(r)
	}
	switch {
	case r.Err() != nil:
		return faultOf(r, m.source.Name)
	case err != nil:
		return err
	case m.sated():
		return m.finish()
	}
	return nil
}

// sated reports whether the rest of the source cannot change the answer.
func (m *merger) sated() bool { return m.count == m.limit && m.owed == 0 || m.binary }

// item merges the next item of a frame. It leaves faults in r.
func (m *merger) item(r *wire.Reader) error {
	switch kind := item(r.Int(int(itemBinary))); {
	case kind == itemCut:
		line, err := m.joiner.Add(r)
		if line == nil {
			return err
		}
		return m.addJoined(line)
	case kind <= itemSelected:
		return m.addStretch(r, kind)
	case kind == itemTally && !m.output.showsText():
		n := r.Int64(math.MaxInt32)
		if m.output == outSummary {
			m.note.read(r, m.compiled, 0)
		}
		return m.tally(n, m.when)
	case kind == itemWhen:
		m.when = readWhen(r)
	case kind == itemTimes && m.times != nil:
		return m.timeline.Read(r, m.frameOff)
	case kind == itemBinary:
		m.binary = true
	default:
		r.Fail("an item of another search")
	}
	return nil
}

func (m *merger) addStretch(r *wire.Reader, kind item) (err error) {
	s := m.readStretch(r, kind)
	s.off = m.joiner.Off()
	m.joiner.Skip(s.size)
	if r.Err() != nil || !m.output.showsText() {
		return nil
	}
	selected := kind == itemSelected
	if selected {
		if _, selected, err = m.dateOf(m.when); err != nil {
			return err
		}
	}
	return m.add(s, selected && !m.skips())
}

func (m *merger) addJoined(line *linescan.Line) (err error) {
	selected := line.Matched != m.Invert
	if m.times != nil {
		err = m.timeline.Joined(line, m.joiner.Off(), selected)
	}
	if err == nil && m.output.showsText() {
		if selected {
			_, selected, err = m.dateOf(when{})
		}
		return errors.Join(err, m.add(stretch{off: line.Off, lines: 1, joined: line}, selected && !m.skips()))
	}
	defer line.Close()
	if err != nil || !selected {
		return err
	}
	if m.output == outSummary {
		text, err := line.Text()
		if err != nil {
			return err
		}
		m.note.take(m.output, m.scanner, text[line.Mark(text):])
	}
	return m.tally(1, when{})
}

// tally takes n candidates of one time, whose text is not shown. For a summary,
// m.note is on them.
func (m *merger) tally(n int64, at when) error {
	at, selected, err := m.dateOf(at)
	n = min(n, m.limit-m.count)
	if selected && n > 0 && !m.old && !m.skips() {
		m.count += n
		m.totals.note(n, at, m.note.found)
	}
	return err
}

// add takes the next lines of the source.
func (m *merger) add(s stretch, selected bool) error {
	s.number, m.number = m.number, m.number+s.lines
	if selected && !m.old && m.count < m.limit {
		if err := m.printBehind(); err != nil {
			return err
		}
		n := min(s.lines, m.limit-m.count)
		m.count += n
		m.owed = m.after
		if err := m.print(&s, n, true); err != nil {
			return err
		}
	}
	if selected { // what is left can only be context, to which its notes do not apply
		s.notes = nil
	}
	if n := min(s.lines, m.owed); n > 0 {
		m.owed -= n
		if err := m.print(&s, n, false); err != nil {
			return err
		}
	}
	if s.lines > 0 && m.before > 0 {
		m.behind.push(s, m.before)
	} else {
		s.joined.Close()
	}
	return nil
}

func (m *merger) printBehind() error {
	defer m.behind.clear()
	extra := max(m.behind.lines-m.before, 0)
	for _, s := range m.behind.stretches {
		if extra > 0 {
			if err := m.fetch(&s); err != nil {
				return err
			}
			size, n := outerLines(s.text, s.lines-extra, lastLines)
			s = stretch{off: s.off + int64(len(s.text)-size), number: s.number + extra, lines: n, text: s.text[len(s.text)-size:]}
			extra = 0
		}
		if err := m.print(&s, s.lines, false); err != nil {
			return err
		}
	}
	return nil
}

// print prints the first n lines of s, and takes them off it.
func (m *merger) print(s *stretch, n int64, selected bool) error {
	err := m.fetch(s)
	if err == nil {
		// What an interface gets a pointer to is allocated, which for every stretch
		// would cost as much as printing it.
		m.inHand = *s
		err = m.lineOut.lines(&m.inHand, n, selected)
		*s = m.inHand
	}
	s.number += n
	s.lines -= n
	return err
}

// fetch gives a gap its text.
func (m *merger) fetch(s *stretch) error {
	if s.text != nil || s.joined != nil {
		return nil
	}
	if m.source.Fetch == nil {
		return fmt.Errorf("%s: the lines from %d on are needed as context, but were not kept", m.source.Name, s.number)
	}
	text := bytes.NewBuffer(make([]byte, 0, min(s.size, longLine)))
	if err := m.source.Fetch(text, s.off, s.size); err != nil {
		return err
	}
	s.text = text.Bytes()
	if int64(bytes.Count(s.text, lineFeed)) != s.lines {
		return fmt.Errorf("%s: the lines from %d on are not those that were scanned", m.source.Name, s.number)
	}
	return nil
}

func (m *merger) End() error {
	if !m.open {
		return nil
	}
	line, err := m.joiner.End()
	if line != nil {
		err = m.addJoined(line)
	}
	if err != nil {
		return err
	}
	return m.finish()
}

// finish ends a source, perhaps before its text has.
func (m *merger) finish() error {
	m.open = false
	m.totals.Selected += m.count
	m.joiner.Close()
	m.behind.clear()
	if err := m.reportFlaws(); err != nil {
		return err
	}
	if m.reportsCount() {
		if err := m.out.Put(&result.SourceCount{Source: m.source.Name, Count: m.count}); err != nil {
			return err
		}
	}
	if m.sated() && (m.output == outNothing && m.count > 0 || !m.several) {
		return search.ErrDone
	}
	return nil
}

// reportsCount reports whether the source that has ended gets a row.
func (m *merger) reportsCount() bool {
	switch m.output {
	case outNames:
		return m.count > 0
	case outOtherNames:
		return m.count == 0 && !m.source.Old
	case outCount:
		return !m.source.Old || !m.named
	}
	return false
}

func (m *merger) Close() (search.Totals, error) {
	m.joiner.Close()
	m.behind.clear()
	return m.totals, nil
}
