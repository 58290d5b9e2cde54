package kernel

import "math/bits"

// The shape of a Sieve.
const (
	MaxSieveK    = 6
	MaxSieveSpan = 32 // bytes in a match
)

// A Sieve finds where a short pattern starts with at most k errors in ASCII text.
//
// It is the automaton of Wu and Manber (1992), turned so that a word holds 64
// offsets of the text and the loop runs over the pattern, from its end. Bit i
// of state[d] says that the part of the pattern read so far starts at offset i
// with at most d errors. A window of text is given up once all bits are 0,
// which is mostly after about k+4 rows, however long the pattern is. Windows
// overlap by the longest match.
type Sieve struct {
	rows    []row // the pattern, last byte first
	k       int
	hamming bool
	span    int // the most bytes in a match
}

// A row is a byte of the pattern. The assembly knows this layout.
type row struct {
	byteTest
	goOn uint64 // not 0 if the window is not to be given up here
}

// sureRows, plus k, is how many rows every window gets. Before that, whether a
// window is dead is too hard for the processor to predict.
const sureRows = 4

// NewSieve takes 1 <= k <= MaxSieveK and a pattern longer than k, whose matches
// have at most MaxSieveSpan bytes. With fold it ignores ASCII case.
func NewSieve(pattern []byte, k int, hamming, fold bool) *Sieve {
	s := &Sieve{rows: make([]row, len(pattern)), k: k, hamming: hamming, span: len(pattern)}
	if !hamming {
		s.span += k
	}
	for i := range s.rows {
		s.rows[i].byteTest = newByteTest(pattern[len(pattern)-1-i], fold)
		if i+1 < k+sureRows {
			s.rows[i].goOn = 1
		}
	}
	return s
}

// Index returns the first offset from from on that it cannot rule out as the
// start of a match, or one at or past to. The bytes that it steps over are ASCII.
//
// If sure is true, a match does start there, taking line ends as ordinary bytes.
// Otherwise a byte above ASCII or the end of the text is near.
func (s *Sieve) Index(text []byte, from, to int) (at int, sure bool) {
	step := block - s.span
	for last := min(to, len(text)-block+1); from < last; from += step {
		var starts, high uint64
		if from, starts, high = s.skip(text, from, last); from >= last {
			break
		}
		start, unknown := bits.TrailingZeros64(starts), bits.TrailingZeros64(high)-s.span+1
		if first := min(start, unknown); first < step {
			return from + max(first, 0), start < unknown
		}
	}
	return from, false
}

// skipPortable returns the first window that holds a match or a byte above
// ASCII, with a bit for each of those, or else the first from last on.
func (s *Sieve) skipPortable(text []byte, from, last int) (at int, starts, high uint64) {
	for ; from < last; from += block - s.span {
		window := (*[block]byte)(text[from:])
		high = 0
		for i := 0; i < block; i += 8 {
			high |= gather(word(window[:], i)&highBits) << i
		}
		starts = s.starts(window)
		if starts|high != 0 {
			break
		}
	}
	return from, starts, high
}

func (s *Sieve) starts(window *[block]byte) uint64 {
	var states [MaxSieveK + 1]uint64
	state := states[:s.k+1]
	for d := range state {
		state[d] = ^uint64(0)
	}
	for _, r := range s.rows {
		var equal uint64
		for i := 0; i < block; i += 8 {
			equal = equal>>8 | gather(zeroBytes(r.misses(word(window[:], i))))<<56
		}
		var byError uint64 // what one more error makes of the state below
		for d, old := range state {
			state[d] = old>>1&equal | byError
			byError = old >> 1
			if !s.hamming {
				byError |= old | state[d]>>1
			}
		}
		if state[s.k]|r.goOn == 0 {
			break
		}
	}
	return state[s.k]
}

// gather packs the high bits of the bytes of x, which has no others, into a byte.
func gather(x uint64) uint64 { return x * 0x0002040810204081 >> 56 }
