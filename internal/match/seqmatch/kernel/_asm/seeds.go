package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// constant returns a register that holds eight 32-bit words, repeating those given.
func constant(name string, words ...uint32) reg.Register {
	data := GLOBL(name, RODATA|NOPTR)
	for i := range 8 {
		DATA(4*i, U32(words[i%len(words)]))
	}
	v := YMM()
	VMOVDQU(data, v)
	return v
}

func squeeze() {
	TEXT("squeezeAVX2", NOSPLIT, "func(dst, text *byte, n int)")
	Pragma("noescape")
	dst, text, n := param("dst"), param("text"), param("n")
	codeBits := constant("codeBits", 0x03030303)
	pairs, fours := constant("pairWeights", 0x04010401), constant("fourWeights", 0x00100001)
	lowBytes := constant("lowBytes", 0x0c080400)

	Label("unit")
	codes, high := YMM(), XMM()
	VMOVDQU(Mem{Base: text}, codes)
	VPSRLW(Imm(1), codes, codes)
	VPAND(codeBits, codes, codes)
	VPMADDUBSW(pairs, codes, codes)
	VPMADDWD(fours, codes, codes)
	VPSHUFB(lowBytes, codes, codes)
	VEXTRACTI128(Imm(1), codes, high)
	VMOVD(codes.AsX(), Mem{Base: dst})
	VMOVD(high, Mem{Base: dst, Disp: 4})
	ADDQ(Imm(32), text)
	ADDQ(Imm(8), dst)
	SUBQ(Imm(32), n)
	JGT(LabelRef("unit"))
	VZEROUPPER()
	RET()
}

func expand() {
	TEXT("expandAVX2", NOSPLIT, "func(dst *byte, n int, squeezed *byte, off int)")
	Pragma("noescape")
	dst, n, squeezed, off := param("dst"), param("n"), param("squeezed"), param("off")
	const each = 0x01010101
	spread := constant("spread", 0, each, 2*each, 3*each, 4*each, 5*each, 6*each, 7*each)
	ownBits, lowNibble := constant("ownBits", 0xc0300c03), constant("lowNibble", 0x0f*each)
	// A code is looked up as it is, or times four.
	letters := constant("letters", 'A'|'C'<<8|'T'<<16|'G'<<24, 'C', 'T', 'G')

	unit := func() {
		at, word := GP64(), GP64()
		MOVQ(off, at)
		SHRQ(Imm(2), at)
		MOVQ(Mem{Base: squeezed, Index: at, Scale: 1}, word)
		MOVBQZX(Mem{Base: squeezed, Index: at, Scale: 1, Disp: 8}, at)
		LEAQ(Mem{Base: off, Index: off, Scale: 1}, reg.RCX)
		ANDL(Imm(6), reg.ECX)
		SHRQ(reg.CL, at, word)
		codes, high := YMM(), YMM()
		VMOVQ(word, codes.AsX())
		VPBROADCASTQ(codes.AsX(), codes)
		VPSHUFB(spread, codes, codes)
		VPAND(ownBits, codes, codes)
		VPSRLW(Imm(4), codes, high)
		VPOR(high, codes, codes)
		VPAND(lowNibble, codes, codes)
		VPSHUFB(codes, letters, codes)
		VMOVDQU(codes, Mem{Base: dst})
	}
	SUBQ(Imm(32), n)
	Label("unit")
	unit()
	ADDQ(Imm(32), dst)
	ADDQ(Imm(32), off)
	SUBQ(Imm(32), n)
	JGT(LabelRef("unit"))
	// The last unit overlaps the one before.
	ADDQ(n, dst)
	ADDQ(n, off)
	unit()
	VZEROUPPER()
	RET()
}

