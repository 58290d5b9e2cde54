package reference

import (
	"encoding/binary"
	"math/bits"
)

// A strands is some text and its mirror. Having both, a comparison with a mirrored
// source is a plain one, backwards.
type strands struct {
	straight []byte
	mirrored []byte
}

func (s strands) cut(lo, hi int) strands {
	n := len(s.straight)
	return strands{s.straight[lo:hi], s.mirrored[n-hi : n-lo]}
}

func (s strands) turned() strands { return strands{s.mirrored, s.straight} }

// prefixOf returns how many leading symbols s shares with the text of v.
func (s strands) prefixOf(v view) int {
	if v.mirrored {
		return commonSuffix(s.mirrored, v.symbols)
	}
	return commonPrefix(s.straight, v.symbols)
}

// suffixOf returns how many trailing symbols s shares with the text of v.
func (s strands) suffixOf(v view) int {
	if v.mirrored {
		return commonPrefix(s.mirrored, v.symbols)
	}
	return commonSuffix(s.straight, v.symbols)
}

// prefixAt returns how many leading symbols s shares with the text from pos on.
func (r *rope) prefixAt(s strands, pos int64) (n int) {
	for i := r.find(pos); i < r.leaves; i++ {
		v, start := r.view(i)
		if start < pos {
			v = v.cut(int(pos-start), len(v.symbols))
		}
		same := s.cut(n, len(s.straight)).prefixOf(v)
		n += same
		if same < len(v.symbols) {
			break
		}
	}
	return n
}

// suffixAt returns how many trailing symbols s shares with the text before end.
func (r *rope) suffixAt(s strands, end int64) (n int) {
	for i := r.find(end - 1); i >= 0; i-- {
		v, start := r.view(i)
		if n == 0 {
			v = v.cut(0, int(end-start))
		}
		same := s.cut(0, len(s.straight)-n).suffixOf(v)
		n += same
		if same < len(v.symbols) {
			break
		}
	}
	return n
}

// strideLen is the stride at which long matches are compared, by the runtime's
// vector code.
const strideLen = 128

func word(b []byte, off int) uint64 { return binary.LittleEndian.Uint64(b[off:]) }

func commonPrefix(a, b []byte) int {
	most := min(len(a), len(b))
	n := 0
	for n+strideLen <= most && string(a[n:n+strideLen]) == string(b[n:n+strideLen]) {
		n += strideLen
	}
	for ; n+8 <= most; n += 8 {
		if diff := word(a, n) ^ word(b, n); diff != 0 {
			return n + bits.TrailingZeros64(diff)/8
		}
	}
	for n < most && a[n] == b[n] {
		n++
	}
	return n
}

func commonSuffix(a, b []byte) int {
	most := min(len(a), len(b))
	a = a[len(a)-most:]
	b = b[len(b)-most:]
	n := most
	for n >= strideLen && string(a[n-strideLen:n]) == string(b[n-strideLen:n]) {
		n -= strideLen
	}
	for ; n >= 8; n -= 8 {
		if diff := word(a, n-8) ^ word(b, n-8); diff != 0 {
			return most - n + bits.LeadingZeros64(diff)/8
		}
	}
	for n > 0 && a[n-1] == b[n-1] {
		n--
	}
	return most - n
}
