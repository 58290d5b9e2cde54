package lzw

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"
	"sync"
	"unsafe"
)

// MaxEpochs is the most tables that a stream given to [Parse] may have. Each
// takes a kilobyte, however few its codes. A [Splitter] has no such limit.
const MaxEpochs = 1 << 15

var texts = sync.Pool{New: func() any { return new(Text) }}

// Parse parses a whole stream as one text, in memory proportional to
// len(data). It does not keep data.
func Parse(data []byte) (*Text, error) {
	sp, err := NewSplitter(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	sp.softBytes = math.MaxInt
	sp.hardBytes = math.MaxInt
	sp.maxEpochs = MaxEpochs
	s, err := sp.Next()
	switch {
	case err == io.EOF:
		return new(Text), nil
	case err != nil:
		return nil, err
	}
	t, err := s.Parse()
	if err == nil {
		if _, err = sp.Next(); err == io.EOF {
			return t, nil
		} else if err == nil {
			err = fmt.Errorf("the .Z stream clears its table more than %d times, too often to parse in one piece", MaxEpochs)
		}
	}
	t.Release()
	return nil, err
}

// Parse unpacks the codes and builds their tables. Stretches may be parsed in
// any order and at the same time, each of them once. The text is never nil:
// with a [CorruptError], it is that of the codes before the fault.
func (s *Stretch) Parse() (*Text, error) {
	if s.data == nil {
		return new(Text), errors.New("lzw: stretch parsed twice")
	}
	defer func() {
		data := s.data
		s.data = nil
		stretchBuffers.Put(&data)
	}()

	// The tables are views of tableSlots elements into slabs that all epochs
	// share. Any code can index them unchecked, and a small epoch stays small.
	first := s.firstEntry()
	codes, slots, marks := 0, 0, 0
	for _, p := range s.epochs {
		codes += p.codes
		slots += first + min(p.codes, s.headCodes())
		marks += p.codes/markBlocks + 2
	}
	t := texts.Get().(*Text)
	t.codeSlab = resize(t.codeSlab, first+codes+tableSlots)
	t.entrySlab = resize(t.entrySlab, slots+tableSlots)
	t.markSlab = resize(t.markSlab, marks)
	codeSlab, entrySlab, markSlab := t.codeSlab, t.entrySlab, t.markSlab

	for i, p := range s.epochs {
		resumed := i == 0 && s.resumed
		if p.codes == 0 || resumed && p.codes == s.headCodes() {
			continue
		}
		s.unpack(codeSlab[first:], s.data[p.dataOff:cap(s.data)], p.codes)
		codes := codeSlab[first : first+p.codes : first+p.codes]
		e := &Epoch{start: t.size, resumed: resumed}
		e.table = Table{refs: (*[tableSlots]uint16)(codeSlab), entries: (*[tableSlots]entry)(entrySlab), first: first}

		var err error
		e.head = codes[:min(len(codes), s.headCodes())]
		if good := e.table.build(e.head); good < len(e.head) {
			err = &CorruptError{
				Offset: s.origin + int64(p.dataOff+s.codeOffset(good)),
				Reason: fmt.Sprintf("code %d is not in the table yet", codes[good]),
			}
			if resumed || good == 0 {
				return t, err
			}
			e.head = codes[:good]
			codes = codes[:good]
		}
		e.table.size = first + len(e.head) - 1
		e.blocks = codes
		if resumed {
			e.blocks = codes[len(e.head):]
		}
		e.mark(markSlab[:0])
		t.epochs = append(t.epochs, e)
		t.size += e.size
		if err != nil {
			return t, err
		}
		codeSlab = codeSlab[p.codes:]
		entrySlab = entrySlab[first+len(e.head):]
		markSlab = markSlab[len(e.marks):]
	}
	return t, nil
}

// resize returns n elements of any value, in s if they fit.
func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, n+n/4)
	}
	return s[:n]
}

// unpack puts the first n codes of an epoch into dst, and rubbish after them up
// to the end of a group.
func (d dialect) unpack(dst []uint16, data []byte, n int) {
	for done, widthBits := 0, startBits; done < n; widthBits++ {
		end := min(n, d.widensAt(widthBits))
		groups := groupsOf(end - done)
		out := dst[done : done+groups*groupCodes]
		if widthBits == 16 {
			unpack16(out, data)
		} else {
			unpackNarrow(out, data, uint(widthBits))
		}
		done = end
		data = data[groups*widthBits:]
	}
}

// unpack16 is a plain copy, on a little-endian machine.
func unpack16(dst []uint16, data []byte) {
	copy(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(dst))), 2*len(dst)), data)
	if binary.NativeEndian.Uint16([]byte{1, 0}) != 1 {
		for i, code := range dst {
			dst[i] = bits.ReverseBytes16(code)
		}
	}
}

func unpackNarrow(dst []uint16, data []byte, widthBits uint) {
	w := widthBits & 15
	mask := uint16(1)<<w - 1
	for ; len(dst) >= groupCodes; dst, data = dst[groupCodes:], data[w:] {
		lo, hi := loadGroup(data, w)
		dst[0], dst[1], dst[2], dst[3] = uint16(lo)&mask, uint16(lo>>w)&mask, uint16(lo>>w>>w)&mask, uint16(lo>>w>>w>>w)&mask
		dst[4], dst[5], dst[6], dst[7] = uint16(hi)&mask, uint16(hi>>w)&mask, uint16(hi>>w>>w)&mask, uint16(hi>>w>>w>>w)&mask
	}
}

// build fills the table from an epoch's head. It returns how many codes are
// good, stopping at one that names an entry which does not exist yet.
func (t Table) build(head []uint16) int {
	entries := t.entries
	for c := range entry(literals) {
		entries[c] = 1<<lenShift | c<<firstShift | c
	}
	entries[clearCode] = 0
	if head[0] >= literals {
		return 0
	}
	prev, next := entries[head[0]], uint16(t.first)
	for i, code := range head[1:] {
		if code > next {
			return i + 1
		}
		// A code may name the entry that it completes, so that is stored twice.
		grown := prev&^0xff + 1<<lenShift
		entries[next] = grown
		prev = entries[code]
		entries[next] = grown | prev>>firstShift&0xff
		next++
	}
	return len(head)
}

// mark measures the epoch, and notes in marks where every markBlocks-th block
// starts.
func (e *Epoch) mark(marks []int64) {
	entries, blocks, size := e.table.entries, e.blocks, int64(0)
	for ; len(blocks) >= markBlocks; blocks = blocks[markBlocks:] {
		marks = append(marks, size)
		size += sumLens(entries, (*[8]uint16)(blocks)) + sumLens(entries, (*[8]uint16)(blocks[8:]))
	}
	marks = append(marks, size)
	for _, code := range blocks {
		size += int64(entries[code] >> lenShift)
	}
	e.marks = marks
	e.size = size
}

func sumLens(e *[tableSlots]entry, b *[8]uint16) int64 {
	return int64(e[b[0]]>>lenShift + e[b[1]]>>lenShift + e[b[2]]>>lenShift + e[b[3]]>>lenShift +
		e[b[4]]>>lenShift + e[b[5]]>>lenShift + e[b[6]]>>lenShift + e[b[7]]>>lenShift)
}
