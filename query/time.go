package query

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// ParseDuration is [time.ParseDuration], and also takes days of 24 hours and
// weeks, first: "7d", "2w", "1d12h".
func ParseDuration(text string) (time.Duration, error) {
	bad := fmt.Errorf("%q is no length of time: give one such as 500ms, 30s, 5m, 12h or 7d", text)
	rest, hours := text, 0.0
	for _, unit := range []struct {
		name  string
		hours float64
	}{{"w", 7 * 24}, {"d", 24}} {
		number, after, found := strings.Cut(rest, unit.name)
		if !found {
			continue
		}
		n, err := strconv.ParseFloat(number, 64)
		if err != nil || strings.Trim(number, "0123456789.") != "" || strings.ContainsAny(after, "+-") {
			return 0, bad
		}
		hours += n * unit.hours
		rest = after
	}
	if rest == "" && text != "" {
		rest = "0"
	}
	d, err := time.ParseDuration(rest)
	if err != nil || hours+d.Hours() >= time.Duration(math.MaxInt64).Hours() {
		return 0, bad
	}
	return d + time.Duration(math.Round(hours*float64(time.Hour))), nil
}

// A Time is a moment as a user gives it: RFC 3339 ("2026-03-02T09:00:00Z", of
// which the zone, the seconds or the whole time of day may be left out), or an
// age ("90m", "7d"). The empty Time is none.
type Time string

// UnmarshalText accepts a Time.
func (t *Time) UnmarshalText(text []byte) error {
	_, err := Time(text).At(time.Time{}, time.UTC)
	if err == nil {
		*t = Time(text)
	}
	return err
}

// IsAge reports whether t counts back from the present.
func (t Time) IsAge() bool {
	age, err := ParseDuration(string(t))
	return err == nil && age >= 0
}

// At returns the moment that t names. An age counts back from now, and zone
// serves a time that states none. The empty Time gives the zero time.
func (t Time) At(now time.Time, zone *time.Location) (time.Time, error) {
	if t == "" {
		return time.Time{}, nil
	}
	if t.IsAge() {
		age, err := ParseDuration(string(t))
		return now.Add(-age), err
	}
	text := strings.ToUpper(strings.Replace(string(t), " ", "T", 1))
	for _, clock := range []string{"", "T15:04", "T15:04:05"} { // seconds may have decimals
		for _, offset := range []string{"", "Z07:00", "Z0700", "Z07", " Z07:00", " Z0700"} {
			if at, err := time.ParseInLocation(time.DateOnly+clock+offset, text, zone); err == nil {
				return at, nil
			}
		}
	}
	return time.Time{}, fmt.Errorf("%q is no time: give one such as 2026-03-02T09:00:00Z or 2026-03-02, or an age such as 90m or 7d", string(t))
}

// validateTimes checks the bounds of a range of times.
func validateTimes(since, until Time) error {
	if err := since.UnmarshalText([]byte(since)); err != nil {
		return fmt.Errorf("--since: %w", err)
	}
	if err := until.UnmarshalText([]byte(until)); err != nil {
		return fmt.Errorf("--until: %w", err)
	}
	return nil
}
