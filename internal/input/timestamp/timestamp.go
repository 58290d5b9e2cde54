// Package timestamp finds the time in a line of a log.
//
// A [Format] turns a line into a [Stamp], which depends on that line alone, so
// lines can be read in any order and on any machine. A [Clock] then supplies
// what a stamp leaves out: its year, its day or its zone. A [Range] sums up the
// stamps of many lines, so that a search can pass them over.
//
// Times are durations since 1970, in UTC.
package timestamp

import (
	"bytes"
	"time"
)

const (
	// MaxOffset is how far into a line a timestamp may begin, unless a field names it.
	MaxOffset = 4096
	// HeadLen is how much of a line is searched for a field.
	HeadLen = 1 << 20
)

// The years that a timestamp may have. Their nanoseconds since 1970 fit in 63 bits.
const (
	minYear = 1969 // the epoch, west of Greenwich
	maxYear = 2199
)

// Kind says how much of the date a stamp has.
type Kind uint8

// The kinds of stamp.
const (
	None     Kind = iota // there is no stamp
	Dated                // Local counts from 1970
	Yearless             // Local counts from the start of a leap year
	Daily                // Local counts from midnight
	Uptime               // Local counts from the start of a program
	Doubtful             // its day and month could be swapped, so it has no value
)

// A Stamp is a time as a line gives it.
type Stamp struct {
	Local time.Duration // as on the wall clock
	Zone  int32         // seconds east of UTC, if Zoned
	Kind  Kind
	Zoned bool // it states its zone, or needs none
}

// A Format finds timestamps. The zero Format recognises the usual ones, and takes
// them for UTC. It is safe to share.
type Format struct {
	fields []field // of the layout; nil recognises the usual ones
	key    string  // of the field that holds the time; empty if none was named
	zone   zone    // of stamps that state none
}

// Find returns the timestamp of a line, or a stamp of kind None. The line may
// have its line end.
func (f *Format) Find(line []byte) Stamp {
	line = trimLine(line)
	if len(line) == 0 {
		return Stamp{}
	}
	if f.key != "" {
		return f.inNamedField(line)
	}
	if line[0] == '{' {
		// An epoch format fits any number, so it is not tried on the other fields.
		if s := f.inJSON(line); s.Kind != None || f.isEpoch() {
			return s
		}
	}
	if f.fields == nil {
		return findUsual(line)
	}
	if f.isEpoch() {
		if s := findAnnouncedEpoch(line); s.Kind != None {
			return s
		}
	}
	return f.findLayout(line)
}

// trimLine leaves out the line end, all beyond HeadLen, and what is no text at
// the start: a byte-order mark, or the NULs that copytruncate leaves.
func trimLine(line []byte) []byte {
	if len(line) > 0 && (line[0] == 0 || line[0] == byteOrderMark[0]) {
		line = bytes.TrimLeft(line, "\x00")
		line = bytes.TrimPrefix(line[:min(len(line), HeadLen)], []byte(byteOrderMark))
	}
	line = line[:min(len(line), HeadLen)]
	for n := len(line); n > 0 && (line[n-1] == '\n' || line[n-1] == '\r'); n-- {
		line = line[:n-1]
	}
	return line
}

const byteOrderMark = "\ufeff"

// A Head keeps as much of a line that is written to it as [Format.Find] reads.
type Head []byte

// Write adds the next bytes of the line.
func (h *Head) Write(text []byte) (int, error) {
	kept := text
	if len(*h) == 0 {
		kept = bytes.TrimLeft(kept, "\x00")
	}
	*h = append(*h, kept[:min(len(kept), HeadLen-len(*h))]...)
	return len(text), nil
}

// Full reports whether the rest of the line makes no difference.
func (h Head) Full() bool { return len(h) == HeadLen }
