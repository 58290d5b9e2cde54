package seq

import (
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/match/lzwmatch"
	"github.com/lzscan/lzscan/internal/match/secondary"
	"github.com/lzscan/lzscan/internal/match/seqmatch"
	"github.com/lzscan/lzscan/query"
)

func (s *compiled) newFilter(m *seqmatch.Matcher) *lzwmatch.Filter {
	return lzwmatch.NewFilter(s.Engine, lzwmatch.Costs{Byte: 0.05, Mark: 400}, m.Pieces)
}

func (j *segmentScan) routeLZW(t *codec.LZW) (route, error) {
	marks, err := j.filter.Mark(j.ctx, t.Text)
	if err != nil {
		return route{}, err
	}
	if marks.Engine == query.Decode {
		return j.decoding(codec.View{Text: t})
	}
	return route{engine: marks.Engine, anchors: j.after(marks.Ends), text: t}, nil
}

// after returns the anchors whose windows hold the end of a piece. Candidates
// whose windows overlap share a range, so the verifier goes on from one to the
// next with its state, and reads no symbol twice.
func (j *segmentScan) after(ends []int64) (anchors []secondary.Range) {
	for _, end := range ends {
		hi := min(end+j.reach, j.seg.Len)
		if n := len(anchors); n > 0 && end-j.reach <= anchors[n-1].Hi {
			anchors[n-1].Hi = hi
		} else if end < hi {
			anchors = append(anchors, secondary.Range{Lo: end, Hi: hi})
		}
	}
	return anchors
}
