package bitcode

// A number below escape is its own Huffman symbol. Any other is the symbol
// escape, then escapeBits plain bits.
const (
	escape     = 255
	escapeBits = 24
)

// MaxNumber is the largest number that [Huffman.PutNumber] takes.
const MaxNumber = 1<<escapeBits - 1

// AddNumber counts the symbol that [Huffman.PutNumber] uses for n.
func (c *Counts) AddNumber(n int) { c[min(n, escape)]++ }

// PutNumber appends n, which [Counts.AddNumber] must have counted, to w.
func (h *Huffman) PutNumber(w *Writer, n int) {
	w.Put(h.Codewords[min(n, escape)])
	if n >= escape {
		w.Put(Codeword{uint32(n), escapeBits})
	}
}

// Number returns the number that the peeked bits begin with and its length,
// which is at most 36 bits, and 0 if they begin with none.
func (h *Huffman) Number(peeked uint64) (n, bits int) {
	e := h.table[peeked>>(64-MaxLen)]
	if e.symbol == escape {
		return int(peeked << e.len >> (64 - escapeBits)), int(e.len) + escapeBits
	}
	return int(e.symbol), int(e.len)
}
