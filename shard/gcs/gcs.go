// Package gcs makes gs://bucket/name paths work wherever lzscan takes a path:
// for inputs, corpora and results. Import it for that effect alone:
//
//	import _ "github.com/lzscan/lzscan/shard/gcs"
//
// No client is made until such a path is used. Credentials are Google's
// Application Default Credentials. If STORAGE_EMULATOR_HOST is set, requests go
// to that server, without any. LZSCAN_BILLING_PROJECT names the project that pays
// for them, as a requester-pays bucket demands.
//
// Reads are by range, and pinned to the generation that was opened. Guarded
// writes, such as that of a manifest, carry a precondition. Every request is
// retried a bounded number of times, and none waits for ever.
package gcs

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	"cloud.google.com/go/storage"
	"github.com/googleapis/gax-go/v2"
	"google.golang.org/api/googleapi"

	"github.com/lzscan/lzscan/internal/storage/store"
)

const scheme = "gs"

func init() { store.Register(scheme, &service{limits: defaultLimits()}) }

type limits struct {
	attempts     int // for one request
	busyAttempts int // for one that the service is too busy to answer
	backoff      gax.Backoff
	stall        time.Duration // a download may be silent before it is asked for again
	patience     time.Duration // for any other step, with its retries
	pageSize     int           // objects in one reply to a listing
	chunk        int           // bytes in one request of an upload, which holds them in memory
}

// defaultLimits ride out some 25 seconds of broken connections, and some 9 minutes
// of overload: a bucket needs minutes to adapt to a higher rate of requests.
func defaultLimits() limits {
	return limits{
		attempts:     10,
		busyAttempts: 44,
		backoff:      gax.Backoff{Initial: 100 * time.Millisecond, Max: 30 * time.Second, Multiplier: 2},
		stall:        time.Minute,
		patience:     20 * time.Minute,
		pageSize:     1000,
		chunk:        16 << 20,
	}
}

// retries reports whether a request is sent again, after so many attempts have failed.
// The client itself stops at busyAttempts.
func (l *limits) retries(err error, attempts int) bool {
	status := statusOf(err)
	busy := status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable
	return storage.ShouldRetry(err) && (busy || attempts < l.attempts)
}

var errSilent = errors.New("no answer from Cloud Storage")

// within runs step, and cancels its context if it takes longer than limit.
func within(limit time.Duration, cancel context.CancelCauseFunc, step func()) {
	timer := time.AfterFunc(limit, func() { cancel(errSilent) })
	defer timer.Stop()
	step()
}

// service is the [store.Store] for gs:// paths.
type service struct {
	limits

	mu       sync.Mutex
	client   *storage.Client
	emulator string // that client talks to, if any
}

func (s *service) connect() (*storage.Client, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if emulator := os.Getenv("STORAGE_EMULATOR_HOST"); s.client == nil || emulator != s.emulator {
		client, err := storage.NewClient(context.Background()) // which outlives any one call
		if err != nil {
			return nil, fmt.Errorf("no usable Google Cloud credentials: %s (%s)", loginAdvice, oneLine(err.Error()))
		}
		// Unguarded writes and removals may be repeated too: they have one owner.
		client.SetRetry(
			storage.WithPolicy(storage.RetryAlways),
			storage.WithMaxAttempts(s.busyAttempts),
			storage.WithBackoff(s.backoff),
			// Only uploads pass no RetryContext, and they have a function of their own.
			storage.WithErrorFuncWithContext(func(err error, retry *storage.RetryContext) bool { return s.retries(err, retry.Attempt) }))
		s.client = client
		s.emulator = emulator
	}
	return s.client, nil
}

// locate returns the bucket of a path and the name within it, which may be empty.
func (s *service) locate(ctx context.Context, path string) (*storage.BucketHandle, string, error) {
	bucket, name, _ := strings.Cut(strings.TrimPrefix(path, scheme+"://"), "/")
	if bucket == "" {
		return nil, "", fmt.Errorf("%s: no bucket: write gs://BUCKET/NAME", path)
	}
	client, err := s.connect()
	if err != nil {
		return nil, "", fmt.Errorf("%s: %w", path, err)
	}
	return client.Bucket(bucket).UserProject(store.BillingProject(ctx)), name, nil
}

