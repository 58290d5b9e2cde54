package bitcode

import (
	"cmp"
	"errors"
	"slices"
)

// MaxLen is the length of the longest Huffman codeword, in bits. It lets one
// look-up in a table of 8 KiB decode any symbol.
const MaxLen = 12

// Counts says how often each byte value occurs.
type Counts [256]int64

// ByFrequency returns the values that occur, the commonest first.
func (c *Counts) ByFrequency() []byte {
	var symbols []byte
	for s, n := range c {
		if n > 0 {
			symbols = append(symbols, byte(s))
		}
	}
	slices.SortStableFunc(symbols, func(a, b byte) int { return cmp.Compare(c[b], c[a]) })
	return symbols
}

// Huffman is a canonical Huffman code over byte values.
type Huffman struct {
	// Codewords has the zero Codeword for each value outside the alphabet.
	Codewords [256]Codeword
	table     [1 << MaxLen]struct {
		symbol uint8
		len    uint8
	}
}

// NewHuffman returns a code for the values that occur in counts.
func NewHuffman(counts *Counts) *Huffman {
	symbols := counts.ByFrequency()
	slices.Reverse(symbols)
	weights := make([]int64, len(symbols))
	for i, s := range symbols {
		weights[i] = counts[s]
	}
	depths := leafDepths(weights)
	// Halving keeps the order of the weights and flattens the tree.
	for len(depths) > 0 && slices.Max(depths) > MaxLen {
		for i := range weights {
			weights[i] = weights[i]/2 + 1
		}
		depths = leafDepths(weights)
	}
	h := new(Huffman)
	for i, s := range symbols {
		h.Codewords[s].Len = uint8(max(depths[i], 1))
	}
	h.assign()
	return h
}

// leafDepths returns the depth of each leaf of a Huffman tree over ascending
// weights. Inner nodes arise in ascending order too, so two queues suffice.
func leafDepths(leaves []int64) []int {
	n := len(leaves)
	if n == 0 {
		return nil
	}
	weights := slices.Clone(leaves)
	parents := make([]int, 2*n-1)
	leaf, inner := 0, n
	for node := n; node < 2*n-1; node++ {
		var sum int64
		for range 2 {
			next := &inner
			if leaf < n && (inner == node || weights[leaf] <= weights[inner]) {
				next = &leaf
			}
			sum += weights[*next]
			parents[*next] = node
			*next++
		}
		weights = append(weights, sum)
	}
	depths := make([]int, 2*n-1)
	for node := 2*n - 3; node >= 0; node-- {
		depths[node] = depths[parents[node]] + 1
	}
	return depths[:n]
}

// assign turns lengths that satisfy Kraft's inequality into codewords.
func (h *Huffman) assign() {
	slot := 0
	for n := uint8(1); n <= MaxLen; n++ {
		for s := range h.Codewords {
			if h.Codewords[s].Len != n {
				continue
			}
			h.Codewords[s].Bits = uint32(slot >> (MaxLen - n))
			for range 1 << (MaxLen - n) {
				h.table[slot].symbol = byte(s)
				h.table[slot].len = n
				slot++
			}
		}
	}
}

// Decode returns the symbol that the peeked bits begin with and the length of
// its codeword, which is 0 if they begin with none.
func (h *Huffman) Decode(peeked uint64) (symbol byte, bits int) {
	e := h.table[peeked>>(64-MaxLen)]
	return e.symbol, int(e.len)
}

// AppendTo appends the code to dst: for each byte value a four-bit length,
// except that a 0 is followed by the count, up to 15, of further zeros.
func (h *Huffman) AppendTo(dst []byte) []byte {
	var w Writer
	for s := 0; s < len(h.Codewords); s++ {
		n := h.Codewords[s].Len
		w.Put(Codeword{uint32(n), 4})
		if n == 0 {
			var zeros uint32
			for ; zeros < 15 && s+1 < len(h.Codewords) && h.Codewords[s+1].Len == 0; s++ {
				zeros++
			}
			w.Put(Codeword{zeros, 4})
		}
	}
	return w.AppendTo(dst)
}

var errBadCode = errors.New("the lengths are not those of a Huffman code")

// ParseHuffman reads what [Huffman.AppendTo] wrote and returns the bytes after it.
func ParseHuffman(data []byte) (h *Huffman, rest []byte, err error) {
	h = new(Huffman)
	nibbles, slots := 0, 0
	next := func() (n uint8) {
		if nibbles/2 < len(data) {
			n = data[nibbles/2] >> (4 - nibbles%2*4) & 15
		}
		nibbles++
		return n
	}
	for s := 0; s < len(h.Codewords); s++ {
		switch n := next(); {
		case n == 0:
			s += int(next())
		case n > MaxLen:
			return nil, nil, errBadCode
		default:
			h.Codewords[s].Len = n
			slots += 1 << (MaxLen - n)
		}
	}
	size := (nibbles + 1) / 2
	if size > len(data) || slots > len(h.table) {
		return nil, nil, errBadCode
	}
	h.assign()
	return h, data[size:], nil
}
