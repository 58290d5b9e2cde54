// Package recordtable stores the record table of a sequence shard: the name and
// length of each record, and the layout that restores its file.
//
// The table is cut into pages of a few thousand records, each compressed on its
// own, so that a shard with millions of them is read a page at a time and only
// where there are hits.
package recordtable

import (
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// The sections of a record table. All but the first have a block a page.
const (
	TagPages   container.Tag = "RDIR"
	TagLengths container.Tag = "RLEN"
	TagNames   container.Tag = "RNM2"
	TagLayout  container.Tag = "RLAY"
	// TagOldNames takes the place of TagNames in format version 1.
	TagOldNames container.Tag = "RNAM"
)

const (
	// A page is closed once it has this many records, or bytes of names and layout.
	pageRecords = 4096
	pageBytes   = 1 << 20
)

// An Entry is a stretch of a source, and its place in a shard.
type Entry struct {
	fastx.Part
	Extent  int   // index of the extent that it belongs to
	TextOff int64 // in the shard
	Before  int64 // symbols of Records[0] that came before this part
}

// TextLen returns the number of symbols in the part.
func (p *Entry) TextLen() (n int64) {
	for _, r := range p.Records {
		n += int64(r.Len)
	}
	return n
}

// After returns the Before of the part that follows in its source.
func (p *Entry) After() int64 {
	if !p.Open {
		return 0
	}
	last := int64(p.Records[len(p.Records)-1].Len)
	if len(p.Records) == 1 {
		return p.Before + last
	}
	return last
}

// SideLen returns the bytes of names and layout in the part.
func (p *Entry) SideLen() int {
	n := len(p.Layout)
	for _, r := range p.Records {
		n += len(r.Name)
	}
	return n
}

// Paginate groups a shard's parts into pages.
func Paginate(parts []Entry) (pages [][]Entry) {
	var start, records, size int
	for i := range parts {
		records += len(parts[i].Records)
		size += parts[i].SideLen()
		if records >= pageRecords || size >= pageBytes || i == len(parts)-1 {
			pages = append(pages, parts[start:i+1])
			start = i + 1
			records = 0
			size = 0
		}
	}
	return pages
}

// encodePage returns a page's three blocks, uncompressed.
func encodePage(parts []Entry) (lengths, names, layout []byte) {
	lengths = wire.AppendInt(nil, len(parts))
	end, extent, previous := parts[0].TextOff, parts[0].Extent, ""
	for i := range parts {
		p := &parts[i]
		lengths = wire.AppendInt(wire.AppendInt(lengths, p.Extent-extent), p.TextOff-end)
		lengths = wire.AppendBool(wire.AppendBool(wire.AppendInt(lengths, p.Before), p.Continued), p.Open)
		lengths = wire.AppendInt(lengths, len(p.Records))
		for _, r := range p.Records {
			lengths = wire.AppendInt(lengths, r.Len)
			names = appendName(names, previous, r.Name)
			previous = r.Name
		}
		layout = wire.AppendBytes(wire.AppendInt(layout, p.ContentLen), p.Layout)
		end = p.TextOff + p.TextLen()
		extent = p.Extent
	}
	return lengths, names, layout
}

func decodeLengths(r *wire.Reader, at pageInfo) []Entry {
	const leastPartBytes = 6
	parts := make([]Entry, r.Int(r.Len()/leastPartBytes))
	end, extent := at.textOff, at.firstExtent
	for i := range parts {
		p := &parts[i]
		p.Extent, p.TextOff = extent+r.Int(at.lastExtent-extent), end+r.Int64(at.textEnd-end)
		p.Before, p.Continued, p.Open = r.Size(), r.Bool(), r.Bool()
		p.Records = make([]fastx.Record, r.Count())
		end = p.TextOff
		extent = p.Extent
		for j := range p.Records {
			p.Records[j].Len = int(r.Int64(at.textEnd - end))
			end += int64(p.Records[j].Len)
		}
	}
	if end != at.textEnd {
		r.Fail("records that do not fill their page")
	}
	return parts
}
