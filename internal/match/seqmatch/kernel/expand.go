package kernel

import "encoding/binary"

// bases is in the order of [Code].
const bases = "ACTG"

// quads holds the four bases of each squeezed byte, the first one lowest.
var quads = func() (t [256]uint32) {
	for b := range t {
		for i := range 4 {
			t[b] |= uint32(bases[b>>(2*i)&3]) << (8 * i)
		}
	}
	return t
}()

// Expand fills dst with the bases of squeezed text, from symbol off on.
func (l Level) Expand(dst, squeezed []byte, off int) { expand(l, dst, squeezed[off>>2:], off&3) }

func expandGeneric(dst, squeezed []byte, off int) {
	const step = 16 // bases from one load, whatever their place in its first byte
	for len(dst) >= step && off>>2+8 <= len(squeezed) {
		w := binary.LittleEndian.Uint64(squeezed[off>>2:]) >> (off & 3 * 2)
		binary.LittleEndian.PutUint64(dst, uint64(quads[byte(w)])|uint64(quads[byte(w>>8)])<<32)
		binary.LittleEndian.PutUint64(dst[8:], uint64(quads[byte(w>>16)])|uint64(quads[byte(w>>24)])<<32)
		advance := step
		if rest := len(dst) - step; rest > 0 && rest < step {
			advance = rest // the last step overlaps this one
		}
		dst = dst[advance:]
		off += advance
	}
	for i := range dst {
		dst[i] = bases[squeezed[(off+i)>>2]>>((off+i)&3*2)&3]
	}
}
