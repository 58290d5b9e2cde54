package pipeline

import (
	"context"
	"errors"
	"io/fs"
	"time"

	"github.com/googleapis/gax-go/v2"

	"github.com/lzscan/lzscan/internal/storage/store"
)

// If Prism sees a worker's process end before it sees its connection close, or
// cannot start it, it leaves the job running for ever. So a worker of Prism keeps
// rewriting an object in the work folder, and the launcher gives the job up when
// none does. Prism starts one worker a job, at once, and never replaces it. Other
// runners queue jobs and replace workers, and get no pulse.

const (
	pulseVariable = "LZSCAN_PULSE" // tells a worker the object's path
	pulsePeriod   = 5 * time.Second
	missedBeats   = 6
)

type pulse struct {
	path   string
	period time.Duration
}

// beat writes the object, and goes on doing so in the background until ctx ends.
func (p pulse) beat(ctx context.Context) {
	// The next write may succeed. If the folder is out of reach, the job's first step says so.
	write := func() { _ = store.WriteFile(ctx, p.path, []byte(time.Now().String()), store.Condition{}) }
	write()
	go func() {
		for gax.Sleep(ctx, p.period) == nil {
			write()
		}
	}()
}

var (
	errWorkerDied = errors.New("a worker has died: run the command again, and it goes on from what was finished")
	errNoWorker   = errors.New("no worker has started: the server must be able to run lzscan at the same path, or at that of --worker-binary")
)

func (p pulse) neverBegan(ctx context.Context) bool {
	_, _, err := store.ReadFile(ctx, p.path, 1<<10)
	return errors.Is(err, fs.ErrNotExist)
}

// watch returns nil when ctx ends, and an error if the pulse stops or never begins.
// It counts looks and not time, since the machine may have been asleep.
func (p pulse) watch(ctx context.Context) error {
	var last store.Version
	for missed := 0; missed < missedBeats; {
		if gax.Sleep(ctx, p.period) != nil {
			return nil
		}
		_, info, err := store.ReadFile(ctx, p.path, 1<<10)
		switch {
		case err == nil && info.Version != last:
			last = info.Version
			missed = 0
		case err == nil || last == "" && errors.Is(err, fs.ErrNotExist):
			missed++
		}
	}
	if last == "" {
		return errNoWorker
	}
	return errWorkerDied
}
