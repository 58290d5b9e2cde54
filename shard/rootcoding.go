package shard

import (
	"bytes"
	"context"
	"math"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
)

// The sections that format version 2 adds to a manifest.
const (
	tagPages  container.Tag = "PAGS"
	tagWriter container.Tag = "wrtr"
)

// maxPageItems bounds what a root may claim of a page, so that sums cannot overflow.
const maxPageItems = 1 << 20

func appendPageFile(b []byte, p pageFile) []byte {
	return wire.AppendInt(appendFile(b, p.File), p.items)
}

func readPageFile(d *wire.Reader) pageFile {
	p := pageFile{File: readFile(d), items: d.Int(maxPageItems)}
	if p.items == 0 || p.Digest == (Digest{}) { // a zero digest would stand for any file
		d.Fail("a page without items, or without a digest")
	}
	return p
}

func appendSummary(b []byte, p Page) []byte {
	b = wire.AppendInt(b, p.Records)
	b = wire.AppendInt(b, p.Generation)
	b = wire.AppendBool(b, p.Protein)
	b = wire.AppendBool(b, p.Other)
	b = wire.AppendBool(b, p.ordered)
	b = wire.AppendInt(b, p.firstIndex)
	b = wire.AppendInt(b, p.lastIndex)
	b = wire.AppendInt(b, len(p.shards))
	end := 0
	for _, run := range p.shards {
		b = wire.AppendInt(b, run.lo-end)
		b = wire.AppendInt(b, run.hi-run.lo-1)
		end = run.hi
	}
	return b
}

func appendPage(b []byte, p Page) []byte { return appendSummary(appendPageFile(b, p.file), p) }

func (r *Root) readSourcePage(d *wire.Reader) (p Page) {
	p.file = readPageFile(d)
	p.Len = p.file.items
	p.Records = d.Size()
	p.Generation = d.Int64(r.Generation)
	p.Protein = d.Bool()
	p.Other = d.Bool()
	p.ordered = d.Bool()
	p.firstIndex = d.Int(math.MaxInt32)
	p.lastIndex = d.Int(math.MaxInt32)
	end := 0
	for n := d.Count(); n > 0 && d.Err() == nil; n-- {
		lo := end + d.Int(len(r.Shards)-1-end)
		end = lo + 1 + d.Int(len(r.Shards)-1-lo)
		p.shards = append(p.shards, shardRun{lo, end})
	}
	return p
}

func appendRetired(b []byte, p retiredPage) []byte {
	return wire.AppendInt(wire.AppendBytes(b, p.name), p.since)
}

func readRetired(d *wire.Reader) retiredPage { return retiredPage{name: d.Text(), since: d.Size()} }

// encode writes the manifest's own file.
func (r *Root) encode(w *container.Writer) error {
	rest := r.Manifest
	for _, p := range r.shardPages {
		rest.Shards = rest.Shards[p.items:]
	}
	rest.Sources = r.lastSources
	rest.Inputs = r.lastInputs
	if len(r.PageFiles()) > 0 {
		b := appendList(nil, r.shardPages, appendPageFile)
		b = appendList(b, r.inputPages, appendPageFile)
		b = appendList(b, r.storedPages(), appendPage)
		_ = w.Add(tagPages, b, container.Default) // the last call returns the first error
	}
	if r.Writer != "" || len(r.retired) > 0 {
		_ = w.Add(tagWriter, appendList(wire.AppendBytes(nil, r.Writer), r.retired, appendRetired), container.Default)
	}
	return rest.encode(w)
}

// storedPages returns the pages of sources that have a file.
func (r *Root) storedPages() []Page {
	if len(r.lastSources) > 0 {
		return r.Pages[:len(r.Pages)-1]
	}
	return r.Pages
}

