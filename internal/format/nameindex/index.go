// Package nameindex finds records by name.
//
// The record tables of the shards hold the names themselves, in pages. An
// index only says which pages to read. It sorts all names, joins neighbours
// that are on the same pages into a run, and keeps for each run the shortest
// key that sets it apart from the one before. A floor query on a prefix-omitted
// dictionary of those keys finds the run. Names that are numbered in the order
// of their file, as accessions and reads mostly are, cost next to nothing.
//
// docs/format/dictionary.md has the byte layout.
package nameindex

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"slices"
	"sort"

	"github.com/lzscan/lzscan/codecs/pom"
	"github.com/lzscan/lzscan/internal/base/strsort"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// The sections of an index. The runs are cut into groups, each of which has a
// block of keys and a block of pages.
const (
	tagHead  container.Tag = "NAME"
	tagKeys  container.Tag = "NKEY"
	tagPages container.Tag = "NPAG"
)

const (
	// maxKey is how much of a name is indexed. Longer names that agree so far
	// count as one name, on several pages.
	maxKey = 1024
	// groupBytes is the size of keys and pages at which a group ends. It bounds
	// what a writer holds and what a look-up reads.
	groupBytes = 256 << 10
)

// appendKey appends the form in which a name is sorted. Each run of digits
// follows its length, so that read.9, read.10 and read.11 are neighbours.
func appendKey(dst []byte, name string) []byte {
	name = name[:min(len(name), maxKey)]
	for name != "" {
		n := 0
		for n < len(name) && '0' <= name[n] && name[n] <= '9' {
			n++
		}
		if n > 0 {
			dst = append(dst, '0'+byte(min(n, 9)))
		}
		n = max(n, 1)
		dst = append(dst, name[:n]...)
		name = name[n:]
	}
	return dst
}

// A Place is a page of the record table of a shard, which is given by its
// index in the manifest.
type Place struct {
	Shard int
	Page  int
}

// Compare orders places by shard and page.
func (p Place) Compare(q Place) int { return cmp.Or(p.Shard-q.Shard, p.Page-q.Page) }

// A Builder makes an index, in memory that does not grow with the number of
// names. The zero value is ready for use; Close it afterwards.
type Builder struct {
	sorter strsort.Sorter
	shards []shardPages
	pages  uint64 // in all shards
	key    []byte
}

// shardPages says how many pages a shard has. An index numbers the pages of
// its shards in one sequence.
type shardPages struct {
	shard int
	pages int
}

// StartPage moves on to the next page of a shard. A shard's pages must be
// given together, from its first.
func (b *Builder) StartPage(shard int) {
	if n := len(b.shards); n == 0 || b.shards[n-1].shard != shard {
		b.shards = append(b.shards, shardPages{shard: shard})
	}
	b.shards[len(b.shards)-1].pages++
	b.pages++
}

// Add notes that a record of this name begins on the current page.
func (b *Builder) Add(name string) error {
	b.key = appendKey(b.key[:0], name)
	return b.sorter.Add(b.key, b.pages-1)
}

// Close releases the Builder's temporary file.
func (b *Builder) Close() { b.sorter.Close() }

// Write writes the index.
func (b *Builder) Write(ctx context.Context, w *container.Writer) error {
	runs := runWriter{w: w}
	var name []byte
	var pages []uint64 // of name
	err := b.sorter.Each(ctx, func(next []byte, page uint64) error {
		if len(pages) > 0 && !bytes.Equal(next, name) {
			if err := runs.add(name, pages); err != nil {
				return err
			}
			pages = pages[:0]
		}
		if len(pages) == 0 || pages[len(pages)-1] != page {
			name = append(name[:0], next...)
			pages = append(pages, page)
		}
		return nil
	})
	if err == nil && len(pages) > 0 {
		err = runs.add(name, pages)
	}
	if err == nil {
		err = runs.flush()
	}
	if err != nil {
		return err
	}
	head := wire.AppendInt(nil, len(b.shards))
	for _, s := range b.shards {
		head = wire.AppendInt(wire.AppendInt(head, s.shard), s.pages)
	}
	head = wire.AppendInt(wire.AppendBytes(head, name), len(runs.firstKeys))
	for _, key := range runs.firstKeys {
		head = wire.AppendBytes(head, key)
	}
	return w.Add(tagHead, head, container.Default)
}

// A runWriter turns ascending names into groups of runs.
type runWriter struct {
	w         *container.Writer
	firstKeys []string // of each group

	name  []byte   // the last one added
	pages []uint64 // its pages

	// The group being filled.
	keys     []string
	keyBytes int
	lists    []byte
}

