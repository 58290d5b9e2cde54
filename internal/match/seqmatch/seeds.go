package seqmatch

import (
	"encoding/binary"
	"math/bits"

	"github.com/lzscan/lzscan/internal/match/seqmatch/kernel"
)

// The seed filter serves a panel in one pass. Each probe is cut into k+1 pieces
// (pieces.go), and q letters of each piece are its key in an index. The text is
// squeezed to two bits a symbol, and the key at each position is looked up in a
// bitmap. A seed that is found is tried against the squeezed symbols around it,
// in a few word operations, before its ends are proposed.
//
// Squeezing keeps the four bases apart and makes every other symbol look like
// one of them. That can only add proposals, and lets protein use the same index.

const (
	minKeyLen = 3                // a bitmap of one word
	maxKeyLen = kernel.MaxKeyLen // a bitmap of 2 MiB

	// maxKeySpellings bounds the keys that IUPAC codes make of one piece.
	maxKeySpellings = 64

	// windowLen is how many squeezed symbols one load gives, wherever in a byte they begin.
	windowLen = 29

	seedTile = 4096 // positions that are looked up at once
	tilePad  = 64   // symbols squeezed on either side of them
)

// A seed is a piece of a probe, with the letters around it as a window of the
// text would hold them. The masks have the low bit of each symbol.
type seed struct {
	window  uint64
	literal uint64 // the letters of the window that match one symbol only
	whole   uint64 // those of them that are in the piece
	probe   int32
	toEnd   int32 // from the key's first letter to the pattern's end
	toKey   int32 // from the window's first symbol to the key's
}

type seedIndex struct {
	level   kernel.Level
	present []uint64 // a bit for each key
	before  []uint32 // by word of present: how many keys are in the words before it
	starts  []uint32 // by the rank of a key: where its seeds are in lists
	lists   []uint32 // indexes of seeds
	seeds   []seed
	longest int // pattern length
}

func newSeedIndex(m *Matcher, ids []int32, keyLen int, level kernel.Level) *seedIndex {
	x := &seedIndex{level: level, seeds: make([]seed, 0, len(ids)*(m.k+1))}
	var (
		cuts []piece
		keys []uint32
		ends = make([]int, 0, cap(x.seeds)) // by seed: where its keys end
	)
	for _, id := range ids {
		p := &m.probes[id]
		x.longest = max(x.longest, len(p.letters))
		cuts = m.cut(cuts, p, m.k+1)
		for _, whole := range cuts {
			key := m.narrow(p, whole, keyLen, maxKeySpellings)
			keys = appendKeys(keys, m.alphabet, p.letters[key.lo:key.hi], keyLen)
			ends = append(ends, len(keys))
			x.seeds = append(x.seeds, m.newSeed(id, whole, key))
		}
	}

	x.present = make([]uint64, 1<<(2*keyLen)/64)
	for _, key := range keys {
		x.present[key>>6] |= 1 << (key & 63)
	}
	x.before = make([]uint32, len(x.present))
	distinct := 0
	for i, w := range x.present {
		x.before[i] = uint32(distinct)
		distinct += bits.OnesCount64(w)
	}
	x.starts = make([]uint32, distinct+1)
	for _, key := range keys {
		x.starts[x.rank(key)]++
	}
	for i := range distinct {
		x.starts[i+1] += x.starts[i]
	}
	x.lists = make([]uint32, len(keys))
	at := 0
	for i, end := range ends {
		for ; at < end; at++ {
			start := &x.starts[x.rank(keys[at])]
			*start--
			x.lists[*start] = uint32(i)
		}
	}
	return x
}

// rank returns how many keys of the index are smaller than key.
func (x *seedIndex) rank(key uint32) int {
	return int(x.before[key>>6]) + bits.OnesCount64(x.present[key>>6]&(1<<(key&63)-1))
}

// appendKeys appends every key that begins with a match of the letters.
func appendKeys(keys []uint32, a *alphabet, letters []byte, keyLen int) []uint32 {
	first := len(keys)
	keys = append(keys, 0)
	for i := range keyLen {
		if i < len(letters) && a.class[letters[i]] != 0 {
			for j := first; j < len(keys); j++ {
				keys[j] |= uint32(kernel.Code(letters[i])) << (2 * i)
			}
			continue
		}
		code := byte('N')
		if i < len(letters) {
			code = letters[i]
		}
		old := keys[first:]
		for symbol := range dna.matching(code) {
			for _, key := range old {
				keys = append(keys, key|uint32(kernel.Code(symbol))<<(2*i))
			}
		}
		keys = append(keys[:first], keys[first+len(old):]...)
	}
	return keys
}

