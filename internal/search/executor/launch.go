package executor

import (
	"time"

	"github.com/lzscan/lzscan/query"
)

// AtLaunch returns q as it is asked at now, unless it has a Now of its own. Every
// worker then means the same moment by an age such as 7d.
//
// Ages are replaced by those moments, which lets scans skip blocks by them. But
// the frames then serve no later run. If they are to be kept, ages stay as they
// are: scans ignore them, and the mergers apply them.
func (q Question) AtLaunch(now time.Time, keep bool) Question {
	fix := func(own *time.Time, bounds ...*query.Time) {
		if own.IsZero() {
			*own = now
		}
		for _, bound := range bounds {
			if age, err := query.ParseDuration(string(*bound)); err == nil && bound.IsAge() && !keep {
				*bound = query.Time(own.Add(-age).UTC().Format(time.RFC3339Nano))
			}
		}
	}
	if q.Search != nil {
		q.Search = new(*q.Search)
		fix(&q.Search.Now, &q.Search.Since, &q.Search.Until)
	}
	if q.Windows != nil {
		q.Windows = new(*q.Windows)
		fix(&q.Windows.Now, &q.Windows.Since, &q.Windows.Until)
	}
	return q
}
