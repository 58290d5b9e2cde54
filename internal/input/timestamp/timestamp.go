// Package timestamp finds the time in a line of a log.
//
// A [Format] turns a line into a [Stamp], which depends on that line alone, so
// lines can be read in any order and on any machine. A [Clock] then supplies
// what only the order of the lines can: the year that syslog leaves out.
package timestamp

import "time"

// MaxOffset is how far into a line a timestamp may begin.
const MaxOffset = 4096

// The years that a timestamp may have. Their nanoseconds since 1970 fit in 63 bits.
const (
	minYear = 1969 // the epoch, west of Greenwich
	maxYear = 2199
)

// Kind says how much of the date a stamp has.
type Kind uint8

// The kinds of stamp.
const (
	None     Kind = iota // there is no stamp
	Dated                // Local counts from 1970
	Yearless             // Local counts from the start of a leap year
	Daily                // Local counts from midnight
)

// A Stamp is a time as a line gives it. One without a zone is taken for UTC.
type Stamp struct {
	Local time.Duration // as on the wall clock
	Zone  int32         // seconds east of UTC
	Kind  Kind
}

// Near reports whether two stamps have no year and lie in the same hour. Of a run
// of such stamps, a [Clock] needs only the first and the last.
func (s Stamp) Near(t Stamp) bool {
	return s.Kind == t.Kind && s.Kind != Dated && s.Local/time.Hour == t.Local/time.Hour
}

// A Format finds timestamps. The zero Format recognises the usual ones. It is
// safe to share.
type Format struct {
	fields []field
}

// Find returns the first timestamp of line, or a stamp of kind None.
func (f *Format) Find(line []byte) Stamp {
	if f.fields == nil && !mayBeUsual(line) {
		return Stamp{}
	}
	return f.find(line)
}

func (f *Format) find(line []byte) Stamp {
	for i := range min(len(line), MaxOffset) {
		var s Stamp
		switch {
		case f.fields != nil:
			s = f.match(line, i)
		case isDigit(line[i]):
			if i == 0 || !isDigit(line[i-1]) {
				s = fromDigit(line, i)
			}
		case line[i]-'A' < 26:
			if i == 0 || !isLetter(line[i-1]) {
				s = fromCapital(line, i)
			}
		}
		if s.Kind != None {
			return s
		}
	}
	return Stamp{}
}

const (
	day = 24 * time.Hour
	// leapYear is the calendar of yearless stamps.
	leapYear = 1972
	// A yearless time that falls back further than this has entered the next year.
	yearSlack = 31 * day
	// A time of day that falls back further than this has entered the next day.
	daySlack = 2 * time.Hour
)

// A Clock places the stamps of one source, given in order, on one time line. The
// zero Clock is ready.
type Clock struct {
	last Stamp
	// The year or the day of the last stamp, unless that was dated.
	start time.Duration // since 1970
	leap  bool          // the year is known to have 29 February
}

// Time returns the time of s, which must not be of kind None, since 1970. While
// no stamp has given a year, the time line starts in 1970.
//
// A yearless stamp lies in the year that puts it between a month before the last
// stamp and eleven months after. That year has 29 February only if a stamp says so.
func (c *Clock) Time(s Stamp) time.Duration {
	local := s.Local
	switch s.Kind {
	case Yearless:
		local = c.inYear(s.Local)
	case Daily:
		local = c.inDay(s.Local)
	}
	c.last = s
	return local - time.Duration(s.Zone)*time.Second
}

func (c *Clock) inYear(offset time.Duration) time.Duration {
	const leapDay, march = 59 * day, 60 * day
	before := c.last.Local
	switch c.last.Kind {
	case None, Daily:
		c.start = 0
		c.leap = false
		before = offset
	case Dated:
		year := time.Unix(0, int64(before)).UTC().Year()
		c.start, c.leap = sinceEpoch(year, 1, 1), daysIn(year, 2) == 29
		before -= c.start
		if !c.leap && before >= leapDay {
			before += day
		}
	}
	switch step := offset - before; {
	case step < -yearSlack:
		c.start += 365 * day
		if c.leap {
			c.start += day
		}
		c.leap = false
	case step > 366*day-yearSlack:
		c.start = c.start - 365*day
		c.leap = false
	}
	c.leap = c.leap || (leapDay <= offset && offset < march)
	if !c.leap && offset >= march {
		offset -= day
	}
	return c.start + offset
}

func (c *Clock) inDay(offset time.Duration) time.Duration {
	switch step := offset - c.last.Local; {
	case c.last.Kind != Daily:
		c.start = 0
	case step < -daySlack:
		c.start += day
	case step > day-daySlack:
		c.start -= day
	}
	return c.start + offset
}

func daysIn(year, month int) int {
	switch {
	case month != 2:
		return 30 + (month+month/8)%2
	case year%4 == 0 && (year%100 != 0 || year%400 == 0):
		return 29
	}
	return 28
}

func sinceEpoch(year, month, dayOfMonth int) time.Duration {
	return time.Duration(time.Date(year, time.Month(month), dayOfMonth, 0, 0, 0, 0, time.UTC).Unix()) * time.Second
}
