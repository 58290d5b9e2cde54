package regex

import (
	"encoding/binary"
	"regexp/syntax"
	"slices"
	"unicode/utf8"
)

// A state is the offset of its row in the transition table.
type state uint32

// The first rows of a transition table.
const (
	unknownRow = iota // not a state: the transition has not been worked out
	deadRow           // no match can come before the line ends
	matchedRow        // lineMode: the line matches
	countedRow        // lineMode: as startRow, after a line that matched
	startRow          // at the start of a line
)

// A mode is what a dfa is for.
type mode int

const (
	lineMode     mode = iota // whether a line has a match
	endsMode                 // every offset where a match ends
	anchoredMode             // the same, for the matches from one start
)

// A context is what a state remembers of the last character.
type context byte

const (
	afterNothing context = iota
	afterASCIIWord
	afterOtherWord
	afterOther
)

// A dfa is a table of states that grows on demand, and is emptied when it
// passes its budget, so memory is bounded and time stays linear.
type dfa struct {
	*Program
	prog   *syntax.Prog
	mode   mode
	budget int  // bytes
	pinned bool // matches start only where a line does

	width   state    // of a row: the columns, then 1 if a match ended before the last character
	table   []state  // table[s+column] follows s
	keys    []string // by row: the context, the match flag, and the live instructions
	states  map[string]state
	size    int
	flushes int

	visited []uint32 // by instruction: the last visit that reached it
	visit   uint32
	stack   []uint32
	ready   []uint32
	key     []byte
}

func newDFA(p *Program, prog *syntax.Prog, m mode, budget int) *dfa {
	d := &dfa{
		Program: p, prog: prog, mode: m, budget: budget,
		width:   state(len(p.alphabet.samples) + 1),
		states:  make(map[string]state),
		visited: make([]uint32, len(prog.Inst)),
	}
	d.stack = append(d.stack, uint32(prog.Start))
	matches := d.closure(^syntax.EmptyBeginText)
	d.pinned = p.edges.Line || !matches && len(d.ready) == 0
	d.flush()
	return d
}

func (d *dfa) row(i state) state { return i * d.width }

// ended reports whether a match ended just before the character that led to s.
func (d *dfa) ended(s state) bool { return d.table[s+d.width-1] != 0 }

func (d *dfa) flush() {
	d.flushes++
	d.table = d.table[:0]
	d.keys = d.keys[:0]
	d.size = 0
	clear(d.states)
	for range startRow + 1 {
		d.addRow(string([]byte{byte(afterNothing), 0}))
	}
	for column := state(firstColumn); column < d.width-1; column++ {
		d.table[d.row(deadRow)+column] = d.row(deadRow)
		d.table[d.row(matchedRow)+column] = d.row(matchedRow)
	}
	d.table[d.row(deadRow)+endColumn] = d.row(startRow)
	d.table[d.row(matchedRow)+endColumn] = d.row(countedRow)
}

func (d *dfa) addRow(key string) state {
	const overhead = 64 // of a map entry and a string header
	s := state(len(d.table))
	d.table = append(d.table, make([]state, d.width)...)
	d.table[s+d.width-1] = state(key[1])
	d.keys = append(d.keys, key)
	d.size += 4*int(d.width) + len(key) + overhead
	return s
}

// intern returns the state that has these parts. It may flush the table.
func (d *dfa) intern(after context, ended bool, live []uint32) state {
	d.key = append(d.key[:0], byte(after), 0)
	if ended {
		d.key[1] = 1
	}
	for _, pc := range live {
		d.key = binary.LittleEndian.AppendUint32(d.key, pc)
	}
	if s, ok := d.states[string(d.key)]; ok {
		return s
	}
	if d.size > d.budget {
		d.flush()
	}
	key := string(d.key)
	d.states[key] = d.addRow(key)
	return d.states[key]
}

// contextOf returns the context after a character of a column.
func (d *dfa) contextOf(column int) context {
	switch {
	case column == endColumn:
		return afterNothing
	case !d.alphabet.words[column] || !d.seesWords && !d.edges.Word:
		return afterOther
	case d.alphabet.samples[column] < utf8.RuneSelf:
		return afterASCIIWord
	}
	return afterOtherWord
}

// next returns the state after s on a character of a column. Other states that
// the caller holds are void if d.flushes has changed.
func (d *dfa) next(s state, column int) state {
	if t := d.table[int(s)+column]; t != unknownRow {
		return t
	}
	return d.learn(s, column)
}

func (d *dfa) learn(s state, column int) state {
	if column == slowColumn {
		return s
	}
	flushes := d.flushes
	t := d.follow(d.keys[s/d.width], column)
	if flushes == d.flushes {
		d.table[int(s)+column] = t
	}
	return t
}

// follow runs the instructions of a state over one character.
func (d *dfa) follow(key string, column int) state {
	after, c := context(key[0]), d.alphabet.samples[column]
	d.stack = d.stack[:0]
	for i := 2; i < len(key); i += 4 {
		d.stack = append(d.stack, binary.LittleEndian.Uint32([]byte(key[i:i+4])))
	}
	if d.mode != anchoredMode && (after == afterNothing || !d.edges.Line && (!d.edges.Word || after == afterOther)) {
		d.stack = append(d.stack, uint32(d.prog.Start))
	}
	before := [...]rune{afterNothing: -1, afterASCIIWord: 'a', afterOtherWord: ' ', afterOther: ' '}[after]
	holding := wordEdges(syntax.EmptyOpContext(before, c), after == afterASCIIWord || after == afterOtherWord, d.alphabet.words[column])
	ended := d.closure(holding) &&
		(column == endColumn || !d.edges.Line && (!d.edges.Word || !d.alphabet.words[column]))

	switch {
	case d.mode == lineMode && ended:
		return d.table[int(d.row(matchedRow))+column]
	case column == endColumn && !ended:
		return d.row(startRow)
	}
	live := d.ready[:0]
	for _, pc := range d.ready {
		if in := &d.prog.Inst[pc]; c >= 0 && in.MatchRune(c) {
			live = append(live, in.Out)
		}
	}
	if len(live) == 0 && !ended && (d.pinned || d.mode == anchoredMode) {
		return d.row(deadRow)
	}
	slices.Sort(live)
	return d.intern(d.contextOf(column), ended, slices.Compact(live))
}

// closure follows the instructions on d.stack as far as they go without reading
// a character, where the assertions in flags hold. It leaves those that read
// one in d.ready, and reports whether a match was reached.
func (d *dfa) closure(flags syntax.EmptyOp) (matches bool) {
	d.visit++
	if d.visit == 0 {
		clear(d.visited)
		d.visit++
	}
	d.ready = d.ready[:0]
	for len(d.stack) > 0 {
		pc := d.stack[len(d.stack)-1]
		d.stack = d.stack[:len(d.stack)-1]
		if d.visited[pc] == d.visit {
			continue
		}
		d.visited[pc] = d.visit
		switch in := &d.prog.Inst[pc]; in.Op {
		case syntax.InstAlt, syntax.InstAltMatch:
			d.stack = append(d.stack, in.Out, in.Arg)
		case syntax.InstCapture, syntax.InstNop:
			d.stack = append(d.stack, in.Out)
		case syntax.InstEmptyWidth:
			if syntax.EmptyOp(in.Arg)&^flags == 0 {
				d.stack = append(d.stack, in.Out)
			}
		case syntax.InstMatch:
			matches = true
		case syntax.InstRune, syntax.InstRune1, syntax.InstRuneAny, syntax.InstRuneAnyNotNL:
			d.ready = append(d.ready, pc)
		}
	}
	return matches
}
