package timestamp

import (
	"fmt"
	"strings"
	"time"
	_ "time/tzdata" // a worker's container may have no zone files
)

// LoadZone returns the zone of a name such as "Europe/Berlin", or of an offset
// such as "+02:00". The empty name is UTC.
func LoadZone(name string) (*time.Location, error) {
	if c := (cursor{rest: []byte(name)}); c.offset() && len(c.rest) == 0 {
		return time.FixedZone(name, int(c.zone)), nil
	}
	if strings.EqualFold(name, "utc") {
		return time.UTC, nil
	}
	location, err := time.LoadLocation(name)
	if err != nil || name == "Local" { // which would differ from one worker to the next
		return nil, fmt.Errorf("time zone %q is unknown: give a name such as Europe/Berlin, or an offset such as +02:00", name)
	}
	return location, nil
}

// A zone turns local times into UTC. The zero zone is UTC.
type zone struct {
	location *time.Location
	// repeated has, for each month, a bit for each hour of the day that comes
	// twice on some day of some year. Entry 0 is for all months.
	repeated [13]uint32
}

func newZone(location *time.Location) zone {
	if location == time.UTC {
		return zone{}
	}
	z := zone{location: location}
	// Later years follow the rules of this one.
	for t := time.Unix(0, 0).In(location); t.Year() < 2040; {
		_, before := t.Zone()
		_, end := t.ZoneBounds()
		if end.IsZero() {
			break
		}
		t = end.Add(time.Second)
		_, after := t.Zone()
		for seconds := after; seconds < before; seconds += 60 {
			local := end.UTC().Add(time.Duration(seconds) * time.Second)
			z.repeated[local.Month()] |= 1 << local.Hour()
			z.repeated[0] |= 1 << local.Hour()
		}
	}
	return z
}

// mayRepeat reports whether s may lie in the hour that comes twice when daylight
// time ends. Only the lines before it can then tell which of the two it is.
func (z *zone) mayRepeat(s Stamp) bool {
	if z.repeated[0] == 0 || s.Zoned || z.repeated[0]&(1<<((s.Local%day+day)%day/time.Hour)) == 0 {
		return false
	}
	if s.Kind == Yearless {
		s.Local += sinceEpoch(leapYear, 1, 1)
	}
	return s.Kind == Daily || z.repeated[Time(s.Local).Month()] != 0
}

// offsetAt returns how far the zone is ahead of UTC at a time.
func (z *zone) offsetAt(t time.Duration) time.Duration {
	if z.location == nil {
		return 0
	}
	_, seconds := Time(t).In(z.location).Zone()
	return time.Duration(seconds) * time.Second
}

// readings returns the times at which the zone's clocks show a local time. They
// differ only in an hour that comes twice.
func (z *zone) readings(local time.Duration) (first, second time.Duration) {
	before, after := z.offsetAt(local-day), z.offsetAt(local+day)
	first, second = local-before, local-after
	switch {
	case before == after:
	case z.offsetAt(second) != after: // before the change, or in the hour that it skips
		second = first
	case z.offsetAt(first) != before:
		first = second
	}
	return first, second
}

// utc returns the time of a stamp that shows local, after a line of time previous.
func (z *zone) utc(s Stamp, local, previous time.Duration) time.Duration {
	// Lines are often a little out of order. More means that the clocks went back.
	const disorder = time.Minute
	if s.Zoned {
		return local - time.Duration(s.Zone)*time.Second
	}
	first, second := z.readings(local)
	if first+disorder < previous && previous < second+2*time.Hour {
		return second
	}
	return first
}

// In returns a time in the zone of f.
func (f *Format) In(t time.Duration) time.Time {
	if f.zone.location == nil {
		return Time(t)
	}
	return Time(t).In(f.zone.location)
}

// Floor returns the start of the interval in which t lies. Intervals count from the
// start of 1970 on the zone's clocks, so that days begin at its midnight.
func (f *Format) Floor(t, interval time.Duration) time.Duration {
	local := t + f.zone.offsetAt(t)
	past := local % interval
	if past < 0 {
		past += interval
	}
	if interval <= time.Hour { // an hour that comes twice is two intervals
		return t - past
	}
	start, _ := f.zone.readings(local - past)
	return start
}
