package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/lzscan/lzscan/internal/storage/store"
)

// slow is the time from which a command is run only three times.
const slow = 2 * time.Second

// A result has the median run of each side of a race.
type result struct {
	race
	ours sample
	peer sample
}

func (r result) ratio() float64 { return float64(r.peer.took) / float64(r.ours.took) }

// race runs the two sides in turn, after a first run of each that warms the cache
// and gives the answers to check.
func (b *bench) race(ctx context.Context, r race) (result, error) {
	if err := b.provide(ctx, r.needs, r.ours, r.peer, r.reference); err != nil {
		return result{}, err
	}
	var samples [2][]sample
	for round := 0; round <= b.runs; round++ {
		for side, c := range []command{r.ours, r.peer} {
			if round > 3 && samples[side][0].took > slow {
				continue
			}
			s, err := b.run(ctx, c, fmt.Sprint("output", side))
			if err != nil {
				return result{}, err
			}
			samples[side] = append(samples[side], s)
		}
		if round == 0 {
			if err := b.check(ctx, r, samples[0][0], samples[1][0]); err != nil {
				return result{}, fmt.Errorf("the answers differ: %w", err)
			}
		}
	}
	done := result{race: r, ours: median(samples[0][1:]), peer: median(samples[1][1:])}
	b.logf("  %s against %s", seconds(done.ours.took), seconds(done.peer.took))
	return done, nil
}

func (b *bench) check(ctx context.Context, r race, ours, theirs sample) (err error) {
	if r.reference != "" {
		if theirs, err = b.run(ctx, r.reference, "reference"); err != nil || r.agree == nil {
			return err
		}
	}
	ourText, ourErr := os.ReadFile(ours.output)
	theirText, theirErr := os.ReadFile(theirs.output)
	if err := errors.Join(ourErr, theirErr); err != nil {
		return err
	}
	return r.agree(string(ourText), string(theirText))
}

func median(samples []sample) sample {
	slices.SortFunc(samples, func(a, b sample) int { return cmp.Compare(a.took, b.took) })
	return samples[len(samples)/2]
}

// A weight has the sizes of a weighing, in bytes.
type weight struct {
	weighing
	ours int64
	peer int64
}

func (b *bench) weigh(ctx context.Context, w weighing) (weight, error) {
	done := weight{weighing: w}
	if err := b.provide(ctx, []string{w.corpus}, w.peer); err != nil {
		return done, err
	}
	s, err := b.run(ctx, w.peer, "output1")
	if err != nil {
		return done, err
	}
	info, err := os.Stat(s.output)
	if err != nil {
		return done, err
	}
	done.peer = info.Size()
	err = store.List(ctx, b.path(w.corpus), func(file store.Info) error {
		done.ours += file.Size
		return nil
	})
	return done, err
}
