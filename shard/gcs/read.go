package gcs

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http/httptrace"
	"sync/atomic"
	"time"

	"cloud.google.com/go/storage"

	"github.com/lzscan/lzscan/internal/storage/store"
)

// An object is one generation of a stored object. It holds no connection.
type object struct {
	*limits
	ctx    context.Context
	handle *storage.ObjectHandle
	info   store.Info
}

func (o *object) Info() store.Info { return o.info }

func (o *object) Close() error { return nil }

func (o *object) Stream(off, n int64) (io.ReadCloser, error) {
	if off < 0 {
		return nil, &fs.PathError{Op: "read", Path: o.info.Path, Err: fs.ErrInvalid}
	}
	if n < 0 || n > o.info.Size-off {
		n = o.info.Size - off
	}
	return &download{object: o, off: off, end: off + n}, nil
}

func (o *object) ReadAt(dst []byte, off int64) (int, error) {
	r, err := o.Stream(off, int64(len(dst)))
	if err != nil {
		return 0, err
	}
	defer func() { _ = r.Close() }()
	n, err := io.ReadFull(r, dst)
	if err == io.ErrUnexpectedEOF {
		err = io.EOF
	}
	return n, err
}

// maxStalls is how often in a row a silent download is asked for.
const maxStalls = 3

var (
	errCutOff = errors.New("the connection is cut again and again")
	errShort  = errors.New("the reply ended early")
)

// A download reads a range. Google's client resumes one that is cut, but would
// do so for ever if no byte came, and waits for ever on one that is silent.
type download struct {
	*object
	off int64 // what is still to come
	end int64

	// The request in flight, if cancel is not nil.
	request context.Context
	cancel  context.CancelCauseFunc
	body    *storage.Reader
	silence *time.Timer  // ends the request, unless the service is heard from
	tries   atomic.Int32 // HTTP requests since the last byte
}

func (d *download) Read(dst []byte) (n int, err error) {
	if d.off >= d.end {
		return 0, io.EOF
	}
	dst = dst[:min(int64(len(dst)), d.end-d.off)]
	for stalls := 1; len(dst) > 0 && n == 0; stalls++ {
		n, err = d.fetch(dst)
		d.off += int64(n)
		if err == nil {
			continue
		}
		_ = d.Close()
		if !errors.Is(err, errSilent) || stalls >= maxStalls {
			return n, &fs.PathError{Op: "read", Path: d.info.Path, Err: err}
		}
	}
	return n, nil
}

// prepare makes the context of a new request.
func (d *download) prepare() {
	ctx, cancel := context.WithCancelCause(d.ctx)
	silence := time.AfterFunc(d.stall, func() { cancel(errSilent) })
	d.cancel = cancel
	d.silence = silence
	d.request = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GetConn: func(string) {
			if int(d.tries.Add(1)) > 2*d.busyAttempts {
				cancel(errCutOff)
			}
		},
		// A refusal is not silence, so it leaves the client its pauses and attempts.
		GotFirstResponseByte: func() { silence.Reset(d.stall) },
	})
}

// fetch reads from the request in flight, or from a new one.
func (d *download) fetch(dst []byte) (n int, err error) {
	if d.cancel == nil {
		d.prepare()
	}
	d.tries.Store(0)
	d.silence.Reset(d.stall)
	if d.body == nil {
		d.body, err = d.handle.NewRangeReader(d.request, d.off, d.end-d.off)
	}
	if err == nil {
		n, err = d.body.Read(dst)
	}
	d.silence.Stop()
	switch {
	case err == io.EOF && d.off+int64(n) == d.end:
		return n, nil
	case err == io.EOF:
		return n, errShort
	case errors.Is(err, storage.ErrObjectNotExist):
		return n, fmt.Errorf("%w while it was being read", store.ErrConflict)
	}
	return n, explain(d.request, err)
}

func (d *download) Close() error {
	if d.body != nil {
		_ = d.body.Close()
	}
	if d.cancel != nil {
		d.cancel(nil)
	}
	d.body = nil
	d.cancel = nil
	return nil
}
