package pack

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/corpus/byname"
	"github.com/lzscan/lzscan/shard"
)

func TestGroupsOfShardsAreIndexedApart(t *testing.T) {
	defer func(was int64) { groupRecords = was }(groupRecords)
	groupRecords = 10
	s, ctx, env := newSite(t), t.Context(), testEnv()
	record := func(i int) string { return fmt.Sprintf(">r%d\n%s\n", i, strings.Repeat("ACGT"[i%4:], 20)) }
	// The first pack is too small for an index, so the second must cover its shards too.
	for _, c := range []struct{ lo, hi, leastGroups int }{{0, 6, 0}, {6, 50, 3}, {50, 80, 2}} {
		var text string
		for i := c.lo; i < c.hi; i++ {
			text += record(i)
		}
		name := fmt.Sprint(c.lo, ".fa")
		s.put(name, text)
		p, err := Split(ctx, env, []string{s.path(name)}, Options{Dir: s.options.Dir, Append: true, ShardSize: MinShardSize})
		s.check(err)
		var results []Result
		s.check(p.Compress(ctx, env, 0, len(p.Tasks), func(r Result) error {
			results = append(results, r)
			return nil
		}))
		groups, err := p.Groups(ctx, results)
		s.check(err)
		var indexes []Index
		for _, group := range slices.Backward(slices.Repeat(groups, 2)) {
			index, err := p.IndexGroup(ctx, env, group)
			s.check(err)
			indexes = append(indexes, index)
		}
		_, litter, err := p.Publish(ctx, env, results, indexes)
		s.check(errors.Join(err, Sweep(ctx, litter)))
		if len(groups) < c.leastGroups || len(litter) != len(groups) {
			t.Fatalf("%d groups, and %d indexes that were made twice", len(groups), len(litter))
		}
		m, err := shard.Load(ctx, p.Dir)
		s.check(err)
		for i := range c.hi {
			var got strings.Builder
			printer := byname.NewPrinter(&got, byname.Parse(fmt.Sprint("r", i)))
			err := printer.Corpus(ctx, p.Dir, m, func(string) bool { return true })
			s.check(errors.Join(err, printer.Finish()))
			if got.String() != record(i) {
				t.Fatalf("r%d is %q", i, got.String())
			}
		}
	}
}
