package events

import (
	"bytes"
	"io"
	"time"

	"github.com/lzscan/lzscan/internal/input/timestamp"
)

// stampLen is how much of a line is searched for a timestamp.
const stampLen = timestamp.MaxOffset + 256

// stamp returns the timestamp of a line, of which stampLen bytes are enough.
func (q *Query) stamp(line []byte) timestamp.Stamp {
	return q.times.Find(content(line[:min(len(line), stampLen)]))
}

// A timeline knows the time at the merger's place in a source.
//
// Lines that the search skipped are not read for their timestamps until a match
// depends on them: one that has no stamp of its own, or none with a date.
type timeline struct {
	q     *Query
	fetch func(w io.Writer, off, n int64) error

	clock timestamp.Clock
	now   time.Duration
	// The whole lines from lo up to hi come after all that the clock has seen.
	lo int64
	hi int64
}

// postpone notes that the lines from lo up to hi come next, and are unread.
func (t *timeline) postpone(lo, hi int64) {
	if t.lo == t.hi {
		t.lo = lo
	}
	t.hi = hi
}

// advance takes the next stamp.
func (t *timeline) advance(s timestamp.Stamp) error {
	switch s.Kind {
	case timestamp.None:
		return nil
	case timestamp.Dated:
		t.lo = t.hi
	}
	err := t.catchUp()
	t.clock.Take(s)
	t.now = t.clock.Elapsed()
	return err
}

// catchUp reads the postponed lines, from ever further back until a stamp with a
// date makes the earlier ones needless.
func (t *timeline) catchUp() error {
	for back := int64(16 << 10); t.lo < t.hi; back *= 8 {
		from := t.hi - back
		if back > min(t.hi-t.lo, 8<<20) { // a log without dates is read just once
			from = t.lo
		}
		r := stampReader{q: t.q, clock: t.clock, now: t.now, partial: from > t.lo, first: from == 0}
		if err := t.fetch(&r, from, t.hi-from); err != nil {
			return err
		}
		r.endLine(nil)
		if r.dated || from == t.lo {
			t.clock = r.clock
			t.now = r.now
			t.lo = t.hi
		}
	}
	return nil
}

// A stampReader shows a clock the stamps of the text that is written to it.
type stampReader struct {
	q     *Query
	clock timestamp.Clock
	now   time.Duration
	dated bool // some stamp had a date

	head    []byte // of the unfinished line
	partial bool   // its start is missing
	first   bool   // it is the first of its source
}

func (r *stampReader) Write(text []byte) (int, error) {
	for line := range bytes.Lines(text) {
		ends := line[len(line)-1] == '\n'
		if ends && len(r.head) == 0 {
			r.endLine(line)
			continue
		}
		r.head = append(r.head, line[:min(len(line), 2*stampLen-len(r.head))]...)
		if ends {
			r.endLine(nil)
		}
	}
	return len(text), nil
}

// endLine takes a line, or the unfinished one if that is nil.
func (r *stampReader) endLine(line []byte) {
	if line == nil {
		line = r.head
	}
	if r.first {
		line = bytes.TrimPrefix(line, []byte("\ufeff"))
	}
	if s := r.q.stamp(line); s.Kind != timestamp.None && !r.partial {
		r.clock.Take(s)
		r.now = r.clock.Elapsed()
		r.dated = r.dated || s.Kind == timestamp.Dated
	}
	r.head = r.head[:0]
	r.partial = false
	r.first = false
}
