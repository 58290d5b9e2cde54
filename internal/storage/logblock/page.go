package logblock

import (
	"slices"
	"sort"

	"github.com/lzscan/lzscan/internal/base/wire"
)

// PageLines is the number of lines in each page of a block but the last. A block
// stores the length of each page, so a page can be rendered in its place without
// those before it.
const PageLines = 256

func (b *Block) pageCount() int { return (b.Lines + PageLines - 1) / PageLines }

// A Text is the text of a block, rendered page by page as it is asked for. Bytes
// that have been rendered are never written again.
type Text struct {
	// Bytes has the length of the text. Pages that were not asked for are undefined.
	Bytes []byte
	// Ends has the offset after each line of the rendered pages.
	Ends []int32
	// Rendered is how many of the bytes are defined.
	Rendered int

	block      *Block
	pageStarts []int // and the end of the last
	done       []bool
	scratch    []byte
}

// Start makes t the text of b, with nothing rendered. It uses buf if that is large enough.
func (t *Text) Start(b *Block, buf []byte) error {
	lens, err := b.decodeIntegers(b.pages)
	if err != nil {
		return err
	}
	t.pageStarts = append(t.pageStarts[:0], 0)
	end := 0
	for page, n := range lens {
		if lines := min(PageLines, b.Lines-page*PageLines); n < uint64(lines) || n > MaxLen+1 {
			return wire.Corrupt("page %d has %d bytes", page, n)
		}
		end += int(n)
		t.pageStarts = append(t.pageStarts, end)
	}
	if end != b.closedLen() {
		return wire.Corrupt("the pages make %d bytes, not %d", end, b.closedLen())
	}
	t.block = b
	t.Bytes = resize(buf, b.closedLen())[:b.Len]
	t.Ends = resize(t.Ends, b.Lines)
	t.done = resize(t.done, len(lens))
	clear(t.done)
	t.Rendered = 0
	return nil
}

// pageAt returns the page that holds the byte at off.
func (t *Text) pageAt(off int) int { return sort.SearchInts(t.pageStarts, off+1) - 1 }

// Render renders the bytes from lo up to hi.
func (t *Text) Render(lo, hi int) error {
	if lo == hi {
		return nil
	}
	return t.renderPages(t.pageAt(lo), t.pageAt(hi-1)+1)
}

// Line renders a line, and returns its offsets.
func (t *Text) Line(line int) (start, end int, err error) {
	page := line / PageLines
	if err := t.renderPages(page, page+1); err != nil {
		return 0, 0, err
	}
	start = t.pageStarts[page]
	if line%PageLines > 0 {
		start = int(t.Ends[line-1])
	}
	return start, min(int(t.Ends[line]), len(t.Bytes)), nil
}

// LinesBefore returns how many lines end at or before off.
func (t *Text) LinesBefore(off int) (int, error) {
	page := t.pageAt(off)
	first := min(page*PageLines, t.block.Lines)
	if off == t.pageStarts[page] {
		return first, nil
	}
	if err := t.renderPages(page, page+1); err != nil {
		return 0, err
	}
	n, _ := slices.BinarySearch(t.Ends[first:min(first+PageLines, len(t.Ends))], int32(off+1))
	return first + n, nil
}

func (t *Text) renderPages(first, end int) error {
	for page := first; page < end; page++ {
		if t.done[page] {
			continue
		}
		if err := t.renderPage(page); err != nil {
			return err
		}
		t.done[page] = true
		t.Rendered += min(t.pageStarts[page+1], len(t.Bytes)) - t.pageStarts[page]
	}
	return nil
}

func (t *Text) renderPage(page int) error {
	b := t.block
	first, last := page*PageLines, min((page+1)*PageLines, b.Lines)
	if err := b.seek(first); err != nil {
		return err
	}
	lo, hi := t.pageStarts[page], t.pageStarts[page+1]
	text, ends := t.Bytes[lo:hi], t.Ends[first:last]
	// Lines are written with some bytes too many. Those fall into the next page,
	// which is longer than that or followed by slack. But one that is done may be in use.
	next := page + 1
	apart := next < len(t.done) && t.done[next]
	if apart {
		t.scratch = resize(t.scratch, hi-lo)
		text = t.scratch
	}
	b.position = unplanned
	if b.writeLines(text, 0, b.lineIDs[first:last], ends) != hi-lo {
		return wire.Corrupt("the lines of page %d do not make its %d bytes", page, hi-lo)
	}
	b.position = last
	if apart {
		copy(t.Bytes[lo:hi], text)
	}
	for i := range ends {
		ends[i] += int32(lo)
	}
	return nil
}

// seek plans whole lines, and points the cursors at the values of the given one.
func (b *Block) seek(line int) error {
	ids, err := b.IDs()
	if err != nil || b.position == line {
		return err
	}
	from := b.position
	if from == unplanned {
		b.startPlan()
		for i := range b.needed {
			b.needed[i] = true
		}
		for i := range b.Templates {
			b.planWhole(&b.Templates[i])
		}
		if err := b.rewind(); err != nil {
			return err
		}
		from = 0
	}
	// Each line passed moves the cursors of its template, forward or back.
	counts := b.countIDs(ids[min(from, line):max(from, line)])
	for i, t := range b.Templates {
		step := counts[i]
		if line < from {
			step = -step
		}
		for _, s := range b.Slots[t.FirstSlot:t.EndSlot] {
			b.cursors[s.Column] += step
		}
	}
	b.position = line
	return nil
}
