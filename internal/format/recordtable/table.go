package recordtable

import (
	"context"
	"errors"
	"math"
	"slices"
	"sort"
	"sync/atomic"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// Write stores the table of a shard with these parts.
func Write(ctx context.Context, cores *par.Cores, w *container.Writer, parts []Entry) error {
	pages := Paginate(parts)
	tags := [...]container.Tag{TagLengths, TagNames, TagLayout}
	err := par.Map(ctx, cores, len(pages), func(i int) ([3]container.Block, error) {
		lengths, names, layout := encodePage(pages[i])
		return [...]container.Block{container.Encode(lengths, container.Default),
			container.Encode(names, container.Default), container.Encode(layout, container.Default)}, nil
	}, func(blocks [3]container.Block) (err error) {
		for i, b := range blocks {
			err = w.AddBlock(tags[i], b)
		}
		return err
	})
	if err != nil {
		return err
	}
	directory := wire.AppendInt(nil, len(pages))
	for _, page := range pages {
		first, last := &page[0], &page[len(page)-1]
		directory = wire.AppendInt(wire.AppendInt(directory, first.TextOff), last.TextOff+last.TextLen()-first.TextOff)
		directory = wire.AppendInt(wire.AppendInt(directory, first.Extent), last.Extent-first.Extent)
	}
	return w.Add(TagPages, directory, container.Default)
}

// pageInfo is a page's line in the directory.
type pageInfo struct {
	textOff     int64
	textEnd     int64
	firstExtent int
	lastExtent  int
}

type loadedPage struct {
	index int
	parts []Entry
}

// A Table reads a stored table. It is safe for concurrent use.
type Table struct {
	file  *container.Reader
	pages []pageInfo
	last  atomic.Pointer[loadedPage]

	lastFull atomic.Pointer[loadedPage] // with whole headers for names
}

// Open reads the page directory of a shard with textLen symbols.
func Open(file *container.Reader, textLen int64) (*Table, error) {
	t := &Table{file: file}
	return t, file.Parse(TagPages, func(r *wire.Reader) {
		t.pages = make([]pageInfo, r.Int(file.Blocks(TagLengths)))
		var previous pageInfo
		for i := range t.pages {
			p := &t.pages[i]
			p.textOff = r.Int64(textLen)
			p.textEnd = p.textOff + r.Int64(textLen-p.textOff)
			p.firstExtent = r.Int(math.MaxInt32)
			p.lastExtent = p.firstExtent + r.Int(math.MaxInt32-p.firstExtent)
			if p.textOff < previous.textEnd || p.firstExtent < previous.lastExtent {
				r.Fail("pages out of order")
			}
			previous = *p
		}
	})
}

// Pages returns the number of pages.
func (t *Table) Pages() int { return len(t.pages) }

// Page returns the parts of page i, without ContentLen and Layout. The caller
// must not change them.
func (t *Table) Page(i int) ([]Entry, error) {
	if last := t.last.Load(); last != nil && last.index == i {
		return last.parts, nil
	}
	if i < 0 || i >= len(t.pages) {
		return nil, t.file.Corrupt("the record table has no page %d", i)
	}
	var parts []Entry
	err := t.file.ParseBlock(TagLengths, i, func(r *wire.Reader) { parts = decodeLengths(r, t.pages[i]) })
	if err == nil {
		tag, counters := TagNames, counters
		if t.file.Blocks(TagOldNames) > 0 {
			tag, counters = TagOldNames, 0
		}
		err = t.file.ParseBlock(tag, i, func(r *wire.Reader) { decodeNames(r, parts, counters) })
	}
	if err != nil {
		return nil, err
	}
	t.last.Store(&loadedPage{i, parts})
	return parts, nil
}

// PageWithLayout is Page, with all that is needed to restore the content.
func (t *Table) PageWithLayout(i int) ([]Entry, error) {
	parts, err := t.Page(i)
	if err != nil {
		return nil, err
	}
	parts = slices.Clone(parts)
	return parts, t.file.ParseBlock(TagLayout, i, func(r *wire.Reader) {
		for j := range parts {
			parts[j].ContentLen, parts[j].Layout = r.Size(), r.Bytes()
		}
	})
}

// PagesOf returns the range of pages that hold the parts of an extent.
func (t *Table) PagesOf(extent int) (lo, hi int) {
	return sort.Search(len(t.pages), func(i int) bool { return t.pages[i].lastExtent >= extent }),
		sort.Search(len(t.pages), func(i int) bool { return t.pages[i].firstExtent > extent })
}

// A Fragment is a stretch of one record. It is never empty.
type Fragment struct {
	Name   string
	Off    int64 // the record's line feed counts, if it is in this fragment
	Len    int64
	Before int64 // symbols of the record before Off; 0 means that it begins here
	Last   bool  // the fragment ends with the record's line feed
}

// A View finds the records in a stretch of text. The zero View has none.
type View struct {
	table *Table
	parts []Entry
	base  int64

	fullHeaders bool
}

// View returns a view whose offset 0 is the shard's offset base.
func (t *Table) View(base int64) View { return View{table: t, base: base} }

// ViewOf returns a view of parts that are in memory.
func ViewOf(parts ...Entry) View { return View{parts: parts} }

// Stop, from a visitor, ends [View.Each] without an error.
var Stop = errors.New("stop") //nolint:staticcheck // a signal, like fs.SkipAll

// Each visits, in order, the fragments that tile the text from lo to hi. A record
// may come in several. If want is not nil, Each may leave out a stretch for which
// it returns false.
func (v View) Each(lo, hi int64, want func(lo, hi int64) bool, visit func(Fragment) error) error {
	lo += v.base
	hi += v.base
	err := v.visit(v.parts, lo, hi, visit)
	if v.table != nil {
		pages := v.table.pages
		i := sort.Search(len(pages), func(i int) bool { return pages[i].textEnd > lo })
		for ; err == nil && i < len(pages) && pages[i].textOff < hi; i++ {
			p := pages[i]
			if p.textOff == p.textEnd || want != nil && !want(max(lo, p.textOff)-v.base, min(hi, p.textEnd)-v.base) {
				continue
			}
			var parts []Entry
			if parts, err = v.page(i); err == nil {
				err = v.visit(parts, lo, hi, visit)
			}
		}
	}
	if err == Stop {
		return nil
	}
	return err
}

func (v View) visit(parts []Entry, lo, hi int64, visit func(Fragment) error) error {
	first := max(sort.Search(len(parts), func(i int) bool { return parts[i].TextOff > lo })-1, 0)
	for i := first; i < len(parts) && parts[i].TextOff < hi; i++ {
		p := &parts[i]
		off, before := p.TextOff, p.Before
		for j, r := range p.Records {
			end := off + int64(r.Len)
			if from, to := max(off, lo), min(end, hi); from < to {
				last := to == end && (j < len(p.Records)-1 || !p.Open)
				if err := visit(Fragment{r.Name, from - v.base, to - from, before + from - off, last}); err != nil {
					return err
				}
			}
			off = end
			before = 0
			if off >= hi {
				break
			}
		}
	}
	return nil
}
