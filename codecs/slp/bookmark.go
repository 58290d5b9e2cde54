package slp

// Bookmarks follow section 2.3 of Gagie, Gawrychowski and Puglisi,
// "Approximate pattern matching in LZ77-compressed texts" (2015). Take the
// lowest rule that covers a stretch. The part of the stretch before that rule's
// middle is a suffix of a rule on the right spine of its left half, and the
// rest is a prefix of a rule on the left spine of its right half. The lowest
// such rules have a half that lies wholly in the stretch, so in a balanced
// grammar their height is logarithmic in the stretch, not in the text.
//
// The paper nests log* n bookmarks, to serve any radius. Here the radius is
// known beforehand, and one is enough.

import "io"

// A Bookmark speeds up reading around one position of one grammar. The zero
// value marks nothing.
type Bookmark struct {
	lo    int64 // it serves [lo, hi)
	mid   int64
	hi    int64
	left  int32 // the rules that end and start at mid
	right int32
}

// Bookmark marks the text within radius of off.
func (g *Grammar) Bookmark(off, radius int64) Bookmark {
	if off < 0 || off > g.Len() || radius <= 0 || g.Len() == 0 {
		return Bookmark{}
	}
	b := Bookmark{lo: off - min(radius, off), hi: off + min(radius, g.Len()-off)}
	id, start := g.root(), int64(0)
	for r := g.rules[id]; !r.isLeaf(); r = g.rules[id] {
		b.mid = start + g.rules[r.left].size
		switch {
		case b.hi <= b.mid:
			id = r.left
		case b.lo >= b.mid:
			id = r.right
			start = b.mid
		default:
			b.left, b.right = g.withSuffix(r.left, b.mid-b.lo), g.withPrefix(r.right, b.hi-b.mid)
			return b
		}
	}
	b.mid = start
	b.right = id
	return b
}

// withSuffix returns the lowest rule that derives the last n symbols of id.
func (g *Grammar) withSuffix(id int32, n int64) int32 {
	for r := g.rules[id]; !r.isLeaf() && g.rules[r.right].size >= n; r = g.rules[id] {
		id = r.right
	}
	return id
}

// withPrefix returns the lowest rule that derives the first n symbols of id.
func (g *Grammar) withPrefix(id int32, n int64) int32 {
	for r := g.rules[id]; !r.isLeaf() && g.rules[r.left].size >= n; r = g.rules[id] {
		id = r.left
	}
	return id
}

// ReadNear fills dst with the text from off on. Within the reach of b, which
// must come from g, the time does not depend on the length of the text; outside
// it, ReadNear is as slow as ReadAt. Reading past the end is an error.
func (g *Grammar) ReadNear(b Bookmark, dst []byte, off int64) error {
	if len(dst) == 0 {
		return nil
	}
	if off < b.lo || int64(len(dst)) > b.hi-off {
		_, err := g.ReadAt(dst, off)
		if err == io.EOF {
			return io.ErrUnexpectedEOF
		}
		return err
	}
	if before := b.mid - off; before > 0 {
		n := min(before, int64(len(dst)))
		if err := g.expand(dst[:n], b.left, g.rules[b.left].size-before); err != nil {
			return err
		}
		dst = dst[n:]
		off = b.mid
	}
	return g.expand(dst, b.right, off-b.mid)
}
