package store

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

const (
	// TempPrefix begins the name of a local file that is still being written.
	TempPrefix = ".lzscan-tmp-"
	// LockName is the empty file whose lock orders the guarded writes of a local
	// folder. The system drops the lock when its holder dies.
	LockName = ".lzscan-lock"
)

// Local is the file system. A write goes to a temporary file, which is synced
// and then renamed.
type Local struct{}

func localInfo(path string, fi fs.FileInfo) Info {
	version := fmt.Sprintf("%d-%d-%d", fi.ModTime().UnixNano(), fi.Size(), inode(fi))
	return Info{Path: path, Size: fi.Size(), Version: Version(version), Modified: fi.ModTime()}
}

type localObject struct {
	*os.File
	info Info
}

func (o localObject) Info() Info { return o.info }

func (o localObject) Stream(off, n int64) (io.ReadCloser, error) {
	if n < 0 {
		n = o.info.Size - off
	}
	return io.NopCloser(io.NewSectionReader(o.File, off, n)), nil
}

// Open implements [Store].
func (Local) Open(_ context.Context, path string) (Object, error) {
	f, err := os.Open(path)
	if errors.Is(err, syscall.ENOTDIR) {
		return nil, &fs.PathError{Op: "open", Path: path, Err: fs.ErrNotExist}
	} else if err != nil {
		return nil, err
	}
	fi, err := f.Stat()
	if err == nil && fi.IsDir() {
		err = fmt.Errorf("%s: is a folder", path)
	}
	if err != nil {
		_ = f.Close()
		return nil, err
	}
	return localObject{File: f, info: localInfo(path, fi)}, nil
}

// Create implements [Store].
func (Local) Create(ctx context.Context, path string, cond Condition) (Writer, error) {
	dir := filepath.Dir(path)
	if err := makeDir(dir); err != nil {
		return nil, fmt.Errorf("writing %s: %w", path, err)
	}
	w := &localWriter{ctx: ctx, path: path, cond: cond}
	var err error
	w.temp, err = os.OpenFile(filepath.Join(dir, TempPrefix+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, w.wrap(err)
	}
	w.buf = bufio.NewWriterSize(w.temp, 32<<10)
	return w, nil
}

// makeDir is os.MkdirAll, but the new folders survive a power cut.
func makeDir(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) || dir == filepath.Dir(dir) {
		return err
	}
	if err := makeDir(filepath.Dir(dir)); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return syncDir(filepath.Dir(dir))
}

func syncDir(dir string) error {
	if runtime.GOOS == "windows" { // which cannot sync a folder
		return nil
	}
	d, err := os.Open(dir)
	if err != nil {
		return err
	}
	if err = d.Sync(); errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		err = nil // some network file systems
	}
	return errors.Join(err, d.Close())
}

type localWriter struct {
	ctx  context.Context
	path string
	cond Condition
	temp *os.File // nil once committed or aborted
	buf  *bufio.Writer
}

// wrap names the object in place of its temporary file.
func (w *localWriter) wrap(err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("writing %s: %w", w.path, err)
}

func (w *localWriter) Write(p []byte) (int, error) {
	if w.ctx.Err() != nil {
		return 0, context.Cause(w.ctx)
	}
	n, err := w.buf.Write(p)
	return n, w.wrap(err)
}

func (w *localWriter) Commit() error {
	if w.temp == nil {
		return w.wrap(fs.ErrClosed)
	}
	defer w.Abort()
	if err := errors.Join(w.buf.Flush(), w.temp.Sync(), w.temp.Close()); err != nil {
		return w.wrap(err)
	}
	dir := filepath.Dir(w.path)
	if w.cond != (Condition{}) {
		lock := flock.New(filepath.Join(dir, LockName), flock.SetPermissions(0o666))
		if _, err := lock.TryLockContext(w.ctx, 5*time.Millisecond); err != nil {
			return w.wrap(err)
		}
		defer func() { _ = lock.Close() }()
		if err := w.check(); err != nil {
			return w.wrap(err)
		}
	}
	if w.ctx.Err() != nil {
		return context.Cause(w.ctx)
	}
	if err := os.Rename(w.temp.Name(), w.path); err != nil {
		return w.wrap(err)
	}
	w.temp = nil
	return w.wrap(syncDir(dir))
}

// check tests the condition, under the folder's lock.
func (w *localWriter) check() error {
	fi, err := os.Stat(w.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if w.cond.Version != "" {
			return ErrConflict
		}
		return nil
	case err != nil:
		return err
	case w.cond.Absent || localInfo(w.path, fi).Version != w.cond.Version:
		return ErrConflict
	}
	// Clocks tick coarsely and inodes are reused: a later time makes sure that
	// no earlier version comes back.
	if temp, err := os.Stat(w.temp.Name()); err != nil || temp.ModTime().After(fi.ModTime()) {
		return err
	}
	return os.Chtimes(w.temp.Name(), time.Time{}, fi.ModTime().Add(time.Microsecond))
}

func (w *localWriter) Abort() {
	if w.temp != nil {
		_ = w.temp.Close()
		_ = os.Remove(w.temp.Name())
		w.temp = nil
	}
}

// List implements [Store]. It shows temporary files, but not locks.
func (Local) List(ctx context.Context, dir string, visit func(Info) error) error {
	// The separator makes the walk follow dir if it is a link.
	return filepath.WalkDir(dir+string(filepath.Separator), func(path string, d fs.DirEntry, err error) error {
		var fi fs.FileInfo
		if err == nil && !d.IsDir() && d.Name() != LockName {
			fi, err = d.Info()
		}
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case errors.Is(err, fs.ErrNotExist):
			return nil
		case fi == nil:
			return err
		}
		return visit(localInfo(path, fi))
	})
}

// Remove implements [Store].
func (Local) Remove(_ context.Context, path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
