package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func probes() {
	TEXT("probesAVX2", NOSPLIT, fmt.Sprintf("func(tests *uint64, offsets *[%d]int, text *byte, from, last int) int", numProbes))
	Pragma("noescape")
	testsAt, offsetsAt := Mem{Base: param("tests")}, Mem{Base: param("offsets")}
	var tests [numProbes]byteTest
	var texts [numProbes]reg.Register
	for i := range tests {
		tests[i], texts[i] = loadByteTest(testsAt.Offset(i*byteTestSize)), param("text")
		ADDQ(offsetsAt.Offset(8*i), texts[i])
	}
	firstPass(func(from reg.Register) reg.GPVirtual {
		passes := newPair()
		for i, t := range tests {
			passes.and(i == 0, func(half int, dst reg.VecVirtual) {
				t.apply(Mem{Base: texts[i], Index: from, Scale: 1, Disp: 32 * half}, dst)
			})
		}
		passes.jumpIfZero("next")
		return passes.mask()
	})
}

// buckets looks up the high nibbles only in blocks that the low ones pass.
func buckets() {
	TEXT("bucketsAVX2", NOSPLIT, fmt.Sprintf("func(nibbles *[%d][2][16]byte, text *byte, from, last int) int", keyLen))
	Pragma("noescape")
	nibbles, text := Mem{Base: param("nibbles")}, param("text")
	var lowTables [keyLen]reg.VecVirtual
	for j := range lowTables {
		lowTables[j] = YMM()
		VBROADCASTI128(nibbles.Offset(32*j), lowTables[j])
	}
	lowNibble := YMM()
	VPBROADCASTD(ConstData("lowNibble", U32(0x0F0F0F0F)), lowNibble)

	firstPass(func(from reg.Register) reg.GPVirtual {
		at := Mem{Base: text, Index: from, Scale: 1}
		passes := newPair()
		for j, table := range lowTables {
			passes.and(j == 0, func(half int, dst reg.VecVirtual) {
				VPAND(at.Offset(32*half+j), lowNibble, dst)
				VPSHUFB(dst, table, dst)
			})
		}
		passes.jumpIfZero("next")
		for j := range keyLen {
			table := YMM()
			VBROADCASTI128(nibbles.Offset(32*j+16), table)
			passes.and(false, func(half int, dst reg.VecVirtual) {
				VMOVDQU(at.Offset(32*half+j), dst)
				VPSRLW(U8(4), dst, dst)
				VPAND(dst, lowNibble, dst)
				VPSHUFB(dst, table, dst)
			})
		}
		passes.jumpIfZero("next")
		zero := YMM()
		VPXOR(zero, zero, zero)
		for _, v := range passes {
			VPCMPEQB(v, zero, v)
		}
		mask := passes.mask()
		NOTQ(mask)
		return mask
	})
}
