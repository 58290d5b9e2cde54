package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// shapes does what skipToShapePortable does.
func shapes() {
	TEXT("shapesAVX2", NOSPLIT, "func(text *byte, from, last int) (at int, starts uint64)")
	text, from, last := param("text"), param("from"), param("last")
	const eachByte = 0x01010101
	dot, colon := constant('.'*eachByte), constant(':'*eachByte)

	Label("window")
	isDot, isColon := newPair(), newPair()
	for half := range isDot {
		bytes := Mem{Base: text, Index: from, Scale: 1, Disp: 32 * half}
		VPCMPEQB(bytes, dot, isDot[half])
		VPCMPEQB(bytes, colon, isColon[half])
	}
	dots, colons := isDot.mask(), isColon.mask()
	starts := runs(dots, 3, 2, 4)
	ORQ(runs(colons, 2, 1, 1), starts)
	ORQ(runs(colons, 4, 2, 5), starts)
	SHLQ(U8(block-shapeStep), starts)
	SHRQ(U8(block-shapeStep), starts)
	JNZ(LabelRef("done"))
	ADDQ(U8(shapeStep), from)
	CMPQ(from, last)
	JLT(LabelRef("window"))

	Label("done")
	VZEROUPPER()
	Store(from, Return("at"))
	Store(starts, Return("starts"))
	RET()
}

// runs returns the marks that start a run of count marks, each from nearest to
// farthest bytes after the one before.
func runs(marks reg.GPVirtual, count, nearest, farthest int) reg.GPVirtual {
	run := marks
	for range count - 1 {
		longer := shifted(run, nearest)
		for distance := nearest + 1; distance <= farthest; distance++ {
			ORQ(shifted(run, distance), longer)
		}
		ANDQ(marks, longer)
		run = longer
	}
	return run
}

func shifted(bits reg.GPVirtual, by int) reg.GPVirtual {
	r := GP64()
	MOVQ(bits, r)
	SHRQ(U8(by), r)
	return r
}
