// Package demand carries the size of a job from the transforms that plan it to
// the runner that must choose how many machines to start.
//
// A transform puts its [Work] in the context of a Beam scope, with [With]. The
// launcher finds it there when it reads the finished graph.
package demand

import (
	"context"
	"time"
)

// Work is the size of a step that many machines can share.
type Work struct {
	// Items is the number of shards, files or tasks. Each keeps one core busy.
	Items int
	// CoreTime is a rough guess at how long one core would take for all of them.
	CoreTime time.Duration
}

// Rough costs on one core. A wrong guess changes only the first size of a job.
const (
	itemTime       = 100 * time.Millisecond // three round trips to storage
	scanPerSecond  = 100 << 20              // stored bytes that are fetched and scanned
	inputPerSecond = 50 << 20               // input bytes that are fetched and packed
)

// Scan returns the work of searching so many shards or files, of so many stored bytes in all.
func Scan(items int, storedBytes int64) Work { return guess(items, storedBytes/scanPerSecond) }

// Pack returns the work of so many pack tasks, with so many bytes of input in all.
func Pack(tasks int, inputBytes int64) Work { return guess(tasks, inputBytes/inputPerSecond) }

func guess(items int, seconds int64) Work {
	return Work{Items: items, CoreTime: time.Duration(items)*itemTime + time.Duration(seconds)*time.Second}
}

// Add returns the work of two steps.
func (w Work) Add(other Work) Work {
	return Work{Items: w.Items + other.Items, CoreTime: w.CoreTime + other.CoreTime}
}

// busyTime is the least work for which a core is started. A machine takes some
// minutes to start, and is paid for meanwhile.
const busyTime = 5 * time.Minute

// Cores returns the number of cores that the work is worth: one at least.
func (w Work) Cores() int {
	return max(1, min(w.Items, int(w.CoreTime/busyTime)))
}

type key struct{}

// With returns a context that holds w, and nothing else.
func With(w Work) context.Context { return context.WithValue(context.Background(), key{}, w) }

// From returns the work in a context, which may be nil.
func From(ctx context.Context) Work {
	if ctx == nil {
		return Work{}
	}
	w, _ := ctx.Value(key{}).(Work)
	return w
}
