package events

import (
	"bytes"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/linescan"
	"github.com/lzscan/lzscan/internal/search/timeline"
)

// An op begins each item of a frame. Items are in the order of the text. Where
// the answer needs no line numbers, the lines between matches count as none.
type op uint8

const (
	opMatch op = iota // lines before it, its events, and with --by its key
	opTimes           // a record of a [timeline.Reader]
	opPart            // the end of some whole lines: lines after the last match, and all their bytes
	opCut             // a stretch of a line, for the [linescan.Joiner]
)

// A framer makes the frame of one chunk.
type framer struct {
	judge
	data    []byte
	stamps  timeline.Reader
	keyCopy []byte // of the line in hand
	stats   *search.Stats
	listed  []match
	cursors []cursor // for the matchers that search apart
	// lineEvents has the events in each line of a passage that has been sifted.
	lineEvents []eventSet
}

// frame makes the frame of c. inMemory says that its text needs no decoding.
func (q *Query) frame(c *linescan.Chunk, stats *search.Stats, inMemory bool) (frame []byte, err error) {
	f, ok := q.framers.Get().(*framer)
	if !ok {
		f = q.newFramer()
	}
	defer q.framers.Put(f)
	f.scanner = c.Scanner
	f.stats = stats
	f.data = f.data[:0]
	f.stamps.Begin(q.times, c, inMemory, byte(opTimes))
	for i := range c.Passages {
		switch p := &c.Passages[i]; {
		case p.Cut:
			err = f.cut(p)
		case q.times != nil && !f.stamps.Enter(p):
			f.pass(p)
		default:
			err = f.part(p)
		}
		if err != nil {
			return nil, err
		}
	}
	f.data, err = f.stamps.End(f.data)
	return bytes.Clone(f.data), err
}

func (f *framer) cut(p *linescan.Passage) (err error) {
	if f.data, err = f.stamps.Cut(f.data, p); err != nil {
		return err
	}
	f.data, err = p.AppendCut(wire.AppendInt(f.data, opCut), f.readsLines())
	return err
}

// numbered reports whether the answer depends on line numbers.
func (q *Query) numbered() bool { return q.options.Window > 0 || q.options.List }

// pass adds a part that has no matches, without reading it.
func (f *framer) pass(p *linescan.Passage) {
	n := 0
	if f.numbered() {
		n = p.Lines()
	}
	f.data = wire.AppendInt(wire.AppendInt(wire.AppendInt(f.data, opPart), n), p.Len)
}

func (f *framer) part(p *linescan.Passage) error {
	if ok, err := f.sifted(p); ok || err != nil {
		return err
	}
	matches, err := f.matches(p)
	if err != nil {
		return err
	}
	if len(matches) == 0 {
		f.pass(p)
		return nil
	}
	done := int32(0)
	for _, m := range matches {
		added, err := f.match(p, done, m)
		if err != nil {
			return err
		}
		if added {
			done = m.End
		}
	}
	after, err := f.count(p, done, int32(p.Len))
	f.data = wire.AppendInt(wire.AppendInt(wire.AppendInt(f.data, opPart), after), p.Len)
	return err
}

// match adds a line of p, unless it has no key. The last one added ends at done.
func (f *framer) match(p *linescan.Passage, done int32, m match) (added bool, err error) {
	if f.by != nil {
		line, err := p.Read(int(m.Start), int(m.End))
		if err != nil {
			return false, err
		}
		key, ok := f.key(line)
		if !ok {
			return false, nil
		}
		f.keyCopy = append(f.keyCopy[:0], key...)
	}
	if f.times != nil {
		if f.data, err = f.stamps.UpTo(f.data, int(m.End)); err != nil {
			return false, err
		}
	}
	before, err := f.count(p, done, m.Start)
	f.data = wire.AppendInt(wire.AppendInt(wire.AppendInt(f.data, opMatch), before), m.holds)
	if f.by != nil {
		f.data = wire.AppendBytes(f.data, f.keyCopy)
	}
	return true, err
}

// count returns the number of lines of p from lo up to hi, if that matters.
func (f *framer) count(p *linescan.Passage, lo, hi int32) (int, error) {
	if !f.numbered() || lo == hi {
		return 0, nil
	}
	return p.LinesIn(int(lo), int(hi))
}
