// Package unpack gives sources back: to a stream, or as files in a folder.
package unpack

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/base/usertext"
	"github.com/lzscan/lzscan/internal/corpus/byname"
	"github.com/lzscan/lzscan/internal/corpus/restore"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/internal/search/plan"
	"github.com/lzscan/lzscan/shard"
)

// A Cat writes the content of corpora and files.
type Cat struct {
	Cores  *par.Cores
	Input  input.Options
	Source string // if set, only the sources of this name
	Record string // if set, only this record or region; see [byname.Parse]

	names []string // of the sources passed over, up to maxNames
	found bool
}

const maxNames = 1000

func (c *Cat) wants(name string) bool {
	wanted := c.Source == "" || name == c.Source
	c.found = c.found || wanted
	if !wanted && len(c.names) < maxNames {
		c.names = append(c.names, name)
	}
	return wanted
}

// Write writes what c selects of the targets.
func (c *Cat) Write(ctx context.Context, w io.Writer, targets []string) error {
	p, err := plan.List(ctx, targets)
	if err != nil {
		return err
	} else if len(p.Faults) > 0 {
		return errors.New(p.Faults[0])
	}
	var printer *byname.Printer
	if c.Record != "" {
		printer = byname.NewPrinter(w, byname.Parse(c.Record))
	}
	for _, t := range p.Targets {
		if t.Root == nil {
			err = c.file(ctx, w, printer, t.File)
		} else {
			err = c.stored(ctx, w, printer, t.Dir)
		}
		if err != nil {
			return err
		}
	}
	if c.Source != "" && !c.found {
		return fmt.Errorf("no source is named %q%s; `lzscan info --sources` lists them", c.Source, usertext.Suggest(c.Source, c.names))
	}
	if printer != nil {
		return printer.Finish()
	}
	return nil
}

func (c *Cat) stored(ctx context.Context, w io.Writer, printer *byname.Printer, dir string) error {
	m, err := shard.Load(ctx, dir)
	if err != nil {
		return err
	}
	if printer != nil {
		return printer.Corpus(ctx, dir, m, c.wants)
	}
	return c.corpus(ctx, w, dir, m)
}

func (c *Cat) corpus(ctx context.Context, w io.Writer, dir string, m *shard.Manifest) error {
	r := restore.NewReader(ctx, c.Cores, shardfile.NewOpener(c.Cores, dir, m.References))
	defer r.Close()
	for i := range m.Sources {
		if c.wants(m.Sources[i].Name) {
			if err := r.WriteSource(w, m, &m.Sources[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *Cat) file(ctx context.Context, w io.Writer, printer *byname.Printer, f input.File) error {
	o := c.Input
	if printer == nil {
		o.Kind = shard.Text // so that no member of an archive is passed over
	}
	return input.Walk(ctx, f, o, func(s *input.Source) error {
		switch {
		case !c.wants(s.Name):
			return nil
		case printer == nil:
			encoded := input.Encode(w, s.Encoding)
			_, err := io.Copy(encoded, s)
			return errors.Join(err, encoded.Close())
		case s.Kind != shard.Seq && !s.Unsure:
			return fmt.Errorf("%s: --record is for sequences, and this is text", s.Name)
		}
		return byname.Stream(s, fastx.Options{Name: s.Name, Protein: s.Protein}, printer)
	})
}
