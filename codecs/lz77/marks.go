package lz77

import (
	"errors"
	"io"
	"sort"

	"github.com/lzscan/lzscan/internal/base/wire"
)

// A stored parse can be decoded only from its start, at some 25 ns a phrase. Marks
// hold the decoder's state at the end of each page of phrases, so that a short
// read decodes just the pages that its copies lead through.
const pagePhrases = 1024

// AppendMarks appends marks for data, which [AppendPhrases] wrote.
func AppendMarks(dst, data []byte) ([]byte, error) {
	d, count, err := newDecoder(data, 8*len(data))
	if err != nil {
		return nil, err
	}
	nodes := make([]node, pagePhrases+1)
	for first, from := 0, d.start(); first < count; first += pagePhrases {
		to, err := d.decode(nodes[:min(count-first, pagePhrases)+1], first, from)
		if err != nil {
			return nil, err
		}
		dst = wire.AppendInt(wire.AppendInt(wire.AppendInt(dst, from.bitsLeft-to.bitsLeft), to.textOff-from.textOff), to.poolOff-from.poolOff)
		for _, distance := range to.recent {
			dst = wire.AppendInt(dst, distance)
		}
		from = to
	}
	return dst, nil
}

// OpenMarked is [DecodeText] for a few short reads on one goroutine, given what
// [AppendMarks] wrote. It decodes and checks phrases as reads need them, and all of
// them once that is cheaper.
func OpenMarked(data, marks []byte, maxPhrases int, open func(size int64) (Pool, error)) (io.ReaderAt, error) {
	d, count, err := newDecoder(data, maxPhrases)
	if err != nil {
		return nil, err
	}
	const leastSteps, phrasesPerStep = 256, 16
	m := &marked{decoder: d, stored: data, count: count, marks: []mark{d.start()}, steps: leastSteps + count/phrasesPerStep}
	r, at := wire.NewReader(marks), d.start()
	for first := 0; first < count && r.Err() == nil; first += pagePhrases {
		at.bitsLeft -= r.Int(at.bitsLeft)
		symbols := r.Int64(maxLen - at.textOff)
		at.textOff, at.poolOff = at.textOff+symbols, at.poolOff+r.Int64(symbols)
		for i := range at.recent {
			at.recent[i] = r.Int64(at.textOff)
		}
		m.marks = append(m.marks, at)
	}
	if r.Err() != nil {
		return nil, r.Err()
	}
	m.pages = make([][]node, len(m.marks)-1)
	if m.pool, err = open(at.poolOff); err != nil {
		return nil, err
	}
	return m, nil
}

type marked struct {
	decoder
	stored []byte
	count  int
	marks  []mark   // before each page, and after the last
	pages  [][]node // nil until decoded
	pool   Pool
	steps  int   // that reads may still take
	whole  *Text // serves the reads once the steps are spent
}

func (m *marked) ReadAt(dst []byte, off int64) (int, error) {
	if m.whole == nil && off >= 0 && int64(len(dst)) <= m.marks[len(m.pages)].textOff-off {
		if err := m.extract(dst, off); err == nil {
			return len(dst), nil
		} else if !errors.Is(err, errTooDeep) {
			return 0, err
		}
	}
	if m.whole == nil {
		var err error
		if m.whole, err = DecodeText(m.stored, m.count, func(int64) (Pool, error) { return m.pool, nil }); err != nil {
			return 0, err
		}
	}
	return m.whole.ReadAt(dst, off)
}

// extract follows copies back to the pool, a phrase a step.
func (m *marked) extract(dst []byte, off int64) error {
	type stretch struct {
		dst []byte
		off int64
	}
	for stack := []stretch{{dst, off}}; len(stack) > 0; m.steps-- {
		s := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if len(s.dst) == 0 {
			continue
		} else if m.steps <= 0 {
			return errTooDeep
		}
		this, next, err := m.find(s.off)
		if err != nil {
			return err
		}
		n, copyOff := int64(len(s.dst)), this.textOff+next.poolOff-this.poolOff
		if s.off < copyOff {
			n = min(n, copyOff-s.off)
			if got, err := m.pool.ReadAt(s.dst[:n], this.poolOff+s.off-this.textOff); int64(got) < n {
				return err
			}
		} else {
			into := (s.off - copyOff) % this.distance // a copy that overlaps its source is periodic
			n = min(n, next.textOff-s.off, this.distance-into)
			stack = append(stack, stretch{s.dst[:n], copyOff - this.distance + into})
		}
		if n < int64(len(s.dst)) {
			stack = append(stack, stretch{s.dst[n:], s.off + n})
		}
	}
	return nil
}

// find returns the phrase that holds textOff, and the one after it.
func (m *marked) find(textOff int64) (this, next node, err error) {
	page := sort.Search(len(m.pages), func(i int) bool { return m.marks[i+1].textOff > textOff })
	nodes := m.pages[page]
	if nodes == nil {
		first := page * pagePhrases
		nodes = make([]node, min(m.count-first, pagePhrases)+1)
		if end, err := m.decode(nodes, first, m.marks[page]); err != nil {
			return this, next, err
		} else if end != m.marks[page+1] {
			return this, next, wire.Corrupt("the phrases from %d on do not fit their marks", first)
		}
		m.pages[page] = nodes
	}
	i := sort.Search(len(nodes), func(i int) bool { return nodes[i].textOff > textOff })
	return nodes[i-1], nodes[i], nil
}
