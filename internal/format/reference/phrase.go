// Package reference stores the text of sequence shards.
//
// A reference is a file of LZ77 phrases over a pool of literals. It may continue
// an earlier reference, its parent, and copy from that one's text as from its own.
// A reference and its ancestors are a chain, and read as one [Text]; a shard is a
// stretch of it. A copy may be mirrored: the reverse complement of its source.
//
// A search need scan only what no copy accounts for: the literals, and the text
// around the start of each phrase, which is its junction (Gagie, Gawrychowski and
// Puglisi, "Approximate pattern matching in LZ77-compressed texts", 2015). In a
// collection most junctions are the same few variants over again, so a phrase may
// also say where its junction has occurred before: see [echo].
//
// docs/format/reference.md has the byte layout.
package reference

const (
	// MaxTextLen bounds the text of a chain.
	MaxTextLen = 1<<positionBits - 1
	// maxPhrases and maxLiterals bound those of a chain.
	maxPhrases  = 1 << 25
	maxLiterals = 1 << 30

	positionBits = 33
)

// A diagonal takes each position of a copy to the position of its source. A
// positive one is their distance. A negative one belongs to a mirrored copy, whose
// source runs backwards, and is minus their sum.
type diagonal int64

// run is the diagonal of a copy that repeats the last literal of its phrase.
const run diagonal = 0

// through returns the diagonal that takes pos to source.
func through(pos, source int64, mirrored bool) diagonal {
	if mirrored {
		return diagonal(-pos - source)
	}
	return diagonal(pos - source)
}

func (d diagonal) mirrored() bool { return d < 0 }

func (d diagonal) source(pos int64) int64 {
	if d.mirrored() {
		return -int64(d) - pos
	}
	return pos - int64(d)
}

// sourceOf returns where the source of the n symbols from pos on begins.
func (d diagonal) sourceOf(pos, n int64) int64 {
	if d.mirrored() {
		return -int64(d) - pos - n + 1
	}
	return pos - int64(d)
}

// A phrase is some literals and then a copy, which ends where the next phrase
// starts. The source of a copy ends before the copy begins.
type phrase struct {
	start    int64
	diagonal diagonal
	literals uint32
	poolOff  uint32 // of its literals, among those of the chain
}

func (p *phrase) copyOff() int64 { return p.start + int64(p.literals) }

// ContextLen is how far on each side of a junction an echo holds. A search whose
// reach is longer extracts every junction. It serves a primer of 35 bases with two
// edits.
const ContextLen = 40

// An echo says where the context of a junction has occurred before. The context is
// the phrase's literals, or else its first symbol, and ContextLen symbols on each side.
//
// A positive echo names an earlier phrase, whose context is the same: it is twice
// the number of phrases back, plus 1 if the context is mirrored.
type echo int32

const (
	// fresh says nothing: the context has to be extracted.
	fresh echo = 0
	// overlap says that the phrase has no literals, and that its copy also holds for
	// the ContextLen symbols before it.
	overlap echo = -1
)

// contextOf returns where the context of p begins and ends.
func contextOf(p *phrase) (lo, hi int64) {
	return p.start - ContextLen, p.start + int64(max(p.literals, 1)) + ContextLen
}