func (r *runWriter) add(name []byte, pages []uint64) error {
	if !slices.Equal(pages, r.pages) {
		key := name // the first is whole, so that all names before it are ruled out
		if r.pages != nil {
			shared := 0
			for shared < len(r.name) && r.name[shared] == name[shared] {
				shared++
			}
			key = name[:shared+1]
		}
		r.keys = append(r.keys, string(key))
		r.keyBytes += len(key)
		r.pages = append(r.pages[:0], pages...)
		var previous uint64
		for i, page := range pages {
			more := uint64(min(len(pages)-1-i, 1))
			r.lists = wire.AppendInt(r.lists, (page-previous)<<1|more)
			previous = page
		}
	}
	r.name = append(r.name[:0], name...)
	if r.keyBytes+len(r.lists) < groupBytes {
		return nil
	}
	return r.flush()
}

func (r *runWriter) flush() error {
	if len(r.keys) == 0 {
		return nil
	}
	var dict bytes.Buffer
	if err := pom.Write(&dict, r.keys, pom.Options{}); err != nil {
		return err
	}
	_ = r.w.Add(tagKeys, dict.Bytes(), container.Raw) // the next call returns the error
	err := r.w.Add(tagPages, r.lists, container.Default)
	r.firstKeys = append(r.firstKeys, r.keys[0])
	r.keys = r.keys[:0]
	r.keyBytes = 0
	r.lists = r.lists[:0]
	return err
}

// Lookup returns, in order, the pages of an index on which records of this
// name begin. If no record has the name, it may return pages all the same.
func Lookup(index *container.Reader, name string) ([]Place, error) {
	if err := index.Understands(tagHead, tagKeys, tagPages); err != nil {
		return nil, err
	}
	name = string(appendKey(nil, name))
	var shards []shardPages
	group := -1
	err := index.Parse(tagHead, func(r *wire.Reader) {
		shards = readShards(r)
		if last := r.Text(); name <= last {
			for n := r.Count(); n > 0 && r.Err() == nil && string(r.Bytes()) <= name; n-- {
				group++
			}
		}
	})
	if err != nil || group < 0 {
		return nil, err
	}
	run, err := findRun(index, group, name)
	if err != nil {
		return nil, err
	}
	lists, err := index.Read(nil, tagPages, group)
	if err != nil {
		return nil, err
	}
	places, err := placesOf(wire.NewReader(lists), run, shards)
	return places, index.Wrap(tagPages, err)
}

func readShards(r *wire.Reader) (shards []shardPages) {
	for n := r.Count(); n > 0 && r.Err() == nil; n-- {
		shards = append(shards, shardPages{r.Int(math.MaxInt32), r.Int(math.MaxInt32)})
	}
	return shards
}

// End returns the number of the shard after the last that an index covers.
func End(index *container.Reader) (end int, err error) {
	err = index.Parse(tagHead, func(r *wire.Reader) {
		for _, s := range readShards(r) {
			end = max(end, s.shard+1)
		}
	})
	return end, err
}

// findRun returns the rank in its group of the run that name falls in.
func findRun(index *container.Reader, group int, name string) (int64, error) {
	keys, err := index.Read(nil, tagKeys, group)
	if err != nil {
		return 0, err
	}
	dict, err := pom.Open(bytes.NewReader(keys), int64(len(keys)))
	if err != nil {
		return 0, index.Wrap(tagKeys, err)
	}
	run, err := dict.Floor(name)
	return run, index.Wrap(tagKeys, err)
}

// placesOf reads the page list of the given rank.
func placesOf(lists *wire.Reader, run int64, shards []shardPages) ([]Place, error) {
	for run > 1 && lists.Err() == nil {
		run -= ^lists.Size() & 1
	}
	ends := make([]int64, len(shards))
	var total int64
	for i, s := range shards {
		total += int64(s.pages)
		ends[i] = total
	}
	var places []Place
	for page, more := int64(0), true; more; {
		step := lists.Size()
		page += step >> 1
		more = step&1 != 0
		if page >= total || step < 2 && len(places) > 0 {
			lists.Fail("a page that is repeated or in no shard")
		}
		if lists.Err() != nil {
			return nil, lists.Err()
		}
		i := sort.Search(len(ends), func(i int) bool { return ends[i] > page })
		places = append(places, Place{shards[i].shard, shards[i].pages - int(ends[i]-page)})
	}
	return places, nil
}
