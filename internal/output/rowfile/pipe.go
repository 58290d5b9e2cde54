package rowfile

import (
	"context"
	"io"
)

// Pipe runs write in the background, and read on the caller's goroutine, which is
// where a loop's body and a DoFn's emit must run. Read gets the error of write once
// it has read all that came before. If read returns first, write is stopped.
func Pipe(ctx context.Context, write func(context.Context, io.Writer) error, read func(io.Reader) error) error {
	ctx, cancel := context.WithCancel(ctx)
	r, w := io.Pipe()
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		w.CloseWithError(write(ctx, w))
	}()
	defer func() {
		cancel()
		_ = r.Close() // it never fails
		<-ended
	}()
	return read(r)
}
