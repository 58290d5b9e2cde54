package lz77

import (
	"math/bits"

	"github.com/lzscan/lzscan/internal/base/bitcode"
	"github.com/lzscan/lzscan/internal/base/wire"
)

// The stored form of a parse is one bit string in several Huffman codes. A phrase
// is a head, which names its kind and a small number of literals, and then the
// numbers that the head leaves open. docs/format/lz77.md has the layout.

// codingHuffman is the first byte of the stored form.
const codingHuffman = 1

// A kind says where a copy's distance comes from. Kinds below numRecent are
// places in the list of recent distances.
type kind uint8

const (
	kindRun   kind = numRecent + iota // distance 1
	kindShift                         // close to the latest distance, as after an indel
	kindFar                           // written out
	kindNone                          // no copy
	numKinds
)

const (
	numRecent = 4
	maxShift  = 1 << 10
	// A head is its kind above literalBits bits that count literals up to manyLiterals.
	literalBits  = 3
	manyLiterals = 1<<literalBits - 1
)

// A field is one of the Huffman codes, in the order in which they are stored.
type field uint8

const (
	fieldHead field = iota
	fieldLiterals
	fieldShift
	fieldFar
	fieldRunLen
	fieldNearLen
	fieldFarLen
	numFields
)

// lenField returns the code for the length of a copy of this kind.
func (k kind) lenField() field {
	return [numKinds]field{fieldNearLen, fieldNearLen, fieldNearLen, fieldNearLen,
		kindRun: fieldRunLen, kindShift: fieldNearLen, kindFar: fieldFarLen}[k]
}

// recents lists the distances last used, the latest first; 0 where there is none.
type recents [numRecent]int64

// find returns the place of distance, or numRecent.
func (r *recents) find(distance int64) int {
	i := 0
	for i < numRecent && r[i] != distance {
		i++
	}
	return i
}

// promote moves distance to the front from place i, which may be beyond the list.
func (r *recents) promote(i int, distance int64) {
	for i = min(i, numRecent-1); i > 0; i-- {
		r[i] = r[i-1]
	}
	r[0] = distance
}

// splitNumber returns the symbol for v, which gives its three leading bits and
// their place, and the count of the bits below them.
func splitNumber(v int64) (symbol byte, plainBits int) {
	plainBits = max(bits.Len64(uint64(v))-3, 0)
	return byte(plainBits<<2 + int(v>>plainBits)), plainBits
}

// spell hands put the symbols of a parse, each with the plainBits low bits of v
// that follow it.
func spell(phrases []Phrase, put func(f field, symbol byte, v int64, plainBits int)) {
	number := func(f field, v int64) {
		symbol, plainBits := splitNumber(v)
		put(f, symbol, v, plainBits)
	}
	var recent recents
	for _, p := range phrases {
		place, shift := recent.find(p.Distance), p.Distance-recent[0]
		k := kindFar
		switch {
		case p.Copy == 0:
			k = kindNone
		case p.Distance == 1:
			k = kindRun
		case place < numRecent:
			k = kind(place)
		case -maxShift <= shift && shift < maxShift:
			k = kindShift
		}
		put(fieldHead, byte(k)<<literalBits|byte(min(p.Literals, manyLiterals)), 0, 0)
		if p.Literals >= manyLiterals {
			number(fieldLiterals, p.Literals-manyLiterals)
		}
		switch k {
		case kindNone:
			continue
		case kindShift:
			number(fieldShift, shift<<1^shift>>63)
		case kindFar:
			number(fieldFar, p.Distance)
		}
		if k != kindRun {
			recent.promote(place, p.Distance)
		}
		number(k.lenField(), p.Copy)
	}
}

// AppendPhrases appends the stored form of a parse, which [DecodeText] reads. The
// parse must be one that [NewText] accepts.
func AppendPhrases(dst []byte, phrases []Phrase) []byte {
	var counts [numFields]bitcode.Counts
	spell(phrases, func(f field, symbol byte, _ int64, _ int) { counts[f][symbol]++ })
	dst = wire.AppendInt(append(dst, codingHuffman), len(phrases))
	var codes [numFields]*bitcode.Huffman
	for f := range codes {
		codes[f] = bitcode.NewHuffman(&counts[f])
		dst = codes[f].AppendTo(dst)
	}
	var w bitcode.Writer
	spell(phrases, func(f field, symbol byte, v int64, plainBits int) {
		w.Put(codes[f].Codewords[symbol])
		for plainBits > 0 {
			n := min(plainBits, 32)
			plainBits -= n
			w.Put(bitcode.Codeword{Bits: uint32(v >> plainBits & (1<<n - 1)), Len: uint8(n)})
		}
	})
	return w.AppendTo(dst)
}
