//go:build !amd64 || noasm

package kernel

// Best returns the fastest level that this CPU and build can run. They can run
// every level below it too.
func Best() Level { return Generic }

func planes(_ Level, dst []uint64, pitch int, text []byte, lanes, stride int, symbols *[4]byte) {
	planesGeneric(dst, pitch, text, lanes, stride, symbols)
}

func squeeze(_ Level, dst, text []byte) { squeezeGeneric(dst, text) }

func expand(_ Level, dst, squeezed []byte, off int) { expandGeneric(dst, squeezed, off) }

func lookUp(_ Level, found []uint64, squeezed []byte, present []uint64) {
	lookUpGeneric(found, squeezed, present)
}

func try(_ Level, b *Batch, n, k, drift int) uint64 { return tryGeneric(b, n, k, drift) }

func sweep(s *Sweep, alive *[Block]uint64, planes []uint64, p *Pattern, shifts []uint64, lane, lanes int) (at, n int) {
	return sweepGeneric(s, alive, planes, p, shifts, lane, lanes)
}
