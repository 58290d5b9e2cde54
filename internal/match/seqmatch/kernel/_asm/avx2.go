package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// avx2 has 16 vectors of 4 lanes. Note that VPANDN(a, b, dst) is a &^ b.
type avx2 struct{}

func (avx2) name() string           { return "AVX2" }
func (avx2) lanes() int             { return 4 }
func (avx2) vector() reg.VecVirtual { return YMM() }
func (avx2) zero(v reg.Register)    { VPXOR(v, v, v) }

func (avx2) mark(text Mem, symbols [4]reg.Register, planes [4]Mem) {
	for half := range 2 {
		bytes := YMM()
		VMOVDQU(text.Offset(32*half), bytes)
		for i, symbol := range symbols {
			same, marks := YMM(), GP32()
			VPCMPEQB(bytes, symbol, same)
			VPMOVMSKB(same, marks)
			MOVL(marks, planes[i].Offset(4*half))
		}
	}
}

func (avx2) chains(v variant) int {
	const free = 10 // registers, after two shifts, ones and three for scratch
	size := v.countBits + 1
	if v.edits {
		size += 2
	}
	chains := 1
	for 2*chains*size <= free {
		chains *= 2
	}
	return chains
}

func (set avx2) twoRows(v variant, chains []chain, planes, shifts [2]Mem) {
	ones := set.ones()
	for row := range 2 {
		down, up := shiftCounts(set, shifts[row])
		for i, c := range chains {
			same, high := YMM(), YMM()
			VMOVDQU(planes[row].Offset(32*i), same)
			VMOVDQU(planes[row].Offset(32*i+8), high)
			VPSRLVQ(down, same, same)
			VPSLLVQ(up, high, high)
			VPOR(high, same, same)
			if v.edits {
				set.band(c, same)
			}
			carry := same
			VPXOR(ones, same, carry)
			for _, bit := range c.count {
				next := YMM()
				VPAND(bit, carry, next)
				VPXOR(carry, bit, bit)
				carry = next
			}
			VPOR(carry, c.dead, c.dead)
		}
	}
}

// band turns a row's matches into the diagonals that gain no error.
func (avx2) band(c chain, same reg.Register) {
	sum, notGrew, next := YMM(), YMM(), YMM()
	VPAND(same, c.plus, sum)
	VPOR(c.minus, same, same)
	VPADDQ(c.plus, sum, sum)
	VPXOR(c.plus, sum, sum)
	VPOR(sum, same, same)

	VPOR(same, c.plus, notGrew)
	VPANDN(notGrew, c.minus, notGrew)
	VPAND(same, c.plus, c.plus)
	VPSRLQ(Imm(1), same, next)
	VPANDN(next, notGrew, c.minus)
	VPANDN(notGrew, next, next)
	VPOR(next, c.plus, c.plus)
}

func (set avx2) testDead(chains []chain) {
	all := chains[0].dead
	for _, c := range chains[1:] {
		both := YMM()
		VPAND(all, c.dead, both)
		all = both
	}
	VPTEST(set.ones(), all)
}

func (set avx2) storeAlive(c chain, dst Mem) {
	VPXOR(set.ones(), c.dead, c.dead)
	VMOVDQU(c.dead, dst)
}

func (set avx2) ones() reg.Register {
	ones := YMM()
	set.zero(ones)
	VPCMPEQD(ones, ones, ones)
	return ones
}
