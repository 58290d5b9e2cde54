package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// sieve does what Sieve.skipPortable does.
func sieve(k int, hamming bool) {
	name := "edits"
	if hamming {
		name = "hamming"
	}
	TEXT(fmt.Sprintf("%s%dAVX2", name, k), NOSPLIT, "func(rows *uint64, numRows int, text *byte, from, last, step int) (at int, starts, high uint64)")
	rowsEnd, end := AllocLocal(8), param("numRows")
	IMUL3Q(U8(rowSize), end, end)
	ADDQ(param("rows"), end)
	MOVQ(end, rowsEnd)
	from := param("from")

	Label("window")
	window, text := newPair(), param("text")
	for half, v := range window {
		VMOVDQU(Mem{Base: text, Index: from, Scale: 1, Disp: 32 * half}, v)
	}
	state := make([]reg.GPVirtual, k+1)
	for d := range state {
		state[d] = GP64()
		MOVQ(I32(-1), state[d])
	}
	row := Mem{Base: param("rows")}

	Label("row")
	test, equal := loadByteTest(row), newPair()
	for half, v := range window {
		test.apply(v, equal[half])
	}
	advance(state, equal.mask(), hamming)
	alive := GP64()
	MOVQ(row.Offset(goOnOffset), alive)
	ORQ(state[k], alive)
	JZ(LabelRef("judge"))
	ADDQ(U8(rowSize), row.Base)
	CMPQ(row.Base, rowsEnd)
	JNE(LabelRef("row"))

	Label("judge")
	high, either := window.mask(), GP64()
	MOVQ(high, either)
	ORQ(state[k], either)
	JNZ(LabelRef("done"))
	ADDQ(param("step"), from)
	CMPQ(from, param("last"))
	JLT(LabelRef("window"))

	Label("done")
	VZEROUPPER()
	Store(from, Return("at"))
	Store(state[k], Return("starts"))
	Store(high, Return("high"))
	RET()
}

// advance moves the states over a row that is equal to the text at these offsets.
func advance(state []reg.GPVirtual, equal reg.GPVirtual, hamming bool) {
	var byError reg.GPVirtual
	for d, s := range state {
		feeds, next := d+1 < len(state), GP64()
		if feeds {
			MOVQ(s, next) // a deletion
		}
		SHRQ(U8(1), s)
		if feeds && hamming {
			SHRQ(U8(1), next) // a substitution, alone
		} else if feeds {
			ORQ(s, next) // a substitution
		}
		ANDQ(equal, s)
		if d > 0 {
			ORQ(byError, s)
		}
		if feeds && !hamming {
			inserted := GP64()
			MOVQ(s, inserted)
			SHRQ(U8(1), inserted)
			ORQ(inserted, next)
		}
		byError = next
	}
}
