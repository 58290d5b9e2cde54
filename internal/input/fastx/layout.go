package fastx

import (
	"bytes"
	"encoding/binary"
)

// A layout holds a script for the bytes before the part's first record, and one
// for each record. A script's steps name no length that the record's own length
// implies, so that the records of a regular file all share one script.

type stepKind uint8

const (
	stepLiteral   stepKind = iota // bytes kept in the script
	stepHeader                    // the record's name and its note
	stepTitle                     // the same again, after FASTQ's '+'
	stepResidues                  // lines of the record's text
	stepQualities                 // lines of the quality stream
)

// sepBits is how many low bits of a step's first byte hold its separator.
const sepBits = 3

type step struct {
	kind  stepKind
	sep   separator
	width int // symbols a line; of a literal, its bytes
	count int // lines; 0 for all the record's remaining symbols
}

// maxStepBytes bounds a stored step, without a literal's bytes.
const maxStepBytes = 1 + 2*binary.MaxVarintLen64

// A layoutWriter builds one part's layout from the pieces of content, in order.
type layoutWriter struct {
	off bool // build nothing

	// The script in progress.
	steps    []step
	literals []byte
	lineKind stepKind
	lineLen  int // symbols of lineKind not yet in steps

	wrap [2]int // the widths last stored for residues and qualities

	script      []byte // previous is still to be stored,
	previous    []byte
	repeats     int // this many times
	scriptBytes int // of all finished scripts, repeats included

	scripts   []byte
	notes     []byte
	qualities []byte
}

func (w *layoutWriter) reset() {
	w.dropScript()
	w.wrap = [2]int{}
	w.repeats = 0
	w.scriptBytes = 0
	w.scripts = w.scripts[:0]
	w.notes = w.notes[:0]
	w.qualities = w.qualities[:0]
}

func (w *layoutWriter) dropScript() {
	w.steps = w.steps[:0]
	w.literals = w.literals[:0]
	w.lineLen = 0
}

// size bounds the bytes that the layout so far will take.
func (w *layoutWriter) size() int {
	return w.scriptBytes + len(w.steps)*maxStepBytes + len(w.literals) + len(w.notes) + len(w.qualities)
}

func (w *layoutWriter) literal(b []byte) {
	if w.off || len(b) == 0 {
		return
	}
	w.endLine(sepNone)
	w.literals = append(w.literals, b...)
	if n := len(w.steps); n > 0 && w.steps[n-1].kind == stepLiteral {
		w.steps[n-1].width += len(b)
		return
	}
	w.steps = append(w.steps, step{kind: stepLiteral, width: len(b)})
}

// header adds the record's name, the rest of its header line and the line end.
func (w *layoutWriter) header(note []byte, sep separator) {
	if !w.off {
		w.notes = append(append(w.notes, note...), '\n')
		w.steps = append(w.steps, step{kind: stepHeader, sep: sep})
	}
}

// title adds what header added once more.
func (w *layoutWriter) title(sep separator) {
	if !w.off {
		w.steps = append(w.steps, step{kind: stepTitle, sep: sep})
	}
}

// residues adds n residues to the current line.
func (w *layoutWriter) residues(n int) {
	if !w.off {
		w.lineKind = stepResidues
		w.lineLen += n
	}
}

// quality adds b to the current line.
func (w *layoutWriter) quality(b []byte) {
	if !w.off {
		w.lineKind = stepQualities
		w.lineLen += len(b)
		w.qualities = append(w.qualities, b...)
	}
}

// endLine adds a separator.
func (w *layoutWriter) endLine(sep separator) {
	if w.lineLen > 0 {
		w.lines(w.lineKind, w.lineLen, 1, sep)
		w.lineLen = 0
	} else if sep != sepNone {
		w.literal([]byte(separators[sep]))
	}
}

// lines adds count whole lines of width symbols.
func (w *layoutWriter) lines(kind stepKind, width, count int, sep separator) {
	if w.off || count == 0 {
		return
	}
	if n := len(w.steps); n > 0 {
		if last := &w.steps[n-1]; last.kind == kind && last.width == width && last.sep == sep {
			last.count += count
			return
		}
	}
	w.steps = append(w.steps, step{kind: kind, sep: sep, width: width, count: count})
}

// endScript finishes the script of a record, or of what precedes the first.
func (w *layoutWriter) endScript() {
	if w.off {
		return
	}
	w.endLine(sepNone)
	residues, qualities := w.total(stepResidues), w.total(stepQualities)
	if qualities == residues {
		w.dropLength(stepQualities)
	}
	w.dropLength(stepResidues)

	script, literals := w.script[:0], w.literals
	for _, s := range w.steps {
		script = append(script, byte(s.kind)<<sepBits|byte(s.sep))
		switch s.kind {
		case stepLiteral:
			script = append(binary.AppendUvarint(script, uint64(s.width)), literals[:s.width]...)
			literals = literals[s.width:]
		case stepResidues, stepQualities:
			script = binary.AppendUvarint(binary.AppendUvarint(script, uint64(s.width)), uint64(s.count))
		}
	}
	w.dropScript()
	w.scriptBytes += len(script)
	if !bytes.Equal(script, w.previous) {
		w.storePrevious()
		script, w.previous = w.previous, script
	}
	w.script = script
	w.repeats++
}

func (w *layoutWriter) total(kind stepKind) (symbols int) {
	for _, s := range w.steps {
		if s.kind == kind {
			symbols += s.width * s.count
		}
	}
	return symbols
}

// dropLength rewrites the last lines of a kind as "all the rest, wrapped so".
func (w *layoutWriter) dropLength(kind stepKind) {
	i := len(w.steps) - 1
	for i >= 0 && w.steps[i].kind != kind {
		i--
	}
	if i < 0 {
		return
	}
	wrap, last := &w.wrap[kind-stepResidues], w.steps[i]
	switch before := w.steps[max(i-1, 0)]; {
	case last.count > 1:
		*wrap = last.width
	case before.kind == kind && before.sep == last.sep && before.width > last.width:
		*wrap = before.width
		w.steps = append(w.steps[:i], w.steps[i+1:]...)
		i--
	case *wrap < last.width:
		*wrap = 0 // one line, however long
	}
	w.steps[i].width = *wrap
	w.steps[i].count = 0
}

func (w *layoutWriter) storePrevious() {
	if w.repeats > 0 {
		w.scripts = binary.AppendUvarint(w.scripts, uint64(w.repeats))
		w.scripts = append(binary.AppendUvarint(w.scripts, uint64(len(w.previous))), w.previous...)
		w.repeats = 0
	}
}

// finish returns the layout, in memory of its own.
func (w *layoutWriter) finish(lower, uracil []byte) []byte {
	if w.off {
		return nil
	}
	w.storePrevious()
	var lengths []byte
	for _, stream := range [][]byte{w.scripts, lower, uracil, w.notes} {
		lengths = binary.AppendUvarint(lengths, uint64(len(stream)))
	}
	return bytes.Join([][]byte{lengths, w.scripts, lower, uracil, w.notes, w.qualities}, nil)
}
