package executor

import (
	"context"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/lzscan/lzscan/internal/storage/store"
)

// RemoveSpools deletes the spools of the units from lo up to hi, unless they are
// kept. Call it once every merge has been committed: one that is tried again
// needs its spools.
func (j *Job) RemoveSpools(ctx context.Context, lo, hi int) error {
	var removals errgroup.Group
	removals.SetLimit(store.InFlight)
	for unit := lo; unit < hi; unit++ {
		if _, listed := j.Unit(unit); listed == nil || !j.Folders.Keep {
			removals.Go(func() error { return store.Remove(ctx, j.spoolPath(unit)) })
		}
	}
	return removals.Wait()
}

// RemoveStale deletes what earlier jobs have kept and no later one will need: the
// results of other questions, and of the shards and pages that are gone.
func (j *Job) RemoveStale(ctx context.Context, forms []Form) error {
	if !j.Folders.Keep {
		return nil
	}
	live := map[string]bool{}
	for unit := range j.Units {
		live[j.spoolPath(unit)] = true
	}
	for index := range j.ranges() {
		for _, form := range forms { // another job may ask the same question with the other printer
			live[j.excerptPath(index, Form{Since: form.Since})] = true
			live[j.excerptPath(index, Form{Since: form.Since, Typed: true})] = true
		}
	}
	return store.RemoveIf(ctx, j.Folders.Shared, func(path string) bool { return !live[path] && strings.HasSuffix(path, SpoolSuffix) })
}
