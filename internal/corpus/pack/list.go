package pack

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/shard"
)

// List returns a portion for each file among the files, folders and globs in inputs,
// unless the corpus is known to hold it as it is. It reads none of them.
func (p *Plan) List(ctx context.Context, inputs []string) ([]Portion, error) {
	files, err := input.Expand(ctx, inputs)
	if err != nil {
		return nil, err
	}
	stored, err := p.storedAmong(ctx, files)
	if err != nil {
		return nil, err
	}
	var portions []Portion
	for _, f := range files {
		switch {
		case IsCorpusFile(p.Dir, f.Path):
		case filepath.Base(f.Path) == shard.ManifestName:
			return nil, fmt.Errorf("%s: is a corpus, not an input: unpack it first, or use compact to repack it", filepath.Dir(f.Path))
		case stored[inputOf(f)]:
			p.Skipped++
		default:
			portions = append(portions, Portion{File: f})
			if f.Version != "" {
				p.Inputs = append(p.Inputs, inputOf(f))
			}
		}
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
		}
		return nil
	})
}
