package query

import (
	"testing"
	"time"
)

func TestParseDuration(t *testing.T) {
	const day = 24 * time.Hour
	for text, want := range map[string]time.Duration{"0": 0, "500ms": time.Second / 2, "1d": day, "1.5d": 36 * time.Hour,
		"2w": 14 * day, "1w2d3h": 9*day + 3*time.Hour, "-1s": -time.Second} {
		if got, err := ParseDuration(text); got != want || err != nil {
			t.Errorf("%s: got %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "d", "7", "1h1d", "1d1w", "-1d", "1d-1h", "1e3d", "infd", "7 days", "9999999d"} {
		if got, err := ParseDuration(text); err == nil {
			t.Errorf("%q: got %v, want an error", text, got)
		}
	}
}

func TestTime(t *testing.T) {
	now, zone := time.Date(2026, 3, 9, 12, 0, 0, 0, time.UTC), time.FixedZone("", 3600)
	for text, want := range map[Time]string{
		"7d":                        "2026-03-02T12:00:00Z",
		"90m":                       "2026-03-09T10:30:00Z",
		"2026-03-02":                "2026-03-01T23:00:00Z",
		"2026-03-02 09:00":          "2026-03-02T08:00:00Z",
		"2026-03-02t09:00:04.25z":   "2026-03-02T09:00:04.25Z",
		"2026-03-02T09:00:04-07:00": "2026-03-02T16:00:04Z",
		"2026-03-02 09:00:04 +0200": "2026-03-02T07:00:04Z",
	} {
		got, err := text.At(now, zone)
		if err != nil || got.UTC().Format(time.RFC3339Nano) != want {
			t.Errorf("%s: got %v, %v; want %s", text, got, err, want)
		}
	}
	for _, text := range []Time{"yesterday", "-1h", "2026-02-30", "02/03/2026", "09:00"} {
		if got, err := text.At(now, zone); err == nil {
			t.Errorf("%s: got %v, want an error", text, got)
		}
	}
}
