package textmatch

import (
	"io"
	"math"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
)

// A LongLine writes a line that is too long to hold, without its '\n'. The
// methods that take one need bounded memory, except that the spans and patterns
// of a regular expression need the line whole.
type LongLine func(io.Writer) error

// windowLen is how much of a LongLine is searched at a time, unless a match is
// nearly as long.
const windowLen = 256 << 10

// StreamMatches reports whether a long line has a match.
func (s *Scanner) StreamMatches(line LongLine) (found bool, err error) {
	if r, ok := s.searcher.(*regexSearcher); ok {
		reading := r.runner.Begin()
		err = s.stream(line, 0, func(text []byte, settled int) (int, error) {
			if settled < len(text) {
				reading = reading.Advance(text, settled)
			} else {
				found = reading.Finish(text)
			}
			return settled, nil
		})
		return found, err
	}
	err = s.stream(line, s.matcher.reach(), func(text []byte, settled int) (int, error) {
		found = found || s.holds(text)
		return settled, nil
	})
	return found, err
}

// StreamSpans is Spans for a long line. It visits all of the line in order, as
// matches and the stretches between them. None is empty.
func (s *Scanner) StreamSpans(line LongLine, visit func(text []byte, match bool) error) error {
	var spans []Span
	return s.stream(line, s.matcher.reach(), func(text []byte, settled int) (done int, err error) {
		upTo := func(end int, match bool) {
			if end > done && err == nil {
				err = visit(text[done:end], match)
				done = end
			}
		}
		spans = s.searcher.spans(spans[:0], text)
		for _, span := range spans {
			if span.Start < settled {
				upTo(span.Start, false)
				upTo(span.End, true)
			}
		}
		upTo(settled, false)
		return done, err
	})
}

// StreamPatterns is Patterns for a long line.
func (s *Scanner) StreamPatterns(dst []Found, line LongLine) ([]Found, error) {
	first := len(dst)
	err := s.stream(line, s.matcher.reach(), func(text []byte, settled int) (int, error) {
		dst = bestOfEach(s.searcher.patterns(dst, text), first)
		return settled, nil
	})
	return dst, err
}

// stream calls search with overlapping windows of a line. A match of up to reach
// bytes that starts before settled is wholly in view, and only in the last window
// is settled the end. search returns where the next window starts.
func (s *Scanner) stream(line LongLine, reach int, search func(text []byte, settled int) (int, error)) error {
	defer func() { s.edges.CutLeft, s.edges.CutRight = false, false }()
	w := &window{size: math.MaxInt}
	if reach != unbounded {
		w.size = windowLen + 4*reach
	}
	w.full = func() error {
		text := chars.Whole(w.text, false, true)
		settled := len(text) - 2*reach - 1
		for !chars.IsBoundary(text, settled) {
			settled--
		}
		s.edges.CutRight = true
		next, err := search(text, settled)
		if err != nil {
			return err
		}
		// After anything but a word character, a word may start as at a line's start.
		before, _ := chars.Last(text[:next])
		s.edges.CutLeft = s.edges.Line || chars.IsWord(before)
		w.text = w.text[:copy(w.text, w.text[next:])]
		return nil
	}
	if err := line(w); err != nil {
		return err
	}
	s.edges.CutRight = false
	_, err := search(w.text, len(w.text))
	return err
}

// A window collects what is written, and calls full before it would exceed size.
type window struct {
	text []byte
	size int
	full func() error
}

func (w *window) Write(p []byte) (written int, err error) {
	for written < len(p) {
		if len(w.text) == w.size {
			if err := w.full(); err != nil {
				return written, err
			}
		}
		n := min(len(p)-written, w.size-len(w.text))
		w.text = append(w.text, p[written:written+n]...)
		written += n
	}
	return written, nil
}
