// Package unpack gives sources back: to a stream, or as files in a folder.
package unpack

import (
	"bytes"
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
	Cores     *par.Cores
	Input     input.Options
	Source    string   // if set, only the sources of this name
	Records   []string // if any, only these records or regions, in this order; see [byname.Parse]
	Selection *input.Selection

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

// wantsStored is wants for the source of a corpus. Among files, the plan has chosen already.
func (c *Cat) wantsStored(name string) bool { return c.Selection.Takes(name) && c.wants(name) }

// Write writes what c selects of the targets.
func (c *Cat) Write(ctx context.Context, w io.Writer, targets []string) error {
	p, err := plan.List(ctx, targets)
	if err == nil {
		err = p.Select(ctx, c.Selection)
	}
	if err != nil {
		return err
	} else if len(p.Faults) > 0 {
		return errors.New(p.Faults[0])
	}
	// The targets are read once, as a pipe must be. So the answers to all but the
	// first of the records wait in memory for their turn.
	var printers []*byname.Printer
	waiting := make([]bytes.Buffer, len(c.Records))
	for i, record := range c.Records {
		out := io.Writer(&waiting[i])
		if i == 0 {
			out = w
		}
		printers = append(printers, byname.NewPrinter(out, byname.Parse(record)))
	}
	for _, t := range p.Targets {
		if t.Root == nil {
			err = c.file(ctx, w, printers, t.File)
		} else {
			err = c.stored(ctx, w, printers, t.Root)
		}
		if err != nil {
			return err
		}
	}
	if c.Source != "" && !c.found {
		return fmt.Errorf("no source is named %q%s; `lzscan info --sources` lists them", c.Source, usertext.Suggest(c.Source, c.names))
	}
	if c.Selection != nil && !c.found {
		return errNoneChosen
	}
	var missing []error
	for i, printer := range printers {
		missing = append(missing, printer.Finish())
		if _, err := waiting[i].WriteTo(w); err != nil {
			return err
		}
	}
	return errors.Join(missing...)
}

func (c *Cat) stored(ctx context.Context, w io.Writer, printers []*byname.Printer, root *shard.Root) error {
	if printers == nil {
		return c.corpus(ctx, w, root)
	}
	m, err := shard.Load(ctx, root.Dir)
	if err != nil {
		return err
	}
	for _, printer := range printers {
		if err := printer.Corpus(ctx, root.Dir, m, c.wantsStored); err != nil {
			return err
		}
	}
	return nil
}

func (c *Cat) corpus(ctx context.Context, w io.Writer, root *shard.Root) error {
	r := restore.NewReader(ctx, c.Cores, shardfile.NewOpener(c.Cores, root.Dir, root.References))
	defer r.Close()
	return root.EachSource(ctx, func(_ int, s *shard.Source) error {
		if !c.wantsStored(s.Name) {
			return nil
		}
		return r.WriteSource(w, &root.Manifest, s)
	})
}

func (c *Cat) file(ctx context.Context, w io.Writer, printers []*byname.Printer, f input.File) error {
	o := c.Input
	if printers == nil {
		o.Kind = shard.Text // so that no member of an archive is passed over
	}
	return input.Walk(ctx, f, o, func(s *input.Source) error {
		switch {
		case !c.wants(s.Name):
			return nil
		case printers == nil:
			encoded := input.Encode(w, s.Encoding)
			_, err := io.Copy(encoded, s)
			return errors.Join(err, encoded.Close())
		case s.Kind != shard.Seq && !s.Unsure:
			return fmt.Errorf("%s: --record is for sequences, and this is text", s.Name)
		}
		return byname.Stream(s, fastx.Options{Name: s.Name, Protein: s.Protein}, printers...)
	})
}
