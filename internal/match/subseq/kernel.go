package subseq

// The inner loops of the scan, in Go. Those in assembly give the same results.

import "math/bits"

//go:generate go run -C _asm . -pkg subseq -out ../kernel_amd64.s -stubs ../kernel_amd64.go

// markGeneric fills the masks from word first on, for text of whole words.
func (s *Scanner) markGeneric(text []byte, first int) {
	n, classes := s.words, len(s.p.classes)
	var masks [8]uint64
	for w := first; len(text) > 0; w, text = w+1, text[64:] {
		for g := range s.p.spread {
			blockMasks(&masks, (*[64]byte)(text), &s.p.spread[g])
			for i, mask := range masks[:min(classes-8*g, 8)] {
				row := (8*g + i) * n
				s.ahead[row+w], s.behind[row+n-1-w] = mask, bits.Reverse64(mask)
			}
		}
	}
}

// blockMasks sets bit i of masks[c] if block[i] is in class c of the eight
// that spread describes.
func blockMasks(masks *[8]uint64, block *[64]byte, spread *[256]uint64) {
	for i := range masks {
		b := (*[8]byte)(block[8*i:])
		low := spread[b[0]] + 2*spread[b[1]] + 4*(spread[b[2]]+2*spread[b[3]])
		high := spread[b[4]] + 2*spread[b[5]] + 4*(spread[b[6]]+2*spread[b[7]])
		masks[i] = low + high<<4
	}
	// Byte c of word i is now wanted as byte i of word c.
	const by8, by16, by32 = 0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0x00000000ffffffff
	a, b := exchange(masks[0], masks[1], 8, by8)
	c, d := exchange(masks[2], masks[3], 8, by8)
	e, f := exchange(masks[4], masks[5], 8, by8)
	g, h := exchange(masks[6], masks[7], 8, by8)
	a, c = exchange(a, c, 16, by16)
	b, d = exchange(b, d, 16, by16)
	e, g = exchange(e, g, 16, by16)
	f, h = exchange(f, h, 16, by16)
	masks[0], masks[4] = exchange(a, e, 32, by32)
	masks[1], masks[5] = exchange(b, f, 32, by32)
	masks[2], masks[6] = exchange(c, g, 32, by32)
	masks[3], masks[7] = exchange(d, h, 32, by32)
}

// exchange swaps the odd fields of x with the even fields of y.
func exchange(x, y uint64, widthBits uint, even uint64) (uint64, uint64) {
	t := (x>>widthBits ^ y) & even
	return x ^ t<<widthBits, y ^ t
}

// mirror sets dst to the bits of src in reverse order.
func mirror(dst, src []uint64) {
	for i, w := range src {
		dst[len(dst)-1-i] = bits.Reverse64(w)
	}
}

// advanceGeneric moves each marker of x to the next set bit of xClass after it, and
// those of y likewise; two chains of carries keep the processor busy. It
// reports whether any marker of x is left.
func advanceGeneric(x, xClass, y, yClass []uint64) bool {
	xClass = xClass[:len(x)]
	y = y[:len(x)]
	yClass = yClass[:len(x)]
	var xCarry, yCarry, left uint64
	for i := range x {
		var sum uint64
		sum, xCarry = bits.Add64(^xClass[i]|x[i], x[i], xCarry)
		x[i] = sum & xClass[i]
		left |= x[i]
		sum, yCarry = bits.Add64(^yClass[i]|y[i], y[i], yCarry)
		y[i] = sum & yClass[i]
	}
	return left != 0
}

// positionsGeneric writes offset plus the position of each set bit to dst, which
// must have room for eight more.
func positionsGeneric(dst []int32, set []uint64, offset int32) {
	n := 0
	for _, w := range set {
		// Writing eight at a time, wanted or not, saves a mispredicted branch a word.
		end := n + bits.OnesCount64(w)
		for ; w != 0; n += 8 {
			out := (*[8]int32)(dst[n:])
			out[0], w = lowest(w, offset)
			out[1], w = lowest(w, offset)
			out[2], w = lowest(w, offset)
			out[3], w = lowest(w, offset)
			out[4], w = lowest(w, offset)
			out[5], w = lowest(w, offset)
			out[6], w = lowest(w, offset)
			out[7], w = lowest(w, offset)
		}
		n = end
		offset += 64
	}
}

func lowest(w uint64, offset int32) (int32, uint64) {
	return offset + int32(bits.TrailingZeros64(w|1<<63)), w & (w - 1)
}