func lookUp() {
	TEXT("lookUpAVX2", NOSPLIT, "func(found *uint64, words int, squeezed *byte, present *uint64, keyMask uint32)")
	Pragma("noescape")
	found, words, squeezed, present := param("found"), param("words"), param("squeezed"), param("present")
	const first, second = 0x03020100, 0x04030201
	keyBytes := constant("keyBytes", first, first, first, first, second, second, second, second)
	keyShifts, bitOfWord := constant("keyShifts", 0, 2, 4, 6), constant("bitOfWord", 31)
	keyMask := YMM()
	VMOVD(Load(Param("keyMask"), GP32()), keyMask.AsX())
	VPBROADCASTD(keyMask.AsX(), keyMask)

	Label("word")
	for eighth := range 8 {
		keys, index, all, bits, marks := YMM(), YMM(), YMM(), YMM(), GP32()
		VPBROADCASTQ(Mem{Base: squeezed, Disp: 2 * eighth}, keys)
		VPSHUFB(keyBytes, keys, keys)
		VPSRLVD(keyShifts, keys, keys)
		VPAND(keyMask, keys, keys)
		VPSRLD(Imm(5), keys, index)
		VPCMPEQD(keys, keys, all)
		VPXOR(keys, keys, bits)
		VPGATHERDD(all, Mem{Base: present, Index: index, Scale: 4}, bits)
		VPANDN(bitOfWord, keys, keys)
		VPSLLVD(keys, bits, bits)
		VMOVMSKPS(bits, marks)
		MOVB(marks.As8(), Mem{Base: found, Disp: eighth})
	}
	ADDQ(Imm(16), squeezed)
	ADDQ(Imm(8), found)
	DECQ(words)
	JNZ(LabelRef("word"))
	VZEROUPPER()
	RET()
}

// maxDrift is kernel.MaxDrift.
const maxDrift = 4

// try takes four pairs at a time, from the last to the first.
func try() {
	TEXT("tryAVX2", NOSPLIT, "func(text, letters, literal, whole *uint64, n, k, drift int) uint64")
	Pragma("noescape")
	diagonals := AllocLocal(32 * (2*maxDrift + 1))
	i, size, fit := param("n"), param("drift"), GP64()
	var arrays [4]Mem
	for j, name := range []string{"text", "letters", "literal", "whole"} {
		arrays[j] = Mem{Base: param(name), Index: i, Scale: 8}
	}
	ADDQ(Imm(3), i)
	ANDQ(I8(-4), i)
	SHLQ(Imm(6), size) // the bytes of the diagonals after the first
	XORQ(fit, fit)
	ones := avx2{}.ones()

	Label("four")
	SUBQ(Imm(4), i)
	up, down, letters, literal, broken, at := YMM(), YMM(), YMM(), YMM(), YMM(), GP64()
	VMOVDQU(arrays[0], up)
	VMOVDQU(arrays[1], letters)
	VMOVDQU(arrays[2], literal)
	VMOVDQA(up, down)
	differences := func(text reg.Register) reg.Register {
		x, high := YMM(), YMM()
		VPXOR(text, letters, x)
		VPSRLQ(Imm(1), x, high)
		VPOR(high, x, x)
		return x
	}
	store := func(x reg.Register, dst Mem) {
		VPAND(literal, x, x)
		VMOVDQU(x, dst)
	}
	straight := differences(up)
	VPAND(arrays[3], straight, broken)
	store(straight, diagonals)
	XORQ(at, at)
	JMP(LabelRef("drifted"))
	Label("drift")
	VPSLLQ(Imm(2), up, up)
	VPSRLQ(Imm(2), down, down)
	store(differences(up), diagonals.Offset(32).Idx(at, 1))
	store(differences(down), diagonals.Offset(64).Idx(at, 1))
	ADDQ(Imm(64), at)
	Label("drifted")
	CMPQ(at, size)
	JLT(LabelRef("drift"))

	covered, before, differs, less := YMM(), YMM(), YMM(), YMM()
	stretches := param("k")
	VPXOR(ones, ones, covered)
	Label("stretch")
	VMOVDQA(covered, before)
	MOVQ(size, at)
	Label("diagonal")
	VPANDN(diagonals.Idx(at, 1), before, differs)
	VPADDQ(ones, differs, less)
	VPXOR(less, differs, differs)
	VPOR(differs, covered, covered)
	SUBQ(Imm(32), at)
	JGE(LabelRef("diagonal"))
	DECQ(stretches)
	JGE(LabelRef("stretch"))

	marks := GP64()
	VPXOR(ones, ones, less)
	VPCMPEQQ(less, broken, broken)
	VPAND(broken, covered, covered)
	VMOVMSKPD(covered, marks.As32())
	SHLQ(Imm(4), fit)
	ORQ(marks, fit)
	TESTQ(i, i)
	JGT(LabelRef("four"))
	Store(fit, ReturnIndex(0))
	VZEROUPPER()
	RET()
}
