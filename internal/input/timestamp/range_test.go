package timestamp

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/lzscan/lzscan/internal/base/wire"
)

func berlin(t *testing.T) *Format {
	t.Helper()
	f, err := New(Options{Zone: "Europe/Berlin"})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// A log that runs through both changes of daylight time keeps its true times,
// however little its stamps say.
func TestDaylightTime(t *testing.T) {
	f := berlin(t)
	for _, layout := range []string{time.Stamp, time.DateTime, time.TimeOnly} {
		for _, start := range []string{"2026-03-28T22:00:00Z", "2026-10-24T22:00:00Z"} {
			first, _ := time.Parse(time.RFC3339, start)
			clock := f.NewClock(Latest(first.AddDate(0, 1, 0)))
			clock.Take(f.Find([]byte(first.In(f.zone.location).Format(time.Stamp))))
			origin := clock.Elapsed()
			for passed := time.Duration(0); passed < 6*time.Hour; passed += 7 * time.Minute {
				line := first.Add(passed).In(f.zone.location).Format(layout)
				clock.Take(f.Find([]byte(line)))
				if layout == time.DateTime && passed == 0 {
					origin = clock.Elapsed()
				}
				date, ok := clock.Date()
				if !ok || date != Of(first)+passed || clock.Elapsed()-origin != passed {
					t.Fatalf("%s, %v after %s: dated %v, after %v", line, passed, start, Time(date), clock.Elapsed()-origin)
				}
			}
		}
	}
}

func TestYearOfSyslog(t *testing.T) {
	var f Format
	written := time.Date(2026, 1, 10, 0, 0, 0, 0, time.UTC)
	for line, want := range map[string]int{"Jan  9 23:00:00": 2026, "Jan 10 12:00:00": 2026, "Dec 31 00:00:00": 2025, "Feb 29 00:00:00": 2024} {
		clock := f.NewClock(Latest(written))
		clock.Take(f.Find([]byte(line)))
		if date, _ := clock.Date(); Time(date).Year() != want || Time(date).Format(time.Stamp) != line {
			t.Errorf("%s: got %v, want it in %d", line, Time(date), want)
		}
	}
	r, _ := RangeOf([]byte("Dec 20 10:00:00 a\nDec 21 10:00:00 b\n"), Stamp{})
	if newest, ok := (Range{}).Union(r).Newest(written); !ok || newest.Format(time.DateTime) != "2025-12-21 10:00:00" {
		t.Errorf("the newest line is of %v", newest)
	}
}

func TestRangeAgainstItsLines(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	latest := Latest(time.Date(2026, 12, 1, 0, 0, 0, 0, time.UTC))
	centres := []string{"2026-03-01", "2026-03-29", "2026-10-25", "2026-01-01", "2025-12-02"}
	layouts := []string{time.RFC3339, time.DateTime, time.Stamp, "no stamp"}
	formats, excluded := []*Format{{}, berlin(t)}, 0
	for range 5000 {
		f := formats[rng.IntN(2)]
		centre, _ := time.Parse(time.DateOnly, centres[rng.IntN(len(centres))])
		near := func() time.Time { return centre.Add(time.Duration(rng.IntN(49)-24) * 20 * time.Minute) }
		b := Bounds{Of(near()), Of(near())}
		if rng.IntN(3) == 0 {
			b.Until = NoUntil
		}
		var text []byte
		var dates []time.Duration
		clock := f.NewClock(latest)
		for range 1 + rng.IntN(3) {
			line := near().Format(layouts[rng.IntN(len(layouts))]) + "\n"
			text = append(text, line...)
			if s := f.Find([]byte(line)); s.Kind != None {
				clock.Take(s)
			}
			date, ok := clock.Date()
			if !ok { // any time may come before
				date = b.Since
			}
			dates = append(dates, date)
		}
		made, _ := RangeOf(text, Stamp{})
		stored := wire.NewReader(made.Append(nil))
		if r := ReadRange(stored); r != made || stored.Err() != nil {
			t.Fatalf("%+v is read as %+v: %v", made, r, stored.Err())
		}
		least, greatest, bounded := f.Extent(made)
		out := f.Excludes(made, b, latest)
		for _, date := range dates {
			if out && b.Holds(date) || bounded && (date < least || date > greatest) {
				t.Fatalf("%s: the range misses %v, for %v to %v", text, Time(date), Time(b.Since), Time(b.Until))
			}
		}
		if out {
			excluded++
		}
	}
	if excluded < 1000 {
		t.Errorf("only %d ranges were ruled out", excluded)
	}
}
