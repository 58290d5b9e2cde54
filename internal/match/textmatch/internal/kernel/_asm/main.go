// Command _asm generates the assembly of package kernel.
//
// Every function looks at blocks of 64 bytes that start at from and go on while
// they start below last. The caller sees to it that all of those can be read.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These repeat constants and layouts of package kernel.
const (
	block     = 64
	numProbes = 4
	keyLen    = 6
	maxSieveK = 6
	shapeStep = 48

	bloomHash1, bloomHash2 = 0x9E3779B1, 0x85EBCA6B

	wantOffset, ignoredOffset, byteTestSize = 0, 8, 16
	goOnOffset, rowSize                     = 16, 24
)

func main() {
	ConstraintExpr("!noasm")
	probes()
	buckets()
	shapes()
	for _, stride := range []int{1, 2, 4} {
		bloom(stride)
	}
	for k := 1; k <= maxSieveK; k++ {
		sieve(k, false)
		sieve(k, true)
	}
	Generate()
}

func param(name string) reg.Register { return Load(Param(name), GP64()) }

// A pair holds a byte for each offset of a block.
type pair [2]reg.VecVirtual

func newPair() pair { return pair{YMM(), YMM()} }

// mask returns the high bits of the bytes.
func (p pair) mask() reg.GPVirtual {
	low, high := GP64(), GP64()
	VPMOVMSKB(p[0], low.As32())
	VPMOVMSKB(p[1], high.As32())
	SHLQ(U8(32), high)
	ORQ(high, low)
	return low
}

// jumpIfZero jumps if no bit is set.
func (p pair) jumpIfZero(label string) {
	either := YMM()
	VPOR(p[0], p[1], either)
	VPTEST(either, either)
	JZ(LabelRef(label))
}

// and narrows p by the result of test for each half, or sets it the first time.
func (p pair) and(first bool, test func(half int, dst reg.VecVirtual)) {
	for half := range p {
		if first {
			test(half, p[half])
			continue
		}
		passes := YMM()
		test(half, passes)
		VPAND(passes, p[half], p[half])
	}
}

// A byteTest is kernel's, in vectors.
type byteTest struct{ want, ignored reg.VecVirtual }

func loadByteTest(at Mem) byteTest {
	t := byteTest{YMM(), YMM()}
	VPBROADCASTQ(at.Offset(wantOffset), t.want)
	VPBROADCASTQ(at.Offset(ignoredOffset), t.ignored)
	return t
}

func (t byteTest) apply(text Op, dst reg.VecVirtual) {
	VPOR(text, t.ignored, dst)
	VPCMPEQB(dst, t.want, dst)
}

// firstPass emits the loop of a kernel that returns the first offset to pass, or
// else the start of the first block from last on. The body returns a mask that
// is not 0, or jumps to "next".
func firstPass(body func(from reg.Register) reg.GPVirtual) {
	from, last := param("from"), param("last")
	Label("loop")
	passes := body(from)
	BSFQ(passes, passes)
	ADDQ(passes, from)
	JMP(LabelRef("done"))
	Label("next")
	ADDQ(U8(block), from)
	CMPQ(from, last)
	JLT(LabelRef("loop"))
	Label("done")
	VZEROUPPER()
	Store(from, ReturnIndex(0))
	RET()
}
