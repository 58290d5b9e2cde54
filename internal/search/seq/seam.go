package seq

import (
	"bytes"

	"github.com/lzscan/lzscan/internal/match/seqmatch"
)

// A hit whose anchor is within the reach of a seam depends on the text on both
// sides, so the merger finds it. It keeps the last reach symbols of an open
// record, however many segments they came from.

// lastOf returns the last n symbols of text, or all if it has fewer.
func lastOf(text []byte, n int64) []byte { return text[max(int64(len(text))-n, 0):] }

func (m *merger) tail(e edge, old bool) {
	e.text = lastOf(append(m.seam.text, e.text...), min(m.reach, e.before))
	e.name = m.named.Name(e.name, m.at-e.before)
	m.seam = e
	m.open = true
	m.old = old
}

// head reports the hits that are anchored in the text after a seam.
func (m *merger) head(e edge, old bool) {
	m.enter(e.name, m.at-e.before)
	left := lastOf(m.seam.text, min(m.reach, e.before))
	text := append(left, e.text...)

	w := m.worker()
	defer m.workers.Put(w)
	step := len(e.text)
	for from := len(left); from < len(text) && m.status() == nil; {
		lo, hi := max(from-int(m.reach), 0), min(from+step, len(text))
		var fits bool
		if w.hits, fits = w.scanner.ScanAtMost(w.hits[:0], text[lo:hi], from-lo, m.mostHits(int64(step), m.reach)); !fits {
			step = (step + 1) / 2
			continue
		}
		for _, h := range w.hits {
			v := &variant{Hit: h}
			if m.answer == answerRows {
				v.matched = string(seqmatch.AppendMatched(nil, text[lo:][h.End-h.Len:h.End], h.Minus))
			}
			into := lo + int(h.End) - len(left)
			m.hit(e.before+int64(into), v, 1, old || into == 0 && m.open && m.old)
		}
		m.env.Stats.Scanned.Add(int64(hi - lo))
		m.env.Stats.Primary.Add(int64(len(w.hits)))
		from = hi
	}
	if m.Circular {
		m.ring.add(e.text, e.text, e.before+int64(len(e.text)), m.reach)
	}
	m.seam.text = text
	m.open = false
	m.old = old
	m.at += int64(len(e.text))
	if bytes.HasSuffix(e.text, []byte{'\n'}) {
		m.leave(old)
	}
}

// endOpenRecord ends a record that was cut short, as its line feed would.
func (m *merger) endOpenRecord() {
	if m.open {
		m.head(edge{name: m.seam.name, before: m.seam.before, text: []byte{'\n'}}, m.old)
	}
}
