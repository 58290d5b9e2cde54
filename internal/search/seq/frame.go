package seq

import (
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/format/recordtable"
)

// A frame begins with its kind. The frames of an extent are
//
//	head?  (variants? body*)*  tail?
//
// Heads and bodies tile the extent's anchors. A segment has at most one shared
// frame, which comes first and has the variants for all of its extents.
type frameKind uint8

const (
	// Variants are a checksum that names them, and a list of each [variant].
	frameVariants frameKind = iota
	// A head is an [edge]: the start of an extent that continues a record, up to
	// the reach or through the record's end. Only the merger can scan it.
	frameHead
	// A tail is an [edge]: the end of an extent that leaves a record open, back to
	// the reach or to the head.
	frameTail
	// A body is a [variantsRef] and the length of a span of anchors. Then come those
	// of its records that the answer needs, each with its hits; or, for an answer
	// that needs none, the hits alone.
	//
	// A hit is its variant's ID plus 1, its distance from the hit before and, unless
	// the answer lists hits, how many it stands for. A 0 ends them.
	frameBody
)

// A variantsRef says where the variants of a body's hits are.
type variantsRef uint8

const (
	noHits         variantsRef = iota
	localVariants              // the last that were not shared
	sharedVariants             // the shared ones, whose checksum follows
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
