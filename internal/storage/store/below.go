package store

import (
	"context"
	"path/filepath"
)

type dirKey struct{}

// WithDir returns a context under which relative local paths start from dir, as
// they do for another process that works there.
func WithDir(ctx context.Context, dir string) context.Context {
	return context.WithValue(ctx, dirKey{}, below(dir))
}

// OnDisk returns the name by which package os finds a local path under ctx.
func OnDisk(ctx context.Context, path string) string {
	if base, ok := baseOf(ctx, path); ok {
		return base.full(path)
	}
	return path
}

// baseOf returns the folder of WithDir, if there is one and path starts from it.
func baseOf(ctx context.Context, path string) (below, bool) {
	base, ok := ctx.Value(dirKey{}).(below)
	return base, ok && path != "" && IsLocal(path) && !filepath.IsAbs(path)
}

// below is the file system as it is seen from a folder. Its paths are relative.
type below string

// full does not clean the path: ".." after a link is not lexical.
func (b below) full(path string) string { return string(b) + string(filepath.Separator) + path }

func (b below) Open(ctx context.Context, path string) (Object, error) {
	o, err := Local{}.Open(ctx, b.full(path))
	if file, ok := o.(localObject); ok {
		file.info.Path = path
		return file, nil
	}
	return o, err
}

func (b below) Create(ctx context.Context, path string, cond Condition) (Writer, error) {
	return Local{}.Create(ctx, b.full(path), cond)
}

func (b below) List(ctx context.Context, dir string, visit func(Info) error) error {
	root := b.full(dir)
	return Local{}.List(ctx, root, func(info Info) error {
		name, err := filepath.Rel(root, info.Path)
		if err != nil {
			return err
		}
		info.Path = filepath.Join(dir, name)
		return visit(info)
	})
}

func (b below) Remove(ctx context.Context, path string) error {
	return Local{}.Remove(ctx, b.full(path))
}
