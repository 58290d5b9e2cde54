package timestamp

import "time"

const (
	// A yearless time that falls back further than this has entered the next year.
	yearSlack = 31 * day
	// A time of day that falls back further than this has entered the next day.
	daySlack = 2 * time.Hour
)

// A Clock takes the stamps of one source, in order, and answers two questions
// about each: how much time lies between it and the others, and what its date is.
//
// They differ in how a yearless stamp gets its year. For elapsed time, it follows
// the stamps before it, however many years they span. For its date, it lies in the
// twelve months up to Latest, so that no earlier line has to be read.
//
// The zero Clock takes stamps for UTC.
type Clock struct {
	// Latest is the latest date that a yearless stamp is given.
	Latest time.Duration

	zone    *zone
	elapsed hand
	date    hand

	// The year of the last stamp that had a month, for elapsed time.
	yearStart time.Duration
	leap      bool          // it is known to have 29 February
	inYear    time.Duration // that stamp's place in a leap year, or its local time if it was dated
	yearFrom  Kind          // that stamp's kind
	yearKnown bool          // some stamp has stated a year
}

// A hand is one way of placing stamps.
type hand struct {
	last  Stamp
	local time.Duration // of the last stamp
	now   time.Duration
	// placed says that local and now are real, and do not count from a made-up start.
	placed bool
}

// NewClock returns a clock for the zone of f.
func (f *Format) NewClock(latest time.Duration) Clock { return Clock{Latest: latest, zone: &f.zone} }

// Reset makes the clock forget all stamps.
func (c *Clock) Reset() { *c = Clock{Latest: c.Latest, zone: c.zone} }

// DateOf returns the date of a stamp that needs no clock.
func (f *Format) DateOf(s Stamp) (date time.Duration, ok bool) {
	if s.Kind != Dated || f.zone.mayRepeat(s) {
		return 0, false
	}
	return f.zone.utc(s, s.Local, NoSince), true
}

// FixesDate reports whether a clock that takes s needs no earlier stamp, to date
// s and those after it.
func (f *Format) FixesDate(s Stamp) bool {
	return s.Kind == Doubtful || (s.Kind == Dated || s.Kind == Yearless) && !f.zone.mayRepeat(s)
}

// FixesElapsed is FixesDate, for elapsed time as well.
func (f *Format) FixesElapsed(s Stamp) bool { return s.Kind != Yearless && f.FixesDate(s) }

// Near reports whether two stamps are so close that, of a run of such stamps, a
// clock needs only the first and the last.
func (f *Format) Near(s, t Stamp) bool {
	if s.Kind != t.Kind {
		return false
	}
	return s.Kind == Uptime || s.Local/time.Hour == t.Local/time.Hour && !f.zone.mayRepeat(s)
}

// Take moves the clock to s, whose kind must not be None or Doubtful.
func (c *Clock) Take(s Stamp) {
	if c.zone == nil {
		c.zone = new(zone)
	}
	switch s.Kind {
	case Dated:
		c.yearFrom = Dated
		c.yearKnown = true
		c.inYear = s.Local
		c.date.set(c.zone, s, s.Local)
		c.elapsed = c.date
	case Yearless:
		c.date.set(c.zone, s, inYear(yearOf(s.Local, c.Latest), s.Local))
		c.elapsed.set(c.zone, s, c.followYear(s.Local))
		if !c.yearKnown { // the made-up year has other days of daylight time
			c.elapsed.now = c.elapsed.local - (c.date.local - c.date.now)
		}
	default:
		c.date.follow(c.zone, s)
		ahead := c.date.local - c.date.now
		c.elapsed.follow(c.zone, s)
		if !c.yearKnown && s.Kind == Daily {
			c.elapsed.now = c.elapsed.local - ahead
		}
	}
}

// Elapsed returns the time of the last stamp, from a start that is the same for all.
func (c *Clock) Elapsed() time.Duration { return c.elapsed.now }

// Date returns the time of the last stamp. There is none while all stamps have
// been times of day or uptimes.
func (c *Clock) Date() (date time.Duration, ok bool) { return c.date.now, c.date.placed }

func (h *hand) set(z *zone, s Stamp, local time.Duration) {
	*h = hand{last: s, local: local, now: z.utc(s, local, h.now), placed: true}
}

// follow takes a stamp that has no date. A time of day lies in the day that puts
// it from two hours before the last stamp to 22 after. A run of uptimes begins at
// the time of the stamp before it.
func (h *hand) follow(z *zone, s Stamp) {
	switch {
	case h.last.Kind == None:
		h.local = s.Local
		h.now = s.Local - time.Duration(s.Zone)*time.Second
	case s.Kind == Uptime && h.last.Kind == Uptime:
		h.local += s.Local - h.last.Local
		h.now += s.Local - h.last.Local
	case s.Kind == Daily:
		step := ((s.Local-h.local+daySlack)%day+day)%day - daySlack
		ahead := h.local - h.now
		h.local += step
		if !s.Zoned && (h.last.Zoned || !h.placed) { // the zone of the line before goes on
			s.Zone = int32(ahead / time.Second)
			s.Zoned = true
		}
		h.now = z.utc(s, h.local, h.now)
	}
	h.last = s
}

// followYear returns the local time of a yearless stamp, in the year that puts it
// between a month before the last stamp and eleven months after. That year has 29
// February only if a stamp says so. While none has stated a year, it is 1970.
func (c *Clock) followYear(offset time.Duration) time.Duration {
	before := c.inYear
	switch c.yearFrom {
	case None:
		before = offset
	case Dated:
		year := Time(before).Year()
		c.yearStart = sinceEpoch(year, 1, 1)
		c.leap = isLeap(year)
		before -= c.yearStart
		if !c.leap && before >= leapDay {
			before += day
		}
	}
	c.yearFrom = Yearless
	c.inYear = offset
	switch step := offset - before; {
	case step < -yearSlack:
		c.yearStart += 365 * day
		if c.leap {
			c.yearStart += day
		}
		c.leap = false
	case step > 366*day-yearSlack:
		c.yearStart -= 365 * day
		c.leap = false
	}
	c.leap = c.leap || (leapDay <= offset && offset < march)
	if !c.leap && offset >= march {
		offset -= day
	}
	return c.yearStart + offset
}
