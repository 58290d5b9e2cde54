package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An instructionSet emits the parts of the kernels that depend on the vectors.
type instructionSet interface {
	name() string
	lanes() int // in a vector
	vector() reg.VecVirtual
	zero(v reg.Register)

	// mark stores, for each symbol, a word that marks it in the 64 bytes of text.
	mark(text Mem, symbols [4]reg.Register, planes [4]Mem)

	// chains is how many vectors of lanes are swept at once, to hide the latency of each.
	chains(v variant) int
	// twoRows advances the chains. Each row has its plane and its pair of shifts.
	twoRows(v variant, chains []chain, planes, shifts [2]Mem)
	// testDead sets the carry flag if no diagonal is alive.
	testDead(chains []chain)
	storeAlive(c chain, dst Mem)
}

type variant struct {
	edits     bool
	countBits int
}

// A chain is the state of one vector of lanes.
type chain struct {
	plus, minus reg.Register // with edits: where a cell is one more, or less, than its neighbour
	count       []reg.Register
	dead        reg.Register // where the count has overflowed
}

func planes(set instructionSet) {
	TEXT("planes"+set.name(), NOSPLIT, "func(dst *uint64, pitch int, text *byte, lanes, stride int, symbols *[4]byte)")
	Pragma("noescape")
	dst, pitch, text, lanes, stride := param("dst"), param("pitch"), param("text"), param("lanes"), param("stride")
	source, thrice := param("symbols"), GP64()
	var symbols [4]reg.Register
	for i := range symbols {
		symbols[i] = set.vector()
		VPBROADCASTB(Mem{Base: source, Disp: i}, symbols[i])
	}
	SHLQ(Imm(3), pitch)
	LEAQ(Mem{Base: pitch, Index: pitch, Scale: 2}, thrice)

	Label("lane")
	first := Mem{Base: dst}
	set.mark(Mem{Base: text}, symbols, [4]Mem{first, first.Idx(pitch, 1), first.Idx(pitch, 2), first.Idx(thrice, 1)})
	ADDQ(stride, text)
	ADDQ(Imm(8), dst)
	DECQ(lanes)
	JNZ(LabelRef("lane"))
	VZEROUPPER()
	RET()
}

func sweep(set instructionSet, v variant) {
	kind := "Hamming"
	if v.edits {
		kind = "Edits"
	}
	TEXT(fmt.Sprintf("sweep%s%d%s", kind, v.countBits, set.name()), NOSPLIT,
		"func(alive, planes *uint64, rows *uint32, numRows, least int, shifts, zero *uint64, lane, lanes int) (at, n int)")
	Pragma("noescape")
	planes, rows, numRows, least := param("planes"), param("rows"), param("numRows"), param("least")
	shifts, zero, lane, lanes := param("shifts"), param("zero"), param("lane"), param("lanes")
	LEAQ(Mem{Base: planes, Index: lane, Scale: 8}, planes)
	chains := make([]chain, set.chains(v))
	width := len(chains) * set.lanes()

	Label("block")
	for i := range chains {
		chains[i] = newChain(set, v, zero)
	}
	row, shift := GP64(), GP64()
	XORQ(row, row)
	MOVQ(shifts, shift)

	Label("rows")
	var rowPlanes [2]Mem
	for i := range rowPlanes {
		word := GP64()
		MOVL(Mem{Base: rows, Index: row, Scale: 4, Disp: 4 * i}, word.As32())
		LEAQ(Mem{Base: planes, Index: word, Scale: 8}, word)
		rowPlanes[i] = Mem{Base: word}
	}
	set.twoRows(v, chains, rowPlanes, [2]Mem{{Base: shift}, {Base: shift, Disp: 16}})
	ADDQ(Imm(32), shift)
	ADDQ(Imm(2), row)
	CMPQ(row, least)
	JLT(LabelRef("rows"))
	set.testDead(chains)
	JCS(LabelRef("next"))
	CMPQ(row, numRows)
	JLT(LabelRef("rows"))

	Comment("Some diagonal has come through every row.")
	alive := param("alive")
	for i, c := range chains {
		set.storeAlive(c, Mem{Base: alive, Disp: 8 * i * set.lanes()})
	}
	finish(lane, width)

	Label("next")
	ADDQ(U32(8*width), planes)
	ADDQ(U32(width), lane)
	CMPQ(lane, lanes)
	JLT(LabelRef("block"))
	finish(lane, 0)
}

func newChain(set instructionSet, v variant, zero reg.Register) chain {
	cleared := func() reg.Register {
		r := set.vector()
		set.zero(r)
		return r
	}
	c := chain{dead: cleared()}
	if v.edits {
		c.plus, c.minus = cleared(), cleared()
	}
	for bit := range v.countBits {
		c.count = append(c.count, set.vector())
		VPBROADCASTQ(Mem{Base: zero, Disp: 8 * bit}, c.count[bit])
	}
	return c
}

func finish(at reg.Register, n int) {
	count := GP64()
	MOVQ(U32(n), count)
	Store(at, ReturnIndex(0))
	Store(count, ReturnIndex(1))
	VZEROUPPER()
	RET()
}

// shiftCounts loads the two shifts of a row.
func shiftCounts(set instructionSet, shifts Mem) (down, up reg.Register) {
	down, up = set.vector(), set.vector()
	VPBROADCASTQ(shifts, down)
	VPBROADCASTQ(shifts.Offset(8), up)
	return down, up
}
