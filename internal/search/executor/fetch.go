package executor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/lzscan/lzscan/internal/input"
)

// A refetcher reads the text of a file's sources a second time. It goes forward
// where it can, and starts again where it cannot.
type refetcher struct {
	ctx  context.Context
	file input.File

	next   func() (*input.Source, bool)
	stop   func()
	fault  error
	source *input.Source
	member int
	off    int64
}

func (r *refetcher) close() {
	if r.stop != nil {
		r.stop()
		r.stop = nil
	}
}

func (r *refetcher) restart() {
	r.close()
	r.member = -1
	r.next, r.stop = iter.Pull(func(yield func(*input.Source) bool) {
		r.fault = input.Walk(r.ctx, r.file, input.Options{}, func(s *input.Source) error {
			if !yield(s) {
				return errors.New("closed")
			}
			return nil
		})
	})
}

func (r *refetcher) fetch(w io.Writer, member int, off, n int64) error {
	if r.stop == nil || member < r.member || member == r.member && off < r.off {
		r.restart()
	}
	changed := fmt.Errorf("%s: it was replaced or cut while it was being searched", r.file.Path)
	for ; r.member < member; r.member, r.off = r.member+1, 0 {
		var ok bool
		if r.source, ok = r.next(); !ok {
			return errors.Join(r.fault, changed)
		}
	}
	_, err := io.CopyN(io.Discard, r.source, off-r.off)
	r.off = off + n
	if err == nil {
		_, err = io.CopyN(w, r.source, n)
	}
	if err == io.EOF {
		return changed
	}
	return err
}
