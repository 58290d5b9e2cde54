package storetest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/lzscan/lzscan/internal/storage/store"
)

// ErrInjected is wrapped by the errors that a [Faulty] store makes up.
var ErrInjected = errors.New("injected failure")

// A Mode is a way for a call to fail.
type Mode string

// The modes.
const (
	// Once fails one call, which has no effect.
	Once Mode = "once"
	// Unheard fails one call; a commit or a removal takes effect all the same.
	Unheard Mode = "unheard"
	// Crash fails a call and all later ones, as if the process had been killed.
	Crash Mode = "crash"
)

// A Faulty store is a temporary folder that fails a chosen call. The calls are
// Open, ReadAt, Stream, Create, Write, Commit, List and Remove.
type Faulty struct {
	// Dir is the folder by way of the faults, and Local the same folder without them.
	Dir   string
	Local string

	mu     sync.Mutex
	calls  int
	failAt int
	mode   Mode
}

var faultyStores atomic.Int64

// NewFaulty returns an empty store that is in good health.
func NewFaulty(t testing.TB) *Faulty {
	scheme := fmt.Sprint("faulty", faultyStores.Add(1))
	f := &Faulty{Dir: scheme + "://root", Local: t.TempDir()}
	store.Register(scheme, f)
	return f
}

// FailAt makes the nth call from now fail, counting from 1; none if n is 0.
func (f *Faulty) FailAt(n int, mode Mode) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.calls = 0
	f.failAt = n
	f.mode = mode
}

// Failed reports whether the chosen call has come. A test fails each call in
// turn by raising n until it has not.
func (f *Faulty) Failed() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.failAt > 0 && f.calls >= f.failAt
}

// call counts a call, and returns its failure and whether it takes effect.
func (f *Faulty) call(op, path string) (effective bool, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.calls++
	if f.calls == f.failAt || f.mode == Crash && f.failAt > 0 && f.calls > f.failAt {
		return f.mode == Unheard, &fs.PathError{Op: op, Path: path, Err: ErrInjected}
	}
	return true, nil
}

// change makes a call that alters what is stored.
func (f *Faulty) change(op, path string, do func() error) error {
	effective, injected := f.call(op, path)
	if effective {
		if err := do(); err != nil {
			return err
		}
	}
	return injected
}

func (f *Faulty) local(path string) string {
	return filepath.Join(f.Local, strings.TrimPrefix(path, f.Dir))
}

// Open implements [store.Store].
func (f *Faulty) Open(ctx context.Context, path string) (store.Object, error) {
	if _, err := f.call("open", path); err != nil {
		return nil, err
	}
	object, err := store.Open(ctx, f.local(path))
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, &fs.PathError{Op: "open", Path: path, Err: pathErr.Err}
	} else if err != nil { // a folder, which is no object
		return nil, &fs.PathError{Op: "open", Path: path, Err: errors.Join(fs.ErrNotExist, err)}
	}
	return faultyObject{object, f, path}, nil
}

// Create implements [store.Store].
func (f *Faulty) Create(ctx context.Context, path string, cond store.Condition) (store.Writer, error) {
	if _, err := f.call("create", path); err != nil {
		return nil, err
	}
	w, err := store.Create(ctx, f.local(path), cond)
	if err != nil {
		return nil, err
	}
	return faultyWriter{w, f, path}, nil
}

// List implements [store.Store].
func (f *Faulty) List(ctx context.Context, dir string, visit func(store.Info) error) error {
	if _, err := f.call("list", dir); err != nil {
		return err
	}
	return store.List(ctx, f.local(dir), func(info store.Info) error {
		info.Path = f.Dir + filepath.ToSlash(strings.TrimPrefix(info.Path, f.Local))
		return visit(info)
	})
}

// Remove implements [store.Store].
func (f *Faulty) Remove(ctx context.Context, path string) error {
	return f.change("remove", path, func() error { return store.Remove(ctx, f.local(path)) })
}

type faultyObject struct {
	store.Object
	store *Faulty
	path  string
}

func (o faultyObject) Info() store.Info {
	info := o.Object.Info()
	info.Path = o.path
	return info
}

func (o faultyObject) ReadAt(dst []byte, off int64) (int, error) {
	if _, err := o.store.call("read", o.path); err != nil {
		return 0, err
	}
	return o.Object.ReadAt(dst, off)
}

func (o faultyObject) Stream(off, n int64) (io.ReadCloser, error) {
	if _, err := o.store.call("read", o.path); err != nil {
		return nil, err
	}
	return o.Object.Stream(off, n)
}

type faultyWriter struct {
	store.Writer
	store *Faulty
	path  string
}

func (w faultyWriter) Write(data []byte) (int, error) {
	if _, err := w.store.call("write", w.path); err != nil {
		return 0, err
	}
	return w.Writer.Write(data)
}

func (w faultyWriter) Commit() error { return w.store.change("commit", w.path, w.Writer.Commit) }
