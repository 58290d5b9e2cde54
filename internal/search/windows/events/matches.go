package events

import (
	"math"

	"github.com/lzscan/lzscan/internal/match/textmatch"
	"github.com/lzscan/lzscan/internal/search/linescan"
)

// maxApart is the most literals that are searched for one by one. That tells
// which a line holds, where one search for all would have to read the line again.
const maxApart = 3

// A match is a line of a part, and the events that it holds.
type match struct {
	linescan.Span
	holds eventSet
}

// A cursor stands on the next line that holds one event.
type cursor struct {
	*textmatch.Scanner
	linescan.Span
}

// noLine is a cursor's Start after its last line.
const noLine = math.MaxInt32

func (c *cursor) advance(text []byte, from int32) {
	start, end, ok := c.Next(text, int(from))
	c.Start = int32(start)
	c.End = int32(min(end+1, len(text)))
	if !ok {
		c.Start = noLine
	}
}

func (q *Query) newFramer() *framer {
	f := &framer{judge: judge{Query: q}}
	for _, m := range q.apart {
		f.cursors = append(f.cursors, cursor{Scanner: m.NewScanner()})
	}
	return f
}

// matches returns the matches of a part. They are valid until the next call.
func (f *framer) matches(p *linescan.Passage) ([]match, error) {
	f.listed = f.listed[:0]
	if f.cursors != nil && p.Unknown() {
		text, err := p.Text()
		f.searchApart(text)
		return f.listed, err
	}
	spans, err := p.Matches()
	if err != nil {
		return nil, err
	}
	for _, s := range spans {
		var line []byte
		if f.several {
			if line, err = p.Read(int(s.Start), int(s.End)); err != nil {
				return nil, err
			}
		}
		f.listed = append(f.listed, match{s, f.holds(line)})
	}
	return f.listed, nil
}

// searchApart lists the matches in text by merging the lines of each event.
func (f *framer) searchApart(text []byte) {
	cursors := f.cursors
	for i := range cursors {
		cursors[i].advance(text, 0)
	}
	for {
		m := match{Span: cursors[0].Span}
		for _, c := range cursors[1:] {
			if c.Start < m.Start {
				m.Span = c.Span
			}
		}
		if m.Start == noLine {
			break
		}
		for i := range cursors {
			if cursors[i].Start == m.Start {
				m.holds |= 1 << i
				cursors[i].advance(text, m.End)
			}
		}
		f.listed = append(f.listed, m)
	}
	f.stats.Scanned.Add(int64(len(text)))
	f.stats.Primary.Add(int64(len(f.listed)))
}
