package events

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"github.com/lzscan/lzscan/query"
)

// A logLine is a line as its writer meant it: the expected answers never read a timestamp.
type logLine struct {
	text string
	time time.Time // zero before the first stamp
	key  string    // "" if there is none
}

func pick[T any](rng *rand.Rand, from ...T) T { return from[rng.IntN(len(from))] }

// A style is a way to write times.
type style struct {
	layout, flag string
	zones        bool
	leap         time.Duration // the longest step between two stamps
}

var styles = []style{
	{layout: time.RFC3339Nano, zones: true, leap: 400 * 24 * time.Hour},
	{layout: "[02/Jan/2006:15:04:05 -0700]", zones: true, leap: time.Hour},
	{layout: time.Stamp, leap: 5 * time.Second},
	{layout: time.Stamp, leap: 10 * 24 * time.Hour},
	{layout: time.TimeOnly, flag: "%H:%M:%S", leap: 9 * time.Hour},
}

var words = []string{"open", "read", "close"}

// randomLog begins just before a new year, with no leap year in sight.
func randomLog(rng *rand.Rand, st style, n int) []logLine {
	now, density := time.Date(2020, 12, 31, 23, 59, 50, 0, time.UTC), pick(rng, 2, 6, 40)
	log := make([]logLine, n)
	for i := range log {
		l := &log[i]
		if i > 0 {
			l.time = log[i-1].time
		}
		if rng.IntN(4) > 0 || i == n-1 {
			now = now.Add(pick(rng, 0, 0, time.Second, 2*time.Second, -time.Second, pick(rng, time.Second, st.leap)))
			l.time = now
			if st.zones {
				l.time = now.In(time.FixedZone("", pick(rng, 0, -8*3600, 5*3600+1800)))
			}
			l.text = l.time.Format(st.layout)
		}
		for _, word := range words {
			if rng.IntN(density) == 0 {
				l.text += " " + word
			}
		}
		l.key = pick(rng, "", "a", "a", "b", "c")
		if l.key != "" {
			l.text += " user=" + l.key
		}
	}
	return log
}

// holds reports whether the lines of one key hold the events.
func holds(log []logLine, q query.Windows, key string) bool {
	filled := 0
	for _, l := range log {
		if filled < len(q.Events) && (q.By == "" || l.key == key) && strings.Contains(l.text, q.Events[filled]) {
			filled++
		}
	}
	return filled == len(q.Events)
}

// naive tries every window that ends after the first old lines, and returns the
// rows of the totals and of the list.
func naive(log []logLine, q query.Windows, old int) (totals, list string) {
	var minimal, bounded, fixed int
	for end := old + 1; end <= len(log); end++ {
		if w := int(q.Window); w > 0 && w <= end && holds(log[end-w:end], q, "") {
			fixed++
		}
		key := log[end-1].key
		if q.By != "" && key == "" || !holds(log[:end], q, key) {
			continue
		}
		start := end - 1
		for !holds(log[start:end], q, key) {
			start--
		}
		if holds(log[start:end-1], q, key) {
			continue
		}
		minimal++
		took := log[end-1].time.Sub(log[start].time).Abs()
		if q.Window > 0 && int64(end-start) > q.Window || q.Within != nil && (log[start].time.IsZero() || took > *q.Within) {
			continue
		}
		bounded++
		list += "s\t"
		if q.By != "" {
			list += key + "\t"
		}
		list += fmt.Sprintf("%d\t%d\t%d", start+1, end, end-start)
		if q.Within != nil {
			list += "\t" + strconv.FormatFloat(took.Seconds(), 'f', -1, 64)
		}
		list += "\n"
	}
	totals = fmt.Sprintf("%t\t%d", minimal > 0, minimal)
	switch {
	case q.Bounded() && q.Within == nil && q.By == "":
		totals += fmt.Sprintf("\t%t\t%d\t%d", bounded > 0, fixed, bounded)
	case q.Bounded():
		totals += fmt.Sprintf("\t%t\t%d", bounded > 0, bounded)
	}
	return totals + "\n", list
}
