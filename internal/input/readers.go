package input

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"
)

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func failing(err error) io.Reader {
	return readerFunc(func([]byte) (int, error) { return 0, err })
}

// A peeker shows the start of a stream without consuming it. Once that is read,
// it adds no copy. Its first error is its last.
type peeker struct {
	r     io.Reader
	ahead []byte
	err   error // what follows ahead
}

// peek returns the next n bytes, or all that precede the end or an error.
func (p *peeker) peek(n int) []byte {
	for len(p.ahead) < n && p.err == nil {
		have := len(p.ahead)
		p.ahead = slices.Grow(p.ahead, min(n-have, max(3*have, 4<<10)))
		var got int
		got, p.err = p.r.Read(p.ahead[have:cap(p.ahead)])
		p.ahead = p.ahead[:have+got]
	}
	return p.ahead[:min(n, len(p.ahead))]
}

func (p *peeker) Read(b []byte) (n int, err error) {
	if len(p.ahead) > 0 {
		n = copy(b, p.ahead)
		p.ahead = p.ahead[n:]
		return n, nil
	}
	if p.err == nil {
		n, p.err = p.r.Read(b)
	}
	return n, p.err
}

// A recorder keeps what is read through it, until it is stopped.
type recorder struct {
	r       io.Reader
	seen    []byte
	stopped bool
}

func (r *recorder) Read(p []byte) (int, error) {
	n, err := r.r.Read(p)
	if !r.stopped {
		r.seen = append(r.seen, p[:n]...)
	}
	return n, err
}

func (r *recorder) stop() {
	if r != nil {
		r.stopped = true
		r.seen = nil
	}
}

// replay returns the whole stream, from its start.
func (r *recorder) replay() io.Reader {
	defer r.stop()
	return io.MultiReader(bytes.NewReader(r.seen), r.r)
}

// skipZeros consumes the zero bytes that r starts with. It returns io.EOF if
// nothing else follows.
func skipZeros(r *bufio.Reader) error {
	for {
		if _, err := r.Peek(1); err != nil {
			return err
		}
		b, _ := r.Peek(r.Buffered())
		rest := bytes.TrimLeft(b, "\x00")
		if _, err := r.Discard(len(b) - len(rest)); err != nil || len(rest) > 0 {
			return err
		}
	}
}

// spoolMemory is how much a spool holds before it moves to a file.
const spoolMemory = 4 << 20

// A spool sets a stream aside so that it can be read again.
type spool struct {
	memory []byte
	file   *os.File // holds all the bytes, if set
	linked bool     // file still has its name
	size   int64
}

func (s *spool) Write(p []byte) (int, error) {
	if s.size+int64(len(p)) > MaxSpool {
		return 0, fmt.Errorf("more than the limit of %d GiB would have to be set aside; give it as a plain file", MaxSpool>>30)
	}
	if s.file == nil && len(s.memory)+len(p) <= spoolMemory {
		s.memory = append(s.memory, p...)
		s.size += int64(len(p))
		return len(p), nil
	}
	if s.file == nil {
		file, err := os.CreateTemp("", "lzscan-spool-")
		if err != nil {
			return 0, err
		}
		// Where an open file can lose its name, not even a kill leaves it behind.
		s.file, s.linked = file, os.Remove(file.Name()) != nil
		if _, err := file.Write(s.memory); err != nil {
			return 0, err
		}
		s.memory = nil
	}
	n, err := s.file.Write(p)
	s.size += int64(n)
	return n, err
}

func (s *spool) ReadAt(p []byte, off int64) (int, error) {
	if s.file != nil {
		return s.file.ReadAt(p, off)
	}
	return bytes.NewReader(s.memory).ReadAt(p, off)
}

func (s *spool) discard() {
	if s.file != nil {
		_ = s.file.Close()
		if s.linked {
			_ = os.Remove(s.file.Name())
		}
	}
	*s = spool{}
}
