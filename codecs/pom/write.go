package pom

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/lzscan/lzscan/internal/base/bitcode"
)

// Options says how to write a dictionary. The zero value gives the defaults.
type Options struct {
	// Coding is how entries are written; zero means [DefaultCoding].
	Coding Coding
	// PageSize is the size of a page's words as a list, one a line, before
	// compression; zero means [DefaultPageSize]. A longer word has a page to
	// itself. Look-up time grows with it, and the index shrinks.
	PageSize int
}

// Write writes a dictionary of words, which must be in strictly ascending order.
func Write(w io.Writer, words []string, o Options) error {
	o.Coding, o.PageSize = cmp.Or(o.Coding, DefaultCoding), cmp.Or(o.PageSize, DefaultPageSize)
	pages, err := paginate(words, o.PageSize)
	if err != nil {
		return err
	}
	c, err := newCoder(o.Coding, pages)
	if err != nil {
		return err
	}
	return writePages(w, o.Coding, c, pages)
}

// paginate checks words and cuts them into pages.
func paginate(words []string, pageSize int) (pages [][]string, err error) {
	if pageSize < 1 || pageSize > MaxPageSize {
		return nil, fmt.Errorf("page size %d is not from 1 to %d", pageSize, MaxPageSize)
	}
	first, size := 0, 0
	for i, word := range words {
		if len(word) > MaxWordLen {
			return nil, fmt.Errorf("word %.40q has %d bytes; the limit is %d", word, len(word), MaxWordLen)
		}
		if i > 0 && words[i-1] >= word {
			return nil, fmt.Errorf("words are not in strictly ascending order: %.40q follows %.40q", word, words[i-1])
		}
		size += len(word) + 1
		if size > pageSize && i > first {
			pages = append(pages, words[first:i])
			first = i
			size = len(word) + 1
		}
	}
	if first < len(words) {
		pages = append(pages, words[first:])
	}
	return pages, nil
}

// newCoder returns a coder fitted to the pages.
func newCoder(coding Coding, pages [][]string) (coder, error) {
	switch coding {
	case Plain:
		return plainCoder{}, nil
	case Huffman:
		return newHuffmanCoder(bitcode.NewHuffman(countSuffixBytes(pages)), pages), nil
	case Fibonacci:
		return newFibCoder(countSuffixBytes(pages).ByFrequency()), nil
	}
	return nil, fmt.Errorf("unknown %v", coding)
}

func countSuffixBytes(pages [][]string) *bitcode.Counts {
	counts := new(bitcode.Counts)
	for _, words := range pages {
		for i := range words {
			_, suffix := omit(words, i)
			for j := range len(suffix) {
				counts[suffix[j]]++
			}
		}
	}
	return counts
}

func writePages(w io.Writer, coding Coding, c coder, pages [][]string) error {
	index := c.appendModel([]byte{byte(coding)})
	var body []byte
	for i, words := range pages {
		// A page's key is the shortest string that is after the page before
		// and not after its own first word.
		key := ""
		if i > 0 {
			last := pages[i-1][len(pages[i-1])-1]
			key = words[0][:commonPrefix(last, words[0])+1]
		}
		start := len(body)
		body = c.appendPage(body, words)
		index = binary.LittleEndian.AppendUint32(index, checksum(body[start:]))
		index = binary.AppendUvarint(index, uint64(len(body)-start))
		index = binary.AppendUvarint(index, uint64(len(words)))
		index = binary.AppendUvarint(index, uint64(len(key)))
		index = append(index, key...)
	}
	if len(index) > maxIndexBytes {
		return fmt.Errorf("the index would take %d bytes; the limit is %d: use larger pages", len(index), maxIndexBytes)
	}
	header := binary.LittleEndian.AppendUint16([]byte(magic), version)
	header = binary.LittleEndian.AppendUint32(header, uint32(len(index)))
	header = binary.LittleEndian.AppendUint32(header, checksum(index))
	header = binary.LittleEndian.AppendUint32(header, checksum(header))
	for _, part := range [][]byte{header, index, body} {
		if _, err := w.Write(part); err != nil {
			return err
		}
	}
	return nil
}
