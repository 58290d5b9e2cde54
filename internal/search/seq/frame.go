package seq

import (
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/format/recordtable"
)

// A frame begins with its kind. The frames of an extent are
//
//	head?  (table? body*)*  tail?
//
// Heads and bodies tile the extent's anchors. A segment has at most one shared
// frame, which comes first and is a table for all of its extents.
type frameKind uint8

const (
	// A table is a checksum that names it, and a [hitTable].
	frameTable frameKind = iota
	// A head is an [edge]: the start of an extent that continues a record, up to
	// the reach or through the record's end. Only the merger can scan it.
	frameHead
	// A tail is an [edge]: the end of an extent that leaves a record open, back to
	// the reach or to the head.
	frameTail
	// A body is a [tableRef], the offset and length of a span of anchors, and
	// then, to the end of the frame, those of its records that the answer needs.
	frameBody
)

// A tableRef says where the hits of a body are.
type tableRef uint8

const (
	noHits      tableRef = iota
	localTable           // the last table that was not shared
	sharedTable          // the shared table, whose checksum follows
)

// An edge is the text on one side of a seam.
type edge struct {
	name   string // of the record that the seam cuts
	before int64  // its symbols before the seam
	text   []byte
}

func (e edge) frame(kind frameKind) []byte {
	return wire.AppendBytes(wire.AppendInt(wire.AppendBytes(wire.AppendInt(nil, kind), e.name), e.before), e.text)
}

func readEdge(r *wire.Reader) edge {
	return edge{name: r.Text(), before: r.Int64(maxOffset), text: r.Bytes()}
}

// appendFragment appends a fragment of a record to a body that has got as far as end.
func appendFragment(b []byte, p recordtable.Fragment, end int64) []byte {
	b = wire.AppendInt(wire.AppendInt(wire.AppendInt(b, p.Off-end), p.Len), p.Before)
	return wire.AppendBytes(wire.AppendBool(b, p.Last), p.Name)
}

// readFragment reads a fragment that lies from end on, and before limit.
func readFragment(r *wire.Reader, end, limit int64) recordtable.Fragment {
	off := end + r.Int64(limit-end)
	return recordtable.Fragment{Off: off, Len: r.Int64(limit - off), Before: r.Int64(maxOffset), Last: r.Bool(), Name: r.Text()}
}