// isFolder reports whether name is the top of a bucket, or the kind of empty
// object that consoles make to show a folder.
func isFolder(name string) bool { return name == "" || strings.HasSuffix(name, "/") }

func infoOf(path string, attrs *storage.ObjectAttrs) store.Info {
	version := store.Version(strconv.FormatInt(attrs.Generation, 10))
	return store.Info{Path: path, Size: attrs.Size, Version: version, Modified: attrs.Updated}
}

// Open implements [store.Store].
func (s *service) Open(ctx context.Context, path string) (store.Object, error) {
	bucket, name, err := s.locate(ctx, path)
	if err != nil {
		return nil, err
	}
	if isFolder(name) {
		return nil, &fs.PathError{Op: "open", Path: path, Err: fs.ErrNotExist}
	}
	attrs, err := s.attrs(ctx, bucket.Object(name))
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	// An object with Content-Encoding gzip is read as stored: else ranges would be ignored.
	handle := bucket.Object(name).Generation(attrs.Generation).ReadCompressed(true)
	return &object{ctx: ctx, limits: &s.limits, handle: handle, info: infoOf(path, attrs)}, nil
}

func (s *service) attrs(ctx context.Context, handle *storage.ObjectHandle) (*storage.ObjectAttrs, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, s.patience, errSilent)
	defer cancel()
	attrs, err := handle.Attrs(ctx)
	return attrs, explain(ctx, err)
}

// Remove implements [store.Store].
func (s *service) Remove(ctx context.Context, path string) error {
	bucket, name, err := s.locate(ctx, path)
	if err != nil || name == "" {
		return err
	}
	ctx, cancel := context.WithTimeoutCause(ctx, s.patience, errSilent)
	defer cancel()
	if err := explain(ctx, bucket.Object(name).Delete(ctx)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return &fs.PathError{Op: "remove", Path: path, Err: err}
	}
	return nil
}

const loginAdvice = "run `gcloud auth application-default login`, or set GOOGLE_APPLICATION_CREDENTIALS"

var errNoBucket = errors.New("the bucket does not exist")

// statusOf returns the HTTP status behind err, or 0.
func statusOf(err error) int {
	if refusal, ok := errors.AsType[*googleapi.Error](err); ok {
		return refusal.Code
	}
	return 0
}

// explain turns the error of a request made under ctx into one line for a user.
func explain(ctx context.Context, err error) error {
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.Is(err, storage.ErrBucketNotExist):
		return errNoBucket
	case errors.Is(err, storage.ErrObjectNotExist):
		return fs.ErrNotExist
	}
	refusal, ok := errors.AsType[*googleapi.Error](err)
	if !ok {
		return errors.New(oneLine(err.Error()))
	}
	detail := fmt.Sprintf("HTTP %d %s", refusal.Code, http.StatusText(refusal.Code))
	if refusal.Message != "" && refusal.Message != http.StatusText(refusal.Code) {
		detail += ": " + oneLine(refusal.Message)
	}
	switch {
	case refusal.Code == http.StatusUnauthorized:
		return fmt.Errorf("%w: %s (%s)", fs.ErrPermission, loginAdvice, detail)
	case refusal.Code == http.StatusBadRequest && strings.Contains(strings.ToLower(refusal.Message+refusal.Body), "requester pays"):
		return fmt.Errorf("%w: this bucket charges whoever reads it: name the project that pays with --billing-project or %s", fs.ErrPermission, store.BillingVariable)
	case refusal.Code == http.StatusForbidden:
		return fmt.Errorf("%w (%s)", fs.ErrPermission, detail)
	case storage.ShouldRetry(refusal):
		return fmt.Errorf("gave up after repeated refusals (%s)", detail)
	}
	return errors.New(detail)
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
