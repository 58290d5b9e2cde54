//go:build !noasm

// The NEON forms of Probes and Buckets, which those types explain. Both take 32
// offsets at a step, and leave in V0 and V1 a byte for each that is not 0 if it passes.

#include "textflag.h"

#define FROM R0
#define LAST R1
#define TEXT_AT R2 // the address of the text at FROM

// ANY jumps to label if some offset passes.
#define ANY(label) \
	VORR   V0.B16, V1.B16, V2.B16 \
	VMOV   V2.D[0], R3            \
	VMOV   V2.D[1], R4            \
	ORR    R3, R4                 \
	CBNZ   R4, label

// FIRST jumps to label, with FROM at the first offset that passes, if one of the
// 8 in lane does. Otherwise it moves FROM past them, since 0 has 64 leading zeros.
#define FIRST(lane, label) \
	VMOV lane, R3          \
	RBIT R3, R4            \
	CLZ  R4, R4            \
	ADD  R4>>3, FROM       \
	CBNZ R3, label

#define LOCATE(label) \
	FIRST(V0.D[0], label) \
	FIRST(V0.D[1], label) \
	FIRST(V1.D[0], label) \
	FIRST(V1.D[1], label)

// PROBE clears the offsets whose byte at a further offset fails a byteTest.
#define PROBE(offset, want, ignored) \
	ADD   offset, TEXT_AT, R3          \
	VLD1  (R3), [V2.B16, V3.B16]       \
	VORR  ignored.B16, V2.B16, V2.B16  \
	VORR  ignored.B16, V3.B16, V3.B16  \
	VCMEQ want.B16, V2.B16, V2.B16     \
	VCMEQ want.B16, V3.B16, V3.B16     \
	VAND  V2.B16, V0.B16, V0.B16       \
	VAND  V3.B16, V1.B16, V1.B16

// func probesNEON(tests *[4]byteTest, offsets *[4]int, text *byte, from, last int) int
TEXT ·probesNEON(SB), NOSPLIT, $0-48
	MOVD    tests+0(FP), R3
	VLD4R.P 32(R3), [V16.D2, V17.D2, V18.D2, V19.D2]
	VLD4R   (R3), [V20.D2, V21.D2, V22.D2, V23.D2]
	MOVD    offsets+8(FP), R3
	LDP     (R3), (R5, R6)
	LDP     16(R3), (R7, R8)
	MOVD    text+16(FP), TEXT_AT
	MOVD    from+24(FP), FROM
	MOVD    last+32(FP), LAST
	ADD     FROM, TEXT_AT

step:
	VMOVI $0xff, V0.B16
	VMOVI $0xff, V1.B16
	PROBE(R5, V16, V17)
	PROBE(R6, V18, V19)
	PROBE(R7, V20, V21)
	PROBE(R8, V22, V23)
	ANY(found)
	ADD   $32, TEXT_AT
	ADD   $32, FROM
	CMP   LAST, FROM
	BLT   step
	B     done

found:
	LOCATE(done)

done:
	MOVD FROM, ret+40(FP)
	RET

#define LOW_NIBBLE V31

// KEEP clears, in buckets, those that the two tables deny to the bytes of text.
#define KEEP(text, low, high, buckets) \
	VUSHR $4, text.B16, V4.B16               \
	VAND  LOW_NIBBLE.B16, text.B16, text.B16 \
	VTBL  V4.B16, [high.B16], V4.B16         \
	VTBL  text.B16, [low.B16], text.B16      \
	VAND  V4.B16, text.B16, text.B16         \
	VAND  text.B16, buckets.B16, buckets.B16

// POSITION tests byte j of the keys.
#define POSITION(j, low, high) \
	ADD  $j, TEXT_AT, R3        \
	VLD1 (R3), [V2.B16, V3.B16] \
	KEEP(V2, low, high, V0)     \
	KEEP(V3, low, high, V1)

// func bucketsNEON(nibbles *[6][2][16]byte, text *byte, from, last int) int
TEXT ·bucketsNEON(SB), NOSPLIT, $0-40
	MOVD   nibbles+0(FP), R3
	VLD1.P 64(R3), [V16.B16, V17.B16, V18.B16, V19.B16]
	VLD1.P 64(R3), [V20.B16, V21.B16, V22.B16, V23.B16]
	VLD1   (R3), [V24.B16, V25.B16, V26.B16, V27.B16]
	VMOVI  $0x0f, LOW_NIBBLE.B16
	MOVD   text+8(FP), TEXT_AT
	MOVD   from+16(FP), FROM
	MOVD   last+24(FP), LAST
	ADD    FROM, TEXT_AT

step:
	VMOVI $0xff, V0.B16
	VMOVI $0xff, V1.B16
	POSITION(0, V16, V17)
	POSITION(1, V18, V19)
	POSITION(2, V20, V21)
	POSITION(3, V22, V23)
	POSITION(4, V24, V25)
	POSITION(5, V26, V27)
	ANY(found)
	ADD   $32, TEXT_AT
	ADD   $32, FROM
	CMP   LAST, FROM
	BLT   step
	B     done

found:
	LOCATE(done)

done:
	MOVD FROM, ret+32(FP)
	RET
