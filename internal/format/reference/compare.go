package reference

import (
	"encoding/binary"

	"github.com/lzscan/lzscan/internal/base/common"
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
		return common.Suffix(s.mirrored, v.symbols)
	}
	return common.Prefix(s.straight, v.symbols)
}

// suffixOf returns how many trailing symbols s shares with the text of v.
func (s strands) suffixOf(v view) int {
	if v.mirrored {
		return common.Prefix(s.mirrored, v.symbols)
	}
	return common.Suffix(s.straight, v.symbols)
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

func word(b []byte, off int) uint64 { return binary.LittleEndian.Uint64(b[off:]) }
