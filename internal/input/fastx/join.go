package fastx

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"sync"
)

// Join writes the content of p, whose text is given, byte for byte.
func Join(w io.Writer, text []byte, p Part) error {
	j, err := newJoiner(w, p)
	if err != nil {
		return err
	}
	defer j.release()
	j.run(Record{}, nil)
	for _, r := range p.Records {
		if r.Len < 0 || r.Len > len(text) {
			return corrupt("the records are longer than the text")
		}
		j.run(r, text[:r.Len])
		text = text[r.Len:]
	}
	if j.err == nil && len(text)+j.repeats+len(j.scripts)+len(j.notes)+len(j.qualities) > 0 {
		return corrupt("more text or layout than the records use")
	}
	return j.flush()
}

// JoinRecord writes the content that record i has in p: from its header up to
// the next one. text is that record's symbols alone.
func JoinRecord(w io.Writer, text []byte, p Part, i int) error {
	if i < 0 || i >= len(p.Records) || len(text) != p.Records[i].Len {
		return corrupt("the text is not that of the record")
	}
	j, err := newJoiner(w, p)
	if err != nil {
		return err
	}
	defer j.release()
	j.silent = true
	j.run(Record{}, nil)
	for _, r := range p.Records[:i] {
		j.run(r, nil)
	}
	j.silent = false
	j.run(p.Records[i], text)
	return j.flush()
}

// Restore puts lower case and U back into residues, which start at off in the
// text of p.
func Restore(residues []byte, off int, p Part) error {
	l, err := parseLayout(p.Layout)
	if err != nil {
		return err
	}
	if off < 0 {
		return corrupt("a negative offset")
	}
	return l.restore(residues, off)
}

func corrupt(cause string) error { return fmt.Errorf("%w: %s", ErrLayout, cause) }

// cutInt takes a varint from the front of b.
func cutInt(b []byte) (v int, rest []byte, ok bool) {
	u, n := binary.Uvarint(b)
	if n <= 0 || u > math.MaxInt/2 {
		return 0, nil, false
	}
	return int(u), b[n:], true
}

// cutBytes takes a length, and that many bytes, from the front of b.
func cutBytes(b []byte) (v, rest []byte, ok bool) {
	n, b, ok := cutInt(b)
	if !ok || n > len(b) {
		return nil, nil, false
	}
	return b[:n], b[n:], true
}

// A layoutReader holds what is left of a layout's streams.
type layoutReader struct {
	scripts   []byte
	notes     []byte
	qualities []byte
	lower     switchReader
	uracil    switchReader
}

func parseLayout(data []byte) (layoutReader, error) {
	var l layoutReader
	streams := [...]*[]byte{&l.scripts, &l.lower.gaps, &l.uracil.gaps, &l.notes}
	var lengths [len(streams)]int
	for i := range lengths {
		var ok bool
		if lengths[i], data, ok = cutInt(data); !ok {
			return l, corrupt("bad stream lengths")
		}
	}
	for i, n := range lengths {
		if n > len(data) {
			return l, corrupt("a stream runs past the end")
		}
		*streams[i], data = data[:n], data[n:]
	}
	l.qualities = data
	return l, nil
}

// restore must be called with offsets that do not go back.
func (l *layoutReader) restore(b []byte, textOff int) error {
	if !l.uracil.apply(b, textOff, toUracil) || !l.lower.apply(b, textOff, toLower) {
		return corrupt("a bad switch of case or of U")
	}
	return nil
}

// A switchReader walks through what a switchList recorded.
type switchReader struct {
	gaps []byte
	from int // the latest stretch that is switched on
	to   int
}

// apply calls change on each stretch of b that is switched on.
func (r *switchReader) apply(b []byte, textOff int, change func([]byte)) bool {
	for end := textOff + len(b); ; {
		if from, to := max(r.from, textOff), min(r.to, end); from < to {
			change(b[from-textOff : to-textOff])
		}
		if r.to >= end || len(r.gaps) == 0 {
			return true
		}
		off, rest, ok := cutInt(r.gaps)
		on := math.MaxInt / 2
		if ok && len(rest) > 0 {
			on, rest, ok = cutInt(rest)
		}
		if !ok || r.to+off > math.MaxInt/2 {
			return false
		}
		r.gaps = rest
		r.from = r.to + off
		r.to += off + on
	}
}

func toUracil(b []byte) { setBit(b, 'T', 'T', 0) }
func toLower(b []byte)  { setBit(b, 'A', 'Z', 5) }

// setBit sets one bit in each byte of b that lies from lo to hi.
func setBit(b []byte, lo, hi byte, bit uint) {
	for ; len(b) >= 8; b = b[8:] {
		x := binary.LittleEndian.Uint64(b)
		binary.LittleEndian.PutUint64(b, x|(within(x, uint64(lo), uint64(hi))&highs)>>(7-bit))
	}
	for i, c := range b {
		if c-lo <= hi-lo {
			b[i] |= 1 << bit
		}
	}
}

const joinBuffer = 64 << 10

var joinBuffers = sync.Pool{New: func() any { return new([2 * joinBuffer]byte) }}

// A joiner runs a layout's scripts. After an error it does nothing more.
type joiner struct {
	layoutReader
	w      io.Writer
	buffer *[2 * joinBuffer]byte
	out    []byte // in buffer, unless a long header has outgrown that
	err    error
	silent bool // only move on through the streams

	script  []byte
	repeats int // further records that script serves
	budget  int // script bytes that may still be run
	textOff int
}

