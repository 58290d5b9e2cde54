package grep

import (
	"bytes"

	"github.com/lzscan/lzscan/internal/match/textmatch"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/result"
)

// A lineSink takes a merger's lines a stretch at a time. The printer is one: it
// can copy a stretch whole, and never holds a long line. Any other sink gets its
// lines one by one, from a lineSplitter.
type lineSink interface {
	begin(source string)
	// lines takes the first n lines of s off its text and notes, and moves its off past them.
	lines(s *stretch, n int64, selected bool) error
}

func (q *compiled) lineSinkFor(out search.Sink) lineSink {
	if p, ok := out.(*printer); ok {
		return p
	}
	return &lineSplitter{compiled: q, out: out, scanner: q.finder.Matcher().NewScanner()}
}

// A lineSplitter puts out a [result.Line] for each line. It searches the line
// again, since a frame's notes have only what the printer would show.
type lineSplitter struct {
	*compiled
	out     search.Sink
	scanner *textmatch.Scanner
	source  string
	note    note
}

func (l *lineSplitter) begin(source string) { l.source = source }

func (l *lineSplitter) lines(s *stretch, n int64, selected bool) error {
	if s.joined != nil {
		text, err := s.joined.Text()
		if err != nil {
			return err
		}
		return l.put(s.number, s.off, text, s.joined.Mark(text), selected)
	}
	for i := range n {
		text, rest, _ := bytes.Cut(s.text, lineFeed)
		if err := l.put(s.number+i, s.off, text, 0, selected); err != nil {
			return err
		}
		s.off += int64(len(text)) + 1
		s.text = rest
	}
	return nil
}

// put puts out a line that begins with a byte-order mark of markLen bytes.
func (l *lineSplitter) put(number, off int64, text []byte, markLen int, selected bool) error {
	line := &result.Line{Source: l.source, Number: number, Offset: off, Text: string(text), Context: !selected}
	l.note.found = l.scanner.Patterns(l.note.found[:0], text[markLen:])
	for _, f := range l.note.found {
		line.Matches = append(line.Matches, result.Match{Pattern: f.Pattern, Label: l.Patterns[f.Pattern].Label(), Distance: f.Distance})
	}
	l.note.spans = l.scanner.Spans(l.note.spans[:0], text[markLen:])
	for _, s := range l.note.spans {
		line.Spans = append(line.Spans, result.Span{Start: markLen + s.Start, End: markLen + s.End})
	}
	return l.out.Put(line)
}
