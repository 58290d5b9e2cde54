package transforms

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// failOnWorker returns what a runner makes of a step that fails with err: text alone.
func failOnWorker(t *testing.T, job jobRef, err error) error {
	err = job.do(t.Context(), func(context.Context) error { return err })
	return fmt.Errorf("job 7 failed: bundle 3: %v", err) //nolint:errorlint // a runner loses the type
}

func newStoredJob(t *testing.T) jobRef {
	job, err := newJobRef(Params{Work: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	return job
}

func TestFaultKeepsItsClass(t *testing.T) {
	for _, class := range faultClasses() {
		job := newStoredJob(t)
		cause := fmt.Errorf("two\nlines: %w", class)
		err := job.finish(t.Context(), failOnWorker(t, job, cause), nil)
		for _, other := range faultClasses() {
			if errors.Is(err, other) != errors.Is(cause, other) || err.Error() != cause.Error() {
				t.Errorf("%q came back as %q, and is %q: %v", cause, err, other, errors.Is(err, other))
			}
		}
	}
}

func TestRetriedFaultIsNotTheCause(t *testing.T) {
	job := newStoredJob(t)
	_ = failOnWorker(t, job, shard.ErrConflict)
	fatal := failOnWorker(t, job, fs.ErrPermission)
	_ = failOnWorker(t, job, fs.ErrNotExist)
	if err := job.finish(t.Context(), fatal, nil); err.Error() != fs.ErrPermission.Error() {
		t.Errorf("got %v", err)
	}

	job = newStoredJob(t)
	_ = failOnWorker(t, job, shard.ErrConflict)
	quota := errors.New("quota exceeded")
	err := job.finish(t.Context(), quota, nil)
	if !errors.Is(err, quota) || errors.Is(err, shard.ErrConflict) || !strings.Contains(err.Error(), "an attempt") {
		t.Errorf("got %v", err)
	}
}

func TestFaultOfAnotherJobIsNotClaimed(t *testing.T) {
	mine := newStoredJob(t)
	_ = failOnWorker(t, mine, shard.ErrConflict)
	runErr := failOnWorker(t, newStoredJob(t), fs.ErrPermission)
	if err := mine.finish(t.Context(), runErr, nil); err.Error() != runErr.Error() {
		t.Errorf("got %v", err)
	}
}

func TestWorkersBillTheLaunchersProject(t *testing.T) {
	t.Setenv(store.BillingVariable, "payer")
	job := newStoredJob(t)
	t.Setenv(store.BillingVariable, "")
	var project string
	err := job.do(t.Context(), func(ctx context.Context) error {
		project = store.BillingProject(ctx)
		return nil
	})
	if err != nil || project != "payer" {
		t.Errorf("%q pays: %v", project, err)
	}
}
