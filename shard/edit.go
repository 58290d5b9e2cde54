package shard

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
)

// pageItems is how many items fill a page: about 250 kB as it is stored. A source
// counts as one for each two of its extents. Tests lower it.
var pageItems = 4096

const (
	pageFolder = "shards/"
	pageSuffix = ".lzm"

	// retireFor is how long a page outlives the append that replaced it. A query
	// reads pages as it goes, and an append must not make it fail.
	retireFor = 24 * time.Hour
)

// A retiredPage is a file that earlier generations need, and this one does not.
type retiredPage struct {
	name  string
	since int64 // in Unix seconds
}

// An Edit changes the sources and inputs of a [Root]. Any field may be nil.
type Edit struct {
	// Source is called for the sources, in order. It may change them, and returns
	// false to drop one.
	Source func(index int, s *Source) (keep bool)
	// Only picks the pages that Source is called for. The others are not read.
	Only func(Page) bool
	// Input is for the inputs what Source is for the sources.
	Input func(*Input) (keep bool)
	// NewSources are put after the others. Add their shards to the root first.
	NewSources []Source
	// NewInputs are put after the others.
	NewInputs []Input
}

// Edit applies e, a page at a time, and then drops the shards that no source has
// an extent in. It stores the pages that change under new names, which no reader
// sees before [Root.Commit]. After an error the root must not be used.
func (r *Root) Edit(ctx context.Context, e Edit) error {
	before := r.PageFiles()
	if err := r.editLists(ctx, e); err != nil {
		return err
	}
	r.retire(before)
	if r.dropUnusedShards() {
		r.retired = nil // earlier generations lose shards, so their pages serve nobody
	}
	return nil
}

func (r *Root) editLists(ctx context.Context, e Edit) error {
	w := r.newPageWriter(ctx)
	err := r.editSources(ctx, w, e)
	if err == nil {
		err = r.editInputs(ctx, w, e)
	}
	return cmp.Or(w.wait(), err)
}

// Commit stores the manifest, as [Manifest.Commit] does.
func (r *Root) Commit(ctx context.Context) error {
	before := r.PageFiles()
	w := r.newPageWriter(ctx)
	r.pageShards(w)
	if err := w.wait(); err != nil {
		return err
	}
	r.retire(before)
	cond := store.Condition{Absent: r.version == "", Version: r.version}
	_, _, err := container.WriteFile(ctx, store.Join(r.Dir, ManifestName), cond, r.encode)
	return err
}

// retire notes those of the files that are no longer pages, and forgets old notes.
func (r *Root) retire(files []File) {
	now := time.Now()
	r.retired = slices.DeleteFunc(r.retired, func(p retiredPage) bool { return now.Sub(time.Unix(p.since, 0)) > retireFor })
	kept := map[string]bool{}
	for _, f := range r.PageFiles() {
		kept[f.Name] = true
	}
	for _, f := range files {
		if !kept[f.Name] {
			r.retired = append(r.retired, retiredPage{name: f.Name, since: now.Unix()})
		}
	}
}

func (r *Root) editSources(ctx context.Context, w *pageWriter, e Edit) error {
	edits := func(p Page) bool { return e.Source != nil && (e.Only == nil || e.Only(p)) }
	old := r.storedPages()
	chosen := make([]bool, len(old))
	for i, p := range old {
		chosen[i] = edits(p)
	}
	var pages []Page
	write := func(sources []Source) {
		p := summarize(sources)
		p.file = w.write(tagSources, encodeSources(p, sources), len(sources))
		pages = append(pages, p)
	}
	next := 0
	err := readAhead(ctx, r.Dir, len(old), func(i int) ([]Source, error) {
		if !chosen[i] {
			return nil, nil
		}
		return r.Sources(ctx, i)
	}, func(sources []Source) error {
		p := old[next]
		next++
		if !chosen[next-1] {
			pages = append(pages, p)
			return nil
		}
		was := encodeSources(p, sources)
		sources = editItems(sources, p.First, e.Source)
		if err := r.checkExtents(sources); err != nil {
			return err
		}
		if now := summarize(sources); bytes.Equal(was, encodeSources(now, sources)) {
			now.file = p.file
			pages = append(pages, now)
		} else {
			rewrite(sources, sourceLoad, write)
		}
		return nil
	})
	if err != nil {
		return err
	}
	last := cloneSources(r.lastSources)
	if len(last) > 0 && edits(r.Pages[len(old)]) {
		last = editItems(last, r.Pages[len(old)].First, e.Source)
	}
	last = append(last, e.NewSources...)
	if err := r.checkExtents(last); err != nil {
		return err
	}
	last = cloneSources(spill(last, sourceLoad, write))
	r.setSources(pages, last)
	return nil
}

func (r *Root) editInputs(ctx context.Context, w *pageWriter, e Edit) error {
	var pages []pageFile
	write := func(inputs []Input) {
		pages = append(pages, w.write(tagInputs, appendList(nil, inputs, appendInput), len(inputs)))
	}
	last := slices.Clone(r.lastInputs)
	if e.Input == nil {
		pages = r.inputPages
	} else {
		edit := func(_ int, in *Input) bool { return e.Input(in) }
		read := func(page int) ([]Input, error) { return r.inputs(ctx, page) }
		next := 0
		err := readAhead(ctx, r.Dir, len(r.inputPages), read, func(inputs []Input) error {
			edited := editItems(slices.Clone(inputs), 0, edit)
			if slices.Equal(edited, inputs) {
				pages = append(pages, r.inputPages[next])
			} else {
				rewrite(edited, unitLoad, write)
			}
			next++
			return nil
		})
		if err != nil {
			return err
		}
		last = editItems(last, 0, edit)
	}
	r.lastInputs = spill(append(last, e.NewInputs...), unitLoad, write)
	r.inputPages = pages
	return nil
}

