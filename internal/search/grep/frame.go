package grep

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/match/textmatch"
	"github.com/lzscan/lzscan/internal/search/linescan"
)

// A frame starts with the number of lines that it surely selects, cuts aside, in
// four bytes. Items follow, each behind its kind. These cover the chunk, in order:
//
//	cut                 as package linescan writes it
//	gap                 bytes, lines
//	context, selected   bytes, lines, the text, and a note a line if compiled.noted
//
// These stand between them:
//
//	tally    selected lines whose text is not shown, and for a summary a note
//	when     the time of the selected lines that follow; at first, the timeline's
//	times    a record for the timeline
//	binary   nothing
//
// Lines are counted only where compiled.numbered; an output without text has no
// context or selected items. A note lists a line's matches, or else its patterns,
// as their number and then two numbers for each.
type item uint8

const (
	itemCut item = iota
	itemGap
	itemContext
	itemSelected
	itemTally
	itemWhen
	itemTimes
	itemBinary
)

const headerLen = 4

func selectedIn(frame []byte) int64 { return int64(binary.LittleEndian.Uint32(frame)) }

// faultOf returns the fault, if any, that r has met in a frame of the named source.
func faultOf(r *wire.Reader, source string) error {
	if r.Err() != nil {
		return fmt.Errorf("%s: the result of a scan: %w", source, r.Err())
	}
	return nil
}

// A stretch is a run of whole lines that have the same role.
type stretch struct {
	off    int64 // in the source
	size   int64
	number int64 // of the first line, and how many there are
	lines  int64
	// text is nil for a gap, and for a line that was joined from cuts.
	text   []byte
	notes  []byte
	joined *linescan.Line
}

// readStretch reads an item that is not a cut, but for its place in the source.
func (q *compiled) readStretch(r *wire.Reader, kind item) stretch {
	s := stretch{size: r.Int64(math.MaxInt32)}
	s.lines = r.Int64(s.size)
	if kind == itemGap {
		return s
	}
	s.text = r.Next(int(s.size))
	if len(s.text) == 0 || s.text[len(s.text)-1] != '\n' {
		r.Fail("lines without a line end")
	}
	if q.noted(kind == itemSelected) {
		s.notes = r.Bytes()
	}
	return s
}

// A note says where or how a line matches.
type note struct {
	spans []textmatch.Span
	found []textmatch.Found // instead, for JSON and summaries
}

func (n *note) clear() { n.spans, n.found = n.spans[:0], n.found[:0] }

// take searches a line.
func (n *note) take(o output, s *textmatch.Scanner, line []byte) {
	if o.listsPatterns() {
		n.found = s.Patterns(n.found[:0], line)
	} else {
		n.spans = s.Spans(n.spans[:0], line)
	}
}

func (n *note) append(b []byte) []byte {
	b = wire.AppendInt(b, len(n.spans)+len(n.found))
	end := 0
	for _, s := range n.spans {
		b = wire.AppendInt(wire.AppendInt(b, s.Start-end), s.End-s.Start)
		end = s.End
	}
	for _, f := range n.found {
		b = wire.AppendInt(wire.AppendInt(b, f.Pattern), f.Distance)
	}
	return b
}

// read reads the note on a line of size bytes.
func (n *note) read(r *wire.Reader, q *compiled, size int) {
	n.clear()
	end := 0
	for range r.Count() {
		if q.output.listsPatterns() {
			n.found = append(n.found, textmatch.Found{Pattern: r.Int(len(q.Patterns) - 1), Distance: r.Int(q.K)})
			continue
		}
		start := end + r.Int(size-end)
		end = start + r.Int(size-start)
		n.spans = append(n.spans, textmatch.Span{Start: start, End: end})
	}
}
