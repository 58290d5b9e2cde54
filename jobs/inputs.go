package jobs

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
	"github.com/lzscan/lzscan/transforms"
)

// appendInputs packs what is new among the inputs, and notes those that fail.
//
// Most runs have no bad input, so the first try just packs. If that fails, the next
// reads each new file through beforehand, and leaves out the bad ones. A log that was
// rotated under the first try is met again in its new place.
func (r *run) appendInputs(ctx context.Context) {
	inputs := r.inputs(ctx)
	if len(inputs) == 0 {
		return
	}
	job := Pack{Inputs: inputs, PackOptions: transforms.PackOptions{Corpus: r.resolve(r.Corpus), Append: true, Root: r.Dir,
		Kind: r.Pack.Kind, Codec: r.Pack.Codec, ShardSize: r.Pack.ShardSize, Terms: r.Pack.Terms,
		Selection: r.inputSelection(), Unattended: true, Ignore: r.ownFiles(inputs)}}
	pack := func() (transforms.PackSummary, error) { return job.Run(ctx, r.env) }
	packed, err := retry(pack)
	if err != nil && ctx.Err() == nil {
		job.KeepGoing = true
		packed, err = retry(pack)
	}
	if err != nil {
		r.fail(fmt.Errorf("nothing was appended: %w", err))
		return
	}
	r.summary.Pack = packed
	for _, fault := range packed.Faults {
		r.fail(errors.New(fault))
	}
}

// inputs returns the paths and globs to pack. A glob that matches nothing is left
// out: no data has come yet. Nor has it if there is no corpus, and no input exists.
func (r *run) inputs(ctx context.Context) (inputs []string) {
	for _, name := range r.Inputs {
		resolved := r.resolve(name)
		if _, err := os.Stat(resolved); err != nil && strings.ContainsAny(name, "*?[{") {
			resolved = r.resolveGlob(name)
			if _, err := input.Expand(ctx, []string{resolved}); errors.Is(err, input.ErrNoMatch) {
				continue
			}
		}
		inputs = append(inputs, resolved)
	}
	if len(inputs) == 0 || r.hasData(ctx) || slices.ContainsFunc(inputs, func(name string) bool { return exists(ctx, name) }) {
		return inputs
	}
	r.env.Warn("nothing to search yet: there is no " + strings.Join(inputs, ", nor "))
	return nil
}

func (r *run) hasData(ctx context.Context) bool {
	root, err := shard.OpenRoot(ctx, r.resolve(r.Corpus))
	return !errors.Is(err, shard.ErrNoCorpus) && (err != nil || root.Kind != "")
}

// exists reports whether an input, if only a dangling link, is there or may be.
func exists(ctx context.Context, name string) bool {
	if _, err := os.Lstat(name); err == nil {
		return true
	}
	files, err := input.Expand(ctx, []string{name})
	return len(files) > 0 || !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, input.ErrNoMatch)
}

// ownFiles returns a regular expression for the files that the job writes, or takes
// its patterns from. Among the inputs, they would be hits of its own queries.
func (r *run) ownFiles(inputs []string) string {
	var choices []string
	add := func(name, suffix string) {
		if target, err := filepath.EvalSymlinks(name); err == nil && target != name {
			choices = append(choices, regexp.QuoteMeta(filepath.ToSlash(target))+suffix)
		}
		choices = append(choices, regexp.QuoteMeta(strings.TrimSuffix(filepath.ToSlash(name), "/"))+suffix)
	}
	output := r.resolve(r.Output)
	within := func(name string) bool {
		return strings.HasPrefix(store.Join(name, "x"), strings.TrimSuffix(store.Join(output, "x"), "x"))
	}
	if slices.ContainsFunc(inputs, within) {
		add(output, `/(`+runNamePattern+`/|\.|`+regexp.QuoteMeta(latestName)+`$)`)
	} else {
		add(output, "/")
	}
	if work, err := filepath.Abs(r.env.Pipeline.Work); err == nil && store.IsLocal(r.env.Pipeline.Work) {
		add(work, "/(packs|queries|runs|jobs)/")
	}
	if r.name != "" {
		add(r.resolve(r.name), "$")
	}
	for _, q := range r.Queries {
		for _, file := range slices.Concat(q.PatternFiles, q.IndicatorFiles, q.AssayFiles) {
			add(r.resolve(file), "$")
		}
	}
	// A path need not be UTF-8, and a regular expression reads a stray byte as U+FFFD.
	return string([]rune("^(?:" + strings.Join(choices, "|") + ")"))
}
