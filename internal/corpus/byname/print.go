package byname

import (
	"io"
	"slices"

	"github.com/lzscan/lzscan/internal/input/fastx"
)

// A share is what one part holds of a record.
type share struct {
	part   *fastx.Part
	index  int   // in part.Records
	off    int   // in the part's text
	before int64 // residues of the record in earlier parts
}

// A loader gives what is costly to get, and only if asked: the part with its
// layout, and the part's text from off on in dst.
type loader func(dst []byte, off int) (fastx.Part, error)

func (s share) name() string { return s.part.Records[s.index].Name }

func (s share) len() int { return s.part.Records[s.index].Len }

// last reports whether the record ends in this part.
func (s share) last() bool { return s.index < len(s.part.Records)-1 || !s.part.Open }

// sharesOf yields the shares of a part. before is for the first.
func sharesOf(part *fastx.Part, before int64) func(yield func(share) bool) {
	return func(yield func(share) bool) {
		s := share{part: part}
		if part.Continued {
			s.before = before
		}
		for ; s.index < len(part.Records) && yield(s); s.index++ {
			s.off += s.len()
			s.before = 0
		}
	}
}

// opens reports whether s is the start of a record that the query asks for.
func (q Query) opens(s share) bool {
	name := s.name()
	return (name == q.whole || name == q.name && q.validRange()) && (s.index > 0 || !s.part.Continued)
}

// begin starts on the record that s opens.
func (p *Printer) begin(s share) {
	p.whole = s.name() == p.query.whole
	p.column = 0
}

// skips reports whether the current record's first n residues are not wanted.
func (p *Printer) skips(n int64) bool { return !p.whole && n <= p.query.lo }

// print writes what is wanted of the next share of the current record, and
// reports whether more is wanted.
func (p *Printer) print(s share, load loader) (more bool, err error) {
	if p.whole {
		p.printed, p.buf = true, slices.Grow(p.buf[:0], s.len())[:s.len()]
		part, err := load(p.buf, s.off)
		if err != nil {
			return false, err
		}
		return !s.last(), fastx.JoinRecord(p.out, p.buf, part, s.index)
	}
	end := s.before + int64(s.len())
	if s.last() {
		end-- // the line feed
	}
	if lo, hi := max(p.query.lo, s.before), min(p.query.hi, end); lo < hi {
		off := s.off + int(lo-s.before)
		p.buf = slices.Grow(p.buf[:0], int(hi-lo))[:hi-lo]
		part, err := load(p.buf, off)
		if err == nil {
			err = fastx.Restore(p.buf, off, part)
		}
		if err == nil {
			err = p.writeWrapped(p.buf)
		}
		if err != nil {
			return false, err
		}
	}
	if !s.last() && end < p.query.hi {
		return true, nil
	}
	if p.column == 0 {
		p.longest = max(p.longest, end)
		return false, nil
	}
	return false, p.out.WriteByte('\n')
}

// writeWrapped leaves the last line without its end.
func (p *Printer) writeWrapped(residues []byte) (err error) {
	if p.column == 0 {
		p.printed = true
		p.column = wrap
		_, err = io.WriteString(p.out, ">"+p.query.text)
	}
	for len(residues) > 0 && err == nil {
		if p.column == wrap {
			p.column = 0
			_ = p.out.WriteByte('\n') // the next write returns the error
		}
		n := min(wrap-p.column, len(residues))
		_, err = p.out.Write(residues[:n])
		residues = residues[n:]
		p.column += n
	}
	return err
}

// streamPartLen is how much of a file's text is held at a time.
const streamPartLen = 1 << 20

// Stream has each printer print its answers in the content of a FASTA or FASTQ file.
func Stream(content io.Reader, o fastx.Options, printers ...*Printer) error {
	splitter := fastx.NewSplitter(content, o)
	var text []byte
	var part fastx.Part
	load := func(dst []byte, off int) (fastx.Part, error) {
		copy(dst, text[off:])
		return part, nil
	}
	inside := make([]bool, len(printers)) // a record that the printer wants more of
	var before int64
	for {
		var err error
		if text, part, err = splitter.Next(text[:0], streamPartLen); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		for s := range sharesOf(&part, before) {
			for i, p := range printers {
				if inside[i], err = p.take(s, inside[i], load); err != nil {
					return err
				}
			}
			before = s.before + int64(s.len())
		}
	}
}

// take prints a share if it is wanted, and reports whether the next is.
func (p *Printer) take(s share, inside bool, load loader) (more bool, err error) {
	if p.query.opens(s) {
		if err := p.meet(s.name()); err != nil {
			return false, err
		}
		p.begin(s)
	} else if !inside {
		return false, nil
	}
	return p.print(s, load)
}
