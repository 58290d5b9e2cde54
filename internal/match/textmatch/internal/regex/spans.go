package regex

import (
	"math/bits"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
)

// Spans appends the matches in line that grep -o prints: the leftmost, and of
// those the longest, then on from its end, leaving out empty ones. One pass of
// the reversed program marks where matches start.
func (r *Runner) Spans(dst []chars.Span, line []byte) []chars.Span {
	d := r.lines
	if r.starts == nil {
		r.starts = newDFA(d.Program, d.backward(), endsMode, d.budget)
		r.ends = newDFA(d.Program, d.forward, anchoredMode, d.budget)
	}
	line = chars.TrimCR(line)
	r.markStarts(line)
	r.failed = nil
	from := 0
	for w, word := range r.isStart {
		for ; word != 0; word &= word - 1 {
			if start := 64*w + bits.TrailingZeros64(word); start >= from {
				from = r.longest(line, start)
				if from > start {
					dst = append(dst, chars.Span{Start: start, End: from})
				}
			}
		}
	}
	return dst
}

func (r *Runner) markStarts(line []byte) {
	d := r.starts
	r.isStart = append(r.isStart[:0], make([]uint64, len(line)/64+1)...)
	for i, s := len(line), d.row(startRow); i >= 0 && s != d.row(deadRow); {
		column, size := d.alphabet.before(line, i)
		s = d.next(s, column)
		if d.ended(s) {
			r.isStart[i/64] |= 1 << (i % 64)
		}
		i -= size
	}
}

// before returns the column and size of what precedes offset i of a line.
func (a *alphabet) before(line []byte, i int) (column, size int) {
	if i == 0 {
		return endColumn, 1
	}
	if column := a.bytes[line[i-1]]; column != slowColumn {
		return int(column), 1
	}
	c, size := utf8.DecodeLastRune(line[:i])
	return a.column(c), size
}

// A search for the longest match may read far past its end (a|a*b on a line of
// a's). To stay linear, searches note their state every checkpointGap bytes
// there, and stop where an earlier one has been in the same state (Reps, 1998).
const checkpointGap = 256

type checkpoint struct {
	at      int
	flushes int
	s       state
}

// longest returns the end of the longest match from start, where there is one.
func (r *Runner) longest(line []byte, start int) (end int) {
	d := r.ends
	column, _ := d.alphabet.before(line, start)
	s := d.intern(d.contextOf(column), false, []uint32{uint32(d.prog.Start)})
	end = start
	for i := start; i < len(line); {
		c, size := utf8.DecodeRune(line[i:])
		s = d.next(s, d.alphabet.column(c))
		if s == d.row(deadRow) {
			return end
		} else if d.ended(s) {
			end = i
		}
		i += size
		if i%checkpointGap < size && i-end > checkpointGap {
			here := checkpoint{i, d.flushes, s}
			if r.failed[here] {
				return end
			}
			if r.failed == nil {
				r.failed = make(map[checkpoint]bool)
			}
			r.failed[here] = true
		}
	}
	if d.ended(d.next(s, endColumn)) {
		return len(line)
	}
	return end
}
