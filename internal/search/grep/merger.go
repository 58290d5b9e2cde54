package grep

import (
	"bytes"
	"context"
	"fmt"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/linescan"
	"github.com/lzscan/lzscan/result"
)

// A merger decides which lines are put out, and in what role.
type merger struct {
	*compiled
	out     search.Sink
	lineOut lineSink
	joiner  *linescan.Joiner
	totals  totals

	source search.Source
	open   bool  // between Begin and the end of what matters of the source
	old    bool  // the latest frame is
	number int64 // of the next line
	count  int64 // selected lines
	owed   int64 // lines of context still due after the last selected one
	behind backlog
}

// NewMerger implements [search.Query].
func (q *compiled) NewMerger(_ context.Context, out search.Sink, env *search.Env) search.Merger {
	return &merger{compiled: q, out: out, lineOut: q.lineSinkFor(out), joiner: q.finder.NewJoiner(env.Stats, q.output.showsText())}
}

func (m *merger) Begin(source search.Source) error {
	if m.limit == 0 {
		return search.ErrDone
	}
	m.source, m.open, m.old = source, true, source.Old
	m.number = 1
	m.count = 0
	m.owed = 0
	m.joiner.Begin(source)
	m.lineOut.begin(source.Name)
	return nil
}

func (m *merger) Frame(frame search.Frame) error {
	if !m.open {
		return nil
	}
	m.old = frame.Old
	r := wire.NewReader(frame.Data)
	if header := r.Next(headerLen); header != nil && !m.old && !m.output.showsText() {
		m.count = min(m.count+selectedIn(header), m.limit)
	}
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
func (m *merger) sated() bool { return m.count == m.limit && m.owed == 0 }

func (m *merger) item(r *wire.Reader) error {
	kind := item(r.Int(int(itemSelected)))
	if kind == itemCut {
		line, err := m.joiner.Add(r)
		if line == nil {
			return err
		}
		return m.addJoined(line)
	}
	s := m.readStretch(r, kind)
	if r.Err() != nil {
		return nil
	}
	s.off = m.joiner.Off()
	m.joiner.Skip(s.size)
	return m.add(s, kind == itemSelected)
}

func (m *merger) addJoined(line *linescan.Line) error {
	selected := line.Matched != m.Invert
	if m.output.showsText() {
		return m.add(stretch{lines: 1, joined: line}, selected)
	}
	line.Close()
	if selected && !m.old {
		m.count++
	}
	return nil
}

// add takes the next lines of the source.
func (m *merger) add(s stretch, selected bool) error {
	s.number, m.number = m.number, m.number+s.lines
	if selected && !m.old && m.count < m.limit {
		if err := m.printBehind(); err != nil {
			return err
		}
		n := min(s.lines, m.limit-m.count)
		m.count = m.count + n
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
			s = stretch{number: s.number + extra, lines: n, text: s.text[len(s.text)-size:]}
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
		err = m.lineOut.lines(s, n, selected)
	}
	s.number = s.number + n
	s.lines = s.lines - n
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
	if m.output == outNames && m.count > 0 || m.output == outCount && (!m.source.Old || !m.named) {
		if err := m.out.Put(&result.SourceCount{Source: m.source.Name, Count: m.count}); err != nil {
			return err
		}
	}
	if m.sated() && (m.output == outNothing || !m.several) {
		return search.ErrDone
	}
	return nil
}

func (m *merger) Close() (search.Totals, error) {
	m.joiner.Close()
	m.behind.clear()
	return &m.totals, nil
}
