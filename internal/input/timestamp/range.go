package timestamp

import (
	"bytes"
	"math"
	"time"
)

// A Range sums up the times of some lines, as the zero [Format] reads them. It
// keeps stamps that lack a zone or a year apart, since those are for a search to
// supply. The zero Range knows nothing, and so rules nothing out.
type Range struct {
	complete bool // every line's time is in one of the intervals
	utc      interval
	local    interval // of dated stamps with no zone
	yearless interval
}

// An interval is the times from least to greatest, both included, if it is used.
type interval struct {
	used     bool
	least    time.Duration
	greatest time.Duration
}

func (v *interval) add(t time.Duration) { v.join(interval{true, t, t}) }

func (v *interval) join(w interval) {
	if !v.used {
		*v = w
	} else if w.used {
		v.least = min(v.least, w.least)
		v.greatest = max(v.greatest, w.greatest)
	}
}

// RangeOf returns the range of some whole lines of a source, and the last stamp up
// to their end. Lines at their start that have no stamp take before, which is the
// last stamp of the text before them, or the zero Stamp if that is not known.
func RangeOf(lines []byte, before Stamp) (r Range, last Stamp) {
	var usual Format
	r.complete = true
	last = before
	for line := range bytes.Lines(lines) {
		if s := usual.Find(line); s.Kind != None {
			last = s
		}
		r.add(last)
	}
	return r, last
}

func (r *Range) add(s Stamp) {
	switch {
	case s.Kind == Dated && s.Zoned:
		r.utc.add(s.Local - time.Duration(s.Zone)*time.Second)
	case s.Kind == Dated:
		r.local.add(s.Local)
	case s.Kind == Yearless && !s.Zoned:
		r.yearless.add(s.Local)
	default:
		r.complete = false
	}
}

// Complete reports whether the range covers the time of every line. If not, it rules nothing out.
func (r Range) Complete() bool { return r.complete }

// Union returns the range of the lines of both. If either is the zero Range, the
// union rules nothing out, though it has a newest time.
func (r Range) Union(other Range) Range {
	r.complete = r.complete && other.complete
	r.utc.join(other.utc)
	r.local.join(other.local)
	r.yearless.join(other.yearless)
	return r
}

// Newest returns the latest time in the range, or a later one that is not after
// written, when the lines were written or stored. Times with no zone count as UTC.
func (r Range) Newest(written time.Time) (newest time.Time, ok bool) {
	all := r.utc
	all.join(r.local)
	if r.yearless.used {
		year := yearOf(r.yearless.least, Latest(written))
		all.add(min(inYear(year, r.yearless.greatest), Latest(written)))
	}
	return Time(all.greatest), all.used
}

// Bounds are the times from Since up to, but without, Until.
type Bounds struct {
	Since time.Duration
	Until time.Duration
}

// The values of a bound that is not set.
const (
	NoSince time.Duration = math.MinInt64
	NoUntil time.Duration = math.MaxInt64
)

// Holds reports whether t is within b.
func (b Bounds) Holds(t time.Duration) bool { return b.Since <= t && t < b.Until }

func (b Bounds) meets(v interval) bool { return v.used && b.Since <= v.greatest && v.least < b.Until }

// readsAsStored reports whether r describes its lines as f reads them.
func (f *Format) readsAsStored(r Range) bool { return r.complete && f.fields == nil && f.key == "" }

// Excludes reports whether surely no line of r is within b, on clocks whose
// [Clock.Latest] is latest or earlier.
func (f *Format) Excludes(r Range, b Bounds, latest time.Duration) bool {
	if !f.readsAsStored(r) || b.meets(r.utc) || b.meets(f.zone.toUTC(r.local)) {
		return false
	}
	if !r.yearless.used {
		return true
	}
	if b.Since == NoSince {
		return false
	}
	for year := Time(b.Since - day).Year(); year <= Time(latest).Year(); year++ {
		least := inYear(year, r.yearless.least)
		if leapDay <= r.yearless.least && r.yearless.least < march {
			least = sinceEpoch(year, 1, 1) + leapDay // or March, if the year lacks that day
		}
		if least <= latest && b.meets(f.zone.toUTC(interval{true, least, inYear(year, r.yearless.greatest)})) {
			return false
		}
	}
	return true
}

// Extent returns times between which, both included, all lines of r surely lie.
func (f *Format) Extent(r Range) (least, greatest time.Duration, ok bool) {
	all := r.utc
	all.join(f.zone.toUTC(r.local))
	return all.least, all.greatest, all.used && f.readsAsStored(r) && !r.yearless.used
}

// toUTC returns an interval that holds every reading of the local times in v.
func (z *zone) toUTC(v interval) interval {
	if v.used {
		v.least -= max(z.offsetAt(v.least-day), z.offsetAt(v.least+day))
		v.greatest -= min(z.offsetAt(v.greatest-day), z.offsetAt(v.greatest+day))
	}
	return v
}
