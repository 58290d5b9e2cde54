package input

import (
	"context"
	"errors"
	"io"
	"os"
	"sync"
)

// Stdin holds standard input and every other pipe of one command, such as a
// FIFO or a process substitution. A pipe can be read only once, so what Sniff
// has read of it waits here for Walk. Different pipes may be used at once.
type Stdin struct {
	mu    sync.Mutex
	pipes map[string]*pipe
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

	// These belong to a blocked read for good, once that has been given up.
	abandoned bool
	path      string // to open, if r is nil
	r         io.Reader
	file      *os.File
	buf       []byte
}

// read gives up when ctx ends. Neither opening nor reading a pipe can be
// interrupted everywhere, so they run apart and never see the caller's buffer.
func (p *pipe) read(ctx context.Context, b []byte) (int, error) {
	if p.err != nil {
		return 0, p.err
	}
	type result struct {
		n   int
		err error
	}
	results, want := make(chan result, 1), min(len(b), pipeBuffer)
	go func() {
		n, err := p.readBlocking(want)
		results <- result{n, err}
	}()
	select {
	case r := <-results:
		p.err = r.err
		return copy(b, p.buf[:r.n]), r.err
	case <-ctx.Done():
		p.abandoned, p.err = true, context.Cause(ctx)
		return 0, p.err
	}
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
	if p.abandoned {
		return
	}
	p.buf = nil
	if p.file != nil {
		_ = p.file.Close()
	}
}
