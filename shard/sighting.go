package shard

import (
	"math"

	"github.com/lzscan/lzscan/internal/base/wire"
)

// A Sighting says where an append last met a source. Logs are renamed, compressed
// and trimmed, so this may differ from what the source was packed from. Format
// version 1 has none: its sources have the zero Sighting.
type Sighting struct {
	File       string // named as sources are
	Member     string // the source's path within File, if that is an archive
	Inode      uint64 // 0 if the storage has none
	Born       int64  // when the file was made, in nanoseconds since 1970; 0 if unknown
	Modified   int64  // when it was last written, likewise
	Compressed bool
	Left       bool // File has since been seen with other content

	// The file began with Lead bytes whose sum is LeadSum, and went on with the
	// source's extents from number From. All three are zero if it held just the source.
	Lead    int64
	LeadSum Digest
	From    int
}

// tagDropped is the section of [Manifest.Dropped].
const tagDropped = "drop"

// appendHistory appends the fields of a source that format version 2 added.
func appendHistory(b []byte, s *Source) []byte {
	seen := &s.Seen
	b = wire.AppendBytes(wire.AppendBytes(b, seen.File), seen.Member)
	b = wire.AppendInt(wire.AppendInt(wire.AppendInt(b, seen.Inode), seen.Born), seen.Modified)
	b = wire.AppendBool(wire.AppendBool(b, seen.Compressed), seen.Left)
	b = wire.AppendInt(wire.AppendInt(b, seen.From), seen.Lead)
	if seen.Lead > 0 {
		b = append(b, seen.LeadSum[:]...)
	}
	return wire.AppendInt(wire.AppendInt(wire.AppendInt(b, s.Packed), s.Newest), s.Timed)
}

// readHistory reads what appendHistory wrote, if r has more.
func readHistory(r *wire.Reader, s *Source) {
	if r.Len() == 0 {
		return
	}
	s.Seen = Sighting{File: r.Text(), Member: r.Text(), Inode: r.Uint64(), Born: int64(r.Uint64()), Modified: int64(r.Uint64()),
		Compressed: r.Bool(), Left: r.Bool(), From: r.Int(len(s.Extents)), Lead: r.Size()}
	if s.Seen.Lead > 0 {
		s.Seen.LeadSum = readDigest(r)
	}
	s.Packed = r.Size()
	s.Newest = r.Size()
	s.Timed = r.Int(len(s.Extents))
}

// readDropped reads a source whose extents lie in no shard.
func readDropped(r *wire.Reader) Source {
	anyGeneration := Manifest{Generation: math.MaxInt64}
	return anyGeneration.readSource(r, 1)
}
