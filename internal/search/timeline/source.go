package timeline

import (
	"bytes"
	"fmt"
	"time"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/input/timestamp"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/linescan"
)

// A Timeline knows the time at a merger's place in one source.
type Timeline struct {
	rules  *Rules
	source search.Source
	state
	// The whole lines from lo up to hi come after all that the clock has seen.
	lo int64
	hi int64

	guessed bool // the year of yearless stamps comes from the range
	// What has become of the lines whose time was asked for.
	timeless bool // some had none
	doubted  bool // some had a doubtful one
	misdated bool // some had a guessed year
}

// state is what stamps have told.
type state struct {
	clock timestamp.Clock
	kind  timestamp.Kind // of the last stamp
	seen  int            // how many there were
	// first is the first date among them, if dated.
	first time.Duration
	dated bool
}

// timed reports whether the last stamp has a value.
func (s *state) timed() bool { return s.kind != timestamp.None && s.kind != timestamp.Doubtful }

func (s *state) take(stamp timestamp.Stamp) {
	if stamp.Kind == timestamp.None {
		return
	}
	s.kind = stamp.Kind
	s.seen++
	if stamp.Kind == timestamp.Doubtful {
		s.clock.Reset()
		return
	}
	s.clock.Take(stamp)
	if !s.dated {
		s.first, s.dated = s.clock.Date()
	}
}

// NewTimeline starts on a source.
func (r *Rules) NewTimeline(source search.Source) *Timeline {
	latest, guessed := r.latest(source.Written)
	return &Timeline{rules: r, source: source, state: state{clock: r.format.NewClock(latest)}, guessed: guessed}
}

// Read takes a record of a [Reader], whose chunk starts at chunkOff in the source.
// Faults are left in r.
func (t *Timeline) Read(r *wire.Reader, chunkOff int64) error {
	from := chunkOff + r.Int64(linescan.MaxLineLen)
	size := r.Int64(linescan.MaxLineLen)
	if size > 0 && t.source.Fetch == nil {
		r.Fail("unread lines that cannot be fetched")
		return nil
	}
	t.postpone(from, from+size)
	for range r.Count() {
		if err := t.advance(timestamp.Read(r)); err != nil {
			return err
		}
	}
	return nil
}

// Joined takes a line that was put together from cuts, and ends at end with its line
// feed. wanted says that its time will be asked for.
func (t *Timeline) Joined(line *linescan.Line, end int64, wanted bool) error {
	if !wanted && !line.Held() && t.source.Fetch != nil {
		t.postpone(line.Off, end)
		return nil
	}
	var head timestamp.Head
	for off := int64(0); off < line.Len && !head.Full(); off += timestamp.HeadLen {
		if err := line.Copy(&head, off, min(line.Len-off, timestamp.HeadLen)); err != nil {
			return err
		}
	}
	return t.advance(t.rules.format.Find(head))
}

// postpone notes that the lines from lo up to hi come next, and are unread. Lines
// between them and those postponed before have no stamps, or hi would be lo.
func (t *Timeline) postpone(lo, hi int64) {
	if lo == hi {
		return
	}
	if t.lo == t.hi {
		t.lo = lo
	}
	t.hi = hi
}

// advance takes the next stamp.
func (t *Timeline) advance(s timestamp.Stamp) error {
	if s.Kind == timestamp.None {
		return nil
	}
	if t.rules.fixes(s) {
		t.lo = t.hi
	}
	err := t.catchUp()
	t.take(s)
	return err
}

// catchUp reads the postponed lines, from ever further back until a stamp makes
// the earlier ones needless.
func (t *Timeline) catchUp() error {
	for back := int64(16 << 10); t.lo < t.hi; back *= 8 {
		from := t.hi - back
		if back > min(t.hi-t.lo, 8<<20) { // a log without dates is read just once
			from = t.lo
		}
		w := stampWriter{rules: t.rules, state: t.state, partial: from > t.lo}
		if err := t.source.Fetch(&w, from, t.hi-from); err != nil {
			return err
		}
		w.endLine()
		if w.fixed || from == t.lo {
			t.state = w.state
			t.lo = t.hi
		}
	}
	return nil
}

// Date returns the date of the line that the timeline has been brought to.
func (t *Timeline) Date() (date time.Duration, ok bool, err error) {
	err = t.catchUp()
	date, ok = t.clock.Date()
	t.note(ok)
	t.misdated = t.misdated || t.guessed && t.kind == timestamp.Yearless
	return date, ok, err
}

// Elapsed is Date, for a time that serves only to be compared with others of its
// source. A time of day or an uptime is enough for that.
func (t *Timeline) Elapsed() (elapsed time.Duration, ok bool, err error) {
	err = t.catchUp()
	t.note(t.timed())
	return t.clock.Elapsed(), t.timed(), err
}

