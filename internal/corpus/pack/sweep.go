package pack

import (
	"context"
	"errors"
	"os"
	"path"
	"slices"
	"time"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// orphanAge is how old a file that no manifest lists must be before it is taken
// for the leftover of a dead pack, and not for the work of a living one.
const orphanAge = 7 * 24 * time.Hour

// fileNames are sorted. For a million shards, a map would take four times the memory.
type fileNames []string

func (names fileNames) has(name string) bool {
	_, found := slices.BinarySearch(names, name)
	return found
}

// filesOf returns the names of all the files that a generation keeps.
func filesOf(root *shard.Root) fileNames {
	names := append(root.Retired(), shard.ManifestName)
	for _, r := range root.References {
		names = append(names, r.Name)
	}
	for _, f := range slices.Concat(root.Indexes, root.PageFiles()) {
		names = append(names, f.Name)
	}
	names = slices.Grow(names, len(root.Shards))
	for _, s := range root.Shards {
		names = append(names, s.Name)
	}
	slices.Sort(names)
	return names
}

// litter returns the paths of the corpus's files that root does not keep, if the
// plan wrote them or if gone says so.
func (p *Plan) litter(ctx context.Context, root *shard.Root, gone func(name string, modified time.Time) bool) (paths []string, err error) {
	kept := filesOf(root)
	err = store.List(ctx, p.Dir, func(info store.Info) error {
		name, _ := relative(p.Dir, info.Path)
		if !kept.has(name) && IsCorpusFile(p.Dir, info.Path) && (p.wrote(name) || gone(name, info.Modified)) {
			paths = append(paths, info.Path)
		}
		return nil
	})
	return paths, err
}

// Sweep deletes files that [Plan.Publish] has returned, many at a time. It tries
// them all, and returns the first error.
func Sweep(ctx context.Context, paths []string) (first error) {
	remove := func(i int) (failure, _ error) { return store.Remove(ctx, paths[i]), nil }
	err := par.Map(ctx, par.New(store.InFlight), len(paths), remove, func(failure error) error {
		if first == nil {
			first = failure
		}
		return nil
	})
	return errors.Join(first, err)
}

// LitterWarning words a failure to find or delete what a commit left behind.
func LitterWarning(err error) string {
	return "the corpus is complete, but files that it no longer needs remain: " + err.Error()
}

// Abandon deletes what a plan that failed has written, unless it may have committed
// or may be resumed.
func (p *Plan) Abandon(ctx context.Context) {
	if p.unsure || p.Work != "" {
		return
	}
	root, err := shard.OpenRoot(ctx, p.Dir)
	if errors.Is(err, shard.ErrNoCorpus) {
		root = new(shard.Root)
	} else if err != nil {
		return
	}
	// What stays is swept by a later commit.
	paths, _ := p.litter(ctx, root, func(string, time.Time) bool { return false })
	_ = Sweep(ctx, paths)
	if store.IsLocal(p.Dir) && root.Generation == 0 {
		_ = os.Remove(store.Join(p.Dir, Folder)) // only if they are empty
		_ = os.Remove(path.Clean(p.Dir))
	}
}
