package store

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
)

// Copy writes the object at path to w.
func Copy(ctx context.Context, w io.Writer, path string) error {
	return Read(ctx, path, func(r io.Reader) error {
		_, err := io.Copy(w, r)
		return err
	})
}

// Read hands read the object at path as a stream.
func Read(ctx context.Context, path string, read func(io.Reader) error) error {
	o, err := Open(ctx, path)
	if err != nil {
		return err
	}
	defer func() { _ = o.Close() }()
	r, err := o.Stream(0, -1)
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }()
	return read(r)
}

// Deliver hands write the place that a user named for some output. That is stdout
// (which may be nil) if path is empty or "-"; a device, pipe or link, as it is; and
// else an object, which appears only if write succeeds.
func Deliver(ctx context.Context, path string, stdout io.Writer, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		if stdout == nil {
			stdout = io.Discard
		}
		return write(stdout)
	}
	if info, err := os.Lstat(path); err == nil && info.Mode()&fs.ModeType != 0 {
		f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
		if err != nil {
			return err
		}
		return errors.Join(write(f), f.Close())
	}
	w, err := Create(ctx, path, Condition{})
	if err != nil {
		return err
	}
	defer w.Abort()
	if err := write(w); err != nil {
		return err
	}
	return w.Commit()
}
