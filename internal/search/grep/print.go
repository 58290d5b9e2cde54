package grep

import (
	"bytes"
	"fmt"
	"io"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/match/textmatch"
	"github.com/lzscan/lzscan/internal/output/table"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/search/linescan"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
)

// A color is the terminal's escape sequence that starts it. These are GNU grep's.
type color string

const (
	matchColor     color = "\x1b[01;31m\x1b[K"
	nameColor      color = "\x1b[35m\x1b[K"
	numberColor    color = "\x1b[32m\x1b[K"
	separatorColor color = "\x1b[36m\x1b[K"
	noColor        color = "\x1b[m\x1b[K"
)

const (
	// bufferLen is how much output is gathered for one write.
	bufferLen = 64 << 10
	// longLine is the length beyond which a line is printed piece by piece.
	longLine = 8 << 20
)

// A printer formats lines. It remembers the first error of its output.
type printer struct {
	*compiled
	out     io.Writer
	buf     []byte
	err     error
	scanner *textmatch.Scanner
	note    note
	quoted  []byte

	source  string
	heads   [2]head // for context, and for a selected line
	head    *head   // of the line in hand
	number  int64   // of the line in hand; 0 at the start of a source
	off     int64   // in the source, of what is printed next
	printed bool
}

// A head is what stands before and after the number in front of a line.
type head struct {
	name      []byte
	separator []byte
}

// NewPrinter implements [search.Query].
func (q *compiled) NewPrinter(out io.Writer) search.Printer {
	switch q.output {
	case outHistogram:
		return q.newHistogramTable(out)
	case outSummary:
		return q.newSummaryTable(out)
	}
	return &printer{compiled: q, out: out, scanner: q.finder.Matcher().NewScanner()}
}

func (p *printer) begin(source string) {
	p.source = source
	p.number = 0
	for i, separator := range []string{"-", ":"} {
		h := &p.heads[i]
		h.separator = paint(p, h.separator[:0], separatorColor, separator)
		h.name = h.name[:0]
		if p.Format == query.JSONL {
			h.name = table.AppendJSON(append(h.name, `{"source":`...), source)
		} else if p.named && p.Null {
			h.name = append(paint(p, h.name, nameColor, source), 0)
		} else if p.named {
			h.name = append(paint(p, h.name, nameColor, source), h.separator...)
		}
	}
}

// paint appends text, in colour if that is on.
func paint[T table.Text](p *printer, dst []byte, c color, text T) []byte {
	if !p.Color {
		return append(dst, text...)
	}
	return append(append(append(dst, c...), text...), noColor...)
}

// Write adds text to the output.
func (p *printer) Write(text []byte) (int, error) {
	if len(p.buf)+len(text) > bufferLen && p.Flush() == nil && len(text) > bufferLen {
		_, p.err = p.out.Write(text)
	} else {
		p.buf = append(p.buf, text...)
	}
	return len(text), p.err
}

// put is Write for a caller that learns of an error later.
func (p *printer) put(text []byte) { _, _ = p.Write(text) }

func (p *printer) Flush() error {
	if p.err == nil && len(p.buf) > 0 {
		_, p.err = p.out.Write(p.buf)
	}
	p.buf = p.buf[:0]
	return p.err
}

func (p *printer) Header() string { return "" }

func (p *printer) Separator() string {
	if !p.grouped || p.output == outRows {
		return ""
	}
	return string(paint(p, nil, separatorColor, "--")) + "\n"
}

// Put prints a row about the current source. Lines come through [lineSink] instead.
func (p *printer) Put(row result.Row) error {
	count := row.(*result.SourceCount).Count
	if p.output != outCount {
		p.name()
	} else {
		p.count(count)
	}
	return p.Flush()
}

func (p *printer) name() {
	switch {
	case p.Format == query.JSONL:
		p.buf = append(append(p.buf, p.heads[1].name...), "}\n"...)
	case p.Null:
		p.buf = append(paint(p, p.buf, nameColor, p.source), 0)
	default:
		p.buf = append(paint(p, p.buf, nameColor, p.source), '\n')
	}
}

