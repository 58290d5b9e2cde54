package kernel

import "math/bits"

// shapeStep is at how many offsets of a block shapes are looked for, so that each
// lies within it.
const shapeStep = 48

// IndexShape returns the first offset in text[from:to] at which the dots or colons of
// an IP address may begin, or -1. An IPv4 address has three dots 2 to 4 bytes apart.
// An IPv6 address has "::", or seven colons 2 to 5 bytes apart, of which four are
// enough to tell it from a time.
func IndexShape(text []byte, from, to int) int {
	var starts uint64
	if last := min(to, len(text)-block+1); from < last {
		from, starts = skipToShape(text, from, last)
	}
	for starts == 0 && from < to {
		var padded [block]byte
		copy(padded[:], text[from:])
		starts = shapeStarts(&padded)
		if starts == 0 {
			from += shapeStep
		}
	}
	at := from + bits.TrailingZeros64(starts)
	if at >= to {
		return -1
	}
	return at
}

// skipToShapePortable returns the first block in which shapes start, with a bit for
// each, or else the first from last on.
func skipToShapePortable(text []byte, from, last int) (at int, starts uint64) {
	for ; from < last; from += shapeStep {
		starts = shapeStarts((*[block]byte)(text[from:]))
		if starts != 0 {
			break
		}
	}
	return from, starts
}

func shapeStarts(window *[block]byte) uint64 {
	var dots, colons uint64
	for i := 0; i < block; i += 8 {
		x := word(window[:], i)
		dots = dots>>8 | gather(zeroBytes(x^'.'*lowBits))<<56
		colons = colons>>8 | gather(zeroBytes(x^':'*lowBits))<<56
	}
	// A run starts at each mark that is near enough to the start of a shorter run.
	nearDot := func(run uint64) uint64 { return dots & (run>>2 | run>>3 | run>>4) }
	nearColon := func(run uint64) uint64 { return colons & (run>>2 | run>>3 | run>>4 | run>>5) }
	starts := nearDot(nearDot(dots)) | colons&(colons>>1) | nearColon(nearColon(nearColon(colons)))
	return starts & (1<<shapeStep - 1)
}
