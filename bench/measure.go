package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/lzscan/lzscan/internal/storage/store"
)

// A result has the median run of each side of a race.
type result struct {
	race
	ours     sample
	peer     sample
	baseline sample // zero if it did not run
}

func (r result) ratio() float64 { return float64(r.peer.took) / float64(r.ours.took) }

// A side is one of the commands of a race, with its runs so far.
type side struct {
	command command
	reset   command
	output  string
	samples []sample
	spent   time.Duration
}

// median leaves out the first run, which warms the cache, unless it is the only one.
func (s *side) median() sample {
	timed := s.samples[min(1, len(s.samples)-1):]
	slices.SortFunc(timed, func(a, b sample) int { return cmp.Compare(a.took, b.took) })
	return timed[len(timed)/2]
}

// race runs the sides in turn. The first run of each gives the answer to check.
func (b *bench) race(ctx context.Context, r race) (result, error) {
	ours := &side{command: r.ours, reset: r.reset, output: "output0"}
	peer := &side{command: r.peer, output: "output1"}
	baseline := &side{command: r.ours.forBaseline(), reset: r.reset.forBaseline(), output: "output2"}
	sides := []*side{ours, peer}
	if b.baseline != "" && !r.noBaseline {
		sides = append(sides, baseline)
	}
	for _, s := range sides {
		if err := b.provide(ctx, r.needs, s.reset, s.command, r.reference); err != nil {
			return result{}, err
		}
	}
	for round := 0; round <= b.runs; round++ {
		for _, s := range sides {
			if err := b.runSide(ctx, s); err != nil {
				return result{}, err
			}
		}
		if round > 0 {
			continue
		}
		if err := b.check(ctx, r, ours.samples[0], peer.samples[0]); err != nil {
			return result{}, fmt.Errorf("the answers differ: %w", err)
		}
		if len(baseline.samples) > 0 && r.agree != nil {
			if err := compare(sameBytes, ours.samples[0], baseline.samples[0]); err != nil {
				return result{}, fmt.Errorf("the baseline's answer differs: %w", err)
			}
		}
	}
	done := result{race: r, ours: ours.median(), peer: peer.median()}
	if len(baseline.samples) > 0 {
		done.baseline = baseline.median()
	}
	b.logf("  %s against %s", seconds(done.ours.took), seconds(done.peer.took))
	return done, nil
}

// runSide gives a side one more run, unless it has used up its time.
func (b *bench) runSide(ctx context.Context, s *side) error {
	if s.spent > b.patience {
		return nil
	}
	if s.reset != "" {
		if _, err := b.run(ctx, s.reset, s.output); err != nil {
			return err
		}
	}
	run, err := b.run(ctx, s.command, s.output)
	s.samples = append(s.samples, run)
	s.spent += run.took
	return err
}

func (b *bench) check(ctx context.Context, r race, ours, theirs sample) (err error) {
	if r.reference != "" {
		if theirs, err = b.run(ctx, r.reference, "reference"); err != nil || r.agree == nil {
			return err
		}
	}
	return compare(r.agree, ours, theirs)
}

func compare(agree func(ours, theirs string) error, ours, theirs sample) error {
	ourText, ourErr := os.ReadFile(ours.output)
	theirText, theirErr := os.ReadFile(theirs.output)
	if err := errors.Join(ourErr, theirErr); err != nil {
		return err
	}
	return agree(string(ourText), string(theirText))
}

// A weight has the sizes of a weighing, in bytes.
type weight struct {
	weighing
	ours     int64
	peer     int64
	baseline int64 // 0 if it did not run
}

func (b *bench) weigh(ctx context.Context, w weighing) (done weight, err error) {
	done.weighing = w
	if done.ours, err = b.corpusSize(ctx, w.workload+ourEnding); err != nil {
		return done, err
	}
	if b.baseline != "" {
		if done.baseline, err = b.corpusSize(ctx, w.workload+baselineEnding); err != nil {
			return done, err
		}
	}
	done.peer, err = b.peerSize(ctx, w)
	return done, err
}

func (b *bench) peerSize(ctx context.Context, w weighing) (total int64, _ error) {
	if w.peer != "" {
		if err := b.provide(ctx, nil, w.peer); err != nil {
			return 0, err
		}
		s, err := b.run(ctx, w.peer, "output1")
		if err != nil {
			return 0, err
		}
		info, err := os.Stat(s.output)
		if err != nil {
			return 0, err
		}
		return info.Size(), nil
	}
	if w.data != "" {
		return folderSize(ctx, filepath.Join(b.data, w.data))
	}
	for _, workload := range w.corpora {
		size, err := b.corpusSize(ctx, workload+ourEnding)
		if err != nil {
			return 0, err
		}
		total += size
	}
	return total, nil
}

func (b *bench) corpusSize(ctx context.Context, name string) (int64, error) {
	if err := b.pack(ctx, name); err != nil {
		return 0, err
	}
	return folderSize(ctx, b.path(name))
}

func folderSize(ctx context.Context, dir string) (total int64, err error) {
	err = store.List(ctx, dir, func(file store.Info) error {
		total += file.Size
		return nil
	})
	return total, err
}
