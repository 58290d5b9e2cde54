package timestamp

import (
	"time"

	"github.com/lzscan/lzscan/internal/base/wire"
)

// maxZone bounds the offset of a zone, either way, in seconds.
const maxZone = 100 * 60 * 60

// Append appends s to a frame.
func (s Stamp) Append(b []byte) []byte {
	return wire.AppendInt(wire.AppendInt(wire.AppendInt(b, s.Kind), uint64(s.Local)), s.Zone+maxZone)
}

// Read reads what [Stamp.Append] wrote. Faults are left in r.
func Read(r *wire.Reader) Stamp {
	return Stamp{Kind: Kind(r.Int(int(Daily))), Local: time.Duration(r.Uint64()), Zone: int32(r.Int(2*maxZone) - maxZone)}
}
