package timestamp

import "time"

const (
	day = 24 * time.Hour
	// leapYear is the calendar of yearless stamps.
	leapYear = 1972
	// The times in a leap year at which 29 February and March begin.
	leapDay = 59 * day
	march   = 60 * day
)

func isLeap(year int) bool { return year%4 == 0 && (year%100 != 0 || year%400 == 0) }

func daysIn(year, month int) int {
	switch {
	case month != 2:
		return 30 + (month+month/8)%2
	case isLeap(year):
		return 29
	}
	return 28
}

// sinceEpoch returns the start of a day. It counts years from March, so that a
// leap day is a year's last, and months have 153 days in every five.
func sinceEpoch(year, month, dayOfMonth int) time.Duration {
	const daysTo1970 = 719468 // from 1 March of the year 0
	if month < 3 {
		year--
		month += 12
	}
	days := 365*year + year/4 - year/100 + year/400 + (153*(month-3)+2)/5 + dayOfMonth - 1
	return time.Duration(days-daysTo1970) * day
}

// Time returns the time that lies d after the start of 1970.
func Time(d time.Duration) time.Time { return time.Unix(0, int64(d)).UTC() }

// Of is the inverse of [Time]. A time before or after all stamps gives another such time.
func Of(t time.Time) time.Duration {
	return min(max(t.Sub(time.Unix(0, 0)), sinceEpoch(minYear-2, 1, 1)), sinceEpoch(maxYear+2, 1, 1))
}

// inYear returns the local time of a yearless stamp in a given year.
func inYear(year int, offset time.Duration) time.Duration {
	if offset >= march && !isLeap(year) {
		offset -= day
	}
	return sinceEpoch(year, 1, 1) + offset
}

// yearOf returns the last year in which a yearless stamp is not after latest.
func yearOf(offset, latest time.Duration) int {
	year := Time(latest).Year()
	needsLeap := leapDay <= offset && offset < march
	for inYear(year, offset) > latest || needsLeap && !isLeap(year) {
		year--
	}
	return year
}

// Latest returns the latest local time that a line can show which was written by
// then. Its zone may be ahead, and its clock a little wrong.
func Latest(written time.Time) time.Duration { return Of(written) + day }
