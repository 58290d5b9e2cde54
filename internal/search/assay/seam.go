package assay

import (
	"slices"

	"github.com/lzscan/lzscan/internal/match/seqmatch"
)

// Sites come from the search of a segment, so they miss what crosses a seam between
// segments, or the join of a circular record. There the text on both sides is put
// together and searched as it is.

// A worker holds the buffers of one goroutine.
type worker struct {
	judge
	found *findings

	newScanner func() (*seqmatch.Scanner, error)
	scanner    *seqmatch.Scanner // nil until it is needed
	hits       []seqmatch.Hit
	matched    []byte
}

func (c *compiled) worker() *worker {
	if w, ok := c.workers.Get().(*worker); ok {
		return w
	}
	return &worker{
		judge: judge{panel: c.panel, wantBases: c.wantBases, speller: speller{panel: c.panel}},
		found: newFindings(c.panel, c.question.Products),
		newScanner: func() (*seqmatch.Scanner, error) {
			m, err := c.matcher()
			if err != nil {
				return nil, err
			}
			return m.NewScanner(), nil
		}}
}

// stretchOf finds the sites in the joined texts, which lie in their record from lo on.
func (w *worker) stretchOf(lo int64, texts ...[]byte) (s *stretch, err error) {
	if w.scanner == nil {
		if w.scanner, err = w.newScanner(); err != nil {
			return nil, err
		}
	}
	text := append(slices.Concat(texts...), '\n')
	s = &stretch{lo: lo, hi: lo + int64(len(text)) - 1, text: func(dst []byte, off int64) error {
		copy(dst, text[off-lo:])
		return nil
	}}
	w.hits = w.scanner.Scan(w.hits[:0], text, 0)
	for _, h := range w.hits {
		w.matched = seqmatch.AppendMatched(w.matched[:0], text[h.End-h.Len:h.End], h.Minus)
		if spelled := w.speller.spelling(w.sought[h.Pattern], string(w.matched)); !spelled.clamped {
			s.sites = append(s.sites, site{spelled, lo + int64(h.End), h.Minus})
		}
	}
	return s, nil
}

// read returns n symbols of the record from an offset on.
func (s *stretch) read(off, n int64) ([]byte, error) {
	text := make([]byte, n)
	return text, s.text(text, off)
}

// examineJoin adds what crosses the join of a circular record of this length,
// given its last and its first bases up to the panel's reach.
func (w *worker) examineJoin(length int64, tail, head []byte, found *findings) error {
	s, err := w.stretchOf(length-int64(len(tail)), tail, head)
	if err != nil {
		return err
	}
	s.circle = length
	return w.examine(s, found)
}

// examineCircle is examineJoin for a stretch that is a whole record. It reads
// only an oligo's length on each side, unless a site is near the join or on it.
func (w *worker) examineCircle(record *stretch, found *findings) error {
	ends := func(n int64) (tail, head []byte, err error) {
		n = min(n, record.hi)
		if tail, err = record.read(record.hi-n, n); err == nil {
			head, err = record.read(0, n)
		}
		return tail, head, err
	}
	isNear := func(at site) bool { return at.start() < w.reach || at.end > record.hi-w.reach }
	if !slices.ContainsFunc(record.sites, isNear) {
		tail, head, err := ends(w.longestOligo)
		if err != nil {
			return err
		}
		if s, err := w.stretchOf(0, tail, head); err != nil || len(s.sites) == 0 {
			return err
		}
	}
	tail, head, err := ends(w.reach)
	if err != nil {
		return err
	}
	return w.examineJoin(record.hi, tail, head, found)
}

// An openRecord is what the merger keeps of a record that comes in several fragments.
type openRecord struct {
	length int64  // its bases so far
	tail   []byte // the last of them, up to the panel's reach
	head   []byte // the first of them, likewise; kept for a circular record only
}

// examineSeam adds what crosses the seam before the next fragment of a record.
// That has so many bases, the first of which are head; last says that it ends the record.
func (w *worker) examineSeam(r *openRecord, head []byte, bases int64, last, circular bool, found *findings) error {
	s, err := w.stretchOf(r.length-int64(len(r.tail)), r.tail, head)
	if err != nil {
		return err
	}
	s.atStart = s.lo == 0 && !circular
	s.atEnd = last && int64(len(head)) == bases && !circular
	return w.examine(s, found)
}

// extend takes in a fragment of so many bases, with its head and its tail.
func (r *openRecord) extend(head, tail []byte, bases, reach int64) {
	r.length += bases
	r.head = append(r.head, head[:min(int64(len(head)), reach-int64(len(r.head)))]...)
	r.tail = append(r.tail, tail...)
	r.tail = r.tail[max(int64(len(r.tail))-reach, 0):]
}