// decode reads the manifest's own file, and the pages of shards.
func (r *Root) decode(ctx context.Context, c *container.Reader, version store.Version) error {
	m, err := decode(c)
	if err != nil {
		return err
	}
	r.Manifest = *m
	r.version = version
	r.Format = c.Format()
	r.lastInputs = m.Inputs
	r.Inputs = nil
	if c.Blocks(tagWriter) > 0 {
		err := c.Parse(tagWriter, func(d *wire.Reader) {
			r.Writer = d.Text()
			r.retired = readList(d, readRetired)
		})
		if err != nil {
			return err
		}
	}
	var stored []Page
	if c.Blocks(tagPages) > 0 {
		if stored, err = r.decodePages(ctx, c); err != nil {
			return err
		}
	}
	var last []Source
	err = c.Parse(tagSources, func(d *wire.Reader) {
		last = readList(d, func(d *wire.Reader) Source { return r.readSource(d, len(r.Shards)) })
	})
	r.setSources(stored, last)
	return err
}

// decodePages fetches the pages of shards, and returns those of sources.
func (r *Root) decodePages(ctx context.Context, c *container.Reader) ([]Page, error) {
	data, err := c.Read(nil, tagPages, 0)
	if err != nil {
		return nil, err
	}
	d := wire.NewReader(data)
	r.shardPages = readList(d, readPageFile)
	r.inputPages = readList(d, readPageFile)
	if d.Err() != nil {
		return nil, c.Wrap(tagPages, d.Err())
	}
	if len(r.shardPages) > 0 {
		if err := r.readShardPages(ctx); err != nil {
			return nil, err
		}
	}
	pages := readList(d, r.readSourcePage)
	return pages, c.Wrap(tagPages, d.Err())
}

// readShardPages puts the shards of the pages before those of the root.
func (r *Root) readShardPages(ctx context.Context) error {
	// This list is most of what a large corpus takes in memory, so it is made once,
	// with room for an append. A forged root must not make it huge.
	const mostAtFirst = 1 << 21
	total := len(r.Shards) + pageItems
	for _, p := range r.shardPages {
		total = min(total+p.items, mostAtFirst)
	}
	all := make([]Shard, 0, total)
	err := readAhead(ctx, r.Dir, len(r.shardPages), func(i int) (shards []Shard, err error) {
		p := &r.shardPages[i]
		err = r.readPage(ctx, *p, tagShards, func(d *wire.Reader) int {
			whole := *d
			p.sum = sumOf(whole.Next(whole.Len()))
			shards = readList(d, readShard)
			return len(shards)
		})
		if err == nil {
			p.firstShard = shards[0].Name
		}
		return shards, err
	}, func(shards []Shard) error {
		all = append(all, shards...)
		return nil
	})
	r.Shards = append(all, r.Shards...)
	return err
}

// setSources makes the sources those of the stored pages, and then last.
func (r *Root) setSources(stored []Page, last []Source) {
	r.Pages = stored
	r.lastSources = last
	if len(last) > 0 {
		r.Pages = append(r.Pages, summarize(last))
	}
	first := 0
	for i := range r.Pages {
		r.Pages[i].First = first
		first += r.Pages[i].Len
	}
}

// GobEncode lets a root travel to workers, which then read the same generation
// even if the corpus has gone on. It is no stored format.
func (r *Root) GobEncode() ([]byte, error) {
	head := wire.AppendBytes(nil, r.Dir)
	head = wire.AppendBytes(head, r.version)
	head = wire.AppendInt(head, r.Format)
	b := bytes.NewBuffer(head)
	flat := *r
	flat.shardPages = nil // decoding can fetch nothing
	w := container.NewWriter(b)
	if err := flat.encode(w); err != nil {
		return nil, err
	}
	_, _, err := w.Close()
	return b.Bytes(), err
}

// GobDecode reads what GobEncode wrote.
func (r *Root) GobDecode(data []byte) error {
	d := wire.NewReader(data)
	*r = Root{Dir: d.Text()}
	version := store.Version(d.Text())
	format := d.Int(container.Version)
	file := d.Next(d.Len())
	c, err := container.Open(store.Join(r.Dir, ManifestName), bytes.NewReader(file), int64(len(file)))
	if err != nil {
		return err
	}
	err = r.decode(context.Background(), c, version)
	r.Format = format
	return err
}
