package gcs

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"slices"
	"strconv"
	"sync/atomic"

	"cloud.google.com/go/storage"

	"github.com/lzscan/lzscan/internal/storage/store"
)

// tokenKey is the metadata key under which a guarded write signs its object.
const tokenKey = "lzscan-write"

// heldLen is how much an upload holds back, so that a small object is sent in
// one request and without a chunk's worth of memory.
const heldLen = 1 << 20

var errUnsure = errors.New("a reply was lost, and the object has changed since: the write may or may not have taken effect")

// Create implements [store.Store].
func (s *service) Create(ctx context.Context, path string, cond store.Condition) (store.Writer, error) {
	bucket, name, err := s.locate(ctx, path)
	if err != nil {
		return nil, err
	}
	if isFolder(name) {
		return nil, fmt.Errorf("writing %s: is a folder", path)
	}
	u := &upload{service: s, path: path, handle: bucket.Object(name)}
	guarded := u.handle.Retryer(storage.WithErrorFunc(u.shouldRetry))
	if cond != (store.Condition{}) {
		precondition := storage.Conditions{DoesNotExist: cond.Absent}
		if !cond.Absent {
			if precondition.GenerationMatch, err = strconv.ParseInt(string(cond.Version), 10, 64); err != nil {
				return nil, u.wrap(store.ErrConflict) // a version from another store
			}
		}
		guarded, u.token = guarded.If(precondition), rand.Text()
	}
	u.ctx, u.cancel = context.WithCancelCause(ctx)
	u.writer = guarded.NewWriter(u.ctx)
	u.writer.ChunkSize = s.chunk
	u.writer.ProgressFunc = func(int64) { u.failures.Store(0) }
	u.writer.ChunkRetryDeadline = s.patience
	if u.token != "" {
		u.writer.Metadata = map[string]string{tokenKey: u.token}
	}
	return u, nil
}

type upload struct {
	*service
	ctx    context.Context
	cancel context.CancelCauseFunc
	path   string
	handle *storage.ObjectHandle
	writer *storage.Writer

	held    []byte
	sending bool

	failures atomic.Int32 // requests that have failed since a chunk was last stored

	token  string      // of a guarded write
	unsure atomic.Bool // a request failed in a way that may have stored the object
}

func (u *upload) shouldRetry(err error) bool {
	retry := u.retries(err, int(u.failures.Add(1)))
	if retry && statusOf(err) != http.StatusTooManyRequests {
		u.unsure.Store(true)
	}
	return retry
}

func (u *upload) wrap(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("writing %s: %w", u.path, err)
}

func (u *upload) Write(data []byte) (int, error) {
	if u.ctx.Err() != nil {
		return 0, u.wrap(context.Cause(u.ctx))
	}
	if !u.sending && len(u.held)+len(data) < heldLen {
		u.held = append(u.held, data...)
		return len(data), nil
	}
	if err := u.send(data); err != nil {
		err = u.judge(err)
		u.cancel(err)
		return 0, u.wrap(err)
	}
	return len(data), nil
}

// send passes on what is held, and then data.
func (u *upload) send(data []byte) (err error) {
	held := u.held
	u.held = nil
	u.sending = true
	for _, part := range [][]byte{held, data} {
		for chunk := range slices.Chunk(part, u.chunk) {
			within(u.patience, u.cancel, func() { _, err = u.writer.Write(chunk) })
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (u *upload) Commit() error {
	defer u.Abort()
	if u.ctx.Err() != nil {
		return u.wrap(context.Cause(u.ctx))
	}
	if !u.sending {
		u.writer.ChunkSize = len(u.held) + 1 // 0 would turn retries off
	}
	err := u.send(nil)
	if err == nil {
		within(u.patience, u.cancel, func() { err = u.writer.Close() })
	}
	if statusOf(err) == http.StatusPreconditionFailed && u.unsure.Load() {
		return u.wrap(u.settle())
	}
	return u.wrap(u.judge(err))
}

func (u *upload) judge(err error) error {
	switch status := statusOf(err); {
	case status == http.StatusPreconditionFailed && u.token != "":
		return store.ErrConflict
	case status == http.StatusNotFound:
		return errNoBucket
	}
	return explain(u.ctx, err)
}

// settle decides a guarded write that failed its precondition on a retry, as it
// would if the first try had succeeded unheard. It never reports a conflict: that
// promises that nothing was stored, and callers then remove the files that the
// object lists, on which a later writer may already have built.
func (u *upload) settle() error {
	attrs, err := u.attrs(u.ctx, u.handle)
	switch {
	case err == nil && attrs.Metadata[tokenKey] == u.token:
		return nil
	case err == nil || errors.Is(err, fs.ErrNotExist):
		return errUnsure
	}
	return err
}

func (u *upload) Abort() { u.cancel(fs.ErrClosed) }
