package grep

import (
	"strconv"

	"github.com/lzscan/lzscan/internal/output/table"
)

var carriageReturn = []byte{'\r'}

// rows prints the JSON rows of the line in hand: one for each pattern in its
// note or, for an inverted search, one with none. putText adds the line's text.
func (p *printer) rows(putText func() error) error {
	n := len(p.note.found)
	if p.Invert {
		n = 1
	}
	for i := range n {
		p.buf = append(append(p.buf, p.head.name...), `,"line":`...)
		p.buf = strconv.AppendInt(p.buf, p.number, 10)
		if p.ByteOffset {
			p.buf = strconv.AppendInt(append(p.buf, `,"offset":`...), p.off, 10)
		}
		p.buf = append(p.buf, `,"pattern":`...)
		if p.Invert {
			p.buf = append(p.buf, `null,"distance":null`...)
		} else {
			found := p.note.found[i]
			p.buf = append(table.AppendJSON(p.buf, p.Patterns[found.Pattern].Label()), `,"distance":`...)
			p.buf = strconv.AppendInt(p.buf, int64(found.Distance), 10)
		}
		p.buf = append(p.buf, `,"text":"`...)
		if err := putText(); err != nil {
			return err
		}
		p.buf = append(p.buf, "\"}\n"...)
	}
	return p.err
}

// putJSON adds whole characters to a JSON string.
func (p *printer) putJSON(text []byte) {
	p.quoted = table.AppendJSON(p.quoted[:0], text)
	p.put(p.quoted[1 : len(p.quoted)-1])
}
