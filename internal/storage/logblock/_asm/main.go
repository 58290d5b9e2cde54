// Command _asm generates the assembly of package logblock. Each function has a
// twin in kernel.go, which states the contract.
package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!noasm")
	lines()
	shortCells()
	longCells()
	joinBits()
	Generate()
}

func pointer(name string) Mem { return Mem{Base: Load(Param(name), GP64())} }

// Where loads may not pass stores whose addresses are unknown, as on machines that
// guard against speculative store bypass, each store here waits for the length of a
// value, three loads away. So a move does all its loads before its first store,
// and a line looks up the next one before it starts. That halves the time.
func lines() {
	TEXT("writeLinesAVX2", NOSPLIT, "func(text *byte, at, limit int, ids *uint32, ends *int32, n int, starts *int32, moves *byte, cursors *uint32, refs *uint64, arena *byte) int")
	Pragma("noescape")
	Doc("writeLinesAVX2 is writeLinesGeneric for n lines, at least one. It also reads the id after the last.")
	const moveLen, fixedOff, fixedLen, column, advance, shown = 20, 0, 4, 8, 12, 16
	// What is needed once a line waits in vector registers.
	parked := map[string]reg.VecVirtual{}
	for _, name := range []string{"ids", "ends", "starts", "moves"} {
		parked[name] = XMM()
		VMOVQ(Load(Param(name), GP64()), parked[name])
	}
	unpark := func(name string) Mem {
		r := GP64()
		VMOVQ(parked[name], r)
		return Mem{Base: r}
	}
	text, at := pointer("text"), Load(Param("at"), GP64())
	cursors, refs, arena := pointer("cursors"), pointer("refs"), pointer("arena")
	line, move, last, upcoming := GP64(), GP64(), GP64(), XMM()
	lookUp := func(ahead int) {
		id := GP64()
		MOVL(unpark("ids").Idx(line, 4).Offset(4*ahead), id.As32())
		VMOVQ(unpark("starts").Idx(id, 4), upcoming)
	}
	XORQ(line, line)
	lookUp(0)

	Label("line")
	VMOVQ(upcoming, last)
	lookUp(1)
	MOVL(last.As32(), move.As32())
	SHRQ(Imm(32), last)
	moves := unpark("moves")
	for _, r := range []reg.GPVirtual{move, last} {
		LEAQ(Mem{Base: r, Index: r, Scale: 4}, r)
		LEAQ(moves.Idx(r, moveLen/5), r)
	}
	CMPQ(move, last)
	JE(LabelRef("end"))

	Label("move")
	m := Mem{Base: move}
	c, cursor, value, valueLen, fixed, to := GP64(), GP64(), GP64(), GP64(), GP64(), GP64()
	MOVL(m.Offset(column), c.As32())
	MOVL(cursors.Idx(c, 4), cursor.As32())
	MOVL(refs.Idx(cursor, 8), value.As32())
	MOVL(refs.Idx(cursor, 8).Offset(4), valueLen.As32())
	ADDL(m.Offset(advance), cursor.As32())
	ANDL(m.Offset(shown), valueLen.As32())
	MOVL(m.Offset(fixedOff), fixed.As32())
	middle := GP64()
	MOVL(m.Offset(fixedLen), middle.As32())
	MOVL(cursor.As32(), cursors.Idx(c, 4))
	MOVQ(at, to)
	ADDQ(at, middle)
	LEAQ(Mem{Base: middle, Index: valueLen, Scale: 1}, at)
	CMPQ(at, NewParamAddr("limit", 16))
	JG(LabelRef("done"))
	copyUpTo := func(name string, from, to, end reg.Register) { // and up to 32 bytes more
		v := YMM()
		Label(name)
		VMOVDQU(arena.Idx(from, 1), v)
		VMOVDQU(v, text.Idx(to, 1))
		ADDQ(Imm(32), from)
		ADDQ(Imm(32), to)
		CMPQ(to, end)
		JL(LabelRef(name))
	}
	copyUpTo("fixed", fixed, to, middle)
	copyUpTo("value", value, middle, at)
	ADDQ(Imm(moveLen), move)
	CMPQ(move, last)
	JNE(LabelRef("move"))

	Label("end")
	MOVL(at.(reg.GPVirtual).As32(), unpark("ends").Idx(line, 4))
	INCQ(line)
	CMPQ(line, NewParamAddr("n", 40))
	JL(LabelRef("line"))

	Label("done")
	VZEROUPPER()
	Store(at, ReturnIndex(0))
	RET()
}

