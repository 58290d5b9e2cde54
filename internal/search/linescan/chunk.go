package linescan

import (
	"slices"

	"github.com/lzscan/lzscan/internal/input/timestamp"
	"github.com/lzscan/lzscan/internal/match/textmatch"
	"github.com/lzscan/lzscan/internal/search"
)

// A Chunk is a stretch of one extent, of a few megabytes at most.
type Chunk struct {
	Extent   int // its [search.Extent.Index]
	Passages []Passage
	// Fetchable says that the merger can fetch what the frame leaves out.
	Fetchable bool
	// Scanner is the Framer's to use.
	Scanner *textmatch.Scanner

	finder *Finder
	text   backing
	stats  *search.Stats
	spans  []Span // holds the matches of the passages
	buffer []byte // for the backing
}

// A backing holds the text of a chunk's passages.
type backing interface {
	// read returns bytes lo to hi of p, which are valid until the next call.
	read(p *Passage, lo, hi int) ([]byte, error)
	lineFeeds(p *Passage) int
}

// A Passage is a stretch of a chunk. It is never empty.
type Passage struct {
	Len int
	// Cut marks a stretch of one line, with a line feed only as its last byte,
	// if at all. Pass it on with AppendCut. Any other passage is whole lines, each
	// with its line feed.
	Cut bool
	// Costly says that reading any of it decodes a block which the search has
	// no other use for.
	Costly bool
	// Times covers the times of its lines. The zero Range says nothing.
	Times timestamp.Range

	chunk *Chunk
	off   int64 // in the backing
	known bool  // matches is complete
	// matches is empty for a cut, of which known says that no match lies inside.
	matches []Span
	// unread, if not 0, is all that has to be said of a cut.
	unread cutFlags
	// source is the literal piece whose matches this passage shares, if any.
	source *primary
	// verdict is that on its block, if that is templates and columns.
	verdict *verdict
	// marks, if not nil, has an offset of the backing in or just after each match in a cut.
	marks []int64
}

// A Span is a line of a passage: the bytes from Start up to End, with the line feed.
type Span struct {
	Start int32
	End   int32
}

func (c *Chunk) add(p Passage) {
	if p.Len > 0 {
		p.chunk = c
		c.Passages = append(c.Passages, p)
	}
}

func (c *Chunk) reset() {
	clear(c.Passages)
	c.Passages = c.Passages[:0]
	c.spans = c.spans[:0]
}

// Text returns the passage's bytes. They are valid until a method of another passage
// is called.
func (p *Passage) Text() ([]byte, error) { return p.chunk.text.read(p, 0, p.Len) }

// Read is Text, for the bytes from lo up to hi.
func (p *Passage) Read(lo, hi int) ([]byte, error) { return p.chunk.text.read(p, lo, hi) }

// Lines returns the number of lines in a passage that is not a cut. It decodes nothing.
func (p *Passage) Lines() int { return p.chunk.text.lineFeeds(p) }

// Unknown reports whether Matches would have to scan the passage's own text, and
// for no other passage's sake.
func (p *Passage) Unknown() bool { return !p.known && p.source == nil && p.verdict == nil }

// Matches returns the matching lines of a passage that is not a cut, in order.
func (p *Passage) Matches() ([]Span, error) {
	if p.known {
		return p.matches, nil
	}
	c := p.chunk
	first := len(c.spans)
	sifted, err := p.siftedMatches()
	if err == nil && !sifted {
		err = p.scannedMatches()
	}
	if err != nil {
		return nil, err
	}
	p.matches = c.spans[first:]
	p.known = true
	return p.matches, nil
}

// scannedMatches appends to the chunk's spans the matching lines that a scan of
// the passage, or of its source, finds.
func (p *Passage) scannedMatches() error {
	c := p.chunk
	shared, base, ok, err := p.shared()
	if ok || err != nil {
		for _, s := range shared {
			c.spans = append(c.spans, Span{s.Start - base, s.End - base})
		}
		return err
	}
	text, err := p.Text()
	if err != nil {
		return err
	}
	first := len(c.spans)
	c.spans = c.find(c.spans, text, len(text))
	c.scanned(len(text), len(c.spans)-first)
	return nil
}

// Count returns the length of what Matches would, and is faster.
func (p *Passage) Count() (int, error) {
	if p.known {
		return len(p.matches), nil
	}
	if n, ok, err := p.siftedCount(); ok || err != nil {
		return n, err
	}
	if shared, _, ok, err := p.shared(); ok || err != nil {
		return len(shared), err
	}
	text, err := p.Text()
	if err != nil {
		return 0, err
	}
	n := p.chunk.Scanner.Count(text)
	p.chunk.scanned(len(text), n)
	return n, nil
}

// find appends the matching lines of text, up to limit of them.
func (c *Chunk) find(spans []Span, text []byte, limit int) []Span {
	first := len(spans)
	for from := 0; len(spans)-first < limit; {
		start, end, ok := c.Scanner.Next(text, from)
		if !ok {
			break
		}
		from = min(end+1, len(text))
		if len(spans) == cap(spans) { // append would grow a long list by quarters, and leave much garbage
			spans = slices.Grow(spans, len(spans))
		}
		spans = append(spans, Span{int32(start), int32(from)})
	}
	return spans
}

func (c *Chunk) scanned(bytes, matches int) {
	c.stats.Scanned.Add(int64(bytes))
	if matches > 0 {
		c.stats.Primary.Add(int64(matches))
	}
}
