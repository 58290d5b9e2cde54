package seq

// The longer a pattern, the more text around each junction its hits depend on: for
// a gene, a good part of all. But each hit has one of k+1 pieces of the pattern
// whole. So the starts of those pieces are searched for first, which is as cheap as
// a search for primers, and the matcher is given only the text after each.

import (
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/match/secondary"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

const (
	// longReach is the reach from which pieces pay.
	longReach = 100
	// A piece is cut to this length, and must have that, or it would occur by chance.
	pieceLen    = 24
	minPieceLen = 16
)

// newPieceSearch returns the exact search for the pieces of an alphabet's patterns,
// or nil if that would not pay.
func newPieceSearch(a *alphabet) *compiled {
	if a.reach < longReach || a.isProtein {
		return nil
	}
	pieces, err := a.Pieces()
	if err != nil {
		return nil
	}
	q := query.Search{Strand: query.Plus} // both strands have their own pieces
	for _, piece := range pieces {
		if len(piece) < minPieceLen {
			return nil
		}
		q.Patterns = append(q.Patterns, query.Pattern{Text: string(piece[:min(len(piece), pieceLen)])})
	}
	inner, err := Compile(q, search.Settings{Bases: true})
	if err != nil { // they are too many
		return nil
	}
	return inner.(*compiled)
}

// afterPieces returns the route that scans only the text after pieces, and whether that
// has less to scan than the route around the copies.
func (j *segmentScan) afterPieces(view codec.View, around route) (_ route, pays bool, err error) {
	inner := &segmentScan{compiled: j.pieces(), route: around, ctx: j.ctx, seg: j.seg}
	if inner.alphabet, err = inner.bases(); err != nil {
		return route{}, false, err
	}
	// Pieces are no occurrences, but the work on them counts.
	inner.env = &search.Env{Cores: j.env.Cores, Stats: new(search.Stats)}
	found, err := inner.allHits(view)
	j.env.Stats.Scanned.Add(inner.env.Stats.Scanned.Load())
	j.env.Stats.Rebuilt.Add(inner.env.Stats.Rebuilt.Load())
	// An occurrence has up to k+1 pieces, and takes twice the reach.
	if err != nil || found == nil || found.list.Len()*2*j.reach > j.primaryLen(around.phrased)*int64(j.K+1) {
		return route{}, false, err
	}

	var ends []int64
	found.list.Each(view.Off, view.Off+j.seg.Len, func(end int64, _ uint32) bool {
		ends = append(ends, end)
		return true
	})
	return route{engine: query.Boundary, text: view.Text, origin: view.Off, anchors: j.after(ends, view.Off+j.seg.Len)}, true, nil
}

// after returns the anchors before limit whose windows hold the end of a piece.
// Candidates whose windows overlap share a range, so the verifier goes on from one
// to the next with its state, and reads no symbol twice.
func (j *segmentScan) after(ends []int64, limit int64) (anchors []secondary.Range) {
	for _, end := range ends {
		hi := min(end+j.reach, limit)
		if n := len(anchors); n > 0 && end-j.reach <= anchors[n-1].Hi {
			anchors[n-1].Hi = hi
		} else if end < hi {
			anchors = append(anchors, secondary.Range{Lo: end, Hi: hi})
		}
	}
	return anchors
}
