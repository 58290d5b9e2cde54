package jobs

// What a run needs to know of single sources. It never holds them all.

import (
	"context"
	"slices"
	"strings"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

func grewAfter(s *shard.Source, generation int64) bool {
	return slices.ContainsFunc(s.Extents, func(e shard.Extent) bool { return e.Generation > generation })
}

// eachGrown visits, in order, the sources with content from after a generation. It
// reads only the pages that have such.
func eachGrown(ctx context.Context, root *shard.Root, generation int64, visit func(*shard.Source)) error {
	read := func(page int) ([]shard.Source, error) {
		if root.Pages[page].Generation <= generation {
			return nil, nil
		}
		return root.Sources(ctx, page)
	}
	return par.Map(ctx, par.New(store.InFlight), len(root.Pages), read, func(sources []shard.Source) error {
		for i := range sources {
			if grewAfter(&sources[i], generation) {
				visit(&sources[i])
			}
		}
		return nil
	})
}

// subjectsOf returns, by message, the source whose name begins it. Of several, it
// takes the one with the longest name.
func subjectsOf(ctx context.Context, root *shard.Root, messages []string) (map[string]*shard.Source, error) {
	byStart := map[string][]string{}
	for _, message := range messages {
		for end := strings.LastIndex(message, " "); end >= 0; end = strings.LastIndex(message[:end], " ") {
			start := strings.TrimSuffix(message[:end], ":")
			byStart[start] = append(byStart[start], message)
		}
	}
	if len(byStart) == 0 {
		return nil, nil
	}
	subjects := map[string]*shard.Source{}
	return subjects, root.EachSource(ctx, func(_ int, s *shard.Source) error {
		for _, message := range byStart[s.Name] {
			if best := subjects[message]; best == nil || len(best.Name) <= len(s.Name) {
				subjects[message] = new(*s) // a copy, which does not keep its page in memory
			}
		}
		return nil
	})
}
