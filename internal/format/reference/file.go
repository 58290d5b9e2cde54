package reference

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/format/basepool"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// The sections of a reference, beside those of its pool.
const (
	tagHeader    container.Tag = "RHED"
	tagPhrases   container.Tag = "RPHR"
	tagShortcuts container.Tag = "shrt"
	tagSketch    container.Tag = "sket"
)

// A Size says how much a reference or a chain holds.
type Size struct {
	References int64
	TextLen    int64
	Phrases    int64
	Literals   int64
	// Unfolded is about how many bytes the text takes in the store of a rope.
	Unfolded int64
}

func (s *Size) fields() []*int64 {
	return []*int64{&s.References, &s.TextLen, &s.Phrases, &s.Literals, &s.Unfolded}
}

// A Header says what a reference holds.
type Header struct {
	Parent   container.Digest // zero if it has none
	Ancestry Size             // the chain that ends with the parent
	Chain    Size             // the chain that ends with this reference
}

func (h *Header) base() int64 { return h.Ancestry.TextLen }

func (h *Header) append(b []byte) []byte {
	b = append(b, h.Parent[:]...)
	for _, n := range append(h.Ancestry.fields(), h.Chain.fields()...) {
		b = wire.AppendInt(b, *n)
	}
	return b
}

// ReadHeader reads the header of a reference.
func ReadHeader(file *container.Reader) (h Header, err error) {
	if err := file.Understands(tagHeader, tagPhrases, basepool.TagBases, basepool.TagExceptions); err != nil {
		return h, err
	}
	return h, file.Parse(tagHeader, func(r *wire.Reader) {
		copy(h.Parent[:], r.Next(len(h.Parent)))
		for _, n := range append(h.Ancestry.fields(), h.Chain.fields()...) {
			*n = r.Int64(MaxTextLen)
		}
		phrases := h.Chain.Phrases - h.Ancestry.Phrases
		// A phrase takes a bit or more, so a small file cannot ask for much memory.
		if phrases <= 0 || phrases > 8*int64(file.BlockLen(tagPhrases, 0)) || h.Chain.Phrases > maxPhrases ||
			h.Chain.Literals < h.Ancestry.Literals || h.Chain.TextLen <= h.base() {
			r.Fail("impossible sizes")
		}
	})
}

// A loadingLink is a reference whose phrases are not yet decoded.
type loadingLink struct {
	*chainLink
	file      *container.Reader
	phrases   codedPages
	shortcuts codedPages // without codes, if it has none
	marks     []pageMark // before each page, and after the last
}

// Load reads a chain, given its files from the first ancestor on. It does not keep them.
func Load(ctx context.Context, cores *par.Cores, files []*container.Reader) (*Text, error) {
	t := &Text{links: make([]chainLink, len(files))}
	links := make([]loadingLink, len(files))
	var parent chainLink
	for i, file := range files {
		h, err := ReadHeader(file)
		if err != nil {
			return nil, err
		}
		if h.Parent != parent.digest || h.Ancestry != parent.Chain {
			return nil, file.Corrupt("it continues another reference than the manifest says")
		}
		t.links[i] = chainLink{Header: h, digest: file.Digest(), firstPhrase: int(h.Ancestry.Phrases), poolOff: int64(len(t.pools)) * basepool.BlockLen}
		links[i] = loadingLink{chainLink: &t.links[i], file: file}
		parent = t.links[i]
		if parent.poolOff+parent.literals() > maxLiterals {
			return nil, file.Corrupt("its chain has too many literals")
		}
		for range (parent.literals() + basepool.BlockLen - 1) / basepool.BlockLen {
			t.pools = append(t.pools, &t.links[i])
		}
	}
	if len(files) == 0 {
		return nil, errors.New("reference: a chain of no files")
	}
	// Making the table is a good part of the work, and waits for no read.
	err := par.Each(ctx, cores, len(links)+1, func(i int) error {
		if i < len(links) {
			return links[i].read()
		}
		t.phrases = mem.Slice[phrase](int(parent.Chain.Phrases) + 1)
		return nil
	})
	if err != nil {
		return nil, err
	}
	t.phrases[parent.Chain.Phrases].start = parent.Chain.TextLen
	if err := t.decode(ctx, cores, links); err != nil {
		return nil, err
	}
	return t, t.index(ctx, cores)
}

