package plan

import (
	"context"
	"slices"
	"strings"

	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/shard"
)

// Select narrows a plan that [List] made to what s chooses.
func (p *Plan) Select(ctx context.Context, s *input.Selection) error {
	if s == nil {
		return nil
	}
	var files []input.File
	for _, t := range p.Targets {
		if t.Root == nil {
			files = append(files, t.File)
		}
	}
	files, err := s.Files(ctx, files)
	if err != nil {
		return err
	}
	// What is excluded, such as a dangling link, need not be readable.
	p.Faults = slices.DeleteFunc(p.Faults, func(fault string) bool {
		name, _, _ := strings.Cut(fault, ": ")
		return s.Excludes(name)
	})
	targets := p.Targets
	p.Targets, p.Units, p.Pages = nil, nil, nil
	p.SelectionKey = s.Key()
	chosen := len(files)
	for _, t := range targets {
		if t.Root != nil {
			n, err := t.choose(ctx, s)
			if err != nil {
				return err
			}
			chosen += n
			p.add(t)
		} else if len(files) > 0 && files[0].Path == t.File.Path {
			p.add(Target{File: files[0]})
			files = files[1:]
		}
	}
	if chosen == 0 && len(targets) > 0 {
		p.Warnings = append(p.Warnings, "--include and --exclude leave no source to search")
	}
	return nil
}

// choose finds the shards of a corpus that hold a source which s chooses, and
// returns the number of such sources.
func (t *Target) choose(ctx context.Context, s *input.Selection) (chosen int, err error) {
	t.Selection = s
	t.Chosen = make([]bool, len(t.Root.Shards))
	err = t.Root.EachSource(ctx, func(_ int, source *shard.Source) error {
		if s.Takes(source.Name) {
			chosen++
			for _, e := range source.Extents {
				t.Chosen[e.Shard] = true
			}
		}
		return nil
	})
	return chosen, err
}

// Needs reports whether a unit may hold text of a chosen source.
func (p *Plan) Needs(unit int) bool {
	u := p.Units[unit]
	t := &p.Targets[u.Target]
	return t.Chosen == nil || t.Chosen[u.Shard]
}
