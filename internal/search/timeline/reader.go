package timeline

import (
	"bytes"
	"slices"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/input/timestamp"
	"github.com/lzscan/lzscan/internal/search/linescan"
)

// A Reader reads the stamps of one chunk, for a [Timeline]. Give it each passage
// in order, with Enter or Cut, and then call End.
//
// Its methods append to a frame, if they have anything to say, the caller's tag
// and a record for [Timeline.Read]: where in the chunk the unread text starts,
// its length, the number of stamps that follow it, and the stamps.
type Reader struct {
	rules *Rules
	tag   byte
	// eager says that all text is at hand, and dear to get a second time.
	eager     bool
	fetchable bool

	off     int    // in the chunk, of the next passage
	pending []part // the lines that the timeline has not heard of
	touched bool   // some line's time has been asked for
	last    timestamp.Stamp
	stamps  []timestamp.Stamp // last first
}

// A part is the whole lines from lo up to hi of a passage.
type part struct {
	passage *linescan.Passage
	off     int // in the chunk, of the passage
	lo      int
	hi      int
	shunned bool // reading it would decode a block for nothing else
}

// Begin starts on a chunk. inMemory says that its text needs no decoding. If rules
// is nil, only Cut and End may be called, and they append nothing.
func (r *Reader) Begin(rules *Rules, c *linescan.Chunk, inMemory bool, tag byte) {
	*r = Reader{rules: rules, tag: tag, eager: inMemory || !c.Fetchable, fetchable: c.Fetchable, pending: r.pending[:0], stamps: r.stamps}
}

// Enter takes the next passage, which is whole lines. It reports whether any of
// them may be within the bounds.
func (r *Reader) Enter(p *linescan.Passage) (timely bool) {
	timely = !r.rules.Excludes(p.Times)
	r.pending = append(r.pending, part{passage: p, off: r.off, hi: p.Len, shunned: !r.eager && (p.Costly || !timely)})
	r.off += p.Len
	return timely
}

// UpTo brings the timeline to the line of the current passage that ends at end.
// Bytes that were read from the passage before are no longer valid.
func (r *Reader) UpTo(frame []byte, end int) ([]byte, error) {
	rest := r.pending[len(r.pending)-1]
	rest.lo = end
	r.pending[len(r.pending)-1].hi = end
	r.pending[len(r.pending)-1].shunned = false
	r.touched = true
	frame, err := r.flush(frame)
	r.pending = append(r.pending, rest)
	return frame, err
}

// Cut takes the next passage, which is a cut. Call it before adding that to the frame.
func (r *Reader) Cut(frame []byte, p *linescan.Passage) ([]byte, error) {
	frame, err := r.flush(frame)
	r.off += p.Len
	r.last = timestamp.Stamp{}
	return frame, err
}

// End ends the chunk.
func (r *Reader) End(frame []byte) ([]byte, error) { return r.flush(frame) }

// flush tells the timeline of the pending lines. It reads them only where the text
// has been read anyway: else stamps would undo the skipping of blocks.
func (r *Reader) flush(frame []byte) ([]byte, error) {
	r.stamps = r.stamps[:0]
	unread := r.pending
	r.pending = r.pending[:0]
	for len(unread) > 0 && (r.eager || r.touched) && !unread[len(unread)-1].shunned {
		fixed, err := r.readBack(unread[len(unread)-1])
		if err != nil {
			return nil, err
		}
		unread = unread[:len(unread)-1]
		if fixed {
			unread = nil
		}
	}
	from, size := 0, 0
	if n := len(unread); n > 0 {
		from = unread[0].off + unread[0].lo
		size = unread[n-1].off + unread[n-1].hi - from
	}
	if size == 0 && (len(r.stamps) == 0 || len(r.stamps) == 1 && r.stamps[0] == r.last && !r.rules.options.Elapsed) {
		return frame, nil
	}
	r.last = timestamp.Stamp{}
	frame = wire.AppendInt(wire.AppendInt(wire.AppendInt(append(frame, r.tag), from), size), len(r.stamps))
	for _, s := range slices.Backward(r.stamps) {
		frame = s.Append(frame)
		r.last = s
	}
	return frame, nil
}

// readBack adds the stamps of a part, from its last line back, until it has enough.
func (r *Reader) readBack(p part) (enough bool, err error) {
	for window := 512; p.hi > p.lo; window = min(8*window, linescan.MaxLineLen) {
		from := max(p.lo, p.hi-window)
		text, err := p.passage.Read(from, p.hi)
		if err != nil {
			return false, err
		}
		for len(text) > 0 {
			start := bytes.LastIndexByte(text[:len(text)-1], '\n') + 1
			if start == 0 && from > p.lo { // the line may begin before the window
				break
			}
			if r.add(r.rules.format.Find(text[start:])) {
				return true, nil
			}
			text = text[:start]
			p.hi = from + start
		}
	}
	return false, nil
}

// add takes the stamp of the line before the last one, and reports whether the
// earlier ones are needless.
func (r *Reader) add(s timestamp.Stamp) (enough bool) {
	if s.Kind == timestamp.None {
		return false
	}
	n, format := len(r.stamps), r.rules.format
	if n >= 2 && format.Near(s, r.stamps[n-1]) && format.Near(s, r.stamps[n-2]) {
		r.stamps = r.stamps[:n-1]
	}
	r.stamps = append(r.stamps, s)
	// What cannot be fetched has to travel: the first stamp, or that there are several.
	o := &r.rules.options
	return r.rules.fixes(s) && (r.fetchable || !o.First && (!o.Elapsed || n > 0))
}
