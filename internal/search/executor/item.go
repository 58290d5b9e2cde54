package executor

import (
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

// An Item is one step of a unit's scan.
type Item struct {
	Op     Op
	Unit   int
	Extent int
	// ShareLo and ShareHi bound the unit's shared frames that this one may refer
	// to. A shared frame is itself number ShareHi-1.
	ShareLo int
	ShareHi int
	Data    []byte
}

// An Op says what an item is.
type Op = uint8 // Beam has no coder for named integers

const (
	opFrame   Op = iota
	opShared     // a frame for all extents of its segment
	opBegin      // of a source in a file; Data is its name and alphabet
	opEnd        // of that source
	opWarn       // Data is the message
	opFault      // the same, for text that could not be read
	opDone       // with the unit; Data is its Tally
	opSegment    // begins a segment; it does not leave the unit's scan
)

func (it Item) size() int { return len(it.Data) }

// A Tally counts the work on some units.
type Tally struct {
	TextBytes     int64
	ReadBytes     int64
	ScannedBytes  int64
	RebuiltBytes  int64
	Shards        int64
	ShardsSkipped int64
	ShardsReused  int64
	Files         int64
	Foreign       int64 // sources in a known format that is not read, whose bytes were searched
	Primary       int64
	Secondary     int64
	Ranges        int64
	RangesReused  int64
	Engines       map[query.Engine]int64 // the text that each served
}

func (t *Tally) counts() []*int64 {
	return []*int64{&t.TextBytes, &t.ReadBytes, &t.ScannedBytes, &t.RebuiltBytes,
		&t.Shards, &t.ShardsSkipped, &t.ShardsReused, &t.Files, &t.Foreign, &t.Primary, &t.Secondary, &t.Ranges, &t.RangesReused}
}

// Add adds u to t.
func (t *Tally) Add(u Tally) {
	theirs := u.counts()
	for i, n := range t.counts() {
		*n += *theirs[i]
	}
	for engine, n := range u.Engines {
		if t.Engines == nil {
			t.Engines = map[query.Engine]int64{}
		}
		t.Engines[engine] += n
	}
}

func (t *Tally) addStats(s *search.Stats) {
	t.Add(Tally{ScannedBytes: s.Scanned.Load(), RebuiltBytes: s.Rebuilt.Load(), Primary: s.Primary.Load(),
		Secondary: s.Secondary.Load(), Engines: s.Engines()})
	if s.Skipped.Load() {
		t.ShardsSkipped++
	}
}

// Append appends the coding of t.
func (t *Tally) Append(b []byte) []byte {
	for _, n := range t.counts() {
		b = wire.AppendInt(b, *n)
	}
	for engine, n := range t.Engines {
		b = wire.AppendInt(wire.AppendBytes(b, engine), n)
	}
	return b
}

// ReadTally reads what Append wrote.
func ReadTally(data []byte) (Tally, error) {
	t, r := Tally{Engines: map[query.Engine]int64{}}, wire.NewReader(data)
	for _, n := range t.counts() {
		*n = int64(r.Uint64())
	}
	for r.Len() > 0 {
		engine := query.Engine(r.Text())
		t.Engines[engine] = r.Size()
	}
	return t, r.Err()
}
