package table

import (
	"encoding/binary"
	"math/bits"
	"strconv"
)

// AppendInt appends n in decimal. It is for the positions in rows by the million:
// up to eight digits are made side by side in one word, with no loop.
func AppendInt(dst []byte, n int64) []byte {
	if n <= 0 || n >= 1e8 {
		return strconv.AppendInt(dst, n, 10)
	}
	// Each step halves the lanes: the quotient stays in the low half, which is
	// written first, and the remainder goes to the high half. The products stand
	// for divisions by 100 and by 10, and are exact below 10,000 and 100.
	fours := uint64(n/1e4) | uint64(n%1e4)<<32
	hundreds := fours * 10486 >> 20 & 0x0000007f_0000007f
	twos := hundreds | (fours-100*hundreds)<<16
	tens := twos * 103 >> 10 & 0x000f_000f_000f_000f
	digits := tens | (twos-10*tens)<<8
	leadingZeros := bits.TrailingZeros64(digits) / 8
	dst = binary.LittleEndian.AppendUint64(dst, (digits|0x30303030_30303030)>>(8*leadingZeros))
	return dst[:len(dst)-leadingZeros]
}
