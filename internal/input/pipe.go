package input

import (
	"context"
	"errors"
	"io"
	"os"
	"sync"
	"time"
)

// Stdin holds standard input and every other pipe of one command, such as a
// FIFO or a process substitution. A pipe can be read only once, so what Sniff
// has read of it waits here for Walk. Different pipes may be used at once.
type Stdin struct {
	mu    sync.Mutex
	pipes map[string]*pipe
	live  bool // see NewLiveStdin
}

// NewStdin returns a Stdin that reads [StdinPath] from r, which may be nil.
func NewStdin(r io.Reader) *Stdin {
	s := &Stdin{pipes: map[string]*pipe{}}
	if r != nil {
		s.pipes[StdinPath] = &pipe{r: r}
	}
	return s
}

// open returns a pipe from its start, and a function to call when done with it.
// Unless it is only being sniffed, that is the last use of it.
func (s *Stdin) open(ctx context.Context, path string, sniffing bool) (r io.Reader, done func(), err error) {
	p := s.pipe(path)
	if p == nil {
		return nil, nil, errors.New("a pipe cannot be read here; give a file")
	}
	p.mu.Lock()
	if p.spent {
		p.mu.Unlock()
		return nil, nil, errors.New("a pipe can be read only once")
	}
	rest := io.Reader(readerFunc(func(b []byte) (int, error) { return p.read(ctx, b) }))
	done = p.mu.Unlock
	if sniffing {
		rest = io.TeeReader(rest, &p.sniffed)
	} else {
		done = func() { p.close(); p.mu.Unlock() }
	}
	return io.MultiReader(io.NewSectionReader(&p.sniffed, 0, p.sniffed.size), rest), done, nil
}

func (s *Stdin) pipe(path string) *pipe {
	if s == nil {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.pipes[path] == nil && path != StdinPath {
		s.pipes[path] = &pipe{path: path}
	}
	return s.pipes[path]
}

// pipeBuffer is the most that one read takes from a pipe.
const pipeBuffer = 1 << 20

type pipe struct {
	mu      sync.Mutex // held by whoever has it open
	sniffed spool
	spent   bool
	err     error

	watched  bool // isLiveText has looked at it
	liveText bool // and said so

	pending chan readResult // of a read that has begun, if any
	unread  []byte          // of what the last read gave

	// These belong to the pending read, which may never end.
	path string // to open, if r is nil
	r    io.Reader
	file *os.File
	buf  []byte
}

type readResult struct {
	n   int
	err error
}

func (p *pipe) read(ctx context.Context, b []byte) (int, error) { return p.readUntil(ctx, b, nil) }

// readUntil gives up when ctx ends, or for now when paused fires. Neither opening
// nor reading a pipe can be interrupted everywhere, so they run apart and never see
// the caller's buffer.
func (p *pipe) readUntil(ctx context.Context, b []byte, paused <-chan time.Time) (int, error) {
	if len(p.unread) == 0 && p.err == nil {
		if p.pending == nil {
			p.pending = make(chan readResult, 1)
			go func(results chan<- readResult, want int) {
				n, err := p.readBlocking(want)
				results <- readResult{n, err}
			}(p.pending, min(len(b), pipeBuffer))
		}
		select {
		case r := <-p.pending:
			p.pending = nil
			p.unread = p.buf[:r.n]
			p.err = r.err
		case <-paused:
			return 0, errPaused
		case <-ctx.Done():
			p.err = context.Cause(ctx)
		}
	}
	n := copy(b, p.unread)
	p.unread = p.unread[n:]
	if len(p.unread) > 0 {
		return n, nil
	}
	return n, p.err
}

func (p *pipe) readBlocking(n int) (int, error) {
	if p.r == nil {
		file, err := os.Open(p.path)
		if err != nil {
			return 0, err
		}
		p.r = file
		p.file = file
	}
	if len(p.buf) < n {
		p.buf = make([]byte, max(n, min(4*len(p.buf), pipeBuffer)))
	}
	return p.r.Read(p.buf[:n])
}

func (p *pipe) close() {
	p.spent = true
	p.sniffed.discard()
	if p.pending != nil {
		return
	}
	p.buf = nil
	if p.file != nil {
		_ = p.file.Close()
	}
}
