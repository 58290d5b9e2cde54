package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// avx512 has 32 vectors of 8 lanes, and any function of three bits in one instruction.
type avx512 struct{}

func (avx512) name() string           { return "AVX512" }
func (avx512) lanes() int             { return 8 }
func (avx512) vector() reg.VecVirtual { return ZMM() }
func (avx512) zero(v reg.Register)    { VPXORQ(v, v, v) }

// logic sets a to f(a, b, c).
func logic(a, b, c reg.Register, f func(a, b, c uint8) uint8) {
	VPTERNLOGQ(U8(f(0xf0, 0xcc, 0xaa)), c, b, a)
}

func (avx512) mark(text Mem, symbols [4]reg.Register, planes [4]Mem) {
	bytes := ZMM()
	VMOVDQU64(text, bytes)
	for i, symbol := range symbols {
		marks := K()
		VPCMPEQB(bytes, symbol, marks)
		KMOVQ(marks, planes[i])
	}
}

func (avx512) chains(v variant) int {
	if v.countBits > 3 {
		return 2
	}
	return 4
}

func (set avx512) twoRows(v variant, chains []chain, planes, shifts [2]Mem) {
	var down, up [2]reg.Register
	for row := range 2 {
		down[row], up[row] = shiftCounts(set, shifts[row])
	}
	for i, c := range chains {
		var same [2]reg.Register
		for row := range 2 {
			low, high := ZMM(), ZMM()
			VMOVDQU64(planes[row].Offset(64*i), low)
			VMOVDQU64(planes[row].Offset(64*i+8), high)
			VPSRLVQ(down[row], low, low)
			VPSLLVQ(up[row], high, high)
			switch {
			case v.edits:
				set.band(c, low, high)
			case v.countBits == 0:
				logic(c.dead, low, high, func(dead, low, high uint8) uint8 { return dead | ^(low | high) })
			default:
				VPORQ(high, low, low)
			}
			same[row] = low
		}
		if v.countBits > 0 {
			set.count(c, same)
		}
	}
}

// band turns a row's matches, same|high, into the diagonals that gain no error, in same.
func (avx512) band(c chain, same, high reg.Register) {
	logic(same, high, c.minus, func(low, high, minus uint8) uint8 { return low | high | minus })
	sum := ZMM()
	VPANDQ(same, c.plus, sum)
	VPADDQ(c.plus, sum, sum)
	logic(same, sum, c.plus, func(same, sum, plus uint8) uint8 { return same | (sum ^ plus) })

	grew, next := c.minus, ZMM()
	logic(grew, same, c.plus, func(minus, same, plus uint8) uint8 { return minus | ^(same | plus) })
	VPSRLQ(Imm(1), same, next)
	VPANDQ(same, c.plus, c.plus)
	logic(c.plus, next, grew, func(shrank, next, grew uint8) uint8 { return shrank | ^(next | grew) })
	VPANDQ(next, grew, c.minus)
}

// count adds the errors of two rows with a full adder, and ripples its carry.
func (avx512) count(c chain, same [2]reg.Register) {
	logic(c.count[0], same[0], same[1], func(bit, a, b uint8) uint8 { return bit ^ a ^ b })
	// Two errors carry. One error carries if it has cleared the bit.
	carry := same[0]
	logic(carry, same[1], c.count[0], func(a, b, bit uint8) uint8 { return ^(a | b) | (a^b)&^bit })
	top := len(c.count) - 1
	for _, bit := range c.count[1:top] {
		VPXORQ(carry, bit, bit)
		VPANDNQ(carry, bit, carry)
	}
	logic(c.dead, c.count[top], carry, func(dead, bit, carry uint8) uint8 { return dead | bit&carry })
	VPXORQ(carry, c.count[top], c.count[top])
}

func (avx512) testDead(chains []chain) {
	alive, none := ZMM(), K()
	VPANDQ(chains[0].dead, chains[1].dead, alive)
	last := chains[len(chains)-2:]
	logic(alive, last[0].dead, last[1].dead, func(a, b, c uint8) uint8 { return ^(a & b & c) })
	VPTESTNMD(alive, alive, none)
	KORTESTW(none, none)
}

func (avx512) storeAlive(c chain, dst Mem) {
	logic(c.dead, c.dead, c.dead, func(dead, _, _ uint8) uint8 { return ^dead })
	VMOVDQU64(c.dead, dst)
}
