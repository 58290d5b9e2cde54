package pom

import (
	"encoding/binary"
	"math/bits"

	"github.com/lzscan/lzscan/internal/base/bitcode"
)

// huffmanCoder writes an entry as the bits copied, the bits in the suffix and
// the suffix, each in a Huffman code of its own (section 3 of Klein and
// Shapira). Both lengths cover whole codewords. Skipping an entry costs two
// table look-ups, however long it is.
type huffmanCoder struct {
	symbols *bitcode.Huffman
	copied  *bitcode.Huffman
	suffix  *bitcode.Huffman
}

// The bits of the longest word must fit a coded number.
const _ = uint(bitcode.MaxNumber - MaxWordLen*bitcode.MaxLen)

func newHuffmanCoder(symbols *bitcode.Huffman, pages [][]string) *huffmanCoder {
	c := &huffmanCoder{symbols: symbols}
	var copied, suffixes bitcode.Counts
	for _, words := range pages {
		for i := range words {
			prefix, suffix := omit(words, i)
			copied.AddNumber(c.bitLen(prefix))
			suffixes.AddNumber(c.bitLen(suffix))
		}
	}
	c.copied, c.suffix = bitcode.NewHuffman(&copied), bitcode.NewHuffman(&suffixes)
	return c
}

func parseHuffmanCoder(model []byte) (c *huffmanCoder, rest []byte, err error) {
	c = new(huffmanCoder)
	for _, code := range []**bitcode.Huffman{&c.symbols, &c.copied, &c.suffix} {
		if *code, model, err = bitcode.ParseHuffman(model); err != nil {
			return nil, nil, err
		}
	}
	return c, model, nil
}

func (c *huffmanCoder) appendModel(dst []byte) []byte {
	return c.suffix.AppendTo(c.copied.AppendTo(c.symbols.AppendTo(dst)))
}

func (c *huffmanCoder) bitLen(s string) (n int) {
	for i := range len(s) {
		n += int(c.symbols.Codewords[s[i]].Len)
	}
	return n
}

func (c *huffmanCoder) appendPage(dst []byte, words []string) []byte {
	var w bitcode.Writer
	for i := range words {
		prefix, suffix := omit(words, i)
		c.copied.PutNumber(&w, c.bitLen(prefix))
		c.suffix.PutNumber(&w, c.bitLen(suffix))
		for j := range len(suffix) {
			w.Put(c.symbols.Codewords[suffix[j]])
		}
	}
	return w.AppendTo(dst)
}

// A huffmanEntry copies the first copied bits of the word before it, and adds
// bits start to end of its page.
type huffmanEntry struct {
	copied int
	start  int
	end    int
}

// skip passes the entries that copy more than matched bits, from entry i at
// bit off on. It returns the next one and its number, which is p.words if
// there is none, or -1 if an entry leaves the page.
func (c *huffmanCoder) skip(p *page, i, off, matched int) (huffmanEntry, int) {
	for data, pageEnd := p.data, 8*p.size; i < p.words; i++ {
		peeked := bitcode.Peek(data, off)
		copied, n := c.copied.Number(peeked)
		peeked <<= n & 63
		if n > bitcode.MaxLen {
			peeked = bitcode.Peek(data, off+n)
		}
		length, m := c.suffix.Number(peeked)
		start := off + n + m
		off = start + length
		if off > pageEnd {
			return huffmanEntry{}, -1
		}
		if copied <= matched {
			return huffmanEntry{copied, start, off}, i
		}
	}
	return huffmanEntry{}, i
}

