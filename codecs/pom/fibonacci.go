package pom

import (
	"errors"
	"math/bits"

	"github.com/lzscan/lzscan/internal/base/bitcode"
)

// fibCoder writes an entry as a separator, the codeword of the number of bytes
// copied, and a codeword for each byte of the suffix, commoner bytes having
// shorter ones. A page ends with an empty entry, which ends its last codeword.
//
// Its search is figure 5 of Klein and Shapira. Copy lengths are compared as
// codewords. To tell order, which the paper does not, the one codeword at
// which an entry differs from the word is decoded.
type fibCoder struct {
	alphabet  []byte // by frequency
	codewords [256]bitcode.Codeword
	symbols   [1 << fibSymbolLen]byte // by codeword, whose top bit is always set
}

func newFibCoder(alphabet []byte) *fibCoder {
	c := &fibCoder{alphabet: alphabet}
	for i, symbol := range alphabet {
		code := fibEncode(i)
		c.codewords[symbol], c.symbols[code.Bits] = code, symbol
	}
	return c
}

func parseFibCoder(model []byte) (c *fibCoder, rest []byte, err error) {
	if len(model) >= 2 {
		if n := int(model[0]) | int(model[1])<<8; n <= 256 && 2+n <= len(model) {
			return newFibCoder(model[2 : 2+n]), model[2+n:], nil
		}
	}
	return nil, nil, errors.New("malformed alphabet")
}

func (c *fibCoder) appendModel(dst []byte) []byte {
	return append(append(dst, byte(len(c.alphabet)), byte(len(c.alphabet)>>8)), c.alphabet...)
}

func (c *fibCoder) appendPage(dst []byte, words []string) []byte {
	var w bitcode.Writer
	for i := range words {
		prefix, suffix := omit(words, i)
		w.Put(fibSeparator)
		w.Put(fibEncode(len(prefix)))
		for j := range len(suffix) {
			w.Put(c.codewords[suffix[j]])
		}
	}
	w.Put(fibSeparator)
	w.Put(fibEncode(0))
	w.Put(fibSeparator)
	return w.AppendTo(dst)
}

// symbol returns the byte that code stands for, if there is one.
func (c *fibCoder) symbol(code bitcode.Codeword) (byte, bool) {
	symbol := c.symbols[code.Bits%uint32(len(c.symbols))]
	return symbol, c.codewords[symbol] == code
}

const (
	// fibStep is how many bits fibSkip takes at a time.
	fibStep = 48
	// fibSlicedLen is the longest codeword that, with the separator before it
	// and the five bits that show its end, fits the 16 bits beyond a step.
	fibSlicedLen = 64 - fibStep - 2 - 5
)

// fibNotAbove marks each bit of x at which a separator would be followed by a
// codeword that is not above limit: a shorter one, or one as long that compares
// so. It compares at all 64 places at once, from the last bit to the first.
func fibNotAbove(x uint64, limit bitcode.Codeword) uint64 {
	tailLen := limit.Len - fibHeadLen
	ends, zeros := fibStarts(x)<<(2+fibHeadLen), ^x<<(1+fibHeadLen)
	shorter, notAbove := uint64(0), ^uint64(0)
	for ; tailLen > 0; tailLen, limit.Bits = tailLen-1, limit.Bits>>1 {
		zero, one := zeros<<(tailLen&63), -uint64(limit.Bits&1)
		notAbove = zero&one | notAbove&(zero|one)
		shorter |= ends
		ends <<= 1
	}
	return shorter | ends&notAbove
}

// fibSkip looks from bit off on for an entry whose copy length is not above
// limit; the others are only counted. It returns how many it passed, that copy
// length, and the bit at which the suffix starts. A page without its last,
// empty entry gives the zero codeword.
func fibSkip(p *page, off int, limit bitcode.Codeword) (passed int, copied bitcode.Codeword, suffix int) {
	const step = uint64(1<<fibStep-1) << (64 - fibStep)
	data, pageEnd := p.data, 8*p.size
	inStep := step & (step >> (off & 7))
	for off &^= 7; off < pageEnd; off, inStep = off+fibStep, step {
		x := bitcode.Peek(data, off)
		entries := fibEntryStarts(x) & inStep
		found := entries
		if limit.Len <= fibSlicedLen {
			found &= fibNotAbove(x, limit)
		}
		for found != 0 {
			top := (bits.Len64(found) - 1) & 63
			found &^= 1 << top
			start := off + 63 - top + int(fibSeparator.Len)
			copied = fibCodeword(bitcode.Peek(data, start))
			if copied.Bits <= limit.Bits {
				return passed + bits.OnesCount64(entries>>top) - 1, copied, start + int(copied.Len)
			}
		}
		passed += bits.OnesCount64(entries)
	}
	return passed, bitcode.Codeword{}, 0
}

func (c *fibCoder) find(p *page, word string) (int, error) { return exactly(c.floor(p, word)) }

func (c *fibCoder) floor(p *page, word string) (int, bool, error) {
	limit := fibEncode(0) // of matched
	for i, off, matched := 0, 0, 0; ; i++ {
		passed, copied, start := fibSkip(p, off, limit)
		i += passed
		if i > p.words || copied.Len == 0 || start > 8*p.size {
			return 0, false, errBadEntry
		}
		if i == p.words || copied != limit {
			return i, false, nil
		}
		before := matched
		for off = start; ; matched++ {
			peeked := bitcode.Peek(p.data, off)
			if fibAtEntry(peeked) {
				if matched == len(word) {
					return i + 1, true, nil
				}
				break
			}
			if matched == len(word) {
				return i, false, nil
			}
			code := fibCodeword(peeked)
			if code != c.codewords[word[matched]] {
				if symbol, _ := c.symbol(code); symbol > word[matched] {
					return i, false, nil
				}
				break
			}
			off += int(code.Len)
			if matched == MaxWordLen {
				return 0, false, errBadEntry
			}
		}
		if matched > before {
			limit = fibEncode(matched)
		}
	}
}

func (c *fibCoder) decode(p *page, yield func([]byte) bool) error {
	var word []byte
	off := 0
	for range p.words {
		off += int(fibSeparator.Len)
		code := fibCodeword(bitcode.Peek(p.data, off))
		copied := fibDecode(code)
		off += int(code.Len)
		if copied > len(word) || off > 8*p.size {
			return errBadEntry
		}
		word = word[:copied]
		for peeked := bitcode.Peek(p.data, off); !fibAtEntry(peeked); peeked = bitcode.Peek(p.data, off) {
			code = fibCodeword(peeked)
			symbol, ok := c.symbol(code)
			if !ok || len(word) == MaxWordLen {
				return errBadEntry
			}
			word = append(word, symbol)
			off += int(code.Len)
		}
		if !yield(word) {
			break
		}
	}
	return nil
}