// triesAround reports whether a seed is tried with the letters around its
// piece. With more errors, a window lets too much through to pay for that.
func (m *Matcher) triesAround() bool {
	return m.k <= kernel.MaxDrift || !m.edits && m.k <= windowLen/3
}

// windowErrors returns the errors and the drift that a seed's window is allowed.
func (m *Matcher) windowErrors() (k, drift int) {
	if m.triesAround() {
		return m.k, m.drift()
	}
	return 0, 0
}

func (m *Matcher) newSeed(id int32, whole, key piece) seed {
	letters := m.probes[id].letters
	_, margin := m.windowErrors()
	room := windowLen - 2*margin
	lo := max(0, min(key.lo, len(letters)-room))
	s := seed{probe: id, toEnd: int32(len(letters) - key.lo), toKey: int32(margin + key.lo - lo)}
	for i := lo; i < min(len(letters), lo+room); i++ {
		if m.alphabet.class[letters[i]] == 0 {
			continue
		}
		shift := 2 * (margin + i - lo)
		s.window |= kernel.Code(letters[i]) << shift
		s.literal |= 1 << shift
		if whole.lo <= i && i < whole.hi {
			s.whole |= 1 << shift
		}
	}
	if !m.triesAround() {
		s.literal = s.whole
	}
	return s
}

// A seedScan holds the buffers of the seed filter.
type seedScan struct {
	squeezed [(seedTile + 2*tilePad) / 4]byte
	found    [seedTile / 64]uint64

	batch kernel.Batch
	seeds [kernel.BatchLen]uint32 // of the batch
	at    [kernel.BatchLen]int32  // the text positions of their keys
}

// filter proposes the ends at which a seeded probe may have a hit.
func (x *seedIndex) filter(s *Scanner) {
	b := s.seedScan
	mask := uint32(64*len(x.present) - 1)
	n := uint(0)
	for tile := max(0, s.from-x.longest-s.m.drift()); tile < len(s.text); tile += seedTile {
		found := b.found[:(min(seedTile, len(s.text)-tile)+63)/64]
		x.squeeze(b.squeezed[:(64*len(found)+2*tilePad)/4], s.text, tile-tilePad)
		x.level.LookUp(found, b.squeezed[tilePad/4:], x.present)
		for w, positions := range found {
			for ; positions != 0; positions &= positions - 1 {
				i := 64*w + bits.TrailingZeros64(positions)
				rank := x.rank(uint32(b.window(i)) & mask)
				for _, index := range x.lists[x.starts[rank]:x.starts[rank+1]] {
					seed, slot := &x.seeds[index], n%kernel.BatchLen
					b.batch.Text[slot] = b.window(i - int(seed.toKey))
					b.batch.Letters[slot], b.batch.Literal[slot], b.batch.Whole[slot] = seed.window, seed.literal, seed.whole
					b.seeds[slot], b.at[slot] = index, int32(tile+i)
					n++
					if n%kernel.BatchLen == 0 {
						x.try(s, kernel.BatchLen)
					}
				}
			}
		}
	}
	if n%kernel.BatchLen > 0 {
		x.try(s, int(n%kernel.BatchLen))
	}
}

// window returns the squeezed symbols from position i of the tile on.
func (b *seedScan) window(i int) uint64 {
	i += tilePad
	return binary.LittleEndian.Uint64(b.squeezed[i>>2:]) >> (i & 3 * 2)
}

// try proposes the ends of those of the batch's first n seeds that fit their windows.
func (x *seedIndex) try(s *Scanner, n int) {
	b, drift := s.seedScan, s.m.drift()
	windowK, windowDrift := s.m.windowErrors()
	for fit := x.level.Try(&b.batch, n, windowK, windowDrift); fit != 0; fit &= fit - 1 {
		slot := bits.TrailingZeros64(fit)
		seed, at := &x.seeds[b.seeds[slot]], int(b.at[slot])
		end := at + int(seed.toEnd)
		s.propose(seed.probe, max(at+1, end-drift), end+drift, at+1)
	}
}

// squeeze fills dst with the text from position at on. What lies outside the text is arbitrary.
func (x *seedIndex) squeeze(dst, text []byte, at int) {
	const unit = kernel.SqueezeUnit
	for len(dst) > 0 && at < len(text) {
		var padded [unit]byte
		source := padded[:]
		if at >= 0 && at+unit <= len(text) {
			source = text[at : at+min(4*len(dst), (len(text)-at)/unit*unit)]
		} else if at > -unit {
			copy(padded[max(0, -at):], text[max(0, at):])
		}
		x.level.Squeeze(dst, source)
		dst = dst[len(source)/4:]
		at += len(source)
	}
}
