package reference

import (
	"github.com/lzscan/lzscan/internal/base/bitcode"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/format/basepool"
)

// itemBytes is more than the bits of a phrase and a peek beyond them can take.
const itemBytes = 64

// codedPages is what appendPages wrote.
type codedPages struct {
	codes []*bitcode.Huffman
	pages [][]byte // each with room for itemBytes more behind it
}

// readPages reads the rest of r, whose bytes have room for itemBytes more.
func readPages(r *wire.Reader, all []byte, pages, fields int) (c codedPages) {
	for range fields {
		rest := all[len(all)-r.Len():]
		code, after, err := bitcode.ParseHuffman(rest)
		if err != nil {
			r.Fail(err.Error())
			return codedPages{}
		}
		r.Next(len(rest) - len(after))
		c.codes = append(c.codes, code)
	}
	for range pages {
		n := len(r.Bytes())
		end := len(all) - r.Len()
		c.pages = append(c.pages, all[end-n:end])
	}
	if r.Len() > 0 {
		r.Fail("bytes after the last page")
	}
	return c
}

// A pageReader reads the numbers of one page.
type pageReader struct {
	data   []byte // the page, and what lies behind it
	bitOff int
	bitEnd int
}

func newPageReader(page []byte) pageReader {
	return pageReader{data: page[:len(page)+itemBytes], bitEnd: 8 * len(page)}
}

// broken reports whether the reader has passed its end, or met a number that is not in its code.
func (r *pageReader) broken() bool { return r.bitOff > r.bitEnd }

func (r *pageReader) number(code *bitcode.Huffman) int64 {
	peeked := bitcode.Peek(r.data, r.bitOff)
	symbol, n := code.Decode(peeked)
	plainBits := max(int(symbol>>2)-1, 0)
	if n == 0 || plainBits > positionBits {
		r.bitEnd = -1
		return 0
	}
	r.bitOff += n + plainBits
	lead := int64(int(symbol) - plainBits<<2)
	return lead<<(plainBits&63) | int64(peeked<<(n&63)>>1>>(63-plainBits&63))
}

// A page is some phrases of a text that is being loaded.
type page struct {
	link       *loadingLink
	index      int // in its reference
	first, end int // phrases of the text
	from, to   pageMark
}

// A pageMark is a place between two phrases.
type pageMark struct {
	textOff int64
	poolOff int64
}

// place decodes a page's phrases. A diagonal may depend on the start of any earlier
// phrase, so it is left as a description, for resolve.
func (t *Text) place(pg *page) error {
	coded := &pg.link.phrases
	r := newPageReader(coded.pages[pg.index])
	codes := (*[numFields]*bitcode.Huffman)(coded.codes)
	at := pg.from
	for i := pg.first; i < pg.end; i++ {
		head, n := codes[fieldHead].Decode(bitcode.Peek(r.data, r.bitOff))
		r.bitOff += n
		k, literals := kind(head>>headBits), int64(head&(1<<headBits-1))
		valid := n > 0 && k < numKinds && literals <= overlapping
		before := noShortcut
		switch literals {
		case manyLiterals:
			literals += r.number(codes[fieldLiterals])
		case overlapping:
			literals = 0
			before = overlap
		}
		var value, copied int64
		if k < kindNone {
			if k >= kindShift {
				value = r.number(codes[k.valueField()])
			}
			copied = r.number(codes[k.lenField()])
		}
		t.phrases[i] = phrase{start: at.textOff, diagonal: diagonal(value<<headBits | int64(k)),
			literals: uint32(literals), poolOff: uint32(at.poolOff), before: before}
		at.textOff += literals + copied
		at.poolOff += literals
		if !valid || r.broken() || literals+copied == 0 || at.textOff > pg.to.textOff || at.poolOff > pg.to.poolOff {
			return wire.Corrupt("phrase %d is cut short, not in its code, or too long", i-pg.link.firstPhrase)
		}
	}
	if at != pg.to {
		return wire.Corrupt("page %d of the phrases falls short of the next", pg.index)
	}
	return nil
}

// resolve gives a page's phrases their diagonals, and reports whether any is mirrored.
func (t *Text) resolve(pg *page) (mirrors bool, err error) {
	var recent recents
	var signs diagonal
	for i := pg.first; i < pg.end; i++ {
		p := &t.phrases[i]
		k, value := kind(p.diagonal&(1<<headBits-1)), int64(p.diagonal>>headBits)
		lo := p.copyOff()
		d := run
		switch k {
		case kindRun, kindNone:
			p.diagonal = run
			if p.literals == 0 {
				return false, wire.Corrupt("phrase %d has neither literals nor a source", i-pg.link.firstPhrase)
			}
			continue
		case kindShift:
			d = recent[0] + diagonal(value>>1^-(value&1))
		case kindFar, kindFarMirror:
			d = through(lo, lo-value, k == kindFarMirror)
		case kindKin, kindKinMirror:
			if value <= int64(i) {
				d = through(p.start, t.phrases[i-int(value)].start, k == kindKinMirror)
			}
		default:
			d = recent[k]
		}
		recent.promote(int(k), d)
		p.diagonal = d
		signs |= d

		from := lo
		if p.before == overlap {
			from -= ContextLen
		}
		n := t.phrases[i+1].start - from
		if source := d.sourceOf(from, n); d == run || from < 0 || source < 0 || source+n > lo {
			return false, wire.Corrupt("the source of phrase %d does not lie before it", i-pg.link.firstPhrase)
		}
	}
	return signs < 0, nil
}

// readShortcuts decodes those of a page's phrases.
func (t *Text) readShortcuts(pg *page) error {
	coded := &pg.link.shortcuts
	if coded.codes == nil {
		return nil
	}
	r := newPageReader(coded.pages[pg.index])
	for i := pg.first; i < pg.end; i++ {
		p := &t.phrases[i]
		if p.before == overlap {
			continue
		}
		p.before = shortcut(r.number(coded.codes[fieldBefore]))
		p.after = shortcut(r.number(coded.codes[fieldAfter]))
		if p.after == goesOn {
			p.after = p.before.across(p.literals)
		}
		if r.broken() || !t.isInPool(p.before) || !t.isInPool(p.after) {
			return wire.Corrupt("a shortcut of phrase %d leads out of the pool", i-pg.link.firstPhrase)
		}
	}
	return nil
}

func (t *Text) isInPool(c shortcut) bool {
	if !c.exists() {
		return c == noShortcut
	}
	block := c.poolOff() / basepool.BlockLen
	return block < int64(len(t.pools)) && c.poolOff()+ContextLen <= t.pools[block].poolOff+t.pools[block].literals()
}
