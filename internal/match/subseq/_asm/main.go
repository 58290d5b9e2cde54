// Command _asm generates the assembly of package window.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!noasm")
	mark()
	advance()
	positions()
	Generate()
}

func mark() {
	constants := GLOBL("markConstants", RODATA|NOPTR)
	DATA(0, U64(0x08090a0b0c0d0e0f)) // reverses 16 bytes
	DATA(8, U64(0x0001020304050607))
	DATA(16, U64(0x0f0f0f0f0f0f0f0f))

	TEXT("markAVX2", NOSPLIT, "func(ahead, behind *uint64, text *byte, words int, members *[16]byte)")
	Pragma("noescape")
	Doc("markAVX2 sets a bit for each byte c of text with members[c&15] == c, in words",
		"words from ahead upwards, and mirrored from behind downwards. words is positive.")
	ahead, behind := Mem{Base: Load(Param("ahead"), GP64())}, Mem{Base: Load(Param("behind"), GP64())}
	text, words := Mem{Base: Load(Param("text"), GP64())}, Load(Param("words"), GP64())
	members, reverse, nibble := YMM(), YMM(), YMM()
	VBROADCASTI128(Mem{Base: Load(Param("members"), GP64())}, members)
	VBROADCASTI128(constants, reverse)
	VPBROADCASTQ(constants.Offset(16), nibble)

	Label("word")
	for half := range 2 {
		symbols, in, mask := YMM(), YMM(), GP32()
		VMOVDQU(text.Offset(32*half), symbols)
		VPAND(symbols, nibble, in)
		VPSHUFB(in, members, in)
		VPCMPEQB(symbols, in, in)
		VPMOVMSKB(in, mask)
		MOVL(mask, ahead.Offset(4*half))
		VPSHUFB(reverse, in, in)
		VPMOVMSKB(in, mask)
		ROLL(U8(16), mask)
		MOVL(mask, behind.Offset(4-4*half))
	}
	ADDQ(U8(64), text.Base)
	ADDQ(U8(8), ahead.Base)
	SUBQ(U8(8), behind.Base)
	DECQ(words)
	JNZ(LabelRef("word"))
	VZEROUPPER()
	RET()
}

func advance() {
	TEXT("advanceAsm", NOSPLIT, "func(markers, class *uint64, words int) (left uint64)")
	Pragma("noescape")
	Doc("advanceAsm is one chain of advanceGeneric, and returns the union of the markers' words.")
	markers, class := Mem{Base: Load(Param("markers"), GP64())}, Mem{Base: Load(Param("class"), GP64())}
	words, carry, left := Load(Param("words"), GP64()), GP64(), GP64()
	XORQ(carry, carry)
	XORQ(left, left)
	// Only additions may come between two that share the carry flag.
	for _, step := range []int{4, 1} {
		loop, done := fmt.Sprint("by", step), fmt.Sprint("doneBy", step)
		Label(loop)
		CMPQ(words, U8(step))
		JL(LabelRef(done))
		sums := make([]reg.GPVirtual, step)
		for i := range sums {
			sums[i] = GP64()
			MOVQ(class.Offset(8*i), sums[i])
			NOTQ(sums[i])
			ORQ(markers.Offset(8*i), sums[i])
		}
		NEGQ(carry)
		for i, sum := range sums {
			ADCQ(markers.Offset(8*i), sum)
		}
		SBBQ(carry, carry)
		for i, sum := range sums {
			ANDQ(class.Offset(8*i), sum)
			MOVQ(sum, markers.Offset(8*i))
			ORQ(sum, left)
		}
		ADDQ(U8(8*step), markers.Base)
		ADDQ(U8(8*step), class.Base)
		SUBQ(U8(step), words)
		JMP(LabelRef(loop))
		Label(done)
	}
	Store(left, Return("left"))
	RET()
}

func positions() {
	TEXT("positionsBMI", NOSPLIT, "func(dst *int32, set *uint64, words int, offset int32)")
	Pragma("noescape")
	Doc("positionsBMI does what positionsGeneric does. words is positive.")
	dst, set := Load(Param("dst"), GP64()), Mem{Base: Load(Param("set"), GP64())}
	words, offset := Load(Param("words"), GP64()), Load(Param("offset"), GP32())
	word, count, out := GP64(), GP64(), Mem{Base: GP64()}
	Label("word")
	MOVQ(set, word)
	MOVQ(dst, out.Base)
	POPCNTQ(word, count)
	LEAQ(Mem{Base: dst, Index: count, Scale: 4}, dst)
	Label("eight")
	for i := range 8 {
		at := GP64()
		TZCNTQ(word, at)
		ADDL(offset, at.As32())
		MOVL(at.As32(), out.Offset(4*i))
		BLSRQ(word, word)
	}
	LEAQ(out.Offset(32), out.Base)
	JNZ(LabelRef("eight"))
	ADDL(U8(64), offset)
	ADDQ(U8(8), set.Base)
	DECQ(words)
	JNZ(LabelRef("word"))
	RET()
}
