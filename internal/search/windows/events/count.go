package events

import (
	"time"

	"github.com/lzscan/lzscan/internal/match/subseq"
	"github.com/lzscan/lzscan/query"
)

// A counter counts the windows in one stream of lines.
type counter struct {
	options *query.Windows
	tracker tracker
	old     bool // an earlier run reported on the lines that are being counted

	counts subseq.Counts
	// Fixed windows are counted by their last lines: all up to settled are. One
	// holds the sequence if it reaches back to the latest minimal window's start.
	settled     int64
	latestStart int64
}

func (q *Query) newCounter() counter {
	return counter{options: &q.options, tracker: tracker{steps: q.steps, rows: map[string][]moment{}}}
}

// step takes the next line that holds events. It returns the start of the minimal
// window that ends there, if that is to be reported and has no more than -w lines.
func (c *counter) step(key []byte, end moment, holds eventSet) (start moment, ok bool) {
	start, ok = c.tracker.step(key, end, holds)
	if !ok {
		return start, false
	}
	c.settle(end.line - 1)
	c.latestStart = start.line
	if c.old {
		return start, false
	}
	c.counts.Minimal++
	return start, c.options.Window == 0 || end.line-start.line < c.options.Window
}

// bound counts such a window if it is within the time allowed, and says so.
func (c *counter) bound(start, end moment) bool {
	if within := c.options.Within; within != nil && (start.time == noTime || end.time == noTime || took(start, end) > *within) {
		return false
	}
	c.counts.Bounded++
	return true
}

// took returns the time between two lines, whichever is earlier: logs are often a
// little out of order, and some run newest first.
func took(start, end moment) time.Duration { return (end.time - start.time).Abs() }

// settle counts the fixed windows that end by line n.
func (c *counter) settle(n int64) {
	if w := c.options.Window; 0 < w && w <= n && !c.old {
		c.counts.Fixed += max(min(n, c.latestStart+w-1)-max(c.settled, w-1), 0)
	}
	c.settled = n
}
