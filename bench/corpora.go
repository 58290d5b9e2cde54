package main

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// The endings of a corpus's name say which binary has packed it.
const (
	ourEnding      = ".corpus"
	baselineEnding = ".baseline"
)

// weeks is the number of appends that make gono-weekly.
const weeks = 20

// pack makes the named corpus, once in a run, so that it is the work of the binary
// being measured. Any other name is left alone.
func (b *bench) pack(ctx context.Context, name string) error {
	if b.packed[name] {
		return nil
	}
	b.packed[name] = true
	ending := filepath.Ext(name)
	steps, err := b.packSteps(ctx, strings.TrimSuffix(name, ending))
	if err != nil || len(steps) == 0 {
		return err
	}
	if err := os.RemoveAll(b.path(name)); err != nil {
		return err
	}
	b.logf("  packing %s", name)
	for _, step := range steps {
		if ending == baselineEnding {
			step = step.forBaseline()
		}
		if err := b.provide(ctx, nil, step); err != nil {
			return err
		}
		if _, err := b.run(ctx, step, "output0"); err != nil {
			return err
		}
	}
	return nil
}

// packSteps returns the commands that make the corpus of a workload.
func (b *bench) packSteps(ctx context.Context, workload string) ([]command, error) {
	packing := func(arguments string) command {
		return command("lzscan pack " + arguments + " -o " + workload + ourEnding)
	}
	switch workload {
	case "gono", "mix", "logs", "logs8":
		return []command{packing(workload)}, nil
	case "sim", "sc2", "rsv", "strains":
		return []command{packing(workload + ".fa")}, nil
	case "large":
		return []command{packing("large --shard-size 16MiB")}, nil
	case "large-one":
		return []command{packing("large/0.fa --shard-size 16MiB")}, b.make(ctx, "large")
	case "gono-early", "gono-weekly":
		files, err := b.weeklyFiles(ctx)
		if err != nil {
			return nil, err
		}
		var appends []command
		for _, week := range files {
			appends = append(appends, packing("--append "+strings.Join(week, " ")))
		}
		last := len(appends) - 1
		if workload == "gono-early" { // gono-weekly without its last week
			return appends[:last], nil
		}
		return []command{"cp -r gono-early.corpus gono-weekly.corpus", appends[last]}, nil
	}
	return nil, nil
}

// weeklyFiles deals the files of gono into weeks, in the order of their names.
func (b *bench) weeklyFiles(ctx context.Context) ([][]string, error) {
	files, err := b.gonoFiles(ctx)
	if err != nil {
		return nil, err
	}
	return slices.Collect(slices.Chunk(files, (len(files)+weeks-1)/weeks)), nil
}
