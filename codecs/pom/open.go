package pom

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync/atomic"

	"github.com/lzscan/lzscan/internal/base/bitcode"
)

// cacheBytes bounds the coded pages that a Dict keeps in memory.
const cacheBytes = 16 << 20

// A Dict is an open dictionary. It is safe for concurrent use.
type Dict struct {
	r      io.ReaderAt
	coding Coding
	coder  coder
	words  int64
	pages  []pageInfo
	cache  []atomic.Pointer[cachedPage] // page i is in slot i % len(cache), if anywhere
}

// pageInfo is what the index says of a page.
type pageInfo struct {
	key      string // after every earlier word, and not after the page's first
	off      int64
	before   int64 // words in earlier pages
	size     int32
	words    int32
	checksum uint32
}

type cachedPage struct {
	page
	number int
}

// Open opens the dictionary that fills the first size bytes of r. It reads
// the header and the index; pages are read, and checked, as queries need them.
func Open(r io.ReaderAt, size int64) (*Dict, error) {
	index, err := readIndex(r, size)
	if err != nil {
		return nil, err
	}
	d := &Dict{r: r}
	end, err := d.parseIndex(index)
	if err != nil {
		return nil, fmt.Errorf("%w: index: %w", ErrCorrupt, err)
	}
	if end != size {
		return nil, fmt.Errorf("%w: it has %d bytes and should have %d", ErrCorrupt, size, end)
	}
	largest := int32(1)
	for _, p := range d.pages {
		largest = max(largest, p.size)
	}
	d.cache = make([]atomic.Pointer[cachedPage], min(len(d.pages), int(cacheBytes/largest)))
	return d, nil
}

// readIndex checks the header and returns the checked index.
func readIndex(r io.ReaderAt, size int64) ([]byte, error) {
	header := make([]byte, min(max(size, 0), int64(headerLen)))
	if err := readFull(r, header, 0); err != nil {
		return nil, err
	}
	if !strings.HasPrefix(string(header), magic) {
		return nil, ErrFormat
	}
	le := binary.LittleEndian
	if len(header) < headerLen || checksum(header[:headerLen-4]) != le.Uint32(header[headerLen-4:]) {
		return nil, fmt.Errorf("%w: the header fails its checksum", ErrCorrupt)
	}
	fields := header[len(magic):]
	if v := le.Uint16(fields); v > version {
		return nil, fmt.Errorf("%w: it is version %d and this lzscan reads up to %d; upgrade lzscan", ErrNewer, v, version)
	}
	indexLen := int64(le.Uint32(fields[2:]))
	if indexLen == 0 || indexLen > min(maxIndexBytes, size-int64(headerLen)) {
		return nil, fmt.Errorf("%w: an index of %d bytes in a file of %d", ErrCorrupt, indexLen, size)
	}
	index := make([]byte, indexLen)
	if err := readFull(r, index, int64(headerLen)); err != nil {
		return nil, err
	}
	if checksum(index) != le.Uint32(fields[6:]) {
		return nil, fmt.Errorf("%w: the index fails its checksum", ErrCorrupt)
	}
	return index, nil
}

// parseIndex fills in d and returns the offset at which its last page ends.
func (d *Dict) parseIndex(index []byte) (end int64, err error) {
	end = int64(headerLen + len(index))
	d.coding = Coding(index[0])
	index = index[1:]
	switch d.coding {
	case Plain:
		d.coder = plainCoder{}
	case Huffman:
		d.coder, index, err = parseHuffmanCoder(index)
	case Fibonacci:
		d.coder, index, err = parseFibCoder(index)
	default:
		err = fmt.Errorf("unknown %v", d.coding)
	}
	if err != nil {
		return 0, err
	}
	keys := string(index) // one copy serves every key
	for off := 0; off < len(index); {
		p := pageInfo{off: end, before: d.words}
		ok := off+4 <= len(index)
		if ok {
			p.checksum = binary.LittleEndian.Uint32(index[off:])
			off += 4
		}
		field := func(limit uint64) int32 {
			n, size := binary.Uvarint(index[off:])
			ok = ok && size > 0 && n <= limit
			if !ok {
				return 0
			}
			off += size
			return int32(n)
		}
		p.size, p.words = field(maxPageBytes), field(MaxPageSize)
		keyLen := int(field(MaxWordLen))
		if !ok || p.words == 0 || int64(p.words) > 4*int64(p.size) || off+keyLen > len(index) {
			return 0, fmt.Errorf("page %d has a malformed entry", len(d.pages))
		}
		p.key = keys[off : off+keyLen]
		off += keyLen
		if n := len(d.pages); n == 0 && p.key != "" || n > 0 && p.key <= d.pages[n-1].key {
			return 0, fmt.Errorf("page %d is out of order", n)
		}
		d.pages = append(d.pages, p)
		d.words += int64(p.words)
		end += int64(p.size)
	}
	return end, nil
}

// page returns page i, checked.
func (d *Dict) page(i int) (*page, error) {
	slot := &d.cache[i%len(d.cache)]
	if p := slot.Load(); p != nil && p.number == i {
		return &p.page, nil
	}
	info := &d.pages[i]
	data := make([]byte, info.size+bitcode.Padding)
	if err := readFull(d.r, data[:info.size], info.off); err != nil {
		return nil, err
	}
	if checksum(data[:info.size]) != info.checksum {
		return nil, d.damaged(i, errors.New("wrong checksum"))
	}
	p := &cachedPage{page{data: data, size: int(info.size), words: int(info.words)}, i}
	slot.Store(p)
	return &p.page, nil
}

func (d *Dict) damaged(page int, cause error) error {
	return fmt.Errorf("%w: page %d at byte %d: %w", ErrCorrupt, page, d.pages[page].off, cause)
}

func readFull(r io.ReaderAt, dst []byte, off int64) error {
	n, err := r.ReadAt(dst, off)
	switch {
	case n == len(dst):
		return nil
	case errors.Is(err, io.EOF):
		return fmt.Errorf("%w: it ends at byte %d", ErrCorrupt, off+int64(n))
	}
	return fmt.Errorf("reading dictionary at byte %d: %w", off, err)
}
