// Package slp turns a compressed text into a straight-line program: a grammar
// that derives that one text, and whose size follows the compressed size.
//
// A rule is either a pair of earlier rules or a leaf, a short stretch of a pool
// of literals. Any stretch of the text can be read without the rest, and what
// can be computed for a pair from its halves can be computed for the text in
// one pass over the rules.
package slp

import (
	"errors"
	"fmt"
	"io"
)

const (
	// MaxLeaf is the length of the longest leaf.
	MaxLeaf = 512
	// MaxRules bounds the rules that building a grammar may make, and so its
	// memory: a rule takes about 20 bytes.
	MaxRules = 1 << 27
)

// ErrTooLarge reports that a grammar would need more than [MaxRules] rules.
var ErrTooLarge = fmt.Errorf("slp: the grammar would need more than %d rules", MaxRules)

// A Grammar is a straight-line program. It is safe for concurrent use if its
// pool is.
type Grammar struct {
	rules []rule // each after its halves; the last derives the text
	pool  io.ReaderAt
}

// A rule is a pair, or, if left is negative, a leaf whose complemented pool
// offset is spread over left and right.
type rule struct {
	size  int64
	left  int32
	right int32
}

func leafRule(poolOff, size int64) rule {
	return rule{size, int32(^poolOff >> 32), int32(^poolOff)}
}

func (r rule) isLeaf() bool   { return r.left < 0 }
func (r rule) poolOff() int64 { return ^(int64(r.left)<<32 | int64(uint32(r.right))) }

// A Rule derives Len symbols: those of rule Left and then those of rule Right,
// or, if it is a Leaf, those of the pool from PoolOff on.
type Rule struct {
	Len     int64
	Leaf    bool
	Left    int
	Right   int
	PoolOff int64
}

// NumRules returns the number of rules. Each comes after its two halves, and
// the last derives the whole text. The empty text has none.
func (g *Grammar) NumRules() int { return len(g.rules) }

// Rule returns rule i, for 0 <= i < NumRules().
func (g *Grammar) Rule(i int) Rule {
	r := g.rules[i]
	if r.isLeaf() {
		return Rule{Len: r.size, Leaf: true, PoolOff: r.poolOff()}
	}
	return Rule{Len: r.size, Left: int(r.left), Right: int(r.right)}
}

// Pool returns the literals that the leaves refer to.
func (g *Grammar) Pool() io.ReaderAt { return g.pool }

// Len returns the length of the text.
func (g *Grammar) Len() int64 {
	if len(g.rules) == 0 {
		return 0
	}
	return g.rules[g.root()].size
}

func (g *Grammar) root() int32 { return int32(len(g.rules) - 1) }

// ReadAt implements [io.ReaderAt], in time proportional to len(dst) plus the
// grammar's height.
func (g *Grammar) ReadAt(dst []byte, off int64) (int, error) {
	if off < 0 {
		return 0, errors.New("slp: negative offset")
	}
	if off >= g.Len() {
		return 0, io.EOF
	}
	n := int(min(int64(len(dst)), g.Len()-off))
	if err := g.expand(dst[:n], g.root(), off); err != nil {
		return 0, err
	}
	if n < len(dst) {
		return n, io.EOF
	}
	return n, nil
}

// expand fills dst with what rule id derives from off on.
func (g *Grammar) expand(dst []byte, id int32, off int64) error {
	for len(dst) > 0 {
		r := g.rules[id]
		if r.isLeaf() {
			if n, err := g.pool.ReadAt(dst, r.poolOff()+off); n < len(dst) {
				return fmt.Errorf("slp: reading the pool at %d: %w", r.poolOff()+off, err)
			}
			return nil
		}
		inLeft := g.rules[r.left].size - off
		switch {
		case inLeft <= 0:
			id = r.right
			off = -inLeft
		case inLeft >= int64(len(dst)):
			id = r.left
		default:
			if err := g.expand(dst[:inLeft], r.left, off); err != nil {
				return err
			}
			if r.left == r.right && off == 0 { // as in every run
				copy(dst[inLeft:], dst[:inLeft])
				return nil
			}
			dst = dst[inLeft:]
			id = r.right
			off = 0
		}
	}
	return nil
}