func (l *chainLink) literals() int64 { return l.Chain.Literals - l.Ancestry.Literals }

// read fetches the coded phrases and shortcuts, and opens the pool.
func (l *loadingLink) read() (err error) {
	if l.pool, err = basepool.Open(l.file, l.literals()); err != nil {
		return err
	}
	if l.literals() <= literalsPerPhrase*(l.Chain.Phrases-l.Ancestry.Phrases) {
		l.plain = mem.Slice[byte](int(l.literals()))
	}
	pages := int(l.Chain.Phrases-l.Ancestry.Phrases+pagePhrases-1) / pagePhrases
	err = l.parse(tagPhrases, func(r *wire.Reader, all []byte) {
		at, end := pageMark{l.base(), l.poolOff}, pageMark{l.Chain.TextLen, l.poolOff + l.literals()}
		for range pages - 1 {
			l.marks = append(l.marks, at)
			at.textOff += r.Int64(end.textOff - at.textOff)
			at.poolOff += r.Int64(end.poolOff - at.poolOff)
		}
		l.marks = append(l.marks, at, end)
		l.phrases = readPages(r, all, pages, int(numFields))
	})
	if err != nil || l.file.Blocks(tagShortcuts) == 0 {
		return err
	}
	return l.parse(tagShortcuts, func(r *wire.Reader, all []byte) { l.shortcuts = readPages(r, all, pages, int(numShortcutFields)) })
}

// A pool with up to this many literals for each phrase is expanded when it is loaded.
const literalsPerPhrase = 64

func (l *loadingLink) loadPool(block int) error {
	if err := l.pool.Load(block); err != nil || l.plain == nil {
		return err
	}
	lo := block * basepool.BlockLen
	_, err := l.pool.ReadAt(l.plain[lo:min(lo+basepool.BlockLen, len(l.plain))], int64(lo))
	return err
}

// parse reads a section into a buffer with room for itemBytes more.
func (l *loadingLink) parse(tag container.Tag, parse func(r *wire.Reader, all []byte)) error {
	data, err := l.file.Read(mem.Make(int(l.file.StoredLen(tag))+itemBytes), tag, 0)
	if err != nil {
		return err
	}
	data = slices.Grow(data, itemBytes)
	r := wire.NewReader(data)
	parse(r, data)
	return l.file.Wrap(tag, r.Err())
}

// decode fills in the phrases and their shortcuts, and loads the pools.
func (t *Text) decode(ctx context.Context, cores *par.Cores, links []loadingLink) error {
	var pages []page
	var work []func() error
	for i := range links {
		l := &links[i]
		for j := range len(l.marks) - 1 {
			first := l.firstPhrase + j*pagePhrases
			pages = append(pages, page{l, j, first, min(first+pagePhrases, int(l.Chain.Phrases)), l.marks[j], l.marks[j+1]})
		}
		for block := range l.pool.Blocks() {
			work = append(work, func() error { return l.loadPool(block) })
		}
	}
	for i := range pages {
		work = append(work, func() error {
			pg := &pages[i]
			if err := t.place(pg); err != nil {
				return pg.link.file.Wrap(tagPhrases, err)
			}
			return pg.link.file.Wrap(tagShortcuts, t.readShortcuts(pg))
		})
	}
	if err := par.Each(ctx, cores, len(work), func(i int) error { return work[i]() }); err != nil {
		return err
	}

	var mirrors atomic.Bool
	err := par.Each(ctx, cores, len(pages), func(i int) error {
		pg := &pages[i]
		some, err := t.resolve(pg)
		if some {
			mirrors.Store(true)
		}
		return pg.link.file.Wrap(tagPhrases, err)
	})
	t.mirrors = mirrors.Load()
	return err
}
