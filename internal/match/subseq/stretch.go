package subseq

import (
	"bytes"
	"errors"
	"math"
)

// ErrTooLong reports text whose length, and so whose counts, would wrap around.
var ErrTooLong = errors.New("the text has 2^63 symbols or more, which cannot be counted")

// Detail says what a [Stretch] keeps beside its totals.
type Detail uint8

const (
	// Totals keeps nothing else: the size follows the pattern's length alone.
	Totals Detail = iota
	// PerRecord keeps the counts of each record.
	PerRecord
	// List keeps the bounded minimal windows as well.
	List
)

// A Record is a whole record of a [Stretch].
type Record struct {
	Span // without the record's end
	Counts
}

// A Stretch summarises any stretch of text. Each record end in it takes up one
// position. Stretches combine associatively by Append.
type Stretch struct {
	// Records are those that lie between two record ends, if Detail asks for them.
	Records []Record
	// Spans are the bounded minimal windows, in order, if Detail asks for them.
	Spans []Span

	p      *Pattern
	detail Detail
	size   int64
	ends   int64   // record ends
	head   Summary // before the first record end, if there is one
	inner  Counts  // between the first record end and the last
	tail   Summary // after the last record end, or everything
}

// NewStretch returns an empty stretch.
func (p *Pattern) NewStretch(detail Detail) *Stretch {
	return &Stretch{p: p, detail: detail, head: p.newSummary(), tail: p.newSummary()}
}

// Reset empties s.
func (s *Stretch) Reset() {
	s.Records = s.Records[:0]
	s.Spans = s.Spans[:0]
	s.size = 0
	s.ends = 0
	s.inner = Counts{}
	s.head.reset()
	s.tail.reset()
}

// Len returns the number of positions in s.
func (s *Stretch) Len() int64 { return s.size }

// Ends returns the number of record ends in s.
func (s *Stretch) Ends() int64 { return s.ends }

// OpenLen returns the number of symbols after the last record end.
func (s *Stretch) OpenLen() int64 { return s.tail.size }

// Counts returns the answers for s as a whole text.
func (s *Stretch) Counts() Counts {
	return s.p.counts(&s.head).Plus(s.inner).Plus(s.OpenCounts())
}

// OpenCounts returns the answers for what follows the last record end.
func (s *Stretch) OpenCounts() Counts { return s.p.counts(&s.tail) }

// EndRecord appends a record end.
func (s *Stretch) EndRecord() {
	if s.ends == 0 {
		s.head.set(&s.tail)
		s.size++
		s.ends = 1
	} else {
		s.size -= s.tail.size
		s.addRecord(s.tail.size, s.OpenCounts())
	}
	s.tail.reset()
}

// addRecord appends a whole record and its end, after a record end.
func (s *Stretch) addRecord(size int64, c Counts) {
	if s.detail >= PerRecord {
		s.Records = append(s.Records, Record{Span{s.size, s.size + size}, c})
	}
	s.inner = s.inner.Plus(c)
	s.size += size + 1
	s.ends++
}

// addPiece extends the open record. The windows inside the piece are for the
// caller to list.
func (s *Stretch) addPiece(piece *Summary) {
	var spans *[]Span
	if s.detail == List {
		spans = &s.Spans
	}
	s.p.join(&s.tail, piece, spans, s.size)
	s.size += piece.size
}

// Append extends s by the stretch that follows it, which must have the same
// pattern and detail.
func (s *Stretch) Append(next *Stretch) error {
	base := s.size
	if next.size >= math.MaxInt64-base {
		return ErrTooLong
	}
	if next.ends == 0 {
		s.addPiece(&next.tail)
	} else {
		s.addPiece(&next.head)
		s.EndRecord()
		s.size, s.ends, s.inner = base+next.size, s.ends+next.ends-1, s.inner.Plus(next.inner)
		s.tail.set(&next.tail)
	}
	for _, r := range next.Records {
		s.Records = append(s.Records, Record{Span{base + r.Start, base + r.End}, r.Counts})
	}
	for _, w := range next.Spans {
		s.Spans = append(s.Spans, Span{base + w.Start, base + w.End})
	}
	return nil
}

// Scan extends dst by plain text.
func (s *Scanner) Scan(dst *Stretch, text []byte) {
	for len(text) > 0 {
		n := min(len(text), chunkSize)
		s.scanChunk(dst, text[:n])
		text = text[n:]
	}
}

// scanChunk relies on this: the minimal windows of a record are those of the
// text around it that lie inside the record.
func (s *Scanner) scanChunk(dst *Stretch, text []byte) {
	s.load(text)
	base := dst.size
	for lo, i := 0, 0; lo < len(text); {
		hi := len(text)
		if s.p.HasRecords() {
			if n := bytes.IndexByte(text[lo:], '\n'); n >= 0 {
				hi = lo + n
			}
		}
		for i < len(s.starts) && int(s.starts[i]) < lo {
			i++
		}
		j := len(s.ends)
		if hi < len(text) {
			for j = i; j < len(s.ends) && int(s.ends[j]) <= hi; {
				j++
			}
		}
		switch {
		case hi == len(text):
			dst.addPiece(s.summarize(lo, hi, i, j))
		case lo == 0:
			dst.addPiece(s.summarize(lo, hi, i, j))
			dst.EndRecord()
		case i == j:
			dst.addRecord(int64(hi-lo), Counts{})
		default:
			dst.addRecord(int64(hi-lo), s.p.close(s.tally(i, j, lo), int64(hi-lo), int64(hi)-int64(s.starts[j-1])))
		}
		if dst.detail == List {
			s.list(dst, base, i, j)
		}
		lo = hi + 1
		i = j
	}
}

// list adds the bounded ones of the loaded windows i to j-1 to dst.
func (s *Scanner) list(dst *Stretch, base int64, i, j int) {
	for k := i; k < j; k++ {
		if start, end := int64(s.starts[k]), int64(s.ends[k]); end-start <= s.p.width {
			dst.Spans = append(dst.Spans, Span{base + start, base + end})
		}
	}
}
