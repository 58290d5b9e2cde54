package grep

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/search/linescan"
	"github.com/lzscan/lzscan/internal/search/timeline"
)

var lineFeed = []byte{'\n'}

// A framer makes the frame of one chunk.
type framer struct {
	*compiled
	chunk    *linescan.Chunk
	data     []byte
	selected int64
	// idle holds the lines since the last selected one, or since a cut or the
	// chunk's start if atEdge.
	idle   []slice
	atEdge bool
	// gapSize and gapLines are of a gap that is yet to be written.
	gapSize  int
	gapLines int
	note     note
	notes    []byte

	stamps timeline.Reader
	when   when   // the last that the frame has
	record []byte // of stamps, yet to be added
}

// A slice is the whole lines from lo up to hi of a part.
type slice struct {
	*linescan.Passage
	lo int
	hi int
}

// frame makes the frame of c. It selects no more lines once it has limit of them.
// inMemory says that the chunk's text needs no decoding.
func (q *compiled) frame(c *linescan.Chunk, limit int64, inMemory bool) (frame []byte, err error) {
	f := &framer{compiled: q, chunk: c, data: make([]byte, headerLen, 256), atEdge: true}
	f.stamps.Begin(q.times, c, inMemory, byte(itemTimes))
	if err := f.markBinary(); err != nil {
		return nil, err
	}
	for i := range c.Passages {
		switch p := &c.Passages[i]; {
		case p.Cut:
			err = f.addCut(p)
		case q.times != nil && !f.stamps.Enter(p), f.selected >= limit:
			f.idle = append(f.idle, slice{p, 0, p.Len})
		case q.times != nil:
			err = f.addTimed(p)
		default:
			err = f.addPassage(p)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := f.settle(true); err != nil {
		return nil, err
	}
	f.closeGap()
	binary.LittleEndian.PutUint32(f.data, uint32(f.selected))
	return f.stamps.End(f.data)
}

func (f *framer) addCut(p *linescan.Passage) (err error) {
	if err := f.settle(true); err != nil {
		return err
	}
	f.closeGap()
	if f.data, err = f.stamps.Cut(f.data, p); err != nil {
		return err
	}
	f.data, err = p.AppendCut(wire.AppendInt(f.data, itemCut), f.keepsLines())
	return err
}

// addPassage adds whole lines whose times make no difference.
func (f *framer) addPassage(p *linescan.Passage) error {
	if f.output.showsText() {
		return f.addLines(p)
	}
	n, err := p.Count()
	if f.Invert {
		n = p.Lines() - n
	}
	f.addTally(n, p.Len)
	return err
}

// addTally adds size bytes with n selected lines, whose text is not shown.
func (f *framer) addTally(n, size int) {
	f.gapSize += size
	if n == 0 {
		return
	}
	if f.sure() {
		f.selected += int64(n)
	}
	f.data = wire.AppendInt(wire.AppendInt(f.data, itemTally), n)
	if f.output == outSummary {
		f.data = f.note.append(f.data)
	}
}

func (f *framer) addLines(p *linescan.Passage) error {
	matches, err := p.Matches()
	if err != nil {
		return err
	}
	f.reserve(p, matches)
	done := 0
	for len(matches) > 0 {
		n := 1 // matching lines in a row
		for n < len(matches) && matches[n].Start == matches[n-1].End {
			n++
		}
		lo, hi := int(matches[0].Start), int(matches[n-1].End)
		if err := f.add(slice{p, done, lo}, f.Invert); err != nil {
			return err
		}
		if err := f.add(slice{p, lo, hi}, !f.Invert); err != nil {
			return err
		}
		done = hi
		matches = matches[n:]
	}
	return f.add(slice{p, done, p.Len}, f.Invert)
}

// reserve makes room for the selected lines of a part.
func (f *framer) reserve(p *linescan.Passage, matches []linescan.Span) {
	const itemBytes = 8
	size, runs := 0, 1
	for i, m := range matches {
		size += int(m.End - m.Start)
		if i > 0 && m.Start != matches[i-1].End {
			runs++
		}
	}
	if f.Invert {
		size = p.Len - size
	}
	f.data = slices.Grow(f.data, size+itemBytes*runs)
}

func (f *framer) add(s slice, selected bool) error {
	if s.lo == s.hi {
		return nil
	}
	if !selected {
		f.idle = append(f.idle, s)
		return nil
	}
	if err := f.settle(false); err != nil {
		return err
	}
	return f.addText(itemSelected, s)
}

func (f *framer) addText(kind item, s slice) error {
	if s.lo == s.hi {
		return nil
	}
	text, err := s.Read(s.lo, s.hi)
	if err != nil {
		return err
	}
	n := bytes.Count(text, lineFeed)
	if kind == itemSelected && f.sure() {
		f.selected += int64(n)
	}
	f.closeGap()
	f.data = append(wire.AppendInt(wire.AppendInt(wire.AppendInt(f.data, kind), len(text)), n), text...)
	if f.noted(kind == itemSelected) {
		f.notes = f.notes[:0]
		for line := range bytes.Lines(text) {
			f.note.take(f.output, f.chunk.Scanner, line)
			f.notes = f.note.append(f.notes)
		}
		f.data = wire.AppendBytes(f.data, f.notes)
	}
	return nil
}

func (f *framer) addGap(s slice) error {
	f.gapSize += s.hi - s.lo
	switch {
	case s.lo == s.hi || !f.numbered():
	case s.hi-s.lo == s.Len:
		f.gapLines += s.Lines()
	default:
		n, err := s.LinesIn(s.lo, s.hi)
		f.gapLines += n
		return err
	}
	return nil
}

func (f *framer) closeGap() {
	if f.gapSize > 0 {
		f.data = wire.AppendInt(wire.AppendInt(wire.AppendInt(f.data, itemGap), f.gapSize), f.gapLines)
		f.gapSize = 0
		f.gapLines = 0
	}
}
