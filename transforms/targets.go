package transforms

import (
	"context"
	"io"

	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/search/plan"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

// Targets are corpora, as their manifests stood at one moment, and files.
type Targets struct {
	plan  *plan.Plan
	stdin *input.Stdin
}

// TargetOptions say how to read targets.
type TargetOptions struct {
	Kind shard.Kind // overrides what the files look like
	// Fallback is the kind if no source tells it, as when all are empty.
	Fallback shard.Kind
	Stdin    io.Reader // stands for the name "-"
	// Selection chooses among files, archive members and the sources of corpora.
	Selection *query.Selection
}

// Resolve lists the corpora, files, folders and globs in names. A name that
// cannot be listed becomes a fault of the answer, if another can.
func Resolve(ctx context.Context, names []string, o TargetOptions) (*Targets, error) {
	selection, err := input.NewSelection(o.Selection)
	if err != nil {
		return nil, err
	}
	stdin := input.NewLiveStdin(o.Stdin)
	p, err := plan.Resolve(ctx, names, o.Kind, o.Fallback, selection, stdin)
	if err != nil {
		return nil, err
	}
	return &Targets{plan: p, stdin: stdin}, nil
}

// Kind returns what the targets hold.
func (t *Targets) Kind() shard.Kind { return t.plan.Kind }

// Generation returns the highest [shard.Manifest.Generation] among the targets.
// Pass it to a later query as [Output.Since].
func (t *Targets) Generation() (generation int64) {
	for _, target := range t.plan.Targets {
		if target.Root != nil {
			generation = max(generation, target.Root.Generation)
		}
	}
	return generation
}
