package dictgrid

import (
	"encoding/binary"
	"sort"

	"github.com/lzscan/lzscan/internal/base/bitcode"
)

// baseline is the paper's "Huffman (char)" dictionary: both lengths count
// characters, so a search must decode every suffix to find the next entry. It
// has the same pages and decoding tables as package pom. To its advantage, it
// stops decoding at the word rather than at the end of the page, and it checks
// nothing.
type baseline struct {
	symbols *bitcode.Huffman
	copied  *bitcode.Huffman
	suffix  *bitcode.Huffman
	pages   []baselinePage
	size    int    // as if stored with the header and index of a pom file
	decoded []byte // room for any suffix
}

type baselinePage struct {
	key   string
	first int // indexes of its first word and of the next page's
	next  int
	data  []byte
}

func commonPrefix[T string | []byte](a T, b string) (n int) {
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

func newBaseline(words []string, pageSize int) *baseline {
	b := new(baseline)
	var symbols, copies, suffixes bitcode.Counts
	copied := make([]int, len(words))
	filled, longest := 0, 0
	for i, w := range words {
		if i > 0 {
			copied[i] = commonPrefix(words[i-1], w)
		}
		filled += len(w) + 1
		if i == 0 || filled > pageSize {
			b.pages = append(b.pages, baselinePage{key: w[:min(i, 1)*(copied[i]+1)], first: i})
			filled, copied[i] = len(w)+1, 0
		}
		b.pages[len(b.pages)-1].next = i + 1
		longest = max(longest, len(w))
		copies.AddNumber(copied[i])
		suffixes.AddNumber(len(w) - copied[i])
		for _, c := range []byte(w[copied[i]:]) {
			symbols[c]++
		}
	}
	b.symbols, b.copied, b.suffix = bitcode.NewHuffman(&symbols), bitcode.NewHuffman(&copies), bitcode.NewHuffman(&suffixes)
	b.decoded = make([]byte, longest)

	const headerLen, checksumLen = 21, 4
	b.size = headerLen + len(b.suffix.AppendTo(b.copied.AppendTo(b.symbols.AppendTo(nil))))
	var out bitcode.Writer
	var keys []byte // side by side in memory, as those of a pom index are
	for n := range b.pages {
		p := &b.pages[n]
		for i := p.first; i < p.next; i++ {
			b.copied.PutNumber(&out, copied[i])
			b.suffix.PutNumber(&out, len(words[i])-copied[i])
			for _, c := range []byte(words[i][copied[i]:]) {
				out.Put(b.symbols.Codewords[c])
			}
		}
		p.data = out.AppendTo(nil)
		b.size += len(p.data) + checksumLen + len(p.key)
		for _, field := range []int{len(p.data), p.next - p.first, len(p.key)} {
			b.size += len(binary.AppendUvarint(nil, uint64(field)))
		}
		p.data = append(p.data, make([]byte, bitcode.Padding)...)
		keys = append(keys, p.key...)
	}
	for n, rest := 0, string(keys); n < len(b.pages); n++ {
		p := &b.pages[n]
		p.key, rest = rest[:len(p.key)], rest[len(p.key):]
	}
	return b
}

// rank decodes each entry and then applies figure 2 of the paper to it.
func (b *baseline) rank(word string) (int64, error) {
	p := &b.pages[sort.Search(len(b.pages), func(i int) bool { return b.pages[i].key > word })-1]
	matched, off := 0, 0
	for i := p.first; i < p.next; i++ {
		copied, n := b.copied.Number(bitcode.Peek(p.data, off))
		length, m := b.suffix.Number(bitcode.Peek(p.data, off+n))
		off += n + m
		suffix := b.decoded[:length]
		for j := 0; j < len(suffix); {
			peeked := bitcode.Peek(p.data, off)
			for end := min(j+bitcode.PeekBits/bitcode.MaxLen, len(suffix)); j < end; j++ {
				suffix[j], n = b.symbols.Decode(peeked)
				peeked = peeked << (n & 63)
				off += n
			}
		}
		if copied < matched {
			break
		}
		if copied == matched {
			n := commonPrefix(suffix, word[matched:])
			matched += n
			if matched == len(word) && n == len(suffix) {
				return int64(i + 1), nil
			}
		}
	}
	return 0, nil
}
