// Package reference stores the text of sequence shards.
//
// A reference is a file of LZ77 phrases over a pool of literals. It may continue
// an earlier reference, its parent, and copy from that one's text as from its own.
// A reference and its ancestors are a chain, and read as one [Text]; a shard is a
// stretch of it. A copy may be mirrored: the reverse complement of its source.
//
// A search need scan only what no copy accounts for: the literals, and the text
// around the start of each phrase, which is its junction (Gagie, Gawrychowski and
// Puglisi, "Approximate pattern matching in LZ77-compressed texts", 2015). Two
// things make that cheap: a copy that overlaps its junction accounts for it, and the
// text around any other mostly has a [shortcut] to the pool.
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
	poolOff  uint32   // of its literals, among those of the chain
	before   shortcut // to the ContextLen symbols before the phrase
	after    shortcut // to those after its literals
}

func (p *phrase) copyOff() int64 { return p.start + int64(p.literals) }

// ContextLen is how much of the text on each side of a junction an overlap or a
// shortcut holds for. It serves the reach of a primer of 35 bases with two edits.
const ContextLen = 40

// A shortcut says where ContextLen symbols stand in the pool, which spares following
// their copies back. It is 2 more than twice their offset, plus 1 if they are mirrored.
type shortcut uint32

const (
	noShortcut shortcut = 0
	// overlap, in place of the shortcut before a phrase, says that the phrase has no
	// literals, and that its copy holds for those symbols too.
	overlap shortcut = 1
)

func newShortcut(poolOff int64, mirrored bool) shortcut {
	if mirrored {
		return shortcut(2*poolOff + 3)
	}
	return shortcut(2*poolOff + 2)
}

func (c shortcut) exists() bool   { return c > overlap }
func (c shortcut) poolOff() int64 { return int64(c>>1) - 1 }
func (c shortcut) mirrored() bool { return c&1 != 0 }

// across returns the shortcut after a junction if the pool goes on there as it did
// before it, as around a substitution.
func (c shortcut) across(literals uint32) shortcut {
	step := shortcut(2 * (ContextLen + literals))
	if c.mirrored() {
		return c - step
	}
	return c + step
}

// follow returns s, which lies within the symbols from lo on that c is for, as a stretch of the pool.
func (c shortcut) follow(s stretch, lo int64) stretch {
	into := s.pos - lo
	if c.mirrored() {
		into = ContextLen - into - int64(s.n)
	}
	s.pos = c.poolOff() + into
	s.mirrored = s.mirrored != c.mirrored()
	return s
}