func (t *Timeline) note(timed bool) {
	t.timeless = t.timeless || !timed
	t.doubted = t.doubted || t.kind == timestamp.Doubtful
}

// Best is Date or, for a line that has none, Elapsed.
func (t *Timeline) Best() (best time.Duration, ok bool, err error) {
	best, ok, err = t.Last()
	t.note(ok)
	return best, ok, err
}

// Last is Best, for a line whose time need not matter: it leads to no [Flaw].
func (t *Timeline) Last() (best time.Duration, ok bool, err error) {
	err = t.catchUp()
	if date, ok := t.clock.Date(); ok {
		return date, true, err
	}
	return t.clock.Elapsed(), t.timed(), err
}

// First returns the first date in the source, whose size is given.
func (t *Timeline) First(size int64) (first time.Duration, ok bool, err error) {
	start, err := t.start(size, func(s *state) bool { return s.dated })
	return start.first, start.dated, err
}

// start reads the source from its start until it has seen enough. If that cannot
// be done, the timeline has seen all stamps that matter.
func (t *Timeline) start(size int64, enough func(*state) bool) (state, error) {
	if t.source.Fetch == nil {
		return t.state, nil
	}
	w := stampWriter{rules: t.rules, state: state{clock: t.clock}}
	w.clock.Reset()
	for off, n := int64(0), int64(4<<10); off < size; off, n = off+n, 4*n {
		if err := t.source.Fetch(&w, off, min(n, size-off)); err != nil || enough(&w.state) {
			return w.state, err
		}
	}
	w.endLine()
	return w.state, nil
}

// A Flaw is what is wrong with the times of a source.
type Flaw int

// The flaws.
const (
	Sound     Flaw = iota
	Doubtful       // a line's day and month could be swapped
	Unstamped      // no line has a stamp
	Undated        // no line has a date
	LoneStamp      // one line has a stamp, and all later ones take its time
	YearGuess      // yearless stamps were put in the year of the range
)

// Flaw tells what a user should know of the times that were asked for. Call it at
// the end of the source, or of what was needed of it, with the size of that.
func (t *Timeline) Flaw(size int64) (Flaw, error) {
	switch {
	case t.doubted:
		return Doubtful, nil
	case t.misdated:
		return YearGuess, nil
	case t.dated || size == 0 || !t.timeless && t.lo < t.hi:
		return Sound, nil
	}
	if err := t.catchUp(); err != nil {
		return Sound, err
	}
	switch {
	case t.seen == 0:
		return Unstamped, nil
	case !t.dated && t.kind != timestamp.Doubtful:
		return Undated, nil
	}
	return Sound, nil
}

// HasLoneStamp reports whether the source, whose size is given, has one stamp only.
func (t *Timeline) HasLoneStamp(size int64) (bool, error) {
	if t.seen != 1 {
		return false, nil
	}
	start, err := t.start(size, func(s *state) bool { return s.seen > 1 })
	return start.seen == 1, err
}

// Explain returns the message for a flaw of the source.
func (t *Timeline) Explain(flaw Flaw) string {
	name, o := t.source.Name, t.rules.options
	switch {
	case flaw == Doubtful:
		return name + ": the day and the month of its dates could be swapped: say which is first, with --time-format '%d/%m/%Y %T' or the like"
	case flaw == YearGuess:
		const form = "%s: its times have no year, and are taken to be from the twelve months up to %s"
		return fmt.Sprintf(form, name, timestamp.Time(t.clock.Latest).Format(time.DateOnly))
	case flaw == LoneStamp:
		return name + ": only one line has a timestamp that is recognised, so all after it count as simultaneous: describe theirs with --time-format"
	case flaw == Undated:
		return name + ": its times have no date (--time-format epoch counts an uptime from 1970)"
	case o.Field != "":
		return fmt.Sprintf("%s: no timestamp is recognised in a field %q", name, o.Field)
	case o.Layout != "":
		return fmt.Sprintf("%s: no timestamp is like %q", name, o.Layout)
	}
	return name + ": no timestamp is recognised (--time-format describes them)"
}

// A stampWriter takes the stamps of the text that is written to it.
type stampWriter struct {
	rules *Rules
	state
	fixed bool // some stamp has made the earlier ones needless

	head    timestamp.Head // of the unfinished line
	partial bool           // its start is missing
}

func (w *stampWriter) Write(text []byte) (int, error) {
	for line := range bytes.Lines(text) {
		_, _ = w.head.Write(line) // which cannot fail
		if line[len(line)-1] == '\n' {
			w.endLine()
		}
	}
	return len(text), nil
}

func (w *stampWriter) endLine() {
	if s := w.rules.format.Find(w.head); s.Kind != timestamp.None && !w.partial {
		w.take(s)
		w.fixed = w.fixed || w.rules.fixes(s)
	}
	w.head = w.head[:0]
	w.partial = false
}