func (p *printer) count(n int64) {
	p.buf = append(p.buf, p.heads[1].name...)
	if p.Format == query.JSONL {
		p.buf = fmt.Appendf(p.buf, `,"count":%d}`+"\n", n)
	} else {
		p.buf = fmt.Appendln(p.buf, n)
	}
}

// lines implements [lineSink].
func (p *printer) lines(s *stretch, n int64, selected bool) error {
	if p.grouped && p.output != outRows && p.printed && (p.number == 0 || s.number != p.number+1) {
		p.buf = append(paint(p, p.buf, separatorColor, "--"), '\n')
	}
	p.head = &p.heads[0]
	p.number = s.number
	p.off = s.off
	p.printed = true
	if selected {
		p.head = &p.heads[1]
	}
	noted := p.noted(selected)
	if s.joined != nil {
		return p.joined(s.joined, noted && s.joined.Matched)
	}
	if n == s.lines && p.output == outLines && !noted && !p.named && !p.LineNumber && !p.ByteOffset {
		p.number += n - 1
		p.put(s.text)
		return p.err
	}
	notes := wire.NewReader(s.notes)
	for p.number--; n > 0 && p.err == nil; n-- {
		line, rest, _ := bytes.Cut(s.text, lineFeed)
		switch {
		case !noted:
			p.note.clear()
		case s.notes != nil:
			p.note.read(notes, p.compiled, len(line))
		default:
			p.note.take(p.output, p.scanner, line)
		}
		p.number++
		p.off = s.off
		s.off += int64(len(line)) + 1
		s.text = rest
		p.line(line)
	}
	if s.notes != nil {
		s.notes = s.notes[len(s.notes)-notes.Len():]
	}
	if p.err != nil {
		return p.err
	}
	return faultOf(notes, p.source)
}

// line prints the line in hand, on which p.note is.
func (p *printer) line(text []byte) {
	if p.output == outRows {
		_ = p.rows(func() error { // an error of the output is remembered
			p.putJSON(bytes.TrimSuffix(text, carriageReturn))
			return nil
		})
		return
	}
	p.startLine()
	done := 0
	for _, span := range p.note.spans {
		p.piece(text[done:span.Start], false)
		p.piece(text[span.Start:span.End], true)
		done = span.End
	}
	p.piece(text[done:], false)
	p.endLine()
}

// joined prints a line that may be of any length.
func (p *printer) joined(line *linescan.Line, noted bool) error {
	p.note.clear()
	if line.Len > longLine && (!p.Regexp && !p.Indicators || !noted) {
		return p.long(line, noted)
	}
	text, err := line.Text()
	if err != nil {
		return err
	}
	if noted {
		mark := line.Mark(text)
		p.note.take(p.output, p.scanner, text[mark:])
		for i, s := range p.note.spans {
			p.note.spans[i] = textmatch.Span{Start: s.Start + mark, End: s.End + mark}
		}
	}
	p.line(text)
	return p.err
}

func (p *printer) startLine() {
	if p.output == outLines {
		p.putHead()
	}
}

func (p *printer) endLine() {
	if p.output == outLines {
		p.buf = append(p.buf, '\n')
	}
}

// piece prints a match, or what lies between matches.
func (p *printer) piece(text []byte, match bool) {
	switch {
	case p.output == outMatches && match:
		p.putHead()
		p.buf = append(paint(p, p.buf, matchColor, text), '\n')
		p.put(nil)
	case p.output == outMatches:
	case match:
		p.buf = paint(p, p.buf, matchColor, text)
	default:
		p.put(text)
	}
	p.off += int64(len(text))
}

func (p *printer) putHead() {
	p.buf = append(p.buf, p.head.name...)
	if p.LineNumber {
		p.putNumber(p.number)
	}
	if p.ByteOffset {
		p.putNumber(p.off)
	}
}

func (p *printer) putNumber(n int64) {
	if p.Color {
		p.buf = append(table.AppendInt(append(p.buf, numberColor...), n), noColor...)
	} else {
		p.buf = table.AppendInt(p.buf, n)
	}
	p.buf = append(p.buf, p.head.separator...)
}
