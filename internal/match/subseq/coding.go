package subseq

import (
	"encoding/binary"

	"github.com/lzscan/lzscan/internal/base/wire"
)

// Encode appends s to b. The coding is for frames between the stages of one
// query: it does not say which pattern it is for.
func (s *Stretch) Encode(b []byte) []byte {
	b = wire.AppendInt(wire.AppendInt(b, s.size), s.ends)
	if s.ends > 0 {
		b = s.inner.encode(s.head.encode(b))
	}
	b = wire.AppendInt(s.tail.encode(b), len(s.Records))
	for _, r := range s.Records {
		b = r.encode(wire.AppendInt(b, r.End-r.Start))
	}
	b = wire.AppendInt(b, len(s.Spans))
	before := int64(0)
	for _, w := range s.Spans {
		b = wire.AppendInt(wire.AppendInt(b, w.Start-before), w.End-w.Start)
		before = w.Start
	}
	return b
}

// Decode sets s to what Encode wrote for the same pattern and detail. Faults
// are left in r.
func (s *Stretch) Decode(r *wire.Reader) {
	s.Reset()
	s.size = r.Size()
	s.ends = r.Int64(s.size)
	if s.ends > 0 {
		s.head.decode(r, s.size)
		s.inner = decodeCounts(r, s.size)
	}
	s.tail.decode(r, s.size)
	records := r.Count()
	if s.detail >= PerRecord && int64(records) != max(s.ends-1, 0) {
		r.Fail("wrong number of records")
	}
	at := s.head.size + 1
	for range records {
		size := r.Int64(s.size - at)
		s.Records = append(s.Records, Record{Span{at, at + size}, decodeCounts(r, size)})
		at += size + 1
	}
	at = 0
	for range r.Count() {
		at += r.Int64(s.size - at)
		s.Spans = append(s.Spans, Span{at, at + r.Int64(s.size-at)})
	}
}

func (c Counts) encode(b []byte) []byte {
	return wire.AppendInt(wire.AppendInt(wire.AppendInt(b, c.Minimal), c.Bounded), c.Fixed)
}

func decodeCounts(r *wire.Reader, size int64) Counts {
	return Counts{r.Int64(size), r.Int64(size), r.Int64(size)}
}

func (s *Summary) encode(b []byte) []byte {
	b = Counts{s.minimal, s.bounded, s.goodStarts}.encode(wire.AppendInt(b, s.size))
	for k := range s.left {
		b = binary.AppendVarint(binary.AppendVarint(b, s.left[k]), s.right[k])
	}
	return b
}

func (s *Summary) decode(r *wire.Reader, maxSize int64) {
	s.size = r.Int64(maxSize)
	c := decodeCounts(r, s.size)
	s.tally = tally{c.Minimal, c.Bounded, c.Fixed}
	inclusion := func(symbols int64) int64 {
		u := r.Uint64()
		v := int64(u>>1) ^ -int64(u&1)
		if v == 0 || v < -symbols || v > s.size {
			r.Fail("impossible inclusion")
			return -symbols
		}
		return v
	}
	for k := range s.left {
		s.left[k], s.right[k] = inclusion(int64(k+1)), inclusion(int64(k+1))
	}
}
