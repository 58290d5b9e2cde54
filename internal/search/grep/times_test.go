package grep

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzscan/lzscan/query"
)

// timedLog puts stamps before most lines of a random text, and returns the time that
// each line then has. It runs through a new year, a little out of order.
func timedLog(rng *rand.Rand, layouts []string) (text string, times []time.Time) {
	now := time.Date(2025, 12, 31, 23, 58, 0, 0, time.UTC)
	var last time.Time
	stamped := []int{1, 2, 20}[rng.IntN(3)]
	for line := range strings.Lines(strings.TrimPrefix(randomText(rng, rng.IntN(80), 0), mark)) {
		if layout := layouts[rng.IntN(len(layouts))]; rng.IntN(stamped) == 0 {
			now = now.Add(time.Duration([]int{0, 0, 1, 7, 30, -9}[rng.IntN(6)]) * time.Second)
			text += now.Format(layout) + " | "
			if layout != time.TimeOnly || !last.IsZero() {
				last = now
			}
		}
		text += line
		times = append(times, last)
	}
	return text, times
}

func TestRangesAndHistogramsAgainstKnownTimes(t *testing.T) {
	styles := [][]string{{time.RFC3339}, {time.DateTime}, {time.Stamp}, {time.DateTime, time.TimeOnly, time.TimeOnly}, {time.RFC3339, time.Stamp}}
	now, found := time.Date(2026, 1, 1, 1, 0, 0, 0, time.UTC), 0
	for seed := range uint64(1500) {
		rng := rand.New(rand.NewPCG(seed, 9))
		l := randomLayout(rng, 6)
		s := randomSearch(rng, l)
		since := now.Add(-62*time.Minute + time.Duration(rng.IntN(150))*time.Second)
		until := since.Add(time.Duration(rng.IntN(300)) * time.Second)
		bound := func(t time.Time) query.Time {
			return query.Time([]string{t.Format(time.RFC3339), t.Format(time.RFC3339), now.Sub(t).String()}[rng.IntN(3)])
		}
		s.Since, s.Until, s.Now = bound(since), bound(until), now
		var sources []source
		var times [][]time.Time
		for i, name := range []string{"a.log", "b.log"}[:1+rng.IntN(2)] {
			text, own := timedLog(rng, styles[rng.IntN(len(styles))])
			times = append(times, own)
			sources = append(sources, source{name: name, text: text, old: rng.IntN(5) / 4 * rng.IntN(len(text)+1),
				timely: func(line int) bool { return !times[i][line].Before(since) && times[i][line].Before(until) }})
		}
		want, wantFound := searchNaively(t, s, sources...)
		if seed%3 == 0 {
			s.Count, s.Quiet, s.FilesWithMatches, s.FilesWithoutMatch, s.OnlyMatching, s.Format = false, false, false, false, false, ""
			s.Histogram = time.Minute
			want = naiveHistogram(t, s, sources, times)
		}
		if wantFound {
			found++
		}
		if got, gotFound, _ := l.run(t, s, sources...); got != want || gotFound != wantFound {
			t.Fatalf("seed %d: %+v in %+v: found %v\n got %q\nwant %q\nin %q", seed, s, l, gotFound, got, want, sources[0].text)
		}
	}
	if found < 300 {
		t.Errorf("only %d searches found a line", found)
	}
}

func naiveHistogram(t *testing.T, s query.Search, sources []source, times [][]time.Time) string {
	counts := map[string]int{}
	for i, src := range sources {
		_, selected := newNaive(t, s, false).selectLines(src)
		for _, line := range selected {
			counts[times[i][line].Truncate(s.Histogram).Format(time.RFC3339)]++
		}
	}
	out := "time\tcount\n"
	for _, start := range slices.Sorted(maps.Keys(counts)) {
		out += fmt.Sprintf("%s\t%d\n", start, counts[start])
	}
	return out
}

func TestSummaryOfIndicators(t *testing.T) {
	text := "start 192.0.2.1\n2026-03-02T09:00:05Z 192.0.2.1 and 192.0.2.1\n  at www.bad.example\n" +
		"2026-03-02T09:00:01Z 192.0.2.2 192.0.2.15\n2026-03-02T09:00:09Z 192.0.2.1"
	s := query.Search{Patterns: patterns("192.0.2.1", "192.0.2.0/30", "bad.example", "::1"), Indicators: true, Summary: true}
	want := strings.ReplaceAll(`indicator lines first last
192.0.2.1 3 2026-03-02T09:00:05Z 2026-03-02T09:00:09Z
192.0.2.0/30 4 2026-03-02T09:00:01Z 2026-03-02T09:00:09Z
bad.example 1 2026-03-02T09:00:05Z 2026-03-02T09:00:05Z
::1 0 . .
`, " ", "\t")
	for seed := range uint64(200) {
		l := randomLayout(rand.New(rand.NewPCG(seed, 10)), 1)
		if got, _, _ := l.run(t, s, source{name: "a.log", text: text}); got != want {
			t.Fatalf("%+v: got\n%s", l, got)
		}
	}
}
