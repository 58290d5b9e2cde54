package kernel

// The bits of a word run along the text. A lane is 64 text positions, and a
// plane has a word for each lane that marks where one pattern letter matches.
// A sweep takes the pattern a letter (a row of the edit matrix) at a time and
// keeps a bit-sliced count of errors for each of the lane's 64 diagonals, so one
// operation on a 512-bit vector serves 512 alignments. It leaves a block of
// lanes once every count is above k, which on DNA takes about 3k+8 rows.
//
// With substitutions, a diagonal gains an error where the letter does not
// match. With edits, it gains one where Myers' vector D0 is clear, computed in
// the diagonal band of Hyyrö, "A bit-vector algorithm for computing Levenshtein
// and Damerau edit distances" (2003), with text and pattern exchanged. A lane
// sees the alignments that stay inside it. One of k edits touches at most k+1
// diagonals, so lanes that overlap by k miss none. This is not package myers,
// whose word runs along the pattern and serves one alignment: a filter has to try
// hundreds at once, and only what passes it is verified there.

// Block is the unit, in lanes, of a sweep.
const Block = 32

// MaxErrors is the largest k of a sweep. With edits, lanes then overlap by half.
const MaxErrors = 1<<maxCountBits - 1

const maxCountBits = 5

// Planes sets dst[i*pitch+lane], for each of four symbols i, to the positions of
// that symbol in the 64 bytes from text[lane*stride] on. lanes is at least 1.
func (l Level) Planes(dst []uint64, pitch int, text []byte, lanes, stride int, symbols [4]byte) {
	planes(l, dst[:3*pitch+lanes], pitch, text[:(lanes-1)*stride+64], lanes, stride, &symbols)
}

// A Sweep finds the diagonals on which patterns match with at most k errors.
type Sweep struct {
	level     Level
	edits     bool
	countBits int
	stride    int

	// shifts has two for each row: how far its lane's word goes down and the
	// next word goes up, to bring the row's matches onto their diagonals.
	shifts []uint64
	// zero is a count of no errors, a word for each bit: k more fit, and the next overflows.
	zero [maxCountBits]uint64
}

// NewSweep returns a sweep for patterns of up to maxRows letters.
func NewSweep(level Level, k int, edits bool, maxRows int) *Sweep {
	s := &Sweep{level: level, edits: edits, stride: 64}
	if edits {
		s.stride -= k
	}
	switch {
	case k == 0 && !edits:
	case k < 1<<2:
		s.countBits = 2
	case k < 1<<3:
		s.countBits = 3
	default:
		s.countBits = maxCountBits
	}
	for bit := range s.countBits {
		s.zero[bit] = -uint64(^k >> bit & 1)
	}
	for row := range maxRows + maxRows%2 {
		s.shifts = append(s.shifts, uint64(row%s.stride), uint64(s.stride-row%s.stride))
	}
	return s
}

// Stride returns the distance in the text from one lane to the next.
func (s *Sweep) Stride() int { return s.stride }

// Ahead returns how many lanes of each plane are read beyond those swept.
func (s *Sweep) Ahead() int { return (len(s.shifts)/2-1)/s.stride + 1 }

// A Pattern is a pattern prepared for one Sweep.
type Pattern struct {
	rows  []uint32 // the word that each row reads for lane 0; an even number
	least int      // rows before the first test for leaving a block
	words int      // one more than the last word that is read for lane 0
}

// Pattern prepares a pattern from the offset of each letter's plane and that of
// a plane of ones. A sweep expects to need the first least letters everywhere.
func (s *Sweep) Pattern(letters []int, ones, least int) Pattern {
	p := Pattern{rows: make([]uint32, len(letters)+len(letters)%2)}
	p.least = min(least, len(p.rows))
	for row := range p.rows {
		word := ones
		if row < len(letters) {
			word = letters[row]
		}
		word += row / s.stride
		p.rows[row], p.words = uint32(word), max(p.words, word+2)
	}
	return p
}

// Next sweeps from lane until it finds lanes with a diagonal within k errors.
// It sets alive[:n] to those diagonals for the n lanes from at on, some of which
// may have none, and the sweep can resume at at+n. At the end it returns lanes
// and 0. lanes is a multiple of Block, and lane is below it.
func (s *Sweep) Next(alive *[Block]uint64, planes []uint64, p *Pattern, lane, lanes int) (at, n int) {
	return sweep(s, alive, planes[:p.words+lanes-1], p, s.shifts[:2*len(p.rows)], lane, lanes)
}