// pageShards keeps each page whose shards are still in r.Shards as they were, and
// writes pages for the shards between those.
func (r *Root) pageShards(w *pageWriter) {
	var pages []pageFile
	write := func(shards []Shard) {
		section := appendList(nil, shards, appendShard)
		p := w.write(tagShards, section, len(shards))
		p.firstShard = shards[0].Name
		p.sum = sumOf(section)
		pages = append(pages, p)
	}
	byFirst := map[string]pageFile{}
	for _, p := range r.shardPages {
		byFirst[p.firstShard] = p
	}
	paged := 0
	for i := 0; i < len(r.Shards); {
		p, ok := byFirst[r.Shards[i].Name]
		end := i + p.items
		if !ok || end > len(r.Shards) || sumOf(appendList(nil, r.Shards[i:end], appendShard)) != p.sum {
			i++
			continue
		}
		rewrite(r.Shards[paged:i], unitLoad, write)
		pages = append(pages, p)
		paged = end
		i = end
	}
	spill(r.Shards[paged:], unitLoad, write)
	r.shardPages = pages
}

// dropUnusedShards reports whether there were any.
func (r *Root) dropUnusedShards() bool {
	used := make([]bool, len(r.Shards))
	for _, p := range r.Pages {
		for _, i := range p.Shards() {
			used[i] = true
		}
	}
	if !slices.Contains(used, false) {
		return false
	}
	number := make([]int, len(r.Shards))
	kept := make([]Shard, 0, len(r.Shards))
	for i, s := range r.Shards {
		number[i] = len(kept)
		if used[i] {
			kept = append(kept, s)
		}
	}
	r.Shards = kept
	// The new numbers keep their order, so a stored page's own numbers still hold.
	for i, p := range r.Pages {
		shards := p.Shards()
		for j := range shards {
			shards[j] = number[shards[j]]
		}
		r.Pages[i].shards = runsOf(shards)
	}
	for _, s := range r.lastSources {
		for i := range s.Extents {
			s.Extents[i].Shard = number[s.Extents[i].Shard]
		}
	}
	return true
}

// checkExtents refuses sources that could not be read back.
func (r *Root) checkExtents(sources []Source) error {
	for i := range sources {
		for _, e := range sources[i].Extents {
			if e.Shard < 0 || e.Shard >= len(r.Shards) || e.Generation > r.Generation {
				return fmt.Errorf("%s: source %s has an extent in shard %d and generation %d, but the manifest has %d shards and %d generations",
					r.Dir, sources[i].Name, e.Shard, e.Generation, len(r.Shards), r.Generation)
			}
		}
	}
	return nil
}

func cloneSources(sources []Source) []Source {
	sources = slices.Clone(sources)
	for i := range sources {
		sources[i].Extents = slices.Clone(sources[i].Extents)
	}
	return sources
}

// editItems edits in place items that are numbered from first on.
func editItems[T any](items []T, first int, edit func(index int, item *T) bool) []T {
	kept := items[:0]
	for i := range items {
		if edit(first+i, &items[i]) {
			kept = append(kept, items[i])
		}
	}
	return kept
}

// sourceLoad and unitLoad say how much of a page an item fills.
func sourceLoad(s *Source) int { return max(1, len(s.Extents)/2) }
func unitLoad[T any](*T) int   { return 1 }

// fullPage returns how many of the first items fill a page, or 0 if all do not.
func fullPage[T any](items []T, load func(*T) int) int {
	sum := 0
	for i := range items {
		sum += load(&items[i])
		if sum >= pageItems {
			return i + 1
		}
	}
	return 0
}

// spill writes the end of a list in full pages, and returns the rest.
func spill[T any](items []T, load func(*T) int, write func([]T)) (rest []T) {
	for n := fullPage(items, load); n > 0; n = fullPage(items, load) {
		write(items[:n])
		items = items[n:]
	}
	return items
}

// rewrite writes items from the middle of a list. The last page takes up to twice
// its share, so that a page which has grown a little does not shed a tiny one.
func rewrite[T any](items []T, load func(*T) int, write func([]T)) {
	for len(items) > 0 {
		n := fullPage(items, load)
		if n == 0 || fullPage(items[n:], load) == 0 {
			n = len(items)
		}
		write(items[:n])
		items = items[n:]
	}
}

// A pageWriter stores pages in the background.
type pageWriter struct {
	ctx     context.Context
	dir     string
	stem    string // begins the names
	uploads *errgroup.Group
}

func (r *Root) newPageWriter(ctx context.Context) *pageWriter {
	w := &pageWriter{dir: r.Dir, stem: pageFolder + cmp.Or(r.Writer, "page") + "-"}
	w.uploads, w.ctx = errgroup.WithContext(ctx)
	w.uploads.SetLimit(pagesInFlight)
	return w
}

// write returns the page at once. Whether it was stored is for wait to say.
func (w *pageWriter) write(tag container.Tag, section []byte, items int) pageFile {
	var file bytes.Buffer
	c := container.NewWriter(&file)
	_ = c.Add(tag, section, container.Default) // Close returns its error
	size, digest, err := c.Close()
	name := w.stem + strings.ToLower(rand.Text()[:12]) + pageSuffix
	w.uploads.Go(func() error {
		if err != nil {
			return err
		}
		return store.WriteFile(w.ctx, store.Join(w.dir, name), file.Bytes(), store.Condition{})
	})
	return pageFile{File: File{Name: name, Size: size, Digest: Digest(digest)}, items: items}
}

func (w *pageWriter) wait() error { return w.uploads.Wait() }
