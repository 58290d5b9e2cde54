package pack

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/shard"
)

// List returns a portion for each file among the files, folders and globs in inputs,
// unless the corpus is known to hold it as it is. It reads none of them.
func (p *Plan) List(ctx context.Context, inputs []string) ([]Portion, error) {
	ignored, err := p.ignorer()
	if err != nil {
		return nil, err
	}
	selection, err := input.NewSelection(p.Selection)
	if err != nil {
		return nil, err
	}
	files, err := input.Expand(ctx, inputs)
	unwanted := func(path string) bool { return ignored(path) || selection.Excludes(path) }
	if err := p.tolerate(ctx, err, unwanted); err != nil {
		return nil, err
	}
	if files, err = selection.Files(ctx, files); err != nil {
		return nil, err
	}
	stored, err := p.storedAmong(ctx, files)
	if err != nil {
		return nil, err
	}
	var portions []Portion
	var foreign []string // other corpora
	for _, f := range files {
		switch {
		case IsCorpusFile(p.Dir, f.Path):
		case stored[inputOf(f)]:
			p.Skipped++
		case ignored(f.Path):
		case filepath.Base(f.Path) == shard.ManifestName:
			foreign = append(foreign, cmp.Or(strings.TrimSuffix(f.Path, shard.ManifestName), "."))
		default:
			portions = append(portions, Portion{File: f})
			if f.Version != "" {
				p.Inputs = append(p.Inputs, inputOf(f))
			}
		}
	}
	for _, dir := range foreign {
		fault := fmt.Errorf("%s: is a corpus, not an input: unpack it first, or use compact to repack it", strings.TrimRight(dir, `/\`))
		if !p.KeepGoing {
			return nil, fault
		}
		p.Faults = append(p.Faults, fault.Error())
		portions = slices.DeleteFunc(portions, func(portion Portion) bool { return IsCorpusFile(dir, portion.File.Path) })
		p.Inputs = slices.DeleteFunc(p.Inputs, func(in shard.Input) bool { return IsCorpusFile(dir, in.Path) })
	}
	if len(portions) == 0 && !p.Append && selection != nil {
		return nil, errors.New("nothing to pack: --include and --exclude leave no file")
	}
	if len(portions) == 0 && !p.Append {
		return nil, errors.New("nothing to pack: the inputs hold no files")
	}
	return portions, nil
}

func inputOf(f input.File) shard.Input {
	return shard.Input{Path: f.Path, Size: f.Size, Version: f.Version}
}

// storedAmong says which of the files an earlier pack has read. Its memory follows
// the files, and not the corpus.
func (p *Plan) storedAmong(ctx context.Context, files []input.File) (map[shard.Input]bool, error) {
	base, err := p.openBase(ctx)
	if base == nil {
		return nil, err
	}
	stored := make(map[shard.Input]bool, len(files))
	for _, f := range files {
		stored[inputOf(f)] = false
	}
	return stored, base.EachInput(ctx, func(in *shard.Input) error {
		if _, listed := stored[*in]; listed {
			stored[*in] = true
		} else if p.Unattended && isGone(in.Path) { // or a year of dated names would pile up
			p.Gone = append(p.Gone, in.Path)
		}
		return nil
	})
}

// isGone reports whether a local file has been deleted from a folder that is still there.
func isGone(file string) bool {
	if !filepath.IsAbs(file) {
		return false
	}
	_, fileErr := os.Lstat(file)
	_, folderErr := os.Stat(filepath.Dir(file))
	return errors.Is(fileErr, fs.ErrNotExist) && folderErr == nil
}
