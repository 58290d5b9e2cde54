package seq

import (
	"bytes"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/match/seqmatch"
)

// With --circular, a record's end is joined to its start. A hit across the join
// is no longer than the reach, so it lies within that many symbols of each end.
// The scan sends those with every fragment, and the merger scans the join once
// the record is complete. No other hit changes.

// appendEnds appends the symbols of a fragment that may lie within the reach of
// its record's start, and of its end.
func (j *segmentScan) appendEnds(b []byte, p recordtable.Fragment) ([]byte, error) {
	first := make([]byte, min(p.Len, max(j.reach-p.Before, 0)))
	last := make([]byte, min(p.Len, j.reach+1)) // with room for the line feed
	if err := j.read(first, p.Off); err != nil {
		return nil, err
	}
	if err := j.read(last, p.Off+p.Len-int64(len(last))); err != nil {
		return nil, err
	}
	return wire.AppendBytes(wire.AppendBytes(b, first), last), nil
}

// A ring gathers the two ends of the record that the merger is in.
type ring struct {
	first []byte
	last  []byte
	len   int64 // of the record so far, with its line feed
}

// add takes the ends of a stretch that reaches up to symbol end of the record.
func (r *ring) add(first, last []byte, end, reach int64) {
	r.first = append(r.first, first[:min(len(first), int(reach)-len(r.first))]...)
	r.last = append(r.last, last...)
	r.last = r.last[:copy(r.last, lastOf(r.last, reach+1))]
	r.len = end
}

// closeRing reports the hits across the join of the current record.
func (m *merger) closeRing(old bool) {
	first := bytes.TrimSuffix(m.ring.first, []byte{'\n'})
	last := bytes.TrimSuffix(m.ring.last, []byte{'\n'})
	recordLen := m.ring.len - int64(len(m.ring.last)-len(last))
	text := append(append(last, first...), '\n')
	m.ring = ring{first: first[:0], last: text[:0]}
	if len(last) == 0 {
		return
	}
	w := m.worker()
	defer m.workers.Put(w)
	w.hits = w.scanner.Scan(w.hits[:0], text, len(last)+1)
	m.env.Stats.Scanned.Add(int64(len(text)))
	for _, h := range w.hits {
		if int(h.End-h.Len) >= len(last) {
			continue // it lies wholly at the record's start, and was reported there
		}
		v := &variant{Hit: h}
		if m.answer == answerRows {
			v.matched = string(seqmatch.AppendMatched(nil, text[h.End-h.Len:h.End], h.Minus))
		}
		m.env.Stats.Primary.Add(1)
		m.hit(recordLen+int64(int(h.End)-len(last)), v, 1, old)
	}
}
