package seq

import (
	"fmt"
	"io"

	"github.com/lzscan/lzscan/codecs/slp"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/match/secondary"
	"github.com/lzscan/lzscan/query"
)

// A route is an engine's way through a segment.
type route struct {
	engine query.Engine
	// text has the segment from the offset origin on. What is read of it counts as
	// rebuilt, unless it is a [codec.Plain].
	text   io.ReaderAt
	origin int64

	// With phrased, the hits in all of that are derived from its primary ones.
	// Without, the matcher is given the anchors, which are ascending and apart.
	phrased codec.Phrased
	anchors []secondary.Range
}

func (j *segmentScan) isAuto() bool { return j.Engine == "" || j.Engine == query.Auto }

func (j *segmentScan) chooseRoute(view codec.View) (route, error) {
	phrased, isPhrased := view.Text.(codec.Phrased)
	blocks, isLZW := view.Text.(*codec.LZW)
	r := route{engine: query.Boundary, text: view.Text, origin: view.Off, phrased: phrased}
	switch {
	case j.Engine == query.Decode, j.isAuto() && !isPhrased:
		return j.decoding(view)
	case !isPhrased:
		return r, fmt.Errorf("engine %s works on compressed text, and this file is searched as plain text: pack it first, or use --engine auto", j.Engine)
	case j.Engine == query.SLP:
		r.engine = query.SLP
		return r, nil
	case j.Engine == query.Boundary:
		return r, nil
	case isLZW:
		return j.routeLZW(blocks)
	case !j.isAuto():
		return r, fmt.Errorf("engine %s works on LZW, and this corpus is LZ77: pack it with --codec lzw, or use --engine auto", j.Engine)
	}
	if j.pieces() != nil {
		if afterPieces, pays, err := j.afterPieces(view, r); pays || err != nil {
			return afterPieces, err
		}
	}
	if j.primaryLen(phrased) > phrased.Len()/2 && phrased.Len() < denseSymbols*phrased.Phrases() {
		return j.decoding(view)
	}
	return r, nil
}

// With fewer symbols than this to a phrase, decoding a text is faster than extracting around its phrases.
const denseSymbols = 256

// primaryLen returns the most text that skipping the copies of t can leave to scan.
func (j *segmentScan) primaryLen(t codec.Phrased) int64 {
	return min(t.Literals()+t.Phrases()*(2*j.reach+2), t.Len())
}

// decoding returns the route that scans all of the segment.
func (j *segmentScan) decoding(view codec.View) (route, error) {
	r := route{engine: query.Decode, text: view.Text, origin: view.Off, anchors: []secondary.Range{{Lo: view.Off, Hi: view.Off + j.seg.Len}}}
	if phrased, ok := view.Text.(codec.Phrased); ok {
		// What this rebuilds is counted as it is read.
		if _, err := phrased.Expect(j.seg.Len); err != nil {
			return r, err
		}
	}
	return r, nil
}

// primaryText returns what the engine reads the primary anchors of its text from.
func (j *segmentScan) primaryText() (io.ReaderAt, error) {
	if j.engine == query.SLP {
		g, err := j.phrased.Grammar()
		return bookmarked{g}, err
	}
	rebuilt, err := j.phrased.Expect(j.primaryLen(j.phrased))
	j.env.Stats.Rebuilt.Add(rebuilt)
	return j.phrased, err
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
