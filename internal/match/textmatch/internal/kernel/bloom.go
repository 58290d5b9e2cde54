package kernel

import "math/bits"

// The shape of a Bloom.
const (
	BloomKeyLen = 8 // the most bytes in a key
	MaxStride   = 4
)

const (
	// The assembly repeats the hash.
	bloomHash1, bloomHash2 = 0x9E3779B1, 0x85EBCA6B

	// A filter has two words a key for as long as they fit in a second-level
	// cache, and never less than a word for every four keys.
	minBloomBits    = 10
	cachedBloomBits = 16
)

// A Bloom finds where one of very many keys of the same length may start, by
// hashing the text at every stride-th offset. A key sets three bits of one word.
type Bloom struct {
	words   []uint32
	ignored uint64 // bits of 8 text bytes that are set before hashing
	shift   uint64 // 32 - log2(len(words))
	stride  int
}

// NewBloom makes a filter for about n keys of keyLen bytes. The stride is 1, 2
// or 4. With fold, bytes that differ only in bit 5 are alike.
func NewBloom(n, keyLen, stride int, fold bool) *Bloom {
	keyBits := bits.Len(uint(n))
	size := max(min(keyBits+1, cachedBloomBits), keyBits-2, minBloomBits)
	f := &Bloom{words: make([]uint32, 1<<size), ignored: ^uint64(0) << (8 * keyLen), shift: uint64(32 - size), stride: stride}
	if fold {
		f.ignored |= 0x20 * lowBits
	}
	return f
}

// Hash returns the hash of the key at the start of text.
func (f *Bloom) Hash(text []byte) uint32 {
	if len(text) < BloomKeyLen {
		var padded [BloomKeyLen]byte
		copy(padded[:], text)
		text = padded[:]
	}
	return hash(word(text, 0) | f.ignored)
}

func hash(key uint64) uint32 {
	h := uint32(key) * bloomHash1
	return (h ^ h>>15 + uint32(key>>32)) * bloomHash2
}

func bitsOf(h uint32) uint32 { return 1<<(h&31) | 1<<(h>>5&31) | 1<<(h>>10&31) }

// Add adds the key that has hash h.
func (f *Bloom) Add(h uint32) { f.words[h>>f.shift] |= bitsOf(h) }

// Index returns the first offset from+i*stride below to at which a key may
// start, and the hash there. The offset is at least to if there is none.
func (f *Bloom) Index(text []byte, from, to int) (int, uint32) {
	if last := min(to, len(text)-block-BloomKeyLen); vectors && from < last {
		from = f.skip(text, from, last)
	}
	for from = f.skipPortable(text, from, to); from < to; from += f.stride {
		if h := f.Hash(text[from:]); bitsOf(h)&^f.words[h>>f.shift] == 0 {
			return from, h
		}
	}
	return from, 0
}

// skipPortable steps over offsets at which no key starts. It stops early at the
// end of the text.
func (f *Bloom) skipPortable(text []byte, from, to int) int {
	words, ignored, shift, stride := f.words, f.ignored, f.shift&31, f.stride
	for to = min(to, len(text)-BloomKeyLen); from < to; from += stride {
		if h := hash(word(text, from) | ignored); bitsOf(h)&^words[h>>shift] == 0 {
			break
		}
	}
	return from
}
