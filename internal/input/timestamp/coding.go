package timestamp

import (
	"math"
	"time"

	"github.com/lzscan/lzscan/internal/base/wire"
)

// maxZone bounds the offset of a zone, either way, in seconds.
const maxZone = 100 * 60 * 60

// Append appends s to a frame.
func (s Stamp) Append(b []byte) []byte {
	b = wire.AppendBool(wire.AppendInt(wire.AppendInt(b, s.Kind), uint64(s.Local)), s.Zoned)
	if s.Zoned {
		b = wire.AppendInt(b, s.Zone+maxZone)
	}
	return b
}

// Read reads what [Stamp.Append] wrote. Faults are left in r.
func Read(r *wire.Reader) Stamp {
	s := Stamp{Kind: Kind(r.Int(int(Doubtful))), Local: time.Duration(r.Uint64()), Zoned: r.Bool()}
	if s.Zoned {
		s.Zone = int32(r.Int(2*maxZone) - maxZone)
	}
	if s.Kind == Yearless && (s.Local < 0 || s.Local > 367*day) {
		r.Fail("a time that is in no year")
		return Stamp{}
	}
	return s
}

// rules numbers what the zero Format recognises. Ranges are stored, so raise it
// with every change that gives some line another stamp: a range that was made
// under other rules then rules nothing out.
const rules = 1

// Append appends the stored form of r: the rules under which it is complete, or 0;
// then, for each of its three intervals, whether it is used and, if so, its least
// time and its width, in nanoseconds.
func (r Range) Append(b []byte) []byte {
	completeUnder := 0
	if r.complete {
		completeUnder = rules
	}
	b = wire.AppendInt(b, completeUnder)
	for _, v := range [...]interval{r.utc, r.local, r.yearless} {
		b = wire.AppendBool(b, v.used)
		if v.used {
			b = wire.AppendInt(wire.AppendInt(b, uint64(v.least)), v.greatest-v.least)
		}
	}
	return b
}

// ReadRange reads what [Range.Append] wrote. Faults are left in r.
func ReadRange(r *wire.Reader) Range {
	stored := Range{complete: r.Uint64() == rules}
	for _, v := range [...]*interval{&stored.utc, &stored.local, &stored.yearless} {
		v.used = r.Bool()
		if v.used {
			v.least = time.Duration(r.Uint64())
			v.greatest = v.least + time.Duration(r.Int64(math.MaxInt64))
		}
		if v.greatest < v.least || v == &stored.yearless && (v.least < 0 || v.greatest > 367*day) {
			r.Fail("an impossible range of times")
			return Range{}
		}
	}
	return stored
}
