package jobs

import (
	"context"
	"errors"
	"io"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/internal/tools/inspect"
	"github.com/lzscan/lzscan/internal/tools/unpack"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

// The jobs of this file run in this process, whatever the runner of their [Env].

// A Cat writes the content of corpora and files, as it was packed.
type Cat struct {
	Targets   []string
	Source    string           // if set, only the sources of this name
	Selection *query.Selection // chooses among the sources
	Records   []string         // if any, only these records or regions: NAME[:START-END], from 1, inclusive
	Output    string           // a file or object to write, in place of [Env.Stdout]
}

// Run writes.
func (j Cat) Run(ctx context.Context, env Env) error {
	selection, err := input.NewSelection(j.Selection)
	if err != nil {
		return err
	}
	cores := par.New(env.Pipeline.Threads)
	cat := unpack.Cat{Cores: cores, Source: j.Source, Records: j.Records, Selection: selection,
		Input: input.Options{Stdin: input.NewStdin(env.Stdin), Warn: env.Warn, Threads: cores.Threads()}}
	return store.Deliver(ctx, j.Output, env.Stdout, func(w io.Writer) error { return cat.Write(ctx, w, j.Targets) })
}

// An Unpack writes each source of a corpus back as a file.
type Unpack struct {
	Corpus string
	Folder string // to write into
	Force  bool   // replace files that are there

	Selection *query.Selection // chooses among the sources
}

// Run goes on past a source that is damaged, and returns how many it has written.
func (j Unpack) Run(ctx context.Context, env Env) (written int, err error) {
	if j.Folder == "" {
		return 0, errors.New("no folder to write into: give it with -o")
	}
	selection, err := input.NewSelection(j.Selection)
	if err != nil {
		return 0, err
	}
	folder := unpack.Folder{Path: j.Folder, Force: j.Force, Selection: selection, Cores: par.New(env.Pipeline.Threads), Progress: env.progress}
	return folder.Write(ctx, j.Corpus)
}

// A Verify checks every stored byte of a corpus, and that every source comes back
// as it was packed.
type Verify struct {
	Corpus string
}

// Damage is what is wrong with one file of a corpus.
type Damage struct {
	Err     error    // names the file
	Lost    []string // the sources that cannot be given back whole
	Touched []string // the others that the file has a part of, whose searches may fail
}

// Run returns the damage, which is none if the corpus is sound. An error says that
// the check could not be completed.
func (j Verify) Run(ctx context.Context, env Env) (damage []Damage, err error) {
	root, err := shard.OpenRoot(ctx, j.Corpus)
	if err != nil {
		return nil, err
	}
	report := func(d inspect.Damage) error {
		damage = append(damage, Damage{Err: d.Err, Lost: d.Lost, Touched: d.Touched})
		return nil
	}
	err = inspect.Verify(ctx, par.New(env.Pipeline.Threads), root, report, env.progress)
	return damage, err
}
