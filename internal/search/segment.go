package search

import (
	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/format/shardfile"
)

// A Segment is a stretch of text that is scanned on its own. Exactly one of
// Plain, LZW and "the whole of Shard, in LZ77" holds the text. It is never empty.
type Segment struct {
	Len int64
	// Extents are the parts of the text that belong to sources, in order. What
	// lies between them is a line feed.
	Extents []Extent
	Protein bool
	// Fetchable says that the merger will have [Source.Fetch].
	Fetchable bool

	Plain []byte    // a few megabytes of a file that is searched in place
	LZW   *lzw.Text // a stretch of an LZW shard, or of a .Z file
	// Shard is the shard that the segment is, or is part of; nil in place.
	Shard *shardfile.Shard

	// Records is the record table, for sequences. Its offsets are the segment's.
	Records recordtable.View
}

// An Extent is a stretch of one source within a segment. It is never empty.
type Extent = shardfile.Extent

// IsLZ77 reports whether the segment is a whole LZ77 shard.
func (s *Segment) IsLZ77() bool { return s.Plain == nil && s.LZW == nil }
