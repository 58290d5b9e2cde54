package shard

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
)

// A Root is a manifest whose sources and inputs stay in storage, so that a corpus
// of millions of sources takes little memory. Reading is safe for concurrent use.
//
// Each of a manifest's three long lists (shards, sources and inputs) is a run of
// immutable pages, and then a last stretch in the manifest's own file. A small
// corpus has only that stretch. docs/format/manifest.md has the byte layout.
type Root struct {
	// Manifest holds all but the sources and the inputs, which methods read.
	Manifest
	// Dir is the corpus.
	Dir string
	// Format is the format version of the stored manifest.
	Format int
	// Writer names the pack that made this generation. It begins the names of
	// the pages that are written.
	Writer string
	// Pages divide the sources, in order.
	Pages []Page

	shardPages  []pageFile
	inputPages  []pageFile
	lastSources []Source      // those of the last of Pages, if it has no file
	lastInputs  []Input       // those after inputPages
	retired     []retiredPage // what readers of earlier generations may still need
}

// OpenRoot reads the manifest of the corpus at dir, but for its pages of sources
// and inputs.
func OpenRoot(ctx context.Context, dir string) (r *Root, err error) {
	err = store.Reread(func() (err error) {
		r, err = openRoot(ctx, dir)
		return err
	})
	return r, err
}

func openRoot(ctx context.Context, dir string) (*Root, error) {
	f, err := container.OpenWhole(ctx, store.Join(dir, ManifestName), container.Digest{})
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: %w: %s is missing", dir, ErrNoCorpus, ManifestName)
	} else if err != nil {
		return nil, err
	}
	defer f.Close()
	r := &Root{Dir: dir}
	return r, r.decode(ctx, f.Reader, f.Version())
}

// Len returns the number of sources.
func (r *Root) Len() int {
	if len(r.Pages) == 0 {
		return 0
	}
	last := r.Pages[len(r.Pages)-1]
	return last.First + last.Len
}

// Sources returns the sources of Pages[page]. The caller must not change them.
func (r *Root) Sources(ctx context.Context, page int) ([]Source, error) {
	p := r.Pages[page]
	if !p.stored() {
		return r.lastSources, nil
	}
	shards := p.Shards()
	var sources []Source
	err := r.readPage(ctx, p.file, tagSources, func(d *wire.Reader) int {
		sources = readList(d, func(d *wire.Reader) Source { return r.readSource(d, len(shards)) })
		for i := range sources {
			for j := range sources[i].Extents {
				if e := &sources[i].Extents[j]; d.Err() == nil {
					e.Shard = shards[e.Shard]
				}
			}
		}
		// Plans are made from the root alone, so a wrong summary would lose hits.
		if d.Err() == nil && !p.summarizes(sources) {
			d.Fail("not the sources that the manifest describes")
		}
		return len(sources)
	})
	if err != nil {
		return nil, err
	}
	return sources, nil
}

// EachSource calls visit for all sources, in order. It must not change them.
func (r *Root) EachSource(ctx context.Context, visit func(index int, s *Source) error) error {
	index := 0
	read := func(page int) ([]Source, error) { return r.Sources(ctx, page) }
	return readAhead(ctx, r.Dir, len(r.Pages), read, func(sources []Source) error {
		for i := range sources {
			if err := visit(index+i, &sources[i]); err != nil {
				return err
			}
		}
		index += len(sources)
		return nil
	})
}

// EachInput calls visit for all inputs, in order. It must not change them.
func (r *Root) EachInput(ctx context.Context, visit func(*Input) error) error {
	read := func(page int) ([]Input, error) { return r.inputs(ctx, page) }
	return readAhead(ctx, r.Dir, len(r.inputPages)+1, read, func(inputs []Input) error {
		for i := range inputs {
			if err := visit(&inputs[i]); err != nil {
				return err
			}
		}
		return nil
	})
}

// inputs returns those of a page, or, for the number after the last, the rest.
func (r *Root) inputs(ctx context.Context, page int) (inputs []Input, err error) {
	if page == len(r.inputPages) {
		return r.lastInputs, nil
	}
	err = r.readPage(ctx, r.inputPages[page], tagInputs, func(d *wire.Reader) int {
		inputs = readList(d, readInput)
		return len(inputs)
	})
	return inputs, err
}

// PageFiles returns the pages that this generation is stored in.
func (r *Root) PageFiles() (files []File) {
	for _, p := range slices.Concat(r.shardPages, r.inputPages) {
		files = append(files, p.File)
	}
	for _, p := range r.Pages {
		if p.stored() {
			files = append(files, p.file.File)
		}
	}
	return files
}

// Retired returns the names of the pages that appends have lately replaced. They
// are kept for the queries that began before.
func (r *Root) Retired() (names []string) {
	for _, p := range r.retired {
		names = append(names, p.name)
	}
	return names
}

// InOrder reports whether reading the shards one after the other meets the
// extents in the order of their sources. It does not once a source has grown.
func (r *Root) InOrder() bool {
	last := place{shard: -1}
	for _, p := range r.Pages {
		if len(p.shards) == 0 {
			continue
		}
		if !p.ordered || !last.before(place{p.shards[0].lo, p.firstIndex}) {
			return false
		}
		last = place{p.shards[len(p.shards)-1].hi - 1, p.lastIndex}
	}
	return true
}

// whole reads all the pages.
func (r *Root) whole(ctx context.Context) (*Manifest, error) {
	m := r.Manifest
	err := r.EachSource(ctx, func(_ int, s *Source) error {
		m.Sources = append(m.Sources, *s)
		return nil
	})
	if err != nil {
		return nil, err
	}
	err = r.EachInput(ctx, func(in *Input) error {
		m.Inputs = append(m.Inputs, *in)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return &m, nil
}

// How many pages are read, or written, at once. Twice as many may wait their turn,
// at about a megabyte each, so a disk gets only enough to keep some cores busy.
const (
	pagesInFlight = 12
	localPages    = 3
)

// readAhead reads n pages of the corpus at dir, several at a time, and hands them to
// use in order.
func readAhead[T any](ctx context.Context, dir string, n int, read func(page int) (T, error), use func(T) error) error {
	atOnce := pagesInFlight
	if store.IsLocal(dir) {
		atOnce = localPages
	}
	return par.Map(ctx, par.New(min(atOnce, max(n, 1))), n, read, use)
}

// readPage hands a page's section to parse, which returns the number of its items.
func (r *Root) readPage(ctx context.Context, p pageFile, tag container.Tag, parse func(*wire.Reader) int) error {
	path := store.Join(r.Dir, p.Name)
	f, err := container.OpenWhole(ctx, path, container.Digest(p.Digest))
	if errors.Is(err, fs.ErrNotExist) {
		return r.missing(ctx, path)
	} else if err != nil {
		return err
	}
	defer f.Close()
	if err := f.Understands(tag); err != nil {
		return err
	}
	return f.Parse(tag, func(d *wire.Reader) {
		if parse(d) != p.items {
			d.Fail("not as many items as the manifest says")
		}
	})
}

// missing tells a page that a later commit has deleted from one that is lost.
func (r *Root) missing(ctx context.Context, path string) error {
	now, err := store.Open(ctx, store.Join(r.Dir, ManifestName))
	if err == nil {
		defer func() { _ = now.Close() }()
		if now.Info().Version != r.version {
			return fmt.Errorf("%s: %w while it was being read: run this again", r.Dir, ErrConflict)
		}
	}
	return fmt.Errorf("%s: %w", path, wire.Corrupt("this page of the manifest is missing"))
}
