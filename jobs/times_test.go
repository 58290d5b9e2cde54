package jobs_test

import (
	"strings"
	"testing"
	"time"
)

func TestAnAgeMovesOnAndKeepsTheScannedShards(t *testing.T) {
	s := newSite(t, "- {name: q, search: {patterns: hit, since: 7d, time-zone: UTC}}")
	ago := func(hours time.Duration) string {
		return time.Now().Add(-hours*time.Hour).UTC().Format(time.RFC3339) + " hit\n"
	}
	recent, newest := ago(30)+"  hit again\n", ago(1)
	s.put("incoming/a.log", ago(200)+recent)
	s.run(1, 0)
	s.put("incoming/b.log", newest)
	summary := s.run(1, 1)
	equal(t, "hits", summary.Queries[0].Hits, 3)
	equal(t, "new lines", read(t, summary.Folder, "q.new.tsv"), "incoming/b.log:"+newest)
	page := read(t, summary.Folder, "report.html")
	for _, want := range []string{"Lines by the logs' own time", "15 minutes", ": 2, 0 new", ": 1, 1 new", "since 7d"} {
		if !strings.Contains(page, want) {
			t.Errorf("the report lacks %q", want)
		}
	}
}

func TestTimeKeysOfEventWindows(t *testing.T) {
	s := newSite(t, "- {name: q, alert: found, windows: {events: [A!, B!], within: 1d, join: true, time-field: at, time-zone: Europe/Berlin}}")
	s.put("incoming/b.log", `{"at":"2026-03-28 12:30:00","m":"A!"}`+"\n")
	s.run(1, 0)
	s.put("incoming/a.log", `{"at":"2026-03-29 13:00:00","m":"B!"}`+"\n") // the clocks have gone forward
	s.run(1, 1, "q")
	s.run(0, 2)
}
