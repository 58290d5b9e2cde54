// Package store puts local files and cloud objects behind one interface.
//
// A path with a registered scheme, such as gs://bucket/name, goes to that
// scheme's [Store]; any other is a local path. Objects appear whole or not at
// all. Every error names its path, and wraps [fs.ErrNotExist] if there is no
// such object.
package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
)

// A Version changes whenever an object does. It is never empty.
type Version string

// Info describes an object.
type Info struct {
	Path     string
	Size     int64
	Version  Version
	Modified time.Time
}

// An Object is open for reading, and stays at the version it had then. Its
// reads end with the context it was opened under.
type Object interface {
	io.ReaderAt
	io.Closer
	Info() Info
	// Stream reads n bytes from off in one request; to the end if n is negative.
	Stream(off, n int64) (io.ReadCloser, error)
}

// A Writer makes an object.
type Writer interface {
	io.Writer
	// Commit makes the object durable and visible. If it fails with anything
	// but ErrConflict, the object may have been stored all the same.
	Commit() error
	// Abort discards what was written. After Commit it does nothing.
	Abort()
}

// A Condition guards a write. The zero Condition always holds.
type Condition struct {
	Absent  bool    // the object must not exist
	Version Version // if set, the object must be at this version
}

// ErrConflict is wrapped by the error of a write whose Condition did not hold,
// and by that of a read whose version the store no longer has.
var ErrConflict = errors.New("changed by another writer")

// A Store holds objects. Its paths include their scheme.
type Store interface {
	Open(ctx context.Context, path string) (Object, error)
	Create(ctx context.Context, path string, cond Condition) (Writer, error)
	// List visits every object below the folder dir, at any depth, in no set
	// order. A folder that does not exist is empty.
	List(ctx context.Context, dir string, visit func(Info) error) error
	// Remove deletes an object. One that does not exist is no error.
	Remove(ctx context.Context, path string) error
}

var schemes sync.Map // string to Store

// Register makes s serve the paths that begin with scheme and "://".
func Register(scheme string, s Store) { schemes.Store(scheme, s) }

func schemeOf(path string) (string, bool) {
	scheme, _, ok := strings.Cut(path, "://")
	return scheme, ok && len(scheme) > 1 && !strings.ContainsAny(scheme, `/\.`)
}

// IsLocal reports whether path has no scheme.
func IsLocal(path string) bool {
	_, ok := schemeOf(path)
	return !ok
}

// Join appends slash-separated names to a folder.
func Join(dir string, names ...string) string {
	if IsLocal(dir) {
		return filepath.Join(append([]string{dir}, names...)...)
	}
	return strings.TrimSuffix(dir, "/") + "/" + strings.Join(names, "/")
}

func storeOf(ctx context.Context, path string) (Store, error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if base, ok := baseOf(ctx, path); ok {
		return base, nil
	}
	scheme, ok := schemeOf(path)
	if !ok {
		return Local{}, nil
	}
	if s, ok := schemes.Load(scheme); ok {
		return s.(Store), nil
	}
	return nil, fmt.Errorf("%s: no storage is known for %s:// paths", path, scheme)
}

// Open opens the object at path.
func Open(ctx context.Context, path string) (Object, error) {
	if p, ok := ctx.Value(preloadedKey{path}).(*Preloaded); ok {
		return p, nil
	}
	s, err := storeOf(ctx, path)
	if err != nil {
		return nil, err
	}
	if object := takeFetched(ctx, path); object != nil {
		return object, nil
	}
	return s.Open(ctx, path)
}

// Create starts the object at path, and any folders above it.
func Create(ctx context.Context, path string, cond Condition) (Writer, error) {
	s, err := storeOf(ctx, path)
	if err != nil {
		return nil, err
	}
	return s.Create(ctx, path, cond)
}

// List is [Store.List] on the store of dir.
func List(ctx context.Context, dir string, visit func(Info) error) error {
	s, err := storeOf(ctx, dir)
	if err != nil {
		return err
	}
	return s.List(ctx, dir, visit)
}

// Remove is [Store.Remove] on the store of path.
func Remove(ctx context.Context, path string) error {
	s, err := storeOf(ctx, path)
	if err != nil {
		return err
	}
	return s.Remove(ctx, path)
}

// RemoveAll deletes the folder dir, and every object below it.
func RemoveAll(ctx context.Context, dir string) error {
	if base, ok := baseOf(ctx, dir); ok {
		dir = base.full(dir)
	}
	if IsLocal(dir) {
		return os.RemoveAll(dir)
	}
	return RemoveIf(ctx, dir, func(string) bool { return true })
}

// RemoveIf deletes the chosen objects below dir, many at a time.
func RemoveIf(ctx context.Context, dir string, chosen func(path string) bool) error {
	var removals errgroup.Group
	removals.SetLimit(InFlight)
	err := List(ctx, dir, func(i Info) error {
		if chosen(i.Path) {
			removals.Go(func() error { return Remove(ctx, i.Path) })
		}
		return nil
	})
	return errors.Join(err, removals.Wait())
}

// Reread runs read, which opens and reads an object that writers replace, and
// runs it again a few times if they do so meanwhile.
func Reread(read func() error) error {
	const attempts = 5
	for attempt := 1; ; attempt++ {
		if err := read(); attempt == attempts || !errors.Is(err, ErrConflict) {
			return err
		}
	}
}

// ReadFile returns the whole of an object of at most limit bytes.
func ReadFile(ctx context.Context, path string, limit int64) (data []byte, info Info, err error) {
	err = Reread(func() (err error) {
		data, info, err = readFile(ctx, path, limit)
		return err
	})
	return data, info, err
}

func readFile(ctx context.Context, path string, limit int64) ([]byte, Info, error) {
	o, err := Open(ctx, path)
	if err != nil {
		return nil, Info{}, err
	}
	defer func() { _ = o.Close() }()
	info := o.Info()
	if info.Size > limit {
		return nil, info, fmt.Errorf("%s: %d bytes is above the limit of %d", path, info.Size, limit)
	}
	data := make([]byte, info.Size)
	if n, err := o.ReadAt(data, 0); n < len(data) {
		return nil, info, fmt.Errorf("reading %s: %w", path, err)
	}
	return data, info, nil
}

// WriteFile stores data at path.
func WriteFile(ctx context.Context, path string, data []byte, cond Condition) error {
	w, err := Create(ctx, path, cond)
	if err != nil {
		return err
	}
	defer w.Abort()
	if _, err := w.Write(data); err != nil {
		return err
	}
	return w.Commit()
}
