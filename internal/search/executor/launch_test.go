package executor

import (
	"testing"
	"time"

	"github.com/lzscan/lzscan/query"
)

func TestAgesAreFixedAtLaunch(t *testing.T) {
	q := Question{Search: &query.Search{Since: "7d", Until: "2026-04-01"}}
	monday := time.Date(2026, 3, 9, 12, 0, 0, 0, time.UTC)
	tuesday := monday.AddDate(0, 0, 1)
	once := q.AtLaunch(monday, false).AtLaunch(tuesday, false).Search
	if once.Since != "2026-03-02T12:00:00Z" || once.Until != "2026-04-01" || !once.Now.Equal(monday) || q.Search.Since != "7d" {
		t.Errorf("got %+v from %+v", once, q.Search)
	}
	if q.AtLaunch(monday, true).Sum() != q.AtLaunch(tuesday, true).Sum() {
		t.Error("the kept frames of one day do not serve the next")
	}
	if q.AtLaunch(monday, false).Sum() == q.AtLaunch(tuesday, false).Sum() {
		t.Error("frames that were cut to one day's range serve another")
	}
}
