package regex

import (
	"bytes"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
)

// A Runner holds the states of a Program that one goroutine has met.
type Runner struct {
	lines *dfa

	// For Spans; made when first needed.
	starts  *dfa
	ends    *dfa
	isStart []uint64
	failed  map[checkpoint]bool
}

// NewRunner returns a Runner whose tables each take about budget bytes at most.
func (p *Program) NewRunner(budget int) *Runner {
	return &Runner{lines: newDFA(p, p.forward, lineMode, budget)}
}

// Matches reports whether a line, without its '\n', has a match.
func (r *Runner) Matches(line []byte) bool { return r.Begin().Finish(line) }

// A Reading is a line that a Runner has read the start of. Any other use of the
// Runner voids it.
type Reading struct {
	d *dfa
	s state
}

// Begin starts a line.
func (r *Runner) Begin() Reading { return Reading{r.lines, r.lines.row(startRow)} }

// Advance reads the first n bytes of text, which are whole characters and not all of it.
func (r Reading) Advance(text []byte, n int) Reading {
	// To run, a CR at the end would be the end of the line.
	plain := bytes.TrimRight(text[:n], "\r")
	at, s := r.d.run(plain, 0, r.s)
	if at < len(plain) {
		return Reading{r.d, r.d.row(matchedRow)}
	}
	for range n - len(plain) {
		s = r.d.next(s, r.d.alphabet.column('\r'))
	}
	return Reading{r.d, s}
}

// Finish reads the rest of the line, and reports whether the line has a match.
func (r Reading) Finish(rest []byte) bool {
	at, s := r.d.run(rest, 0, r.s)
	return at < len(rest) || r.d.next(s, endColumn) == r.d.row(countedRow)
}

// run advances s from text[i] until a line is seen to match, and returns an
// offset in that line, or else len(text) and the state there.
func (d *dfa) run(text []byte, i int, s state) (int, state) {
	for {
		table, columns, special := d.table, &d.alphabet.bytes, d.row(countedRow)
		for ; i < len(text); i++ {
			t := table[s+state(columns[text[i]])]
			if t <= special {
				break
			}
			s = t
		}
		if i >= len(text) {
			return len(text), s
		}
		column, size := d.alphabet.at(text, i)
		s = d.next(s, column)
		switch s {
		case d.row(matchedRow), d.row(countedRow):
			return i, s
		case d.row(deadRow):
			i = chars.LineEnd(text, i)
		default:
			i += size
		}
	}
}

// find is run over whole lines. It returns -1 if none of them matches.
func (d *dfa) find(text []byte, i int, s state) int {
	at, s := d.run(text, i, s)
	if at < len(text) || at > 0 && text[at-1] != '\n' && d.next(s, endColumn) == d.row(countedRow) {
		return at
	}
	return -1
}

// Find reads firstStretch bytes by themselves. After that it counts stretches
// that double, which is faster, and looks into the first that has a match.
const (
	firstStretch = 2 << 10
	maxStretch   = 32 << 10
)

// Find returns an offset in the first matching line at or after the line start
// from, or -1. The offset may be that of the line's end.
func (r *Runner) Find(text []byte, from int) int {
	d := r.lines
	if d.pinned {
		return d.find(text, from, d.row(startRow))
	}
	for size := firstStretch; from < len(text); size = min(2*size, maxStretch) {
		end := nextLine(text, from+size)
		if size == firstStretch || r.Count(text[from:end]) > 0 {
			if at := d.find(text[:end], from, d.row(startRow)); at >= 0 {
				return at
			}
		}
		from = end
	}
	return -1
}

// nextLine returns the start of the first line after offset i, or len(text).
func nextLine(text []byte, i int) int {
	return min(chars.LineEnd(text, min(i, len(text)))+1, len(text))
}

// A lane is a run of whole lines, partly read.
type lane struct {
	text []byte
	at   int
	s    state
}

// Count returns the number of matching lines. A step of a DFA waits for the one
// before it, so Count reads four quarters of the text side by side.
func (r *Runner) Count(text []byte) int {
	d := r.lines
	if d.pinned { // it reads little of most lines
		return d.finish(lane{text, 0, d.row(startRow)})
	}
	var lanes [4]lane
	for i, rest := 0, text; i < len(lanes); i++ {
		end := nextLine(rest, len(rest)/(len(lanes)-i))
		lanes[i], rest = lane{rest[:end], 0, d.row(startRow)}, rest[end:]
	}
	flushes := d.flushes
	n := d.countTogether(&lanes)
	for _, l := range lanes {
		if flushes == d.flushes {
			n += d.finish(l)
		}
	}
	if flushes != d.flushes { // the lanes' states were lost
		return d.finish(lane{text, 0, d.row(startRow)})
	}
	return n
}

// finish counts the matching lines that end in the rest of a lane.
func (d *dfa) finish(l lane) (n int) {
	for l.at <= len(l.text) {
		at := d.find(l.text, l.at, l.s)
		if at < 0 {
			break
		}
		n++
		l.at, l.s = chars.LineEnd(l.text, at)+1, d.row(startRow)
	}
	return n
}

// countTogether advances all lanes until one runs out or the table is flushed,
// and counts the matching lines that it passes.
func (d *dfa) countTogether(lanes *[4]lane) (n int) {
	for flushes := d.flushes; ; {
		n += d.countKnown(lanes)
		for i := range lanes {
			l := &lanes[i]
			if l.at == len(l.text) || flushes != d.flushes {
				return n
			}
			column, size := d.alphabet.at(l.text, l.at)
			l.s = d.next(l.s, column)
			l.at += size
			if column == endColumn && l.s == d.row(countedRow) {
				n++
			}
		}
	}
}

// countKnown is countTogether for as long as all transitions are in the table.
func (d *dfa) countKnown(lanes *[4]lane) int {
	t0, t1, t2, t3 := lanes[0].text[lanes[0].at:], lanes[1].text[lanes[1].at:], lanes[2].text[lanes[2].at:], lanes[3].text[lanes[3].at:]
	steps := min(len(t0), len(t1), len(t2), len(t3))
	t0 = t0[:steps]
	t1 = t1[:steps]
	t2 = t2[:steps]
	t3 = t3[:steps]
	s0, s1, s2, s3 := lanes[0].s, lanes[1].s, lanes[2].s, lanes[3].s
	table, columns, counted := d.table, &d.alphabet.bytes, d.row(countedRow)
	i, n := 0, 0
	for ; i < steps; i++ {
		n0, n1 := table[s0+state(columns[t0[i]])], table[s1+state(columns[t1[i]])]
		n2, n3 := table[s2+state(columns[t2[i]])], table[s3+state(columns[t3[i]])]
		if n0 == unknownRow || n1 == unknownRow || n2 == unknownRow || n3 == unknownRow {
			break
		}
		s0 = n0
		s1 = n1
		s2 = n2
		s3 = n3
		n += one(s0 == counted) + one(s1 == counted) + one(s2 == counted) + one(s3 == counted)
	}
	for j, s := range [...]state{s0, s1, s2, s3} {
		lanes[j].s = s
		lanes[j].at = lanes[j].at + i
	}
	return n
}

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}
