package pom

import "encoding/binary"

// plainCoder writes an entry as two varints, the bytes copied and the bytes in
// the suffix, and then the suffix.
//
// Its search is figure 2 of Klein and Shapira, with two corrections: an entry
// ends the search when it is after the word, not before it, and wherever the
// two first differ; and an entry that the word is only a prefix of is no match.
type plainCoder struct{}

func (plainCoder) appendModel(dst []byte) []byte { return dst }

func (plainCoder) appendPage(dst []byte, words []string) []byte {
	for i := range words {
		prefix, suffix := omit(words, i)
		dst = binary.AppendUvarint(dst, uint64(len(prefix)))
		dst = binary.AppendUvarint(dst, uint64(len(suffix)))
		dst = append(dst, suffix...)
	}
	return dst
}

// plainEntry reads the entry at off, whose suffix is p.data[start:end]. A
// malformed entry ends past the page.
func plainEntry(p *page, off int) (copied, start, end int) {
	var lengths [2]int
	for i := range lengths {
		n, size := binary.Uvarint(p.data[off:p.size])
		if size <= 0 || n > MaxWordLen {
			return 0, 0, p.size + 1
		}
		lengths[i], off = int(n), off+size
	}
	return lengths[0], off, off + lengths[1]
}

func (c plainCoder) find(p *page, word string) (int, error) { return exactly(c.floor(p, word)) }

func (plainCoder) floor(p *page, word string) (int, bool, error) {
	data := p.data
	matched, off := 0, 0 // the entry before off is before word, and shares matched bytes with it
	for i := range p.words {
		copied, length := int(data[off]), int(data[off+1])
		start := off + 2
		if copied|length < 0x80 {
			off = start + length
		} else {
			copied, start, off = plainEntry(p, off)
		}
		switch {
		case off > p.size:
			return 0, false, errBadEntry
		case copied > matched:
			continue
		case copied < matched:
			return i, false, nil
		}
		suffix := data[start:off]
		n := commonPrefix(suffix, word[matched:])
		matched += n
		if n == len(suffix) {
			if matched == len(word) {
				return i + 1, true, nil
			}
		} else if matched == len(word) || suffix[n] > word[matched] {
			return i, false, nil
		}
	}
	return p.words, false, nil
}

func (plainCoder) decode(p *page, yield func([]byte) bool) error {
	var word []byte
	off := 0
	for range p.words {
		copied, start, end := plainEntry(p, off)
		if end > p.size || copied > len(word) || copied+end-start > MaxWordLen {
			return errBadEntry
		}
		word = append(word[:copied], p.data[start:end]...)
		off = end
		if !yield(word) {
			break
		}
	}
	return nil
}
