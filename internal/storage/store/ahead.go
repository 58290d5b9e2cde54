package store

import (
	"bytes"
	"context"
	"io"
	"sync"

	"golang.org/x/sync/semaphore"
)

const (
	// InFlight is how many requests a loop over cloud objects keeps going,
	// whatever the number of cores.
	InFlight = 32
	// aheadBytes bounds what one [ReadAhead] holds for objects not yet opened.
	aheadBytes = 32 << 20
)

// A Start is the first Len bytes of the object at Path.
type Start struct {
	Path string
	Len  int64
}

type aheadKey struct{}

// ReadAhead fetches the starts of cloud objects in the background, in the order in
// which the caller is going to open them. Under the context that it returns, the
// first [Open] of each gets what has been fetched. So a loop that takes one object
// at a time does not wait for two round trips each. Call stop when it has ended.
//
// An object that is never opened keeps its share of the memory until then.
func ReadAhead(ctx context.Context, starts []Start) (_ context.Context, stop func()) {
	a := &ahead{waiting: map[string]*fetch{}, room: semaphore.NewWeighted(aheadBytes)}
	var queue []*fetch
	for _, s := range starts {
		if !IsLocal(s.Path) && a.waiting[s.Path] == nil {
			s.Len = min(s.Len, aheadBytes/4)
			f := &fetch{Start: s, share: max(s.Len, aheadBytes/InFlight)}
			a.waiting[s.Path] = f
			queue = append(queue, f)
		}
	}
	if len(queue) == 0 {
		return ctx, func() {}
	}
	fetching, cancel := context.WithCancel(context.WithValue(ctx, aheadKey{}, nil))
	var running sync.WaitGroup
	running.Go(func() {
		for _, f := range queue {
			if a.room.Acquire(fetching, f.share) != nil {
				return
			}
			if a.begin(f) {
				running.Go(func() { f.run(fetching) })
			} else {
				a.room.Release(f.share)
			}
		}
	})
	return context.WithValue(ctx, aheadKey{}, a), func() {
		cancel()
		running.Wait()
		for _, f := range a.waiting {
			if f.object != nil {
				_ = f.object.Close()
			}
		}
	}
}

// An ahead is the state of one ReadAhead.
type ahead struct {
	room *semaphore.Weighted // what is left of aheadBytes

	mu      sync.Mutex
	waiting map[string]*fetch // those not yet opened, by path
}

// A fetch is the opening of one object.
type fetch struct {
	Start
	share  int64         // of the room; never so small that more than InFlight fit
	done   chan struct{} // nil until it begins, and closed when it ends
	object Object        // nil if it failed
}

// begin reports whether f is still wanted.
func (a *ahead) begin(f *fetch) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.waiting[f.Path] == nil {
		return false
	}
	f.done = make(chan struct{})
	return true
}

// run drops its errors: Open tries again, and reports them in their place.
func (f *fetch) run(ctx context.Context) {
	defer close(f.done)
	object, err := Open(ctx, f.Path)
	if err != nil {
		return
	}
	start := make([]byte, min(f.Len, object.Info().Size))
	n, _ := object.ReadAt(start, 0)
	f.object = &started{Object: object, start: start[:n]}
}

// takeFetched returns the object that is being fetched for path, or nil.
func takeFetched(ctx context.Context, path string) Object {
	a, ok := ctx.Value(aheadKey{}).(*ahead)
	if !ok {
		return nil
	}
	a.mu.Lock()
	f := a.waiting[path]
	delete(a.waiting, path)
	a.mu.Unlock()
	if f == nil || f.done == nil {
		return nil
	}
	<-f.done
	a.room.Release(f.share)
	object := f.object
	f.object = nil // the queue must not keep its bytes
	return object
}

// started is an object whose first bytes are in memory.
type started struct {
	Object
	start []byte
}

func (s *started) ReadAt(p []byte, off int64) (int, error) {
	whole := int64(len(s.start)) == s.Info().Size
	if whole || off+int64(len(p)) <= int64(len(s.start)) {
		return bytes.NewReader(s.start).ReadAt(p, off)
	}
	return s.Object.ReadAt(p, off)
}

func (s *started) Stream(off, n int64) (io.ReadCloser, error) {
	if off < 0 || off >= int64(len(s.start)) {
		return s.Object.Stream(off, n)
	}
	if n < 0 || n > s.Info().Size-off {
		n = s.Info().Size - off
	}
	held := s.start[off:min(off+n, int64(len(s.start)))]
	if int64(len(held)) == n {
		return io.NopCloser(bytes.NewReader(held)), nil
	}
	rest, err := s.Object.Stream(int64(len(s.start)), n-int64(len(held)))
	if err != nil {
		return nil, err
	}
	return struct {
		io.Reader
		io.Closer
	}{io.MultiReader(bytes.NewReader(held), rest), rest}, nil
}