// constant returns a vector in memory that repeats the given words.
func constant(name string, words ...uint64) Mem {
	m := GLOBL(name, RODATA|NOPTR)
	for i := range 4 {
		DATA(8*i, U64(words[i%len(words)]))
	}
	return m
}

const (
	eachByte = 0x0101010101010101
	eachWord = 0x0001000100010001
)

// spreadDigits turns each 64-bit lane of x, which is below 10^8, into its digits,
// one in each byte. It is eightDigits, with the same halving steps.
func spreadDigits(name string, x reg.VecVirtual) {
	high, t := YMM(), YMM()
	VPMULUDQ(constant(name+"By10000", 3518437209), x, high)
	VPSRLQ(Imm(45), high, high)
	VPMULUDQ(constant(name+"10000", 10000), high, t)
	VPSUBQ(t, x, x)
	VPSLLQ(Imm(32), x, x)
	VPOR(high, x, x)

	VPMULHUW(constant(name+"By100", 5243*eachWord), x, high)
	VPSRLW(Imm(3), high, high)
	VPMULLW(constant(name+"100", 100*eachWord), high, t)
	VPSUBW(t, x, x)
	VPSLLD(Imm(16), x, x)
	VPOR(high, x, x)

	VPMULHUW(constant(name+"By10", 6554*eachWord), x, high)
	VPMULLW(constant(name+"10", 10*eachWord), high, t)
	VPSUBW(t, x, x)
	VPSLLW(Imm(8), x, x)
	VPOR(high, x, x)
}

// cells generates a kernel that writes 32 bytes of cells at a time. load puts the
// numbers of those into lanes of eight digits. joinHalves makes the mask of the
// unused bytes right for cells of two lanes, and store writes the refs.
func cells(name string, cellLen uint64, load func(numbers Mem, x reg.VecVirtual),
	joinHalves func(marked, unused reg.VecVirtual), store func(counts, next reg.VecVirtual, refs Mem)) {
	TEXT(name, NOSPLIT, "func(cells *byte, refs *uint64, numbers *uint64, n int, off int, picture *[3][32]byte)")
	Pragma("noescape")
	Doc(name + " is picture.writeGeneric for n numbers, at least one. It rounds n up to fill 32 bytes.")
	cells, refs, numbers, picture := pointer("cells"), pointer("refs"), pointer("numbers"), pointer("picture")
	n := Load(Param("n"), GP64())
	perStep := 32 / cellLen
	order, zeros, first, next, zero, ones := YMM(), YMM(), YMM(), YMM(), YMM(), YMM()
	VMOVDQU(picture, order)
	VMOVDQU(picture.Offset(32), zeros)
	VMOVDQU(picture.Offset(64), first)
	VPXOR(zero, zero, zero)
	VPCMPEQB(ones, ones, ones)
	var wholeCells []uint64 // their refs, from the first on
	for lane := range uint64(4) {
		wholeCells = append(wholeCells, cellLen<<32|lane*8/cellLen*cellLen)
	}
	VPBROADCASTQ(NewParamAddr("off", 32), next)
	VPADDQ(constant(name+"Refs", wholeCells...), next, next)

	Label("step")
	x, marked, unused, t := YMM(), YMM(), YMM(), YMM()
	load(numbers, x)
	spreadDigits(name, x)
	VPSHUFB(order, x, x)
	VPOR(first, x, marked)
	VPADDQ(ones, marked, unused)
	VPANDN(unused, marked, unused) // the bits below the lowest that is set
	VPCMPEQB(ones, unused, unused)
	joinHalves(marked, unused)
	VPADDB(zeros, x, x)
	VPBLENDVB(unused, constant(name+"LineFeeds", '\n'*eachByte), x, x)
	VMOVDQU(x, cells)
	VPSUBB(unused, zero, t)
	VPSADBW(zero, t, t)
	store(t, next, refs)
	VPADDQ(constant(name+"Stride", 32), next, next)
	ADDQ(Imm(32), cells.Base)
	ADDQ(Imm(8*perStep), refs.Base)
	ADDQ(Imm(8*perStep), numbers.Base)
	SUBQ(Imm(perStep), n)
	JG(LabelRef("step"))
	VZEROUPPER()
	RET()
}

