package gcs

import (
	"context"
	"errors"
	"io/fs"

	"cloud.google.com/go/storage"
	"google.golang.org/api/iterator"

	"github.com/lzscan/lzscan/internal/storage/store"
)

var _ store.Browser = (*service)(nil)

// List implements [store.Store].
func (s *service) List(ctx context.Context, dir string, visit func(store.Info) error) error {
	bucket, name, err := s.locate(ctx, dir)
	if err != nil {
		return err
	}
	if !isFolder(name) {
		name += "/"
	}
	_, err = s.list(ctx, bucket, dir, storage.Query{Prefix: name}, visit)
	return err
}

// ListPrefix implements [store.Browser].
func (s *service) ListPrefix(ctx context.Context, prefix string, visit func(store.Info) error) error {
	bucket, name, err := s.locate(ctx, prefix)
	if err != nil {
		return err
	}
	_, err = s.list(ctx, bucket, prefix, storage.Query{Prefix: name}, visit)
	return err
}

// ListLevel implements [store.Browser].
func (s *service) ListLevel(ctx context.Context, prefix string, visit func(store.Info) error) ([]string, error) {
	bucket, name, err := s.locate(ctx, prefix)
	if err != nil {
		return nil, err
	}
	return s.list(ctx, bucket, prefix, storage.Query{Prefix: name, Delimiter: "/"}, visit)
}

// list visits the objects that answer a query, and returns the folders that do.
// Its errors name path.
func (s *service) list(ctx context.Context, bucket *storage.BucketHandle, path string, query storage.Query, visit func(store.Info) error) (folders []string, err error) {
	query.Projection = storage.ProjectionNoACL
	if err := query.SetAttrSelection([]string{"Name", "Size", "Generation", "Updated"}); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	root := scheme + "://" + bucket.BucketName() + "/"
	objects := bucket.Objects(ctx, &query)
	objects.PageInfo().MaxSize = s.pageSize
	for {
		var attrs *storage.ObjectAttrs
		within(s.patience, cancel, func() { attrs, err = objects.Next() })
		switch {
		case errors.Is(err, iterator.Done):
			return folders, nil
		case err != nil:
			return nil, &fs.PathError{Op: "list", Path: path, Err: explain(ctx, err)}
		case attrs.Prefix != "":
			folders = append(folders, root+attrs.Prefix)
		case !isFolder(attrs.Name):
			if err := visit(infoOf(root+attrs.Name, attrs)); err != nil {
				return nil, err
			}
		}
	}
}
