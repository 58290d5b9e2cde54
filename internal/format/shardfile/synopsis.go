package shardfile

import (
	"bytes"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/input/timestamp"
	"github.com/lzscan/lzscan/shard"
)

// A Synopsis is what the manifest says of a shard of lines, so that a search for
// other times need not open it.
type Synopsis struct {
	Times timestamp.Range
	// Extents is empty if the shard has to be opened in any case: if some line of
	// it goes on elsewhere, or if it has too many extents to list.
	Extents []LineExtent
}

// A LineExtent is an extent of whole lines.
type LineExtent struct {
	Extent
	Lines int
}

const (
	// maxListed bounds the extents of a synopsis, and so the size of the manifest.
	maxListed = 64
	// maxListedLen bounds the text of a shard with such a list.
	maxListedLen = 1 << 30
)

// synopsis returns the stored form of the draft's synopsis.
func (d *Draft) synopsis(times timestamp.Range) string {
	listed := d.Extents
	for _, e := range d.Extents {
		if e.Continued || e.Open || !times.Complete() || len(d.Extents) > maxListed || len(d.Text) > maxListedLen {
			listed = nil
		}
	}
	b := wire.AppendInt(times.Append(nil), len(listed))
	for _, e := range listed {
		b = wire.AppendInt(wire.AppendInt(b, e.Len), bytes.Count(d.Text[e.Off:e.End()], []byte{'\n'}))
	}
	return string(b)
}

// SynopsisOf returns the synopsis of a shard. One that is absent, or that cannot
// be read, is the zero Synopsis: the shard is then opened.
func SynopsisOf(listed shard.Shard) Synopsis {
	r := wire.NewReader([]byte(listed.Synopsis))
	s := Synopsis{Times: timestamp.ReadRange(r), Extents: make([]LineExtent, r.Int(maxListed))}
	var off int64
	for i := range s.Extents {
		e := Extent{Index: i, Off: off, Len: r.Int64(maxListedLen - off)}
		s.Extents[i] = LineExtent{Extent: e, Lines: r.Int(int(e.Len))}
		off = e.End()
	}
	if r.Err() != nil || len(s.Extents) > 0 && off != listed.TextLen {
		return Synopsis{}
	}
	return s
}

// PredatesTemplates reports whether a shard of a corpus of the given kind was
// written before logs were stored as templates, with their times.
func PredatesTemplates(kind shard.Kind, listed shard.Shard) bool {
	return kind == shard.Text && listed.Codec == shard.LZ77 && listed.Synopsis == ""
}