func newJoiner(w io.Writer, p Part) (*joiner, error) {
	l, err := parseLayout(p.Layout)
	if err != nil {
		return nil, err
	}
	buffer := joinBuffers.Get().(*[2 * joinBuffer]byte)
	return &joiner{layoutReader: l, w: w, buffer: buffer, out: buffer[:0], budget: MaxLayout}, nil
}

func (j *joiner) release() { joinBuffers.Put(j.buffer) }

func (j *joiner) flush() error {
	if j.err == nil && len(j.out) > 0 {
		_, j.err = j.w.Write(j.out)
	}
	j.out = j.out[:0]
	return j.err
}

func (j *joiner) write(s string, b []byte, sep separator) {
	if j.silent {
		return
	}
	j.out = append(append(append(j.out, s...), b...), separators[sep]...)
	if len(j.out) >= joinBuffer {
		_ = j.flush() // kept in j.err
	}
}

func (j *joiner) nextScript() (script []byte, ok bool) {
	if j.repeats == 0 {
		if j.repeats, j.scripts, ok = cutInt(j.scripts); !ok || j.repeats == 0 {
			return nil, false
		}
		if j.script, j.scripts, ok = cutBytes(j.scripts); !ok {
			return nil, false
		}
	}
	j.repeats--
	j.budget -= len(j.script)
	return j.script, j.budget >= 0
}

// run writes the content of r by the next script. A silent joiner needs no
// text, and takes r to end with its '\n'.
func (j *joiner) run(r Record, text []byte) {
	if j.err != nil {
		return
	}
	residues := max(r.Len-1, 0)
	if !j.silent {
		text = bytes.TrimSuffix(text, []byte{'\n'})
		residues = len(text)
	}
	script, ok := j.nextScript()
	ok = ok && j.runSteps(script, r.Name, text, residues)
	if !ok && j.err == nil {
		j.err = corrupt(fmt.Sprintf("the script of record %.80q does not fit it", r.Name))
	}
	j.textOff += residues + max(min(r.Len-residues, 1), 0)
}

func (j *joiner) runSteps(script []byte, name string, text []byte, residues int) bool {
	var note []byte
	var done, qualities int // residues and qualities written
	next := stepHeader      // a header comes once, and then a title once
	for len(script) > 0 && j.err == nil {
		s, literal, rest, ok := cutStep(script)
		if !ok {
			return false
		}
		script = rest
		switch s.kind {
		case stepLiteral:
			j.write("", literal, s.sep)
		case stepHeader, stepTitle:
			if s.kind == stepHeader {
				note, j.notes, ok = bytes.Cut(j.notes, []byte{'\n'})
			}
			if !ok || s.kind != next {
				return false
			}
			next++
			j.write(name, note, s.sep)
		case stepResidues:
			n, ok := s.symbols(residues-done, residues-done)
			if !ok {
				return false
			}
			if !j.silent {
				j.writeLines(text[done:done+n], s, j.textOff+done)
			}
			done += n
		case stepQualities:
			n, ok := s.symbols(residues-qualities, len(j.qualities))
			if !ok {
				return false
			}
			if !j.silent {
				j.writeLines(j.qualities[:n], s, 0)
			}
			j.qualities, qualities = j.qualities[n:], qualities+n
		}
	}
	return done == residues
}

// cutStep takes a step from the front of a script that is not empty.
func cutStep(script []byte) (s step, literal, rest []byte, ok bool) {
	s = step{kind: stepKind(script[0] >> sepBits), sep: separator(script[0] & (1<<sepBits - 1))}
	rest = script[1:]
	ok = s.kind <= stepQualities && s.sep <= sepSpace
	switch {
	case ok && s.kind == stepLiteral:
		literal, rest, ok = cutBytes(rest)
	case ok && s.kind >= stepResidues:
		if s.width, rest, ok = cutInt(rest); ok {
			s.count, rest, ok = cutInt(rest)
		}
	}
	return s, literal, rest, ok
}

// symbols returns how many symbols s writes, given how many the record still
// lacks, and whether that many are at hand.
func (s step) symbols(lacking, atHand int) (int, bool) {
	if s.count == 0 {
		return lacking, lacking > 0 && lacking <= atHand
	}
	return s.width * s.count, s.width > 0 && s.count <= atHand/s.width
}

// writeLines writes b as s wraps it. If b is residues, they start at textOff.
func (j *joiner) writeLines(b []byte, s step, textOff int) {
	width := s.width
	if width == 0 {
		width = len(b)
	}
	sep := separators[s.sep]
	plain := s.kind != stepResidues || j.isPlainFrom(textOff)
	for column := 0; len(b) > 0 && j.err == nil; {
		n, at := min(len(b), width-column, joinBuffer/2), len(j.out)
		j.out = append(j.out, b[:n]...)
		if !plain {
			j.err = j.restore(j.out[at:], textOff)
		}
		b = b[n:]
		textOff += n
		column += n
		if column == width || len(b) == 0 {
			j.out = append(j.out, sep...)
			column = 0
		}
		if len(j.out) >= joinBuffer {
			_ = j.flush() // kept in j.err
		}
	}
}

// isPlainFrom reports whether nothing is left to restore from textOff on.
func (l *layoutReader) isPlainFrom(textOff int) bool {
	return len(l.lower.gaps)+len(l.uracil.gaps) == 0 && max(l.lower.to, l.uracil.to) <= textOff
}
