// Package par runs nested loops on a fixed number of threads, and keeps their
// output in order.
//
// A loop always runs on its caller's goroutine, and recruits helpers while the
// [Cores] has threads to spare. So loops nest (shards, then the blocks of one)
// without deadlock or oversubscription, and the last shard gets all the cores.
package par

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
)

// Cores counts the threads that its loops share. A nil Cores has one.
type Cores struct {
	spare chan struct{} // holds a token for each helper at work
}

// New returns a Cores of the given size, or of one thread a core if it is 0.
func New(threads int) *Cores {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	return &Cores{spare: make(chan struct{}, threads-1)}
}

// Threads returns the size of the cores.
func (p *Cores) Threads() int {
	if p == nil {
		return 1
	}
	return cap(p.spare) + 1
}

func (p *Cores) tryAcquire() bool {
	if p == nil {
		return false
	}
	select {
	case p.spare <- struct{}{}:
		return true
	default:
		return false
	}
}

// release frees a thread. A loop's caller lends its own while it waits for its
// helpers, and the last of them hands it back by not releasing.
func (p *Cores) release() { <-p.spare }

// Each calls work for 0 to n-1 in parallel, and returns the first error in that order.
func Each(ctx context.Context, p *Cores, n int, work func(i int) error) error {
	return Map(ctx, p, n, func(i int) (struct{}, error) { return struct{}{}, work(i) }, func(struct{}) error { return nil })
}

// Map calls work for 0 to n-1 in parallel, and out with the results, one at a
// time and in order. At most two results a thread wait for their turn.
func Map[R any](ctx context.Context, p *Cores, n int, work func(i int) (R, error), out func(R) error) error {
	return Stream(ctx, p, Loop[int, R]{Next: Count(n), Out: out,
		Work: func(_ context.Context, i int, emit func(R) error) error {
			r, err := work(i)
			if err != nil {
				return err
			}
			return emit(r)
		}})
}

// Count returns a [Loop.Next] that yields 0 to n-1.
func Count(n int) func() (int, bool, error) {
	i := -1
	return func() (int, bool, error) {
		i++
		return i, i < n, nil
	}
}

// A Loop turns a sequence of items into an ordered sequence of results.
type Loop[T, R any] struct {
	// Next yields the next item, or false at the end. Calls do not overlap.
	Next func() (T, bool, error)
	// Work runs in parallel. Its context ends if the loop fails. Calls to one
	// emit must not overlap; it blocks when the item is too far ahead.
	Work func(ctx context.Context, item T, emit func(R) error) error
	// Out gets the results in order. Calls do not overlap.
	Out func(R) error
	// Size, if set, gives the bytes that a result holds.
	Size func(R) int
}

// maxAhead is how many bytes of results an item may hold before its turn.
const maxAhead = 8 << 20

// Stream runs a loop. An error takes its turn like a result: all that was
// emitted before it goes out first.
func Stream[T, R any](ctx context.Context, p *Cores, loop Loop[T, R]) error {
	s := &stream[T, R]{Loop: loop, cores: p, workers: 1, idle: make(chan struct{})}
	s.ctx, s.cancel = context.WithCancelCause(ctx)
	defer s.cancel(nil)
	s.turn.L = &s.mu
	defer context.AfterFunc(s.ctx, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.turn.Broadcast()
	})()
	s.run()
	<-s.idle
	return context.Cause(s.ctx)
}

// slot holds an item's results until its turn.
type slot[R any] struct {
	results []R
	bytes   int
	done    bool
	err     error
}

type stream[T, R any] struct {
	Loop[T, R]
	cores  *Cores
	ctx    context.Context
	cancel context.CancelCauseFunc
	idle   chan struct{} // closed when the last worker leaves

	nextMu sync.Mutex // orders the calls to Next
	ended  bool

	mu      sync.Mutex
	turn    sync.Cond
	queue   []*slot[R] // only the owner of queue[0] calls Out
	workers int
}

// run works through items until there are none.
func (s *stream[T, R]) run() {
	defer s.leave()
	defer func() {
		// A bug on a helper goroutine would end the process past every handler.
		if r := recover(); r != nil {
			s.cancel(fmt.Errorf("internal error: %v\n%s", r, debug.Stack()))
		}
	}()
	for {
		item, sl, err := s.take()
		if sl == nil {
			return
		}
		if err == nil {
			s.recruit()
			err = s.Work(s.ctx, item, func(r R) error { return s.emit(sl, r) })
		}
		s.finish(sl, err)
	}
}

func (s *stream[T, R]) recruit() {
	if s.cores.tryAcquire() {
		s.mu.Lock()
		s.workers++
		s.mu.Unlock()
		go s.run()
	}
}

func (s *stream[T, R]) leave() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.workers--
	if s.workers == 0 {
		close(s.idle)
	} else {
		s.cores.release()
	}
}

// take returns the next item and its slot, or no slot at the end.
func (s *stream[T, R]) take() (item T, sl *slot[R], err error) {
	s.nextMu.Lock()
	defer s.nextMu.Unlock()
	if s.ended {
		return item, nil, nil
	}
	s.mu.Lock()
	for len(s.queue) >= 2*s.cores.Threads() && s.ctx.Err() == nil {
		s.turn.Wait()
	}
	s.mu.Unlock()
	if s.ctx.Err() != nil {
		return item, nil, nil
	}
	item, ok, err := s.Next()
	s.ended = !ok || err != nil
	if !ok && err == nil {
		return item, nil, nil
	}
	sl = new(slot[R])
	s.mu.Lock()
	s.queue = append(s.queue, sl)
	s.mu.Unlock()
	return item, sl, err
}

func (s *stream[T, R]) emit(sl *slot[R], r R) error {
	sl.results = append(sl.results, r)
	if s.Size != nil {
		const overhead = 64 // so that empty results count too
		sl.bytes += s.Size(r) + overhead
	}
	s.mu.Lock()
	for s.queue[0] != sl && sl.bytes > maxAhead && s.ctx.Err() == nil {
		s.turn.Wait()
	}
	first := s.queue[0] == sl
	s.mu.Unlock()
	if first {
		s.flush(sl)
	}
	return context.Cause(s.ctx)
}

func (s *stream[T, R]) flush(sl *slot[R]) {
	for _, r := range sl.results {
		if s.ctx.Err() != nil {
			break
		}
		if err := s.Out(r); err != nil {
			s.cancel(err)
		}
	}
	clear(sl.results)
	sl.results = sl.results[:0]
	sl.bytes = 0
}

// finish marks an item as done. If it is first, its worker puts out its
// results, and those of the finished items behind it.
func (s *stream[T, R]) finish(sl *slot[R], err error) {
	s.mu.Lock()
	sl.done = true
	sl.err = err
	for mine := s.queue[0] == sl; mine; mine = len(s.queue) > 0 && s.queue[0].done {
		first := s.queue[0]
		s.mu.Unlock()
		s.flush(first)
		if first.err != nil {
			s.cancel(first.err)
		}
		s.mu.Lock()
		s.queue = s.queue[1:]
		s.turn.Broadcast()
	}
	s.mu.Unlock()
}
