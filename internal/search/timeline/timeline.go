// Package timeline gives the lines of a search their times.
//
// A line's time may depend on the lines before it: it may have no stamp, or one
// with no date. But chunks are scanned in any order, and many are never read. So
// the work is shared. In a scan, a [Reader] reads back from each line of interest
// until a stamp makes the earlier ones needless, which in most logs is the line's
// own. It puts those stamps in the frame, and names the text that it has left
// unread. In the merger, a [Timeline] shows the stamps to a clock, and fetches
// unread text only if a line's time turns out to depend on it.
package timeline

import (
	"fmt"
	"time"

	"github.com/lzscan/lzscan/internal/input/timestamp"
	"github.com/lzscan/lzscan/internal/search/linescan"
	"github.com/lzscan/lzscan/query"
)

// Options say how times are read, and which are wanted.
type Options struct {
	timestamp.Options
	Since query.Time
	Until query.Time
	// Now is what ages count back from. If it is zero, it is the present.
	Now time.Time
	// Elapsed says that [Timeline.Elapsed] will be called, and not just Date.
	Elapsed bool
	// First says that [Timeline.First] will be called.
	First bool
}

// Rules are compiled Options. They are safe for concurrent use.
type Rules struct {
	options Options
	format  *timestamp.Format
	bounds  timestamp.Bounds
	// fixed are the bounds without those that are ages. A scan may apply only
	// these, since its frames may be merged again on another day.
	fixed timestamp.Bounds
}

// New compiles o.
func New(o Options) (*Rules, error) {
	if o.Now.IsZero() {
		o.Now = time.Now()
	}
	format, err := timestamp.New(o.Options)
	if err != nil {
		return nil, err
	}
	r := &Rules{options: o, format: format}
	if r.bounds.Since, r.fixed.Since, err = o.bound(o.Since, timestamp.NoSince); err != nil {
		return nil, err
	}
	if r.bounds.Until, r.fixed.Until, err = o.bound(o.Until, timestamp.NoUntil); err != nil {
		return nil, err
	}
	if r.fixed.Since > r.fixed.Until {
		return nil, fmt.Errorf("--since %s is after --until %s: no line can lie between them", o.Since, o.Until)
	}
	return r, nil
}

// bound returns the time of one bound, and the same again unless it is an age.
func (o Options) bound(t query.Time, none time.Duration) (bound, fixed time.Duration, err error) {
	zone, err := timestamp.LoadZone(o.Zone)
	if err != nil || t == "" {
		return none, none, err
	}
	at, err := t.At(o.Now, zone)
	if t.IsAge() {
		return timestamp.Of(at), none, err
	}
	return timestamp.Of(at), timestamp.Of(at), err
}

// Bounded reports whether there is a Since or an Until.
func (r *Rules) Bounded() bool { return r.options.Since != "" || r.options.Until != "" }

// Rolls reports whether a bound is an age, which only the merger may apply.
func (r *Rules) Rolls() bool { return r.fixed != r.bounds }

// Holds reports whether a date is within the bounds. It is for mergers.
func (r *Rules) Holds(date time.Duration) bool { return r.bounds.Holds(date) }

// MayHold is Holds, for scans.
func (r *Rules) MayHold(date time.Duration) bool { return r.fixed.Holds(date) }

// Excludes reports whether a scan may pass over lines with this range of times.
func (r *Rules) Excludes(times timestamp.Range) bool {
	return r.Bounded() && r.format.Excludes(times, r.fixed, max(timestamp.Latest(r.options.Now), r.around()))
}

// Within returns dates between which all lines of a passage lie, if they are
// known without reading it and [Rules.MayHold] all of them.
func (r *Rules) Within(p *linescan.Passage) (least, greatest time.Duration, ok bool) {
	least, greatest, ok = r.format.Extent(p.Times)
	return least, greatest, ok && r.MayHold(least) && r.MayHold(greatest)
}

// DateOf returns the date of a line, if the line alone gives it.
func (r *Rules) DateOf(line []byte) (date time.Duration, ok bool) {
	return r.format.DateOf(r.format.Find(line))
}

// Floor returns the start of the interval of a histogram in which a date lies.
func (r *Rules) Floor(date, interval time.Duration) time.Duration {
	return r.format.Floor(date, interval)
}

// Show writes a date in RFC 3339, in the zone of the options.
func (r *Rules) Show(date time.Duration) string { return r.format.In(date).Format(time.RFC3339Nano) }

// fixes reports whether a clock that takes s needs no earlier stamp.
func (r *Rules) fixes(s timestamp.Stamp) bool {
	if r.options.Elapsed {
		return r.format.FixesElapsed(s)
	}
	return r.format.FixesDate(s)
}

const year = 365 * 24 * time.Hour

// latest returns the end of the twelve months in which the yearless stamps of a
// source lie. That is when it was last written to, or else now.
//
// A copy of an old log has lost that time. So a range that lies wholly outside
// those months, and outside the last twelve, is taken to name the log's year;
// guessed then says so.
func (r *Rules) latest(written time.Time) (latest time.Duration, guessed bool) {
	const firstLikelyYear = 1990 // archives and images put 1970 or 1980 for no time
	now := timestamp.Latest(r.options.Now)
	latest = now
	if written.Year() >= firstLikelyYear {
		latest = min(now, timestamp.Latest(written))
	}
	misses := func(end time.Duration) bool { return r.fixed.Since > end || r.fixed.Until <= end-year }
	if around := r.around(); around != timestamp.NoSince && misses(now) && misses(latest) {
		return around, true
	}
	return latest, false
}

// around returns the end of the twelve months around the range, or
// [timestamp.NoSince] unless that has two fixed bounds.
func (r *Rules) around() time.Duration {
	if r.fixed.Since == timestamp.NoSince || r.fixed.Until == timestamp.NoUntil {
		return timestamp.NoSince
	}
	return max(r.fixed.Since/2+r.fixed.Until/2+year/2, r.fixed.Until)
}
