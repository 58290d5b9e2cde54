package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/googleapis/gax-go/v2"
	df "google.golang.org/api/dataflow/v1b3"
	"google.golang.org/api/googleapi"
)

const loginAdvice = "run `gcloud auth application-default login`, or set GOOGLE_APPLICATION_CREDENTIALS"

// silenceTime is how long the service may be out of reach before a job is given up.
const silenceTime = 15 * time.Minute

// pauses are those between polls, and between attempts at a request.
func pauses() *gax.Backoff {
	return &gax.Backoff{Initial: 100 * time.Millisecond, Max: 15 * time.Second, Multiplier: 2}
}

type dataflowJob struct {
	*dataflow
	id string
}

func (j dataflowJob) String() string { return "Dataflow job " + j.id }

func (j dataflowJob) wait(ctx context.Context) error {
	for pause := pauses(); ; {
		state, err := j.state(ctx)
		if err != nil {
			return plainAPI(err)
		}
		switch state {
		case "JOB_STATE_DONE":
			return nil
		case "JOB_STATE_FAILED":
			return fmt.Errorf("%w: %s", errFailed, j.reason(ctx))
		case "JOB_STATE_CANCELLED", "JOB_STATE_DRAINED", "JOB_STATE_UPDATED":
			return errCancelled
		}
		if err := gax.Sleep(ctx, pause.Pause()); err != nil {
			return err
		}
	}
}

func (j dataflowJob) state(ctx context.Context) (string, error) {
	ctx, stop := context.WithTimeout(ctx, silenceTime)
	defer stop()
	found, err := persist(ctx, j.jobs.Get(j.Dataflow.Project, j.Dataflow.Region, j.id).Context(ctx).Do)
	if err != nil {
		return "", err
	}
	return found.CurrentState, nil
}

// reason returns the error that ended the job. Dataflow logs every failed attempt at
// a step, also those whose retry succeeds, and then its own verdict.
func (j dataflowJob) reason(ctx context.Context) string {
	ctx, stop := context.WithTimeout(ctx, answerTime)
	defer stop()
	list := j.jobs.Messages.List(j.Dataflow.Project, j.Dataflow.Region, j.id).MinimumImportance("JOB_MESSAGE_ERROR").Context(ctx)
	var reason string
	for {
		page, err := persist(ctx, list.Do)
		if err != nil {
			return "see its log in the console"
		}
		for _, message := range page.JobMessages {
			if reason == "" || !pointsBack(message.MessageText) {
				reason = message.MessageText
			}
		}
		if page.NextPageToken == "" {
			return cmp.Or(brief(reason), "see its log in the console")
		}
		list.PageToken(page.NextPageToken)
	}
}

// pointsBack reports whether a verdict leaves the cause to the message before it.
func pointsBack(message string) bool {
	return strings.Contains(message, "work item has failed") || strings.TrimSpace(message) == "Workflow failed."
}

func (j dataflowJob) cancel(ctx context.Context) error {
	_, err := persist(ctx, j.jobs.Update(j.Dataflow.Project, j.Dataflow.Region, j.id, &df.Job{RequestedState: "JOB_STATE_CANCELLED"}).Context(ctx).Do)
	return err
}

// persist repeats a request while its faults may pass, until ctx ends.
func persist[T any](ctx context.Context, request func(...googleapi.CallOption) (T, error)) (T, error) {
	for pause := pauses(); ; {
		reply, err := request()
		if !isPassing(err) || gax.Sleep(ctx, pause.Pause()) != nil {
			return reply, err
		}
	}
}

// statusOf returns the HTTP status behind err, or 0.
func statusOf(err error) int {
	if refusal, ok := errors.AsType[*googleapi.Error](err); ok {
		return refusal.Code
	}
	return 0
}

// isPassing reports whether err is overload, a fault of the service, or no answer.
func isPassing(err error) bool {
	status := statusOf(err)
	return err != nil && (status == 0 || status == http.StatusTooManyRequests || status >= http.StatusInternalServerError)
}

// plainAPI makes one line of the error of a request.
func plainAPI(err error) error {
	refusal, ok := errors.AsType[*googleapi.Error](err)
	switch {
	case !ok:
		return errors.New(brief(err.Error()))
	case refusal.Code == http.StatusUnauthorized:
		return fmt.Errorf("%s (HTTP %d)", loginAdvice, refusal.Code)
	case refusal.Message == "":
		return fmt.Errorf("%s (HTTP %d)", http.StatusText(refusal.Code), refusal.Code)
	}
	return fmt.Errorf("%s (HTTP %d)", brief(refusal.Message), refusal.Code)
}
