package termindex

import (
	"bytes"
	"context"
	"encoding/binary"
	"unicode/utf8"

	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/base/strsort"
	"github.com/lzscan/lzscan/internal/match/textmatch"
)

// An Extent is the place of an extent in the text of its shard.
type Extent struct {
	Off int64
	Len int64
}

// Collect returns the sorted terms of the middles of a shard's extents, and
// the outline of each extent. See [Joined] for the terms in the outlines.
func Collect(ctx context.Context, text []byte, extents []Extent) (words []string, outlines [][]byte, err error) {
	s := newSet()
	for _, e := range extents {
		middle, outline := split(text[e.Off:][:e.Len])
		outlines = append(outlines, bytes.Clone(outline))
		for len(middle) > 0 {
			if ctx.Err() != nil {
				return nil, nil, context.Cause(ctx)
			}
			n := min(len(middle), 4<<20)
			for n < len(middle) && (middle[n] >= utf8.RuneSelf || textmatch.IsWord(rune(middle[n]))) {
				n++
			}
			eachCandidate(middle[:n], s.addRun)
			middle = middle[n:]
		}
	}
	return s.list.Distinct(), outlines, nil
}

// Joined visits the terms that touch the ends of a source's extents, given
// their outlines in order. A term may come more than once.
func Joined(outlines [][]byte, visit func(term []byte)) {
	eachWord(bytes.Join(outlines, nil), func(_ int, word []byte) {
		if len(word) <= MaxLen {
			visit(word)
		}
	})
}

// A set gathers distinct terms, by open addressing.
type set struct {
	list strsort.List
	// A slot is 0 if free. A short ASCII term is its own slot, so that most
	// words cost one probe and no comparison. For any other, a slot holds the
	// bit isLong, 31 bits of hash, and its number in list.
	slots []uint64
	shift uint // 64 less the bits of a slot number
}

const isLong = 1 << 63

func newSet() *set { return &set{slots: make([]uint64, 1<<10), shift: 64 - 10} }

// home returns the first slot to try for the given content.
func (s *set) home(slot uint64) int {
	if slot&isLong != 0 {
		slot >>= 32
	}
	return int(slot * 0x9e3779b97f4a7c15 >> (s.shift & 63))
}

// addRun adds the terms in a run of candidate bytes.
func (s *set) addRun(run []byte) {
	if len(run) <= 8 && cap(run) >= 8 {
		if short := binary.LittleEndian.Uint64(run[:8]) & (^uint64(0) >> ((64 - 8*len(run)) & 63)); short&highBits == 0 {
			i := s.home(short)
			for ; s.slots[i] != short; i = (i + 1) & (len(s.slots) - 1) {
				if s.slots[i] == 0 {
					s.insert(i, short, run)
					return
				}
			}
			return
		}
	}
	var all byte
	for _, b := range run {
		all |= b
	}
	if all < utf8.RuneSelf {
		s.addLong(0, run)
	} else {
		eachWord(run, s.addLong)
	}
}

// addLong adds any word. If addRun has it in short form too, it is listed twice.
func (s *set) addLong(_ int, word []byte) {
	if len(word) > MaxLen {
		return
	}
	hash := isLong | xxh3.Hash(word)<<32
	i := s.home(hash)
	for ; s.slots[i] != 0; i = (i + 1) & (len(s.slots) - 1) {
		if slot := s.slots[i]; slot>>32 == hash>>32 && bytes.Equal(s.list.At(int(uint32(slot))), word) {
			return
		}
	}
	s.insert(i, hash|uint64(s.list.Len()), word)
}

func (s *set) insert(i int, slot uint64, word []byte) {
	s.slots[i] = slot
	s.list.Add(word)
	if 2*s.list.Len() < len(s.slots) {
		return
	}
	old := s.slots
	s.slots = make([]uint64, 2*len(old))
	s.shift--
	for _, slot := range old {
		if slot != 0 {
			i := s.home(slot)
			for s.slots[i] != 0 {
				i = (i + 1) & (len(s.slots) - 1)
			}
			s.slots[i] = slot
		}
	}
}
