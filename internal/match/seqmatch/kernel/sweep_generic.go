package kernel

import "encoding/binary"

func planesGeneric(dst []uint64, pitch int, text []byte, lanes, stride int, symbols *[4]byte) {
	const ones = 0x0101010101010101
	s0, s1, s2, s3 := ones*uint64(symbols[0]), ones*uint64(symbols[1]), ones*uint64(symbols[2]), ones*uint64(symbols[3])
	for lane := range lanes {
		window := (*[64]byte)(text[lane*stride:])
		var p0, p1, p2, p3 uint64
		for i := 0; i <= 56; i += 8 {
			x := binary.LittleEndian.Uint64(window[i:])
			p0, p1, p2, p3 = p0>>8|nonZero(x^s0), p1>>8|nonZero(x^s1), p2>>8|nonZero(x^s2), p3>>8|nonZero(x^s3)
		}
		dst[lane], dst[pitch+lane], dst[2*pitch+lane], dst[3*pitch+lane] = ^p0, ^p1, ^p2, ^p3
	}
}

// nonZero returns, in its top byte, a bit for each byte of x that is not zero.
func nonZero(x uint64) uint64 {
	const low = 0x7f7f7f7f7f7f7f7f
	return (x&low + low | x) &^ low * 0x0002040810204081 & (0xff << 56)
}

func sweepGeneric(s *Sweep, alive *[Block]uint64, planes []uint64, p *Pattern, shifts []uint64, lane, lanes int) (at, n int) {
	for ; lane < lanes; lane++ {
		alive[0] = s.sweepLane(planes[lane:], p.rows, shifts)
		if alive[0] != 0 {
			return lane, 1
		}
	}
	return lanes, 0
}

// sweepLane returns the diagonals of the first lane that are within k errors.
func (s *Sweep) sweepLane(planes []uint64, rows []uint32, shifts []uint64) uint64 {
	var plus, minus, dead uint64
	// Counts have at least two bits here; with none in use, both start full.
	count0, count1, high := ^uint64(0), ^uint64(0), s.zero
	if s.countBits > 0 {
		count0 = s.zero[0]
		count1 = s.zero[1]
	}
	for i, word := range rows {
		same := planes[word]>>(shifts[2*i]&63) | planes[word+1]<<1<<((shifts[2*i+1]-1)&63)
		if s.edits {
			same |= minus
			same |= (same&plus + plus) ^ plus
			grew, shrank, next := minus|^(same|plus), same&plus, same>>1
			plus = shrank | ^(next | grew)
			minus = next & grew
		}
		carry := ^same
		count0, carry = count0^carry, count0&carry
		count1, carry = count1^carry, count1&carry
		for bit := 2; bit < s.countBits; bit++ {
			high[bit], carry = high[bit]^carry, high[bit]&carry
		}
		dead |= carry
		if ^dead == 0 {
			break
		}
	}
	return ^dead
}
