package jobs

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/corpus/pack"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/query"
)

// A Drop deletes the sources of a corpus that meet all of its conditions. None of
// their lines stays, and an append does not store their files again.
type Drop struct {
	Corpus string
	// Sources are globs for the last part of a name or, with a slash, for all of it.
	Sources []string
	// Before chooses the sources whose newest line, or else whose packing, is earlier.
	Before time.Time
	DryRun bool // change nothing
}

// A Dropped is a source that a [Drop] deletes.
type Dropped struct {
	Name         string    `json:"name"`
	ContentBytes int64     `json:"content_bytes"`
	Time         time.Time `json:"time,omitzero"` // that [Drop.Before] was held against
}

// Run drops, in this process whatever the runner. After an error the corpus lists
// either all of the sources or none of them, and another Run finishes the work.
func (j Drop) Run(ctx context.Context, env Env) ([]Dropped, error) {
	if len(j.Sources) == 0 && j.Before.IsZero() {
		return nil, errors.New("say what to drop, with --source or --before")
	}
	if _, err := input.NewSelection(&query.Selection{Include: j.Sources}); err != nil {
		return nil, fmt.Errorf("--source: one of %q is not a glob", j.Sources)
	}
	rule := pack.Rule{Before: j.Before}
	if len(j.Sources) == 0 {
		return j.apply(ctx, env, rule)
	}
	chooser := sourceChooser{globs: j.Sources, used: map[string]bool{}, passed: map[string]bool{}}
	rule.Named = chooser.chooses
	dropped, err := j.apply(ctx, env, rule)
	if err == nil && env.Warn != nil {
		chooser.warn(env.Warn)
	}
	return dropped, err
}

func (j Drop) apply(ctx context.Context, env Env, rule pack.Rule) ([]Dropped, error) {
	packEnv := &pack.Env{Cores: par.New(env.Pipeline.Threads)}
	dropped, err := retry(func() ([]Dropped, error) {
		plan, losses, err := pack.Drop(ctx, packEnv, j.Corpus, rule)
		if err == nil && !j.DryRun {
			_, err = plan.Finish(ctx, packEnv) // Purge takes up what it fails to delete
		}
		if err != nil {
			return nil, err
		}
		dropped := make([]Dropped, len(losses))
		for i, loss := range losses {
			dropped[i] = Dropped{Name: loss.Name, ContentBytes: loss.ContentLen, Time: loss.Time.UTC()}
		}
		return dropped, nil
	})
	if err != nil || j.DryRun {
		return dropped, err
	}
	if err := pack.Purge(ctx, j.Corpus); err != nil {
		return dropped, fmt.Errorf("%s: files with dropped text may remain, until the next drop: %w", j.Corpus, err)
	}
	return dropped, nil
}

// A sourceChooser applies the globs of a drop. They work as those of --include, but
// that a whole name means that one source: deleting too little can be made good.
type sourceChooser struct {
	globs  []string
	mu     sync.Mutex
	used   map[string]bool // the globs that have chosen something
	passed map[string]bool // the whole names that later sources have had too
}

func (c *sourceChooser) chooses(name string) (chosen bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, glob := range c.globs {
		exact := strings.TrimPrefix(name, "./") == strings.TrimPrefix(glob, "./")
		switch {
		case !exact && !input.Matches(glob, name):
		case exact || strings.ContainsAny(glob, "*?[{") || !strings.Contains(glob, "/") && strings.Contains(name, "/"):
			c.used[glob] = true
			chosen = true
		default:
			c.passed[glob] = true
		}
	}
	return chosen
}

func (c *sourceChooser) warn(warn func(string)) {
	for _, glob := range c.globs {
		switch {
		case c.passed[glob] && !slices.Contains(c.globs, glob+"@*"):
			warn(fmt.Sprintf("%s: later sources from that path stay; --source '%s@*' drops those", glob, glob))
		case !c.used[glob]:
			warn(glob + ": no source has such a name")
		}
	}
}
