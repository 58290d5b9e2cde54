package seqmatch

import (
	"bytes"
	"encoding/binary"
)

// verifyHamming adds the hits, exact or with substitutions, that end from lo to hi.
func (s *Scanner) verifyHamming(p *probe, lo, hi int) {
	m := len(p.letters)
	for start := max(lo-m, 0); start+m <= hi; {
		record := s.text[start:hi]
		if edge := bytes.IndexByte(record, '\n'); edge >= 0 {
			record = record[:edge]
		}
		for i := 0; i+m <= len(record); i++ {
			if d := s.m.mismatches(p, record[i:i+m], s.m.k); d <= s.m.k {
				s.emit(p, start+i+m, m, d, Row)
			}
		}
		start += len(record) + 1
	}
}

// mismatches returns the Hamming distance between the probe and a window of its
// length, or any number above limit if the distance is.
func (m *Matcher) mismatches(p *probe, window []byte, limit int) int {
	letters := p.letters
	if p.literal && bytes.Equal(letters, window) {
		return 0
	}
	d, i := 0, 0
	if p.literal {
		const low, ones = 0x7f7f7f7f7f7f7f7f, 0x0101010101010101
		for ; i+8 <= len(letters) && d <= limit; i += 8 {
			x := binary.LittleEndian.Uint64(letters[i:]) ^ binary.LittleEndian.Uint64(window[i:])
			differs := (x&low + low | x) >> 7 & ones
			d += int(differs * ones >> 56)
		}
	}
	for ; i < len(letters) && d <= limit; i++ {
		d += m.alphabet.mismatch(letters[i], window[i])
	}
	return d
}
