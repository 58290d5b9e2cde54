package lzwmatch

// Aho-Corasick over blocks: Kida and others (DCC 1998), as in section 4.1 of
// the 2001 paper. The machine makes one move a block, by Jump(state, block), and
// Output(state, block) says whether a key ends on the way.
//
// Both rest on one fact. Once the machine is no deeper than the part of a block
// that it has read, it has forgotten the text before, and does what it would
// have done from the start state. That is stored for each entry. The rest
// depends only on the longest prefix of the block that is a factor of a key.
//
// For a small set, that rest is a table by factor and state, as in the paper.
// The table is cubic in the keys, so for a large set the machine instead reads
// a block's first bytes until it has forgotten.

import "github.com/lzscan/lzscan/codecs/lzw"

// maxJumps bounds the table of Jump and Output, to 2 MiB.
const maxJumps = 1 << 19

func newAhoCorasick(set *pieceSet) engine {
	a := newAutomaton(set)
	if tabled := newACTabled(a); tabled != nil {
		return tabled
	}
	return &acStepped{automaton: a}
}

func (a *automaton) window() int { return a.keyLen }

// readBlock moves over a block byte by byte, to place its ends.
func (a *automaton) readBlock(s *scan, block, state int) int {
	for _, prefix := range s.unfold(s.blocks[block]) {
		m := a.extend(move(state<<1), a.class[s.table.Last(prefix)])
		state = m.state()
		if m.matched() {
			s.candidate(block, prefix, a.exact)
		}
	}
	return state
}

// acTabled has Jump and Output in a table.
//
// A node stands for the strings whose longest factor prefix is f: node 2f for
// the factor itself, and node 2f+1 for the longer ones.
type acTabled struct {
	*automaton
	states int
	nodes  []uint32 // by node and class: the node of the string one byte longer
	jumps  []move   // by node and state; the state is 0 if it has forgotten
	tables tablePool[acTabledEntry]
}

// An acTabledEntry is a string's node, above its move from the start state.
type acTabledEntry uint32

// moveBits holds a move: maxJumps allows fewer than 1<<10 states.
const moveBits = 11

func (e acTabledEntry) node() int       { return int(e >> moveBits) }
func (e acTabledEntry) fromStart() move { return move(e & (1<<moveBits - 1)) }

// newACTabled returns nil if the table would be too large.
func newACTabled(a *automaton) *acTabled {
	t := &acTabled{automaton: a, states: len(a.moves) / a.classes}
	addFactor := func(jump func(state int) move) {
		longer := uint32(len(t.jumps)/t.states + 1)
		for range 2 * a.classes {
			t.nodes = append(t.nodes, longer)
		}
		for state := range t.states {
			t.jumps = append(t.jumps, jump(state))
		}
		for _, m := range t.jumps[len(t.jumps)-t.states:] {
			t.jumps = append(t.jumps, m&1)
		}
	}
	if t.states*t.states > maxJumps {
		return nil
	}
	addFactor(func(state int) move { return move(state << 1) })
	for _, key := range a.keys {
		for from := range key {
			node := 0
			for _, c := range key[from:] {
				edge := node*a.classes + int(a.class[c])
				if t.nodes[edge]&1 != 0 {
					if len(t.jumps)+2*t.states > maxJumps {
						return nil
					}
					t.nodes[edge] = uint32(len(t.jumps) / t.states)
					addFactor(func(state int) move { return a.extend(t.jumps[node*t.states+state], a.class[c]) })
				}
				node = int(t.nodes[edge])
			}
		}
	}
	return t
}

func (t *acTabled) scan(s *scan) {
	entries := t.tables.get()
	defer t.tables.put(entries)
	t.describe(entries, s.table, s.codes)
	for block, state := 0, 0; s.err == nil; block++ {
		var skipped int
		skipped, state = t.skipBlocks(entries, s.blocks[block:], state)
		block += skipped
		if block == len(s.blocks) {
			return
		}
		state = t.readBlock(s, block, state)
	}
}

func (t *acTabled) describe(entries *[tableSlots]acTabledEntry, table lzw.Table, codes int) {
	nodes, moves, classes := t.nodes, t.moves, t.classes
	extend := func(ref acTabledEntry, c byte) acTabledEntry {
		class := int(t.class[c])
		m := moves[ref.fromStart().state()*classes+class] | ref.fromStart()&1
		return acTabledEntry(nodes[ref.node()*classes+class]<<moveBits | uint32(m))
	}
	for c := range 256 {
		entries[c] = extend(0, byte(c))
	}
	for code := table.FirstEntry(); code < codes; code++ {
		entries[uint16(code)] = extend(entries[table.Ref(uint16(code))], table.Last(uint16(code)))
	}
}

// skipBlocks moves over the blocks in which no key ends, and returns their number.
func (t *acTabled) skipBlocks(entries *[tableSlots]acTabledEntry, blocks []uint16, state int) (int, int) {
	jumps, states := t.jumps, t.states
	for i, code := range blocks {
		e := entries[code]
		jump := jumps[e.node()*states+state]
		if (jump | e.fromStart()).matched() {
			return i, state
		}
		// The true state is the deeper. This is max(a, b) without a branch.
		a, b := jump.state(), e.fromStart().state()
		state = a - (a-b)&((a-b)>>31)
	}
	return len(blocks), state
}

// acStepped computes Jump and Output when they are needed.
type acStepped struct {
	*automaton
	tables tablePool[acSteppedEntry]
}

type acSteppedEntry struct {
	head      uint64 // the classes of the first bytes, the first lowest
	fromStart move
	length    uint32
}

const headBytes = 8

func (t *acStepped) scan(s *scan) {
	entries := t.tables.get()
	defer t.tables.put(entries)
	extend := func(ref acSteppedEntry, c byte) acSteppedEntry {
		class := t.class[c]
		return acSteppedEntry{ref.head | uint64(class)<<(8*ref.length), t.extend(ref.fromStart, class), ref.length + 1}
	}
	for c := range 256 {
		entries[c] = extend(acSteppedEntry{}, byte(c))
	}
	for code := s.table.FirstEntry(); code < s.codes; code++ {
		entries[uint16(code)] = extend(entries[s.table.Ref(uint16(code))], s.table.Last(uint16(code)))
	}
	state := 0
	for block, code := range s.blocks {
		if m := t.jump(state, entries[code]); !m.matched() {
			state = m.state()
		} else if state = t.readBlock(s, block, state); s.err != nil {
			return
		}
	}
}

// jump returns the move over a whole block. If the block's head is not enough
// to tell, it claims a match, so that the block is read.
func (t *acStepped) jump(state int, e acSteppedEntry) move {
	m := move(state << 1)
	for read := 0; m.state() >= t.deeper[read]; read++ {
		if read == int(e.length) {
			return m
		} else if read == headBytes {
			return 1
		}
		m = t.extend(m, uint8(e.head>>(8*read)))
	}
	return e.fromStart | m&1
}