// encode appends the padded codewords of word to dst. It also returns their
// length and that of the longest; ok is false if a byte has no codeword.
func (c *huffmanCoder) encode(dst []byte, word string) (coded []byte, length, longest int, ok bool) {
	var pending uint64 // its low length%32 bits are not in dst yet
	for i := range len(word) {
		code := c.symbols.Codewords[word[i]]
		if code.Len == 0 {
			return nil, 0, 0, false
		}
		pending = pending<<code.Len | uint64(code.Bits)
		if held := length%32 + int(code.Len); held >= 32 {
			dst = binary.BigEndian.AppendUint32(dst, uint32(pending>>(held-32)))
		}
		length += int(code.Len)
		longest = max(longest, int(code.Len))
	}
	dst = binary.BigEndian.AppendUint64(dst, pending<<(64-length%32))
	return binary.BigEndian.AppendUint64(dst, 0), length, longest, true
}

// find is figure 3 of the paper. It compares bit strings and decodes no symbol.
//
// The matched bits may end inside a codeword, which a later entry can replace
// by the right one although it copies fewer bits than were matched. So only an
// entry that falls short by more than the security margin, the word's longest
// codeword, proves the word absent.
func (c *huffmanCoder) find(p *page, word string) (int, error) {
	var buf [96]byte
	coded, length, margin, ok := c.encode(buf[:0], word)
	if !ok {
		return 0, nil
	}
	var e huffmanEntry
	for i, matched := 0, 0; ; i++ {
		if e, i = c.skip(p, i, e.end, matched); i < 0 {
			return 0, errBadEntry
		}
		if i == p.words || e.copied+margin < matched {
			return 0, nil
		}
		matched = e.copied + commonBits(coded, e.copied, p.data, e.start, min(length-e.copied, e.end-e.start))
		if matched == length {
			if e.copied+e.end-e.start > length {
				return 0, nil // the word would stand before this extension of it
			}
			return i + 1, nil
		}
	}
}

// commonBits returns how many bits agree, up to limit, from aOff and bOff on.
func commonBits(a []byte, aOff int, b []byte, bOff, limit int) int {
	for n := 0; n < limit; n += bitcode.PeekBits {
		same := bits.LeadingZeros64(bitcode.Peek(a, aOff+n) ^ bitcode.Peek(b, bOff+n))
		if same < bitcode.PeekBits {
			return min(n+same, limit)
		}
	}
	return limit
}

// floor goes beyond the paper, which gives up order because codewords are not
// in the order of their symbols. It matches whole codewords, so it needs no
// margin, and decodes the one at which an entry differs from the word.
func (c *huffmanCoder) floor(p *page, word string) (int, bool, error) {
	var e huffmanEntry
	for i, matched := 0, 0; ; i++ { // word loses its matched symbols as the search goes
		if e, i = c.skip(p, i, e.end, matched); i < 0 {
			return 0, false, errBadEntry
		}
		if i == p.words || e.copied < matched {
			return i, false, nil
		}
		for off := e.start; off < e.end; word = word[1:] {
			if word == "" {
				return i, false, nil
			}
			peeked, want := bitcode.Peek(p.data, off), c.symbols.Codewords[word[0]]
			if !want.Leads(peeked) {
				if symbol, _ := c.symbols.Decode(peeked); symbol > word[0] {
					return i, false, nil
				}
				break
			}
			off += int(want.Len)
			matched += int(want.Len)
		}
		if word == "" {
			return i + 1, true, nil
		}
	}
}

func (c *huffmanCoder) decode(p *page, yield func([]byte) bool) error {
	var word []byte
	var e huffmanEntry
	length := 0 // of word, in bits
	for i := range p.words {
		var at int
		if e, at = c.skip(p, i, e.end, length); at != i {
			return errBadEntry
		}
		for length > e.copied {
			length -= int(c.symbols.Codewords[word[len(word)-1]].Len)
			word = word[:len(word)-1]
		}
		if length != e.copied {
			return errBadEntry
		}
		for off := e.start; off < e.end; {
			symbol, n := c.symbols.Decode(bitcode.Peek(p.data, off))
			off += n
			if n == 0 || off > e.end || len(word) == MaxWordLen {
				return errBadEntry
			}
			word = append(word, symbol)
		}
		length += e.end - e.start
		if !yield(word) {
			break
		}
	}
	return nil
}
