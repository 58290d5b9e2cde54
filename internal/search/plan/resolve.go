package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lzscan/lzscan/internal/corpus/pack"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// List finds the corpora and files that names stand for, without reading the
// files. A corpus that cannot be read is an error; any other fault is kept in the
// plan, so that the remaining targets are still served.
func List(ctx context.Context, names []string) (*Plan, error) {
	l := lister{ctx: ctx, seen: map[string]bool{}}
	for _, name := range names {
		if err := l.list(name); err != nil {
			return nil, err
		}
	}
	if len(l.Targets) == 0 && len(l.Faults) > 0 {
		return nil, errors.New(strings.Join(l.Faults, "\n"))
	}
	return &l.Plan, nil
}

// Resolve is List and [Plan.Select], and settles the kind: that of the first source that is sure of
// it, unless kind is set. If none is sure, it is fallback, or else a guess.
func Resolve(ctx context.Context, names []string, kind, fallback shard.Kind, selection *input.Selection, stdin *input.Stdin) (*Plan, error) {
	if err := errors.Join(kind.UnmarshalText([]byte(kind)), fallback.UnmarshalText([]byte(fallback))); err != nil {
		return nil, err
	}
	p, err := List(ctx, names)
	if err != nil {
		return nil, err
	}
	p.Kind = kind
	p.KindGiven = kind != ""
	// As in grep, whether sources are named does not depend on how many are chosen.
	sources := 0
	for _, page := range p.Pages {
		sources += page.Len
	}
	if err := p.Select(ctx, selection); err != nil {
		return nil, err
	}
	for _, t := range p.Targets {
		if t.Root == nil {
			continue
		}
		if p.Kind == "" {
			p.Kind = t.Root.Kind
		}
		if t.Root.Kind != "" && t.Root.Kind != p.Kind {
			return nil, fmt.Errorf("%s: the corpus holds %s, and this search is of %s: search them apart", t.Dir, t.Root.Kind, p.Kind)
		}
		for _, page := range t.Root.Pages {
			p.noteAlphabet(true, page.Protein)
			p.noteAlphabet(false, page.Other)
		}
	}
	p.Several = sources+len(p.Faults) > 1
	guess := p.sniff(ctx, input.Options{Kind: kind, Stdin: stdin})
	p.Kind = cmp.Or(p.Kind, fallback, guess)
	return p, context.Cause(ctx)
}

func (p *Plan) noteAlphabet(protein, sure bool) {
	if sure && p.Kind == shard.Seq {
		p.Protein = p.Protein || protein
		p.Bases = p.Bases || !protein
	}
}

// sniff looks at files until one is sure of its kind. Their faults are left for
// the scan to report.
func (p *Plan) sniff(ctx context.Context, o input.Options) (guess shard.Kind) {
	guess = shard.Text
	for _, t := range p.Targets {
		if t.Root != nil {
			continue
		}
		head, err := input.Sniff(ctx, t.File, o)
		if head.Archive && !p.Several {
			p.Several = t.File.Pipe || holdsSeveral(ctx, t.File)
		}
		if err != nil || head.Empty {
			continue
		}
		guess = head.Kind
		if !head.Unsure {
			p.Kind = cmp.Or(p.Kind, head.Kind)
			p.noteAlphabet(head.Protein, head.Kind == shard.Seq)
			break
		}
	}
	return guess
}

func holdsSeveral(ctx context.Context, archive input.File) bool {
	archive.Members = nil
	members, enough := 0, errors.New("enough")
	return enough == input.Walk(ctx, archive, input.Options{}, func(*input.Source) error {
		members++
		if members > 1 {
			return enough
		}
		return nil
	})
}

type lister struct {
	Plan
	ctx  context.Context
	seen map[string]bool
}

// isNew reports whether a corpus or a file is named for the first time.
func (l *lister) isNew(name string) bool {
	if store.IsLocal(name) && !strings.Contains(name, "..") { // ".." after a link is not lexical
		name = filepath.Clean(name)
	}
	name = strings.TrimSuffix(name, "/")
	defer func() { l.seen[name] = true }()
	return !l.seen[name]
}

func (l *lister) list(name string) error {
	if info, err := os.Stat(name); !store.IsLocal(name) || name != input.StdinPath && err == nil && info.IsDir() {
		if err := l.corpus(name); !errors.Is(err, shard.ErrNoCorpus) {
			return err
		}
	}
	files, err := input.Expand(l.ctx, []string{name})
	if l.ctx.Err() != nil {
		return context.Cause(l.ctx)
	}
	if err != nil {
		l.Faults = append(l.Faults, strings.Split(err.Error(), "\n")...)
	}
	var corpora []string
	for _, f := range files {
		if baseOf(f.Path) == shard.ManifestName {
			corpora = append(corpora, folderOf(f.Path))
		}
	}
	for _, f := range files {
		switch base := baseOf(f.Path); {
		case base == shard.ManifestName:
			if err := l.corpus(folderOf(f.Path)); err != nil {
				return err
			}
		case base == store.LockName || strings.HasPrefix(base, store.TempPrefix):
		case slices.ContainsFunc(corpora, func(dir string) bool { return pack.IsCorpusFile(dir, f.Path) }):
		case path.Ext(base) == pack.ShardSuffix && baseOf(folderOf(f.Path)) == pack.Folder:
			return fmt.Errorf("%s: a shard, which can be read only through its corpus: name that, or restore %s", f.Path,
				store.Join(folderOf(folderOf(f.Path)), shard.ManifestName))
		case l.isNew(f.Path):
			l.add(Target{File: f})
		}
	}
	return nil
}

func (l *lister) corpus(dir string) error {
	root, err := shard.OpenRoot(l.ctx, dir)
	if err == nil && l.isNew(dir) {
		l.add(Target{Dir: dir, Root: root})
	}
	return err
}

func baseOf(name string) string { return path.Base(filepath.ToSlash(name)) }

func folderOf(name string) string {
	if store.IsLocal(name) {
		return filepath.Dir(name)
	}
	return name[:strings.LastIndexByte(name, '/')]
}
