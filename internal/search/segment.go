package search

import (
	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/input/timestamp"
)

// A Segment is a stretch of text that is scanned on its own. It is never empty.
type Segment struct {
	Len int64
	// Extents are the parts of the text that belong to sources, in order. What
	// lies between them is a line feed.
	Extents []Extent
	Protein bool
	// Fetchable says that the merger will have [Source.Fetch].
	Fetchable bool

	// Plain is the text, if it is a few megabytes of a file that is searched in place.
	Plain []byte
	// LZW is the text, if it is a stretch of an LZW shard or of a .Z file.
	LZW *lzw.Text
	// Stored opens the text in any other codec. A query that can rule the segment out need not call it.
	Stored func() (codec.View, error)
	// Shard is the shard that the segment is, or is part of; nil in place.
	Shard *shardfile.Shard
	// Synopsis stands for a shard that has not been opened, since a [Timed] query
	// passes over all of it. The segment then has no text.
	Synopsis *shardfile.Synopsis

	// Records is the record table, for sequences. Its offsets are the segment's.
	Records recordtable.View
}

// A Timed is a query that can answer for some lines from their number and their times alone.
type Timed interface {
	// PassesOver reports whether Scan needs only a synopsis of lines with these times.
	PassesOver(timestamp.Range) bool
}

// An Extent is a stretch of one source within a segment. It is never empty.
type Extent = shardfile.Extent

// Text returns the segment's text, however it is stored.
func (s *Segment) Text() (codec.View, error) {
	switch {
	case s.Plain != nil:
		return codec.View{Text: codec.Plain(s.Plain)}, nil
	case s.LZW != nil:
		return codec.View{Text: codec.NewLZW(s.LZW)}, nil
	}
	return s.Stored()
}
