package shardfile

import "github.com/lzscan/lzscan/internal/format/termindex"

// Spans returns the extents as package terms takes them.
func (h *Header) Spans() []termindex.Extent {
	spans := make([]termindex.Extent, len(h.Extents))
	for i, e := range h.Extents {
		spans[i] = termindex.Extent{Off: e.Off, Len: e.Len}
	}
	return spans
}
