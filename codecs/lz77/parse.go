package lz77

import (
	"math"
	"slices"
)

// Options tunes [Parse]. The zero value suits genomes.
type Options struct {
	// MinCopy is the length of the shortest copy to take. With 0 it is 32 symbols,
	// or 20 for a run and for a copy that resumes a recent one. New sources are
	// found by seeds of 20 symbols, whatever the value.
	MinCopy int
}

const (
	// On 16 bacteria, 24 and 12 save 2% of the bytes, but make a quarter more
	// phrases, each of which a search pays for.
	defaultMinCopy   = 32
	defaultMinResume = 20
	// A match that is too short to take is found again at its next seed, so the
	// search takes any of this length, and those below MinCopy are dropped after it.
	maxMinCopy = 256
)

// Parse splits text into phrases, in linear time. The result depends on the
// arguments alone. It is made for collections of similar sequences: where a copy
// breaks off it looks for a closer relative, so that a sequence takes about one
// phrase for each difference from the most similar one before it.
//
// Beside the phrases it needs up to 450 MiB, and a few MiB for most collections.
// A text of 2 GiB or more is parsed in independent pieces.
func Parse(text []byte, opt Options) []Phrase {
	return parsePieces(text, opt, math.MaxInt32)
}

func parsePieces(text []byte, opt Options, pieceLen int) []Phrase {
	var phrases []Phrase
	for piece := range slices.Chunk(text, pieceLen) {
		p := parser{text: piece, minCopy: defaultMinCopy, minResume: defaultMinResume,
			meanLen: 16 * minKinLen << meanShift, seeds: newSeedIndex(len(piece)), breaks: newBreakIndex(len(piece))}
		if opt.MinCopy > 0 {
			p.minCopy = min(opt.MinCopy, maxMinCopy)
			p.minResume = p.minCopy
		}
		for p.search() {
			p.take()
		}
		phrases = slices.Grow(phrases, len(p.copies)+1)
		var end int32
		for _, c := range p.copies {
			if int(c.end-c.start) >= opt.MinCopy {
				phrases = append(phrases, Phrase{int64(c.start - end), int64(c.end - c.start), int64(c.distance)})
				end = c.end
			}
		}
		if rest := len(piece) - int(end); rest > 0 {
			phrases = append(phrases, Phrase{Literals: int64(rest)})
		}
	}
	return phrases
}

// AppendLiterals appends the pool of a parse of text.
func AppendLiterals(dst, text []byte, phrases []Phrase) []byte {
	var n int64
	for _, p := range phrases {
		n += p.Literals
	}
	dst = slices.Grow(dst, int(n))
	for _, p := range phrases {
		dst = append(dst, text[:p.Literals]...)
		text = text[p.Literals+p.Copy:]
	}
	return dst
}
