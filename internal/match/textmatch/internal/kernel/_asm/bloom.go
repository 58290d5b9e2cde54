package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// spread returns a vector that has the low 32 bits of r in each lane.
func spread(r reg.GPVirtual) reg.VecVirtual {
	v := YMM()
	VMOVD(r.As32(), v.AsX())
	VPBROADCASTD(v.AsX(), v)
	return v
}

func constant(c uint32) reg.VecVirtual {
	r := GP64()
	MOVL(U32(c), r.As32())
	return spread(r)
}

// bloom hashes 8 offsets that are 4 bytes apart at once, and takes as many
// phases of those as the stride needs.
func bloom(stride int) {
	TEXT(fmt.Sprintf("bloom%dAVX2", stride), NOSPLIT, "func(words *uint32, ignored, shift uint64, text *byte, from, last int) int")
	words, text := param("words"), param("text")
	r := GP64()
	Load(Param("shift"), r)
	shift := spread(r)
	Load(Param("ignored"), r)
	ignoredLow := spread(r)
	SHRQ(U8(32), r)
	ignoredHigh := spread(r)
	hash1, hash2, bitIndex := constant(bloomHash1), constant(bloomHash2), constant(31)

	// passing returns lanes whose lowest bit says that a key may start there.
	passing := func(at Mem) reg.VecVirtual {
		h, t := YMM(), YMM()
		VPOR(at, ignoredLow, h)
		VPMULLD(hash1, h, h)
		VPSRLD(U8(15), h, t)
		VPXOR(t, h, h)
		VPOR(at.Offset(4), ignoredHigh, t)
		VPADDD(t, h, h)
		VPMULLD(hash2, h, h)

		word, all := YMM(), YMM()
		VPSRLVD(shift, h, t)
		VPCMPEQD(h, h, all)
		VPXOR(h, h, word)
		VPGATHERDD(all, Mem{Base: words, Index: t, Scale: 4}, word)

		passes := YMM()
		VPAND(bitIndex, h, t)
		VPSRLVD(t, word, passes)
		for range 2 {
			VPSRLD(U8(5), h, h)
			VPAND(bitIndex, h, t)
			VPSRLVD(t, word, t)
			VPAND(t, passes, passes)
		}
		return passes
	}

	firstPass(func(from reg.Register) reg.GPVirtual {
		passes := newPair()
		for half, dst := range passes {
			for phase := 0; phase < 4; phase += stride {
				lanes := passing(Mem{Base: text, Index: from, Scale: 1, Disp: 32*half + phase})
				VPSLLD(U8(31), lanes, lanes)
				if phase == 0 { // to the high bit of the phase's byte
					VPSRLD(U8(24), lanes, dst)
				} else {
					VPSRLD(U8(24-8*phase), lanes, lanes)
					VPOR(lanes, dst, dst)
				}
			}
		}
		passes.jumpIfZero("next")
		return passes.mask()
	})
}
