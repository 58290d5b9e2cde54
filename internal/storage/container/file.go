package container

import (
	"context"
	"fmt"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/storage/store"
)

// A File is a container in storage.
type File struct {
	*Reader
	object store.Object
}

// OpenFile opens the container at path. Unless want is zero, it must be the
// file's digest.
func OpenFile(ctx context.Context, path string, want Digest) (*File, error) {
	return openFile(ctx, path, want, tailLen)
}

// OpenWhole is OpenFile for a file of which all is needed. Unless that is large, it
// is fetched in one read.
func OpenWhole(ctx context.Context, path string, want Digest) (*File, error) {
	const mostAtOnce = 16 << 20
	return openFile(ctx, path, want, mostAtOnce)
}

func openFile(ctx context.Context, path string, want Digest, firstRead int64) (*File, error) {
	object, err := store.Open(ctx, path)
	if err != nil {
		return nil, err
	}
	r, err := openTail(path, object, object.Info().Size, firstRead)
	if err == nil && want != (Digest{}) && want != r.digest {
		err = fmt.Errorf("%s: %w", path, wire.Corrupt("not the file that the manifest lists: swapped or overwritten"))
	}
	if err != nil {
		_ = object.Close()
		return nil, err
	}
	return &File{Reader: r, object: object}, nil
}

// Version returns the version of the stored object.
func (f *File) Version() store.Version { return f.object.Info().Version }

// Close releases the file. Nothing was written, so nothing can fail.
func (f *File) Close() { _ = f.object.Close() }

// WriteFile stores the container that fill writes, whole or not at all, and
// returns its size and digest.
func WriteFile(ctx context.Context, path string, cond store.Condition, fill func(*Writer) error) (int64, Digest, error) {
	out, err := store.Create(ctx, path, cond)
	if err != nil {
		return 0, Digest{}, err
	}
	defer out.Abort()
	w := NewWriter(out)
	if err := fill(w); err != nil {
		return 0, Digest{}, err
	}
	size, digest, err := w.Close()
	if err != nil {
		return 0, Digest{}, err
	}
	return size, digest, out.Commit()
}
