package seq

import (
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/match/lzwmatch"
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
	return route{engine: marks.Engine, anchors: j.after(marks.Ends, t.Len()), text: t}, nil
}