// trim turns counts of unused bytes into the refs of what is left of whole cells.
func trim(counts, wholeCells reg.VecVirtual) {
	shorter := YMM()
	VPSLLQ(Imm(32), counts, shorter)
	VPADDQ(wholeCells, counts, counts)
	VPSUBQ(shorter, counts, counts)
}

func shortCells() {
	cells("writeShortAVX2", 8,
		func(numbers Mem, x reg.VecVirtual) { VMOVDQU(numbers, x) },
		func(_, _ reg.VecVirtual) {},
		func(counts, next reg.VecVirtual, refs Mem) {
			trim(counts, next)
			VMOVDQU(counts, refs)
		})
}

func longCells() {
	// A number v below 10^15 is split at 10^8 in floating point. (v+0.5)/10^8 is at
	// least 5e-9 from a whole number, and its error is below 3e-9.
	const twoTo52 = 1 << 52
	load := func(numbers Mem, x reg.VecVirtual) {
		high, low := YMM(), YMM()
		magic := constant("twoTo52", math.Float64bits(twoTo52))
		VBROADCASTI128(numbers, x)
		VPERMQ(Imm(0b01_01_00_00), x, x)
		VPOR(magic, x, high)
		VSUBPD(constant("halfBelow", math.Float64bits(twoTo52-0.5)), high, high)
		VMULPD(constant("by1e8", math.Float64bits(1e-8)), high, high)
		const down = 0b1001
		VROUNDPD(Imm(down), high, high)
		VADDPD(magic, high, high)
		VPXOR(magic, high, high)
		VPMULUDQ(constant("times1e8", 1e8), high, low)
		VPSUBQ(low, x, low)
		VPBLENDD(Imm(0b1100_1100), low, high, x)
	}
	joinHalves := func(marked, unused reg.VecVirtual) { // the right lane has unused bytes only if the left has no others
		empty := YMM()
		VPXOR(empty, empty, empty)
		VPCMPEQQ(empty, marked, empty)
		VPSLLDQ(Imm(8), empty, empty)
		VPOR(constant("leftLanes", math.MaxUint64, 0), empty, empty)
		VPAND(empty, unused, unused)
	}
	cells("writeLongAVX2", 16, load, joinHalves, func(counts, next reg.VecVirtual, refs Mem) {
		right := YMM()
		VPSRLDQ(Imm(8), counts, right)
		VPADDQ(right, counts, counts)
		trim(counts, next)
		VPERMQ(Imm(0b10_00), counts, counts)
		VMOVDQU(counts.AsX(), refs)
	})
}

func joinBits() {
	TEXT("joinBitsBMI2", NOSPLIT, "func(numbers *uint64, symbols *byte, n int, low *byte, lowBits uint64, meanings *[256][2]uint64) uint64")
	Pragma("noescape")
	Doc("joinBitsBMI2 is joinBitsGeneric for n numbers, at least one.")
	numbers, symbols, low, meanings := pointer("numbers"), pointer("symbols"), pointer("low"), pointer("meanings")
	n, limit := Load(Param("n"), GP64()), Load(Param("lowBits"), GP64())
	i, at := GP64(), GP64()
	XORQ(i, i)
	XORQ(at, at)

	Label("number")
	s, off, v, width := GP64(), GP64(), GP64(), GP64()
	MOVBQZX(symbols.Idx(i, 1), s)
	ADDQ(s, s)
	MOVQ(meanings.Idx(s, 8).Offset(8), width)
	MOVQ(at, off)
	SHRQ(Imm(3), off)
	MOVQ(at, v)
	ANDQ(Imm(7), v)
	SHRXQ(v, low.Idx(off, 1), v)
	BZHIQ(width, v, v)
	ORQ(meanings.Idx(s, 8), v)
	MOVQ(v, numbers.Idx(i, 8))
	ADDQ(width, at)
	CMPQ(at, limit)
	JA(LabelRef("done"))
	INCQ(i)
	CMPQ(i, n)
	JL(LabelRef("number"))

	Label("done")
	Store(at, ReturnIndex(0))
	RET()
}
