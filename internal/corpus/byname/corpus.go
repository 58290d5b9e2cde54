package byname

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/shard"
)

// A place is a part of a record table, and where it lies among the sources.
type place struct {
	source int // indexes in the manifest
	extent int
	page   int
	part   int
}

// A start is the place at which a wanted record begins.
type start struct {
	place
	record int
	name   string
}

// A corpus keeps one shard open at a time.
type corpus struct {
	ctx context.Context
	dir string
	*shard.Manifest

	owners map[[2]int]place // of the wanted sources' extents, by shard and index

	opener *shardfile.Opener
	number int
	shard  *shardfile.Shard
	text   io.ReaderAt // made on first use
}

// Corpus prints the answers in those sources of the corpus at dir that want accepts.
func (p *Printer) Corpus(ctx context.Context, dir string, m *shard.Manifest, want func(source string) bool) error {
	if m.Kind == shard.Text {
		return fmt.Errorf("%s holds text, which has no records", dir)
	}
	c := &corpus{ctx: ctx, dir: dir, Manifest: m, owners: map[[2]int]place{}}
	c.opener = shardfile.NewOpener(nil, dir, m.References)
	defer c.close()
	for i, source := range m.Sources {
		if want(source.Name) {
			for j, e := range source.Extents {
				c.owners[[2]int{e.Shard, e.Index}] = place{source: i, extent: j}
			}
		}
	}
	starts, err := c.find(p.query)
	for i := 0; i < len(starts) && err == nil; i++ {
		err = p.meet(starts[i].name)
	}
	for i := 0; i < len(starts) && err == nil; i++ {
		if err = c.print(p, starts[i]); errors.Is(err, fastx.ErrLayout) {
			err = c.shard.Corrupt("%v", err)
		}
	}
	return err
}

func (c *corpus) close() {
	if c.shard != nil {
		c.shard.Close()
	}
	c.shard = nil
	c.text = nil
}

func (c *corpus) open(number int) (err error) {
	if c.shard == nil || c.number != number {
		c.close()
		c.number = number
		c.shard, err = openShard(c.ctx, c.opener, c.Shards[number])
	}
	return cmp.Or(err, context.Cause(c.ctx))
}

// find returns the starts of the records that answer q, in the order of the sources.
func (c *corpus) find(q Query) (starts []start, err error) {
	indexed, loose, err := lookup(c.ctx, c.dir, c.Manifest, q.names())
	if err != nil {
		return nil, err
	}
	for _, at := range indexed {
		if err := c.open(at.Shard); err != nil {
			return nil, err
		}
		if starts, err = c.appendStarts(starts, q, at.Page); err != nil {
			return nil, err
		}
	}
	for number := loose; number < len(c.Shards); number++ {
		if err := c.open(number); err != nil {
			return nil, err
		}
		for page := range c.shard.Records.Pages() {
			if starts, err = c.appendStarts(starts, q, page); err != nil {
				return nil, err
			}
		}
	}
	slices.SortStableFunc(starts, func(a, b start) int { return cmp.Or(a.source-b.source, a.extent-b.extent) })
	return starts, nil
}

func (c *corpus) appendStarts(starts []start, q Query, page int) ([]start, error) {
	parts, err := c.shard.Records.Page(page)
	for i := range parts {
		at, wanted := c.owners[[2]int{c.number, parts[i].Extent}]
		at.page = page
		at.part = i
		for s := range sharesOf(&parts[i].Part, 0) {
			if wanted && q.opens(s) {
				starts = append(starts, start{at, s.index, s.name()})
			}
		}
	}
	return starts, err
}

// A cursor is how far the printing of a record has come.
type cursor struct {
	start
	begun  bool
	before int64 // residues passed
}

// print follows a record from extent to extent. It does not open the shards that
// lie wholly between the start of the record and that of the range.
func (c *corpus) print(p *Printer, from start) error {
	at := cursor{start: from}
	for _, e := range c.Sources[at.source].Extents[at.extent:] {
		// If the record ends with e, the range is past its end: so e is read after all.
		if at.begun && e.Records == 0 && p.skips(at.before+e.TextLen) && c.continues(at.place) {
			at.before += e.TextLen
		} else if more, err := c.printExtent(p, e, &at); !more || err != nil {
			return err
		}
		at.extent++
	}
	return c.shard.Corrupt("record %q has no end", p.query.text)
}

// continues reports whether the manifest shows that the last record of an extent
// goes on in the next.
func (c *corpus) continues(at place) bool {
	rest := c.Sources[at.source].Extents[at.extent+1:]
	return len(rest) > 0 && rest[0].Records == 0 && rest[0].TextLen > 0
}

func (c *corpus) printExtent(p *Printer, e shard.Extent, at *cursor) (more bool, err error) {
	if err := c.open(e.Shard); err != nil {
		return false, err
	}
	lo, hi := c.shard.Records.PagesOf(e.Index)
	if at.begun {
		at.page = lo
		at.part = 0
	}
	for ; at.page < hi; at.page, at.part = at.page+1, 0 {
		parts, err := c.shard.Records.Page(at.page)
		if err != nil {
			return false, err
		}
		for ; at.part < len(parts); at.part++ {
			if part := &parts[at.part]; part.Extent == e.Index && at.record < len(part.Records) {
				s := shareOf(&part.Part, at.record, at.before)
				if !at.begun {
					p.begin(s)
				}
				if more, err := p.print(s, c.loader(at.place, part)); !more || err != nil {
					return false, err
				}
				at.begun, at.before, at.record = true, s.before+int64(s.len()), 0
			}
		}
	}
	return true, nil
}

func shareOf(part *fastx.Part, index int, before int64) (found share) {
	for found = range sharesOf(part, before) {
		if found.index == index {
			break
		}
	}
	return found
}

func (c *corpus) loader(at place, part *recordtable.Entry) loader {
	return func(dst []byte, off int) (_ fastx.Part, err error) {
		if c.text == nil {
			if c.text, err = c.shard.SparseReader(); err != nil {
				return fastx.Part{}, err
			}
		}
		if n, err := c.text.ReadAt(dst, part.TextOff+int64(off)); n < len(dst) {
			return fastx.Part{}, err
		}
		parts, err := c.shard.Records.PageWithLayout(at.page)
		if err != nil {
			return fastx.Part{}, err
		}
		return parts[at.part].Part, context.Cause(c.ctx)
	}
}
