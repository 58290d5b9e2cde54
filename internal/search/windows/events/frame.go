package events

import (
	"bytes"
	"slices"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/input/timestamp"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/linescan"
)

// An op begins each item of a frame. Items are in the order of the text. Where
// the answer needs no line numbers, the lines between matches count as none.
type op uint8

const (
	opMatch  op = iota // lines before it, its events, and with --by its key
	opStamp            // a timestamp, which holds from the next match on
	opPart             // the end of some whole lines: lines after the last match, and all their bytes
	opUnread           // the same, for lines whose timestamps were not read
	opCut              // a stretch of a line, for the [linescan.Joiner]
)

// A framer makes the frame of one chunk.
type framer struct {
	judge
	data    []byte
	stamps  []timestamp.Stamp
	stats   *search.Stats
	listed  []match
	cursors []cursor // for the matchers that search apart
}

func (q *Query) frame(c *linescan.Chunk, stats *search.Stats) ([]byte, error) {
	// Reading timestamps where nothing matches would undo the skipping of blocks.
	unread := q.times != nil && c.Fetchable
	for i := 0; i < len(c.Passages) && unread; i++ {
		if p := &c.Passages[i]; !p.Cut {
			matches, err := p.Matches()
			if err != nil {
				return nil, err
			}
			unread = len(matches) == 0
		}
	}
	f, ok := q.framers.Get().(*framer)
	if !ok {
		f = q.newFramer()
	}
	defer q.framers.Put(f)
	f.scanner = c.Scanner
	f.stats = stats
	f.data = f.data[:0]
	for i := range c.Passages {
		var err error
		switch p := &c.Passages[i]; {
		case p.Cut:
			f.data, err = p.AppendCut(wire.AppendInt(f.data, opCut), q.readsLines())
		case unread:
			f.pass(opUnread, p)
		default:
			err = f.part(p)
		}
		if err != nil {
			return nil, err
		}
	}
	return bytes.Clone(f.data), nil
}

// numbered reports whether the answer depends on line numbers.
func (q *Query) numbered() bool { return q.options.Window > 0 || q.options.List }

// pass adds a part that has no matches, without reading it.
func (f *framer) pass(kind op, p *linescan.Passage) {
	n := 0
	if f.numbered() {
		n = p.Lines()
	}
	f.data = wire.AppendInt(wire.AppendInt(wire.AppendInt(f.data, kind), n), p.Len)
}

func (f *framer) part(p *linescan.Passage) error {
	matches, err := f.matches(p)
	if err != nil {
		return err
	}
	if len(matches) == 0 && f.times == nil {
		f.pass(opPart, p)
		return nil
	}
	text, err := p.Text()
	if err != nil {
		return err
	}
	done := int32(0)
	for _, m := range matches {
		line := text[m.Start:m.End]
		key, ok := f.key(line)
		if !ok {
			continue
		}
		f.addStamps(text[done:m.End])
		f.data = wire.AppendInt(wire.AppendInt(wire.AppendInt(f.data, opMatch), f.count(text[done:m.Start])), m.holds)
		done = m.End
		if f.by != nil {
			f.data = wire.AppendBytes(f.data, key)
		}
	}
	f.addStamps(text[done:])
	f.data = wire.AppendInt(wire.AppendInt(wire.AppendInt(f.data, opPart), f.count(text[done:])), p.Len)
	return nil
}

func (f *framer) count(text []byte) int {
	if !f.numbered() {
		return 0
	}
	return bytes.Count(text, lineFeed)
}

// addStamps adds what a clock has to see of whole lines to be right after them.
// A stamp with a date settles that, so in most logs only the last line is read.
func (f *framer) addStamps(text []byte) {
	if f.times == nil {
		return
	}
	stamps := f.stamps[:0]
	for len(text) > 0 {
		start := bytes.LastIndexByte(text[:len(text)-1], '\n') + 1
		s := f.stamp(text[start:])
		text = text[:start]
		if s.Kind == timestamp.None {
			continue
		}
		if n := len(stamps); n >= 2 && f.times.Near(s, stamps[n-1]) && f.times.Near(s, stamps[n-2]) {
			stamps = stamps[:n-1]
		}
		stamps = append(stamps, s)
		if s.Kind == timestamp.Dated {
			break
		}
	}
	for _, s := range slices.Backward(stamps) {
		f.data = s.Append(wire.AppendInt(f.data, opStamp))
	}
	f.stamps = stamps
}
