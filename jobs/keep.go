package jobs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/lzscan/lzscan/internal/corpus/pack"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// dropReported drops the sources that are too old, before the queries run. It spares
// those with lines that some query has yet to report, and says whether there are any.
func (r *run) dropReported(ctx context.Context) (spared bool) {
	if r.Keep == 0 {
		return false
	}
	last, _, err := r.readLatest(ctx)
	if err != nil {
		return false // the run is about to end with that error
	}
	return r.dropOld(ctx, last)
}

func (r *run) dropOld(ctx context.Context, state latest) (spared bool) {
	corpus := r.resolve(r.Corpus)
	root, err := shard.OpenRoot(ctx, corpus)
	if errors.Is(err, shard.ErrNoCorpus) {
		return false
	} else if err != nil {
		r.fail(fmt.Errorf("keep: %w", err))
		return false
	}
	state.forgetUnless(&root.Manifest)
	reported := state.reported(r.Queries)
	rule := pack.Rule{Before: r.summary.Started.Add(-r.Keep), Spare: func(s *shard.Source) bool {
		unreported := slices.ContainsFunc(s.Extents, func(e shard.Extent) bool { return e.Generation > reported })
		spared = spared || unreported
		return unreported
	}}
	dropped, err := Drop{Corpus: corpus}.apply(ctx, r.env, rule)
	r.summary.Dropped = append(r.summary.Dropped, dropped...)
	if err != nil {
		r.fail(fmt.Errorf("keep: %w", err))
	}
	return spared
}

// cleanUp deletes what the job no longer needs, once the run has taken effect: the
// old sources that it had to report first, and old results.
func (r *run) cleanUp(ctx context.Context, spared bool) {
	dropped, faults := len(r.summary.Dropped), len(r.faults)
	if spared {
		r.dropOld(ctx, r.next)
	}
	late := len(r.summary.Dropped) > dropped
	if err := r.clearWork(ctx, late); err != nil {
		r.fail(fmt.Errorf("clearing the cache: %w", err))
	}
	r.forgetPatterns(ctx)
	if err := r.deleteOldRuns(ctx); err != nil {
		r.fail(fmt.Errorf("keep-runs: %w", err))
	}
	if late || len(r.faults) > faults {
		if err := writeJSON(ctx, store.Join(r.summary.Folder, summaryName), r.summary, store.Condition{}); err != nil {
			r.fail(err)
		}
	}
}

// clearWork deletes what killed runs have left in the work folder, as it may hold
// lines that have been dropped since. With all, the queries' kept results go too. A
// run that began before this one committed has to begin again in any case.
func (r *run) clearWork(ctx context.Context, all bool) error {
	var litter []string
	for _, folder := range []string{"runs", "queries"} {
		dir := store.Join(r.env.Pipeline.Work, folder)
		err := store.List(ctx, dir, func(info store.Info) error {
			name := filepath.ToSlash(strings.TrimPrefix(info.Path, dir))
			scratch := folder == "runs" || strings.Contains(name, "/jobs/") || strings.Contains(name, "/"+store.TempPrefix)
			if all && !scratch || scratch && info.Modified.Before(r.summary.Started) {
				litter = append(litter, info.Path)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return pack.Sweep(ctx, litter)
}

// deleteOldRuns keeps the newest finished runs. It touches no folder whose name
// is not that of a run, nor that of a run that may be under way.
func (r *run) deleteOldRuns(ctx context.Context) error {
	if r.KeepRuns <= 0 {
		return nil
	}
	output := r.resolve(r.Output)
	earlier, finished := map[string]runName{}, map[string]bool{}
	longAgo := r.summary.Started.Add(-24 * time.Hour) // for numbers from before latest.json was deleted
	err := store.List(ctx, output, func(info store.Info) error {
		folder, file, _ := strings.Cut(filepath.ToSlash(strings.TrimPrefix(info.Path, strings.TrimSuffix(output, "/")))[1:], "/")
		if name, ok := parseRunName(folder); ok && (name.number < r.next.Number || name.started.Before(longAgo)) {
			earlier[folder] = name
			finished[folder] = finished[folder] || file == summaryName
		}
		return nil
	})
	newestFirst := slices.SortedFunc(maps.Keys(earlier), func(a, b string) int {
		return cmp.Or(earlier[b].started.Compare(earlier[a].started), strings.Compare(b, a))
	})
	kept := 1 // this run
	for _, folder := range newestFirst {
		if finished[folder] && kept < r.KeepRuns {
			kept++
		} else if err == nil && folder != r.summary.Run {
			err = store.RemoveAll(ctx, store.Join(output, folder))
		}
	}
	return err
}
