package pack

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// ignorer returns the test for [Options.Ignore], which follows links.
func (o *Options) ignorer() (func(file string) bool, error) {
	if o.Ignore == "" {
		return func(string) bool { return false }, nil
	}
	ignore, err := regexp.Compile(o.Ignore)
	return func(file string) bool {
		if !store.IsLocal(file) {
			return ignore.MatchString(file)
		}
		whole, _ := filepath.Abs(file) // a path that cannot be resolved matches nothing
		target, _ := filepath.EvalSymlinks(whole)
		return ignore.MatchString(filepath.ToSlash(whole)) || ignore.MatchString(filepath.ToSlash(target))
	}, err
}

// tolerate returns the faults of a listing that end the pack, and notes the others.
func (p *Plan) tolerate(ctx context.Context, listing error, ignored func(string) bool) error {
	joined, ok := listing.(interface{ Unwrap() []error })
	if !ok || ctx.Err() != nil {
		return listing
	}
	faults := slices.DeleteFunc(slices.Clone(joined.Unwrap()), func(err error) bool {
		named, ok := errors.AsType[*input.Error](err)
		return ok && ignored(named.Name)
	})
	if !p.KeepGoing {
		return errors.Join(faults...)
	}
	for _, fault := range faults {
		p.Faults = append(p.Faults, fault.Error())
	}
	return nil
}

// rehearse reads a sniffed file as packing does, and stores nothing.
func rehearse(ctx context.Context, portion *Portion, o input.Options) error {
	o.Peek = true
	alone := Plan{Options: Options{Kind: portion.Head.Kind}}
	return input.Walk(ctx, portion.File, o, func(s *input.Source) error {
		if err := alone.checkKind(s.Name, s.Head); err != nil {
			return err
		}
		if s.Kind != shard.Seq {
			_, err := io.Copy(io.Discard, s)
			return err
		}
		splitter := fastx.NewSplitter(s, fastx.Options{Name: s.Name, Protein: s.Protein})
		var text []byte
		var err error
		for err == nil {
			text, _, err = splitter.Next(text[:0], readLen)
		}
		if err == io.EOF {
			return nil
		}
		return err
	})
}

// leaveOutFaulty takes out the portions that cannot be read, or are of another kind
// than the corpus. They are not noted as stored, so the next append tries them again.
func (p *Plan) leaveOutFaulty(portions []Portion) []Portion {
	if p.Kind == "" {
		p.Kind = commonerKind(portions)
	}
	failed := map[string]bool{}
	for _, portion := range portions {
		fault := portion.Fault
		if err := p.checkKind(portion.File.Path, portion.Head); fault == "" && err != nil {
			fault = err.Error()
		}
		if fault != "" {
			failed[portion.File.Path] = true
			p.Faults = append(p.Faults, fault)
		}
	}
	p.Inputs = slices.DeleteFunc(p.Inputs, func(in shard.Input) bool { return failed[in.Path] })
	return slices.DeleteFunc(portions, func(portion Portion) bool { return failed[portion.File.Path] })
}

// commonerKind returns the kind of most of the bytes in sound files, so that a
// README among genomes does not make a corpus one of text for good.
func commonerKind(portions []Portion) shard.Kind {
	sizes := map[shard.Kind]int64{}
	for _, portion := range portions {
		if portion.Fault == "" && !portion.Head.Unsure {
			sizes[portion.Head.Kind] += portion.File.Size + 1
		}
	}
	switch {
	case len(sizes) == 0:
		return ""
	case sizes[shard.Seq] >= sizes[shard.Text]:
		return shard.Seq
	}
	return shard.Text
}
