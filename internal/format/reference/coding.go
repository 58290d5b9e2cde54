package reference

// Phrases are stored in pages, which are decoded on all cores. A page is a bit
// string in several Huffman codes. A phrase is a head, which names its kind and a
// small number of literals, and then the numbers that the head leaves open.

import (
	"math/bits"
	"sort"

	"github.com/lzscan/lzscan/internal/base/bitcode"
	"github.com/lzscan/lzscan/internal/base/wire"
)

const pagePhrases = 1 << 13

// A kind says where a copy's diagonal comes from. Kinds below numRecent are places
// in the list of recent diagonals.
type kind uint8

const (
	kindRun       kind = numRecent + iota
	kindShift          // close to the latest diagonal, as after an indel
	kindFar            // the distance to the source is written out
	kindFarMirror      // the same, to a mirrored source
	kindKin            // it takes the phrase's start to that of an earlier phrase, as for a known variant
	kindKinMirror
	kindNone // no copy
	numKinds
)

const (
	numRecent = 4
	maxShift  = 1 << 10

	// A head is its kind above headBits bits: the number of literals, or one of these.
	headBits     = 4
	manyLiterals = 7 // or more
	overlapping  = 8 // no literals, and the copy overlaps its junction
)

// A field is one of the Huffman codes, in the order in which they are stored.
type field uint8

const (
	fieldHead field = iota
	fieldLiterals
	fieldShift
	fieldFar
	fieldKin
	fieldRunLen
	fieldNearLen
	fieldFarLen
	numFields
)

// valueField returns the code for the number that gives a diagonal of this kind,
// which must be from kindShift to kindKinMirror.
func (k kind) valueField() field {
	return [...]field{fieldShift, fieldFar, fieldFar, fieldKin, fieldKin}[k-kindShift]
}

// lenField returns the code for the length of a copy of this kind.
func (k kind) lenField() field {
	switch {
	case k == kindRun:
		return fieldRunLen
	case k <= kindShift:
		return fieldNearLen
	}
	return fieldFarLen
}

// recents lists the diagonals last used, the latest first; run where there is none.
type recents [numRecent]diagonal

// find returns the place of d, or numRecent.
func (r *recents) find(d diagonal) int {
	i := 0
	for i < numRecent && r[i] != d {
		i++
	}
	return i
}

// promote moves d to the front from place i, which may be beyond the list.
func (r *recents) promote(i int, d diagonal) {
	for i = min(i, numRecent-1); i > 0; i-- {
		r[i] = r[i-1]
	}
	r[0] = d
}

// A speller takes the symbols of a page, each with the plainBits low bits of v that follow it.
type speller func(f field, symbol byte, v int64, plainBits int)

// number spells v as a symbol, which gives its three leading bits and their place,
// and then the bits below them.
func (put speller) number(f field, v int64) {
	plainBits := max(bits.Len64(uint64(v))-3, 0)
	put(f, byte(plainBits<<2+int(v>>plainBits)), v, plainBits)
}

// A description is how a phrase's diagonal is stored.
type description struct {
	kind  kind
	value int64
}

// describe returns the shortest description of the copy of phrases[i].
func describe(phrases []phrase, i int, recent *recents) description {
	p := &phrases[i]
	d := p.diagonal
	switch {
	case p.copyOff() == phrases[i+1].start:
		return description{kind: kindNone}
	case d == run:
		return description{kind: kindRun}
	}
	place, shift := recent.find(d), int64(d-recent[0])
	recent.promote(place, d)
	if place < numRecent {
		return description{kind: kind(place)}
	}
	if -maxShift <= shift && shift < maxShift {
		return description{kindShift, shift<<1 ^ shift>>63}
	}
	var mirrored kind
	if d.mirrored() {
		mirrored = 1
	}
	source := d.source(p.start)
	kin := sort.Search(i, func(j int) bool { return phrases[j].start >= source })
	if kin < i && phrases[kin].start == source {
		return description{kindKin + mirrored, int64(i - kin)}
	}
	return description{kindFar + mirrored, p.copyOff() - d.source(p.copyOff())}
}

// appendPhrases appends the stored form of the phrases from first on. The last of
// phrases only marks the end.
func appendPhrases(dst []byte, phrases []phrase, first int) []byte {
	count := len(phrases) - 1 - first
	descriptions := make([]description, count)
	var recent recents
	for i := range descriptions {
		if i%pagePhrases == 0 {
			recent = recents{}
		}
		descriptions[i] = describe(phrases, first+i, &recent)
	}
	for page := first + pagePhrases; page < first+count; page += pagePhrases {
		from, to := &phrases[page-pagePhrases], &phrases[page]
		dst = wire.AppendInt(dst, to.start-from.start)
		dst = wire.AppendInt(dst, to.poolOff-from.poolOff)
	}
	return appendPages(dst, count, int(numFields), func(i int, put speller) {
		p, d := &phrases[first+i], descriptions[i]
		low := byte(min(p.literals, manyLiterals))
		if p.before == overlap {
			low = overlapping
		}
		put(fieldHead, byte(d.kind)<<headBits|low, 0, 0)
		if low == manyLiterals {
			put.number(fieldLiterals, int64(p.literals)-manyLiterals)
		}
		if d.kind == kindNone {
			return
		}
		if d.kind >= kindShift {
			put.number(d.kind.valueField(), d.value)
		}
		put.number(d.kind.lenField(), phrases[first+i+1].start-p.copyOff())
	})
}

// The codes of the shortcuts. One after a junction that follows from the one before it is stored as goesOn.
const (
	fieldBefore field = iota
	fieldAfter
	numShortcutFields

	goesOn = 1
)

// appendShortcuts appends the stored form of the shortcuts of some phrases.
func appendShortcuts(dst []byte, phrases []phrase) []byte {
	return appendPages(dst, len(phrases), int(numShortcutFields), func(i int, put speller) {
		p := &phrases[i]
		if p.before == overlap {
			return
		}
		put.number(fieldBefore, int64(p.before))
		if p.before.exists() && p.after == p.before.across(p.literals) {
			put.number(fieldAfter, goesOn)
		} else {
			put.number(fieldAfter, int64(p.after))
		}
	})
}

// appendPages appends the codes for count items that spell spells, and their pages.
func appendPages(dst []byte, count, fields int, spell func(i int, put speller)) []byte {
	counts := make([]bitcode.Counts, fields)
	for i := range count {
		spell(i, func(f field, symbol byte, _ int64, _ int) { counts[f][symbol]++ })
	}
	codes := make([]*bitcode.Huffman, fields)
	for f := range codes {
		codes[f] = bitcode.NewHuffman(&counts[f])
		dst = codes[f].AppendTo(dst)
	}
	var w bitcode.Writer
	put := func(f field, symbol byte, v int64, plainBits int) {
		w.Put(codes[f].Codewords[symbol])
		for plainBits > 0 {
			n := min(plainBits, 24)
			plainBits -= n
			w.Put(bitcode.Codeword{Bits: uint32(v >> plainBits & (1<<n - 1)), Len: uint8(n)})
		}
	}
	for lo := 0; lo < count; lo += pagePhrases {
		for i := lo; i < min(lo+pagePhrases, count); i++ {
			spell(i, put)
		}
		dst = wire.AppendBytes(dst, w.AppendTo(nil))
	}
	return dst
}
