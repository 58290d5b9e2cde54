package subseq

import (
	"fmt"
	"io"
)

// An Index summarises any part of a compressed text without reading all of it.
// It is safe for concurrent use.
type Index interface {
	// Scanned returns the number of symbols that were read to build the index.
	Scanned() int64
	// text gives the plain text.
	text() io.ReaderAt
	// summarize extends dst by [lo, hi).
	summarize(s *Scanner, dst *Summary, lo, hi int64) error
}

// listStep is the most text that is scanned just because a listed window is in it.
const listStep = 16 << 10

// Extend extends dst by [lo, hi) of an indexed text, which must hold no record
// end. When windows are listed, it calls spill now and then, which may take what
// dst holds and reset it.
func (s *Scanner) Extend(dst *Stretch, index Index, lo, hi int64, spill func() error) error {
	s.part.reset()
	if err := index.summarize(s, &s.part, lo, hi); err != nil {
		return err
	}
	if dst.detail != List || s.part.bounded == 0 {
		dst.addPiece(&s.part)
		return nil
	}
	// The index says where there is anything to list.
	if hi-lo > listStep {
		mid := lo + (hi-lo)/2
		if err := s.Extend(dst, index, lo, mid, spill); err != nil {
			return err
		}
		return s.Extend(dst, index, mid, hi, spill)
	}
	text, err := s.read(index.text(), lo, hi)
	if err != nil {
		return err
	}
	s.Scan(dst, text)
	return spill()
}

// read returns [lo, hi) of r, valid until the next call.
func (s *Scanner) read(r io.ReaderAt, lo, hi int64) ([]byte, error) {
	s.buffer = resize(s.buffer, int(hi-lo))
	if n, err := r.ReadAt(s.buffer, lo); n < len(s.buffer) {
		return nil, fmt.Errorf("reading symbols %d to %d: %w", lo, hi, err)
	}
	return s.buffer, nil
}

// summarizeAt describes [lo, hi) of r by reading it. The result is valid until
// the next call.
func (s *Scanner) summarizeAt(r io.ReaderAt, lo, hi int64) (*Summary, error) {
	text, err := s.read(r, lo, hi)
	if err != nil {
		return nil, err
	}
	s.load(text)
	return s.summarize(0, len(text), 0, len(s.ends)), nil
}
