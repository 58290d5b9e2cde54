package store

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync"
	"sync/atomic"
)

// A request to a cloud store takes as long as a few megabytes do, so a reader of
// many small ranges spends its time waiting. A preloaded object is read in few
// large chunks instead, the first of them before its reader begins.

const (
	// wholeChunks is the size, in chunks, up to which an object is read at once.
	wholeChunks = 2
	// heldChunks is how many chunks of a larger object stay in memory.
	heldChunks = 8
	// aheadChunks is how many are fetched before their turn, once the reader is
	// seen to go from one chunk to the next.
	aheadChunks = 3
)

// A Preloaded is an object of which some or all is in memory. Closing it as an
// [Object] does nothing, so that it can be opened many times: call Release.
type Preloaded struct {
	object   Object
	path     string
	chunkLen int64
	fetched  atomic.Int64
	fetches  sync.WaitGroup
	cancel   context.CancelFunc

	mu     sync.Mutex
	chunks []*chunk // the one used last comes last
}

// A chunk is a range of an object. Chunks are numbered from the object's end,
// so that the first is a full one where containers keep their directory.
type chunk struct {
	number int64
	off    int64
	ready  chan struct{} // closed once data and err are set
	data   []byte
	err    error
}

// PreloadedSize returns the most memory that an object of this size takes.
func PreloadedSize(size, chunkLen int64) int64 { return min(size, heldChunks*chunkLen) }

// Preload opens an object and reads its last chunk, or all of a small one.
func Preload(ctx context.Context, path string, chunkLen int64) (*Preloaded, error) {
	ctx, cancel := context.WithCancel(ctx)
	object, err := Open(ctx, path)
	if err != nil {
		cancel()
		return nil, err
	}
	p := &Preloaded{object: object, path: path, chunkLen: chunkLen, cancel: cancel}
	size := object.Info().Size
	if size <= wholeChunks*chunkLen {
		p.chunkLen = max(size, 1)
	}
	if size > 0 {
		if last := p.chunkAt(size - 1); last.err != nil {
			p.Release()
			return nil, last.err
		}
	}
	return p, nil
}

type preloadedKey struct{ path string }

// Serve returns a context under which [Open] returns p for its path.
func (p *Preloaded) Serve(ctx context.Context) context.Context {
	return context.WithValue(ctx, preloadedKey{p.path}, p)
}

// Release ends the reads that are under way, and closes the object.
func (p *Preloaded) Release() {
	p.cancel()
	p.fetches.Wait()
	_ = p.object.Close() // nothing was written
}

// Fetched returns how many bytes have come from the store in chunks.
func (p *Preloaded) Fetched() int64 { return p.fetched.Load() }

// Info implements [Object].
func (p *Preloaded) Info() Info { return p.object.Info() }

// Close implements [Object].
func (p *Preloaded) Close() error { return nil }

// Stream implements [Object]. What is not in memory whole takes one request, as ever.
func (p *Preloaded) Stream(off, n int64) (io.ReadCloser, error) {
	if off < 0 || p.Info().Size > p.chunkLen {
		return p.object.Stream(off, n)
	}
	return io.NopCloser(io.NewSectionReader(p, off, n)), nil
}

// ReadAt implements [Object].
func (p *Preloaded) ReadAt(dst []byte, off int64) (n int, err error) {
	if off < 0 {
		return 0, errors.New(p.path + ": read at a negative offset")
	}
	for n < len(dst) {
		at := off + int64(n)
		if at >= p.Info().Size {
			return n, io.EOF
		}
		c := p.chunkAt(at)
		if c.err != nil {
			return n, c.err
		}
		n += copy(dst[n:], c.data[at-c.off:])
	}
	return n, nil
}

// chunkAt waits for the chunk that holds the byte at off.
func (p *Preloaded) chunkAt(off int64) *chunk {
	number := (p.Info().Size - 1 - off) / p.chunkLen
	p.mu.Lock()
	if p.index(number+1) >= 0 { // the chunk before it in the object
		for ahead := max(number-aheadChunks, 0); ahead < number; ahead++ {
			p.hold(ahead)
		}
	}
	c := p.hold(number)
	p.mu.Unlock()
	<-c.ready
	return c
}

func (p *Preloaded) index(number int64) int {
	return slices.IndexFunc(p.chunks, func(c *chunk) bool { return c.number == number })
}

// hold makes a chunk the one used last, and starts to fetch it if it is not held.
func (p *Preloaded) hold(number int64) *chunk {
	var c *chunk
	if i := p.index(number); i >= 0 {
		c = p.chunks[i]
		p.chunks = slices.Delete(p.chunks, i, i+1)
	} else {
		c = p.fetch(number)
	}
	if len(p.chunks) == heldChunks {
		p.chunks = slices.Delete(p.chunks, 0, 1)
	}
	p.chunks = append(p.chunks, c)
	return c
}

func (p *Preloaded) fetch(number int64) *chunk {
	end := p.Info().Size - number*p.chunkLen
	c := &chunk{number: number, off: max(end-p.chunkLen, 0), ready: make(chan struct{})}
	p.fetches.Go(func() {
		defer close(c.ready)
		c.data = make([]byte, end-c.off)
		n, err := p.object.ReadAt(c.data, c.off)
		p.fetched.Add(int64(n))
		if n < len(c.data) {
			c.err = err
		}
	})
	return c
}
