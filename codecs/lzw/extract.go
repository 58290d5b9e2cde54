package lzw

// Turning blocks back into bytes, in two ways.
//
// A short read unfolds its blocks: it follows references, one byte a step, from
// right to left, and touches nothing else. A long read first spells the table
// out. Every entry occurs in the text of the epoch's head, so that text serves
// as the dictionary, and a block is then one copy of 16 bytes or so.

import (
	"errors"
	"io"
	"slices"
	"sort"
	"sync"
	"unsafe"
)

const (
	// Spelling an entry costs about as much as unfolding one byte. So a table is
	// spelt once short reads have cost that much, and sooner for a long read,
	// which others tend to follow.
	entriesPerByteRead = 8
	// maxMeanLen bounds a spelling, to 8 MiB for a full table. Only long runs of
	// a short period go beyond it, and they are unfolded.
	maxMeanLen = 128

	batchBlocks = 128
	copyBytes   = 16  // a block is copied in steps of this, overshooting its end
	longEntry   = 255 // stands for any greater length in a spelling's places
)

// A spelling is a table with its strings written out.
type spelling struct {
	dict   []byte   // each literal, then the text of the head, then slack
	places []uint32 // for each code: its offset in dict << 8 | its length
}

var spellings = sync.Pool{New: func() any { return new(spelling) }}

// Decode appends the whole text to dst.
func (t *Text) Decode(dst []byte) []byte {
	n := len(dst)
	dst = slices.Grow(dst, int(t.size))[:n+int(t.size)]
	for _, e := range t.epochs {
		e.read(dst[n+int(e.start):][:e.size], 0)
	}
	return dst
}

// ReadAt implements [io.ReaderAt]. It takes time in proportion to the blocks
// that it touches.
func (t *Text) ReadAt(p []byte, off int64) (int, error) {
	if off < 0 {
		return 0, errors.New("lzw: negative offset")
	}
	i := sort.Search(len(t.epochs), func(i int) bool { return t.epochs[i].start+t.epochs[i].size > off })
	done := 0
	for ; done < len(p); i++ {
		if i == len(t.epochs) {
			return done, io.EOF
		}
		e := t.epochs[i]
		from := off + int64(done) - e.start
		n := int(min(int64(len(p)-done), e.size-from))
		e.read(p[done:done+n], from)
		done += n
	}
	return done, nil
}

// read fills p from the epoch's byte off.
func (e *Epoch) read(p []byte, off int64) {
	s := e.spelling.Load()
	if s == nil && (len(p) >= len(e.head)/entriesPerByteRead || e.unfolded.Add(int64(len(p))) >= int64(len(e.head))) {
		e.spellOnce.Do(e.spell)
		s = e.spelling.Load()
	}
	if s != nil && !e.resumed {
		if head := s.dict[literals : len(s.dict)-copyBytes]; off < int64(len(head)) {
			n := copy(p, head[off:])
			p = p[n:]
			off += int64(n)
		}
	}
	if len(p) == 0 {
		return
	}
	block, start := e.locate(off)
	blocks := e.blocks[block:]
	for skip := int(off - start); len(p) > 0; skip = 0 {
		code := blocks[0]
		n := min(len(p), e.table.Len(code)-skip)
		if s == nil {
			e.table.unfold(p[:n], code, skip)
			p = p[n:]
			blocks = blocks[1:]
			continue
		}
		copy(p[:n], s.dict[int(s.places[code]>>8)+skip:])
		p, blocks = s.copyBlocks(p[n:], blocks[1:])
	}
}

// unfold fills p with the string of code, from its byte skip on.
func (t Table) unfold(p []byte, code uint16, skip int) {
	for range t.Len(code) - skip - len(p) {
		code = t.refs[code]
	}
	for i := len(p) - 1; i >= 0; i-- {
		p[i] = byte(t.entries[code])
		code = t.refs[code]
	}
}

// copyBlocks decodes blocks into p until one is long or p is nearly full, and
// returns what is left of both.
//
// The places of a batch are fetched first, so that the address of a store never
// hangs on a cache miss.
func (s *spelling) copyBlocks(p []byte, blocks []uint16) ([]byte, []uint16) {
	var fetched [batchBlocks]uint32
	for len(blocks) > 0 && len(p) > longEntry+copyBytes {
		batch := fetched[:min(len(blocks), len(p)/copyBytes, batchBlocks)]
		places := s.places
		for i, code := range blocks[:len(batch)] {
			batch[i] = places[code]
		}
		done, n := copyPlaces(p, s.dict, batch)
		p = p[n:]
		blocks = blocks[done:]
		if done < len(batch) {
			break
		}
	}
	return p, blocks
}

// copyPlaces returns how many places it has copied, and how many bytes. p must
// have copyBytes for each place.
func copyPlaces(p, dict []byte, places []uint32) (int, uint) {
	at, spare := uint(0), uint(len(p)-len(places)*copyBytes)
	for i, place := range places {
		from, n := uint(place>>8), uint(place&0xff)
		copyStep(p, at, dict, from)
		if n > copyBytes {
			if n == longEntry || n > spare {
				return i, at
			}
			spare -= n
			for j := uint(copyBytes); j < n; j += copyBytes {
				copyStep(p, at+j, dict, from+j)
			}
		}
		at += n
	}
	return len(places), at
}

// copyStep copies copyBytes without a bounds check. The callers know the lengths
// of all blocks beforehand, and a spelling ends with that much slack.
func copyStep(dst []byte, at uint, src []byte, from uint) {
	to := unsafe.Add(unsafe.Pointer(unsafe.SliceData(dst)), at)
	*(*[copyBytes]byte)(to) = *(*[copyBytes]byte)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(src)), from))
}

// headLen returns the length of the text of the epoch's head.
func (e *Epoch) headLen() int64 {
	size, rest := int64(0), e.head
	if !e.resumed {
		m := len(rest) / markBlocks
		size = e.marks[m]
		rest = rest[m*markBlocks:]
	}
	for _, code := range rest {
		size += int64(e.table.Len(code))
	}
	return size
}

// spell sets e.spelling, unless it would be too large.
func (e *Epoch) spell() {
	size := e.headLen()
	if size > maxMeanLen*int64(len(e.head)) {
		return
	}
	s := spellings.Get().(*spelling)
	s.dict = resize(s.dict, literals+int(size)+copyBytes)
	s.places = resize(s.places, e.table.size+1)
	dict, places := s.dict, s.places
	for c := range literals {
		dict[c], places[c] = byte(c), uint32(c)<<8|1
	}
	at, next := uint(literals), e.table.first
	for _, code := range e.head {
		place := places[code]
		from, n := uint(place>>8), uint(place&0xff)
		if from+n > at || n == longEntry {
			// The entry may end with the first byte of this very block.
			n = uint(e.table.Len(code))
			dict[at] = dict[from]
		}
		copyStep(dict, at, dict, from)
		for j := uint(copyBytes); j < n; j += copyBytes {
			copyStep(dict, at+j, dict, from+j)
		}
		places[next] = uint32(at)<<8 | uint32(min(n+1, longEntry))
		at += n
		next++
	}
	e.spelling.Store(s)
}
