package seq

import (
	"bytes"
	"context"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/match/secondary"
	"github.com/lzscan/lzscan/internal/search"
)

// A segmentScan is the scan of one segment.
type segmentScan struct {
	*compiled
	*alphabet
	route
	ctx context.Context
	env *search.Env
	seg *search.Segment
}

// A step makes some frames of one extent. Steps run in parallel.
type step struct {
	extent int
	run    func(put) error
}

// put takes a frame.
type put func([]byte) error

// Scan implements [search.Query].
func (s *compiled) Scan(ctx context.Context, env *search.Env, seg *search.Segment, emit search.Emit) (err error) {
	j := &segmentScan{compiled: s, ctx: ctx, env: env, seg: seg}
	if j.alphabet, err = s.alphabetOf(seg.Protein); err != nil {
		return err
	}
	view, err := seg.Text()
	if err != nil {
		return err
	}
	if j.route, err = j.chooseRoute(view); err != nil {
		return err
	}
	var hits *hitSet
	if j.phrased != nil {
		if hits, err = j.allHits(view); err == nil && hits == nil {
			j.route, err = j.decoding(view)
		}
		if err != nil {
			return err
		}
	}
	env.Stats.Used(j.engine, seg.Len)

	// Either the hits are known by now, or each step scans a batch.
	b := j.newBatcher()
	cut := b.batches
	body := func(span secondary.Range, put put) error { return j.scanBodies(&b, span, put) }
	if hits != nil {
		cut = hits.cut
		body = func(span secondary.Range, put put) error { return j.putBodies(span, hits, sharedVariants, put) }
		if frame, _ := hits.frame(); len(hits.variants) > 0 {
			if err := emit(search.Shared, frame); err != nil {
				return err
			}
		}
	}

	var steps []step
	for _, e := range seg.Extents {
		head, tail, err := j.edges(e)
		if err != nil {
			return err
		}
		if e.Continued {
			steps = append(steps, step{e.Index, func(put put) error { return put(head.frame(frameHead)) }})
		}
		for _, span := range cut(secondary.Range{Lo: j.origin + e.Off + int64(len(head.text)), Hi: j.origin + e.End()}) {
			steps = append(steps, step{e.Index, func(put put) error { return body(span, put) }})
		}
		if e.Open {
			steps = append(steps, step{e.Index, func(put put) error { return put(tail.frame(frameTail)) }})
		}
	}
	return j.runSteps(steps, emit)
}

func (j *segmentScan) newBatcher() batcher {
	return batcher{compiled: j.compiled, alphabet: j.alphabet, ctx: j.ctx, stats: j.env.Stats, text: j.text, anchors: j.anchors}
}

// read fills dst with the segment from off on.
func (j *segmentScan) read(dst []byte, off int64) error {
	if j.seg.Plain == nil {
		j.env.Stats.Rebuilt.Add(int64(len(dst)))
	}
	return codec.ReadFull(j.text, dst, j.origin+off)
}

func (j *segmentScan) runSteps(steps []step, emit search.Emit) error {
	type frame struct {
		extent int
		data   []byte
	}
	return par.Stream(j.ctx, j.env.Cores, par.Loop[int, frame]{
		Next: par.Count(len(steps)),
		Work: func(_ context.Context, i int, out func(frame) error) error {
			return steps[i].run(func(data []byte) error { return out(frame{steps[i].extent, data}) })
		},
		Out:  func(f frame) error { return emit(f.extent, f.data) },
		Size: func(f frame) int { return len(f.data) },
	})
}

// edges returns the head and the tail of an extent, where it has them.
func (j *segmentScan) edges(e search.Extent) (head, tail edge, err error) {
	if e.Continued {
		if head, err = j.edge(e.Off, min(j.reach, e.Len), e.Off); err != nil {
			return head, tail, err
		}
		if end := bytes.IndexByte(head.text, '\n'); end >= 0 {
			head.text = head.text[:end+1]
		}
	}
	if e.Open {
		n := min(j.reach, e.Len-int64(len(head.text)))
		tail, err = j.edge(e.End()-n, n, e.End()-1)
		tail.before++
	}
	return head, tail, err
}

// edge returns n symbols from off on, and the place of symbol at in its record.
func (j *segmentScan) edge(off, n, at int64) (edge, error) {
	e := edge{text: make([]byte, n)}
	if err := j.read(e.text, off); err != nil {
		return e, err
	}
	err := j.seg.Records.Each(at, at+1, nil, func(p recordtable.Fragment) error {
		e.name = p.Name
		e.before = p.Before
		return nil
	})
	return e, err
}
