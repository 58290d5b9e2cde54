package transforms

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// A runner hands the launcher only the text of a worker's error, among its own
// words. And it may try a step again, so not every error on a worker is why the
// job failed. So a worker stores each error under a name, and puts that name in
// the text. The launcher takes the stored error that the runner's own names.

// faultMark comes before the name of a fault in the text of an error.
const faultMark = "lzscan-fault-"

// faultFolder holds the faults, within the folder of their job.
const faultFolder = "faults"

// faultNameLen is the number of hex digits in the name of a fault.
const faultNameLen = 12

// faultClasses returns the errors that callers test for with [errors.Is].
func faultClasses() []error {
	return []error{store.ErrConflict, shard.ErrNoCorpus, wire.ErrCorrupt, wire.ErrNewer, fs.ErrNotExist, fs.ErrPermission}
}

// A workerFault is an error as it is stored for the launcher.
type workerFault struct {
	Message string
	Classes []string // the texts of the faultClasses that it belongs to
}

func (f workerFault) Error() string { return f.Message }

// Unwrap returns the classes of the fault.
func (f workerFault) Unwrap() (classes []error) {
	for _, class := range faultClasses() {
		for _, text := range f.Classes {
			if text == class.Error() {
				classes = append(classes, class)
			}
		}
	}
	return classes
}

// storeFault stores a worker's error, and returns the error to give the runner.
func (t jobRef) storeFault(ctx context.Context, err error) error {
	fault := workerFault{Message: err.Error()}
	for _, class := range faultClasses() {
		if errors.Is(err, class) {
			fault.Classes = append(fault.Classes, class.Error())
		}
	}
	sum := sha256.Sum256([]byte(fault.Message))
	name := fmt.Sprintf("%x", sum[:faultNameLen/2])
	if put(ctx, t, faultRecord(name), fault) != nil {
		return err // the runner's error will still hold its text
	}
	// The name comes first, since runners cut long messages.
	return fmt.Errorf("%s%s: %w", faultMark, name, err)
}

func faultRecord(name string) record { return record(faultFolder + "/" + name) }

// loadFault returns the worker's error that made the runner fail with runErr.
// If there is none in this job, it returns runErr or an error that wraps it.
func (t jobRef) loadFault(ctx context.Context, runErr error) error {
	_, named, ok := strings.Cut(runErr.Error(), faultMark)
	if ok && len(named) >= faultNameLen {
		fault, err := get[workerFault](ctx, t, faultRecord(named[:faultNameLen]))
		if err != nil {
			return runErr // it belongs to another job of the same pipeline
		}
		return &fault
	}
	if fault, ok := t.latestFault(ctx); ok {
		return fmt.Errorf("%w (an attempt at a step had failed with: %s)", runErr, fault.Message)
	}
	return runErr
}

// latestFault returns the fault that was stored last, if any can be read.
func (t jobRef) latestFault(ctx context.Context) (workerFault, bool) {
	var latest store.Info
	err := store.List(ctx, store.Join(t.folder(), faultFolder), func(info store.Info) error {
		if latest.Path == "" || info.Modified.After(latest.Modified) {
			latest = info
		}
		return nil
	})
	if err != nil || len(latest.Path) < faultNameLen {
		return workerFault{}, false
	}
	fault, err := get[workerFault](ctx, t, faultRecord(latest.Path[len(latest.Path)-faultNameLen:]))
	return fault, err == nil
}
