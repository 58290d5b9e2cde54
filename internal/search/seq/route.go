package seq

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/lzscan/lzscan/codecs/lz77"
	"github.com/lzscan/lzscan/codecs/slp"
	"github.com/lzscan/lzscan/internal/match/secondary"
	"github.com/lzscan/lzscan/query"
)

// A route is an engine's way through a segment.
type route struct {
	engine query.Engine
	// anchors, ascending and disjoint, are given to the matcher. Every other hit
	// must lie in one of the copies, which are longer than the reach.
	anchors []secondary.Range
	copies  []secondary.Copy
	// text reads the segment. What it reads counts as rebuilt, unless plain is set.
	text io.ReaderAt
	// plain is the whole text, if that is in memory.
	plain []byte
	// buffer, if set, goes back to the search's buffers after the scan.
	buffer []byte
}

// whole returns the route that scans all of a text of length n.
func whole(text io.ReaderAt, n int64) route {
	return route{engine: query.Decode, anchors: []secondary.Range{{Hi: n}}, text: text}
}

// around returns the route that scans only what the copies do not account for.
func (j *segmentScan) around(engine query.Engine, text io.ReaderAt, copies []secondary.Copy) route {
	anchors := make([]secondary.Range, 0, len(copies)+1)
	anchors = slices.AppendSeq(anchors, secondary.Primary(j.seg.Len, copies, j.reach))
	return route{engine: engine, anchors: anchors, copies: copies, text: text}
}

// minCopy is the length from which skipping a copy leaves less to scan: the
// text on both sides of it reaches into it.
func (j *segmentScan) minCopy() int64 { return 2*j.reach + 2 }

func (j *segmentScan) isAuto() bool { return j.Engine == "" || j.Engine == query.Auto }

func (j *segmentScan) chooseRoute() (route, error) {
	switch {
	case j.seg.LZW != nil:
		return j.routeLZW()
	case j.seg.IsLZ77():
		return j.routeLZ77()
	case !j.isAuto() && j.Engine != query.Decode:
		return route{}, fmt.Errorf("engine %s works on compressed text, and this file is searched as plain text: pack it first, or use --engine auto", j.Engine)
	}
	r := whole(bytes.NewReader(j.seg.Plain), j.seg.Len)
	r.plain = j.seg.Plain
	return r, nil
}

func (j *segmentScan) routeLZ77() (route, error) {
	t, err := j.seg.Shard.Text()
	if err != nil {
		return route{}, err
	}
	var r route
	switch {
	case j.Engine == query.Decode, j.isAuto() && rebuildPays(t) && j.mostlyBoundaries(t):
		r = whole(t, t.Len())
	case j.Engine == query.SLP:
		g, err := slp.FromLZ77(t)
		if err != nil {
			return route{}, err
		}
		return j.around(query.SLP, bookmarked{g}, secondary.Copies(t, j.minCopy())), nil
	case j.Engine == query.Boundary || j.isAuto():
		r = j.around(query.Boundary, t, secondary.Copies(t, j.minCopy()))
	default:
		return route{}, fmt.Errorf("engine %s works on LZW, and this corpus is LZ77: pack it with --codec lzw, or use --engine auto", j.Engine)
	}
	if rebuildPays(t) {
		err = j.rebuild(&r, t)
	}
	return r, err
}

// mostlyBoundaries reports whether skipping the copies of t could leave over half of it to scan.
func (j *segmentScan) mostlyBoundaries(t *lz77.Text) bool {
	return t.Pool().Size()+int64(t.NumPhrases())*j.minCopy() > t.Len()/2
}

// rebuildPays reports whether decoding all of t is faster than extracting around its phrases.
func rebuildPays(t *lz77.Text) bool {
	// An extraction takes 200 to 1,500 ns, shared between the cores; decoding into
	// fresh memory takes about 0.5 ns a symbol, on one.
	const symbolsPerPhrase = 256
	return t.Len() < symbolsPerPhrase*int64(t.NumPhrases())
}

// rebuild decodes the text of a route.
func (j *segmentScan) rebuild(r *route, t *lz77.Text) error {
	r.buffer = j.buffers.Get(int(t.Len()))[:t.Len()]
	r.plain, r.text = r.buffer, bytes.NewReader(r.buffer)
	j.env.Stats.Rebuilt.Add(t.Len())
	return t.Decode(r.plain)
}

// bookmarked reads each stretch of a grammar through a bookmark at its middle,
// which is where its phrase boundary is.
type bookmarked struct{ *slp.Grammar }

func (g bookmarked) ReadAt(dst []byte, off int64) (int, error) {
	half := int64(len(dst)+1) / 2
	if err := g.ReadNear(g.Bookmark(off+half, half), dst, off); err != nil {
		return 0, err
	}
	return len(dst), nil
}
