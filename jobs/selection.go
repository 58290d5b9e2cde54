package jobs

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/lzscan/lzscan/internal/base/yamlkeys"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/transforms"
)

// withSelection adds include and exclude to keys. *s stays nil unless one is given.
func withSelection(s **query.Selection, keys yamlkeys.Keys) yamlkeys.Keys {
	for _, key := range []string{"include", "exclude"} {
		keys[key] = func(n *yaml.Node) error {
			if *s == nil {
				*s = new(query.Selection)
			}
			if err := yamlkeys.Fields(*s)[key](n); err != nil {
				return err
			}
			_, err := input.NewSelection(*s)
			return err
		}
	}
	return keys
}

// inputSelection returns the choice among the inputs. Like them, a glob for a
// whole name is relative to the job's folder.
func (f *File) inputSelection() *query.Selection {
	if f.Pack.Selection == nil {
		return nil
	}
	resolve := func(globs []string) []string {
		globs = slices.Clone(globs)
		for i, glob := range globs {
			if strings.Contains(glob, "/") && !strings.HasPrefix(glob, "**/") {
				globs[i] = filepath.ToSlash(f.resolveGlob(glob))
			}
		}
		return globs
	}
	return &query.Selection{Include: resolve(f.Pack.Selection.Include), Exclude: resolve(f.Pack.Selection.Exclude)}
}

// selectionKey is empty unless q chooses among the sources.
func (q *Query) selectionKey() string { return (*input.Selection)(q.Selection).Key() }

// targetsOf returns the corpus as a query sees it.
func (r *run) targetsOf(ctx context.Context, q *Query) (*transforms.Targets, error) {
	if q.Selection == nil {
		return r.targets, nil
	}
	corpus := r.resolve(r.Corpus)
	targets, err := transforms.Resolve(ctx, []string{corpus}, transforms.TargetOptions{Selection: q.Selection})
	if err == nil && targets.Generation() != r.targets.Generation() {
		return nil, fmt.Errorf("%s: %w", corpus, store.ErrConflict)
	}
	return targets, err
}
