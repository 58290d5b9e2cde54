//go:build !noasm

package kernel

import "golang.org/x/sys/cpu"

// Best returns the fastest level that this CPU and build can run. They can run
// every level below it too.
func Best() Level {
	switch {
	case !cpu.X86.HasAVX2:
		return Generic
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW:
		return AVX512
	default:
		return AVX2
	}
}

func planes(l Level, dst []uint64, pitch int, text []byte, lanes, stride int, symbols *[4]byte) {
	switch l {
	case AVX512:
		planesAVX512(&dst[0], pitch, &text[0], lanes, stride, symbols)
	case AVX2:
		planesAVX2(&dst[0], pitch, &text[0], lanes, stride, symbols)
	default:
		planesGeneric(dst, pitch, text, lanes, stride, symbols)
	}
}

// The seed kernels wait on loads, so AVX-512 has none of its own.

func squeeze(l Level, dst, text []byte) {
	if l == Generic {
		squeezeGeneric(dst, text)
		return
	}
	squeezeAVX2(&dst[0], &text[0], len(text))
}

func expand(l Level, dst, squeezed []byte, off int) {
	// The assembly reads the byte of the symbol after its last.
	n := min(len(dst), 4*len(squeezed)-1-off)
	if l == Generic || n < SqueezeUnit {
		n = 0
	} else {
		expandAVX2(&dst[0], n, &squeezed[0], off)
	}
	if n < len(dst) {
		expandGeneric(dst[n:], squeezed, off+n)
	}
}

func lookUp(l Level, found []uint64, squeezed []byte, present []uint64) {
	if l == Generic {
		lookUpGeneric(found, squeezed, present)
		return
	}
	lookUpAVX2(&found[0], len(found), &squeezed[0], &present[0], uint32(64*len(present)-1))
}

func try(l Level, b *Batch, n, k, drift int) uint64 {
	if l == Generic {
		return tryGeneric(b, n, k, drift)
	}
	return tryAVX2(&b.Text[0], &b.Letters[0], &b.Literal[0], &b.Whole[0], n, k, drift) & (1<<n - 1)
}

type sweepFunc func(alive, planes *uint64, rows *uint32, numRows, least int, shifts, zero *uint64, lane, lanes int) (at, n int)

// The sweeps, by level and by bits of a count.
var (
	hammingSweeps = [...][maxCountBits + 1]sweepFunc{
		AVX2:   {0: sweepHamming0AVX2, 2: sweepHamming2AVX2, 3: sweepHamming3AVX2, 5: sweepHamming5AVX2},
		AVX512: {0: sweepHamming0AVX512, 2: sweepHamming2AVX512, 3: sweepHamming3AVX512, 5: sweepHamming5AVX512},
	}
	editSweeps = [...][maxCountBits + 1]sweepFunc{
		AVX2:   {2: sweepEdits2AVX2, 3: sweepEdits3AVX2, 5: sweepEdits5AVX2},
		AVX512: {2: sweepEdits2AVX512, 3: sweepEdits3AVX512, 5: sweepEdits5AVX512},
	}
)

func sweep(s *Sweep, alive *[Block]uint64, planes []uint64, p *Pattern, shifts []uint64, lane, lanes int) (at, n int) {
	if s.level == Generic {
		return sweepGeneric(s, alive, planes, p, shifts, lane, lanes)
	}
	sweeps := &hammingSweeps
	if s.edits {
		sweeps = &editSweeps
	}
	return sweeps[s.level][s.countBits](&alive[0], &planes[0], &p.rows[0], len(p.rows), p.least, &shifts[0], &s.zero[0], lane, lanes)
}
