// Package byname fetches sequence records, or stretches of them, by name: from
// a corpus through its name indexes, or from a file by reading it through.
//
// A whole record comes as its bytes were, header and qualities included. A
// stretch comes as FASTA, as from samtools faidx.
package byname

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// ErrNotFound is wrapped by the error for a name that no record has.
var ErrNotFound = errors.New("no such record")

// wrap is the length of a stretch's lines.
const wrap = 60

// A Query asks for NAME, NAME:START-END or NAME:START-, counting from 1 and
// inclusive. Names may hold colons themselves, so all of that may be a name too.
// Where both readings find a record, the query is ambiguous: as in samtools,
// braces around the name then choose.
type Query struct {
	text   string // without braces around the name
	whole  string // the name of a record that is asked for whole
	name   string // before the range
	ranged bool
	lo     int64 // from 0, half open
	hi     int64
}

// Parse reads a query. Any text is one, if only as a name.
func Parse(text string) Query {
	q := Query{text: text, whole: text}
	if name, ok := unbraced(text); ok {
		return Query{text: name, whole: name}
	}
	colon := strings.LastIndexByte(text, ':')
	from, to, dash := strings.Cut(text[colon+1:], "-")
	start, startOK := position(from)
	end, endOK := position(to)
	if to == "" {
		end = math.MaxInt64
		endOK = true
	}
	if colon < 0 || !dash || !startOK || !endOK {
		return q
	}
	q.name, _ = unbraced(text[:colon])
	q.text = q.name + text[colon:]
	q.ranged = true
	q.lo = start - 1
	q.hi = end
	return q
}

// unbraced returns a name without the braces around it, and whether it had them.
func unbraced(name string) (string, bool) {
	if len(name) < 2 || name[0] != '{' || name[len(name)-1] != '}' {
		return name, false
	}
	return name[1 : len(name)-1], true
}

// position reads digits, which genome browsers group with commas.
func position(text string) (int64, bool) {
	n, err := strconv.ParseUint(strings.ReplaceAll(text, ",", ""), 10, 62)
	return int64(n), err == nil
}

func (q Query) validRange() bool { return q.ranged && 0 <= q.lo && q.lo < q.hi }

// names returns the names of the records that answer q.
func (q Query) names() []string {
	if q.validRange() {
		return []string{q.whole, q.name}
	}
	return []string{q.whole}
}

// A Printer writes the answers to a query, from any number of corpora and files.
type Printer struct {
	query Query
	out   *bufio.Writer
	buf   []byte

	printed   bool  // anything
	metWhole  bool  // a record is called all of the query
	metRanged bool  // a record has the name before its range
	longest   int64 // of the records that end before the range; -1 if there is none

	// The record being printed.
	whole  bool
	column int // of the last line of a stretch; 0 before its header
}

// NewPrinter returns a Printer to out. Call [Printer.Finish] at the end.
func NewPrinter(out io.Writer, q Query) *Printer {
	return &Printer{query: q, out: bufio.NewWriterSize(out, 64<<10), longest: -1}
}

// meet takes the name of a record that answers the query, and fails if another
// has answered its other reading.
func (p *Printer) meet(name string) error {
	q := p.query
	p.metWhole = p.metWhole || name == q.whole
	p.metRanged = p.metRanged || name != q.whole
	if p.metWhole && p.metRanged {
		return fmt.Errorf("%q is ambiguous: write {%s}%s for a region of %s, or {%s} for the record of that name",
			q.whole, q.name, q.text[len(q.name):], q.name, q.whole)
	}
	return nil
}

// Finish flushes the output. If there was none, it says why.
func (p *Printer) Finish() error {
	switch q := p.query; {
	case p.printed:
		return p.out.Flush()
	case q.ranged && !q.validRange():
		return fmt.Errorf("%q: positions count from 1, and START cannot be after END", q.text)
	case p.longest >= 0:
		return fmt.Errorf("%q starts past the end of %s, which has length %d", q.text, q.name, p.longest)
	case q.ranged:
		return fmt.Errorf("%w: %q", ErrNotFound, q.name)
	default:
		return fmt.Errorf("%w: %q", ErrNotFound, q.text)
	}
}
