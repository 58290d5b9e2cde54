package slp

// The construction is Rytter's ("Application of Lempel-Ziv factorization to the
// approximation of grammar-based compression", 2003), as cited by Gagie et al.
// The halves of every rule differ in height by at most one, as in an AVL tree.
// A copy is cut out of the rules made so far and joined on, which takes
// O(log n) new rules; rules never change, so all else is shared. A copy that
// overlaps its source is a power of its period, made by squaring. In all,
// z phrases give O(z log n) rules and a height of at most 1.44 log n.

import "github.com/lzscan/lzscan/codecs/lz77"

// FromLZ77 returns a balanced grammar of t, over t's pool. It reads no text.
func FromLZ77(t *lz77.Text) (*Grammar, error) {
	var b builder
	for i := range t.NumPhrases() {
		phrase := t.Phrase(i)
		if int64(len(b.rules))+2*(phrase.Literals/MaxLeaf) > MaxRules {
			return nil, ErrTooLarge
		}
		if phrase.Literals > 0 {
			_, poolOff := t.Start(i)
			b.push(b.literals(poolOff, phrase.Literals))
		}
		if phrase.Copy > 0 {
			src := b.size - phrase.Distance
			period := b.slice(src, src+min(phrase.Copy, phrase.Distance))
			b.push(b.repeat(period, phrase.Copy))
		}
	}
	return &Grammar{rules: reachable(b.rules, b.slice(0, b.size)), pool: t.Pool()}, nil
}

// none stands for the empty text.
const none = -1

type builder struct {
	rules   []rule
	heights []int8
	// The text so far is these rules in a row. Their heights fall strictly, like
	// the digits of a counter, so that most pushes rebuild no long spine.
	roots []int32
	size  int64
}

func (b *builder) add(r rule, height int8) int32 {
	b.rules = append(b.rules, r)
	b.heights = append(b.heights, height)
	return int32(len(b.rules) - 1)
}

func (b *builder) pair(x, y int32) int32 {
	return b.add(rule{b.rules[x].size + b.rules[y].size, x, y}, max(b.heights[x], b.heights[y])+1)
}

// literals returns a rule for n symbols of the pool.
func (b *builder) literals(poolOff, n int64) int32 {
	if n <= MaxLeaf {
		return b.add(leafRule(poolOff, n), 0)
	}
	half := (n + MaxLeaf - 1) / MaxLeaf / 2 * MaxLeaf
	return b.pair(b.literals(poolOff, half), b.literals(poolOff+half, n-half))
}

// push appends rule id to the text.
func (b *builder) push(id int32) {
	b.size += b.rules[id].size
	for {
		lower := int32(none)
		for top := len(b.roots) - 1; top >= 0 && b.heights[b.roots[top]] <= b.heights[id]; top-- {
			lower = b.join(b.roots[top], lower)
			b.roots = b.roots[:top]
		}
		if lower == none {
			b.roots = append(b.roots, id)
			return
		}
		id = b.join(lower, id)
	}
}

// join returns a balanced rule for x followed by y.
func (b *builder) join(x, y int32) int32 {
	switch {
	case x == none:
		return y
	case y == none:
		return x
	case b.heights[x] > b.heights[y]+1:
		r := b.rules[x]
		return b.rotate(r.left, b.join(r.right, y))
	case b.heights[y] > b.heights[x]+1:
		r := b.rules[y]
		return b.rotate(b.join(x, r.left), r.right)
	}
	return b.pair(x, y)
}

// rotate is join for rules whose heights differ by at most two.
func (b *builder) rotate(x, y int32) int32 {
	switch {
	case b.heights[x] > b.heights[y]+1:
		r := b.rules[x]
		if b.heights[r.left] >= b.heights[r.right] {
			return b.pair(r.left, b.pair(r.right, y))
		}
		inner := b.rules[r.right]
		return b.pair(b.pair(r.left, inner.left), b.pair(inner.right, y))
	case b.heights[y] > b.heights[x]+1:
		r := b.rules[y]
		if b.heights[r.right] >= b.heights[r.left] {
			return b.pair(b.pair(x, r.left), r.right)
		}
		inner := b.rules[r.left]
		return b.pair(b.pair(x, inner.left), b.pair(inner.right, r.right))
	}
	return b.pair(x, y)
}

// slice returns a rule for [lo, hi) of the text so far.
func (b *builder) slice(lo, hi int64) int32 {
	out, start := int32(none), b.size
	for i := len(b.roots) - 1; start > lo; i-- {
		start -= b.rules[b.roots[i]].size
		out = b.join(b.cut(b.roots[i], lo-start, hi-start), out)
	}
	return out
}

// cut returns a rule for what rule id derives within [lo, hi).
func (b *builder) cut(id int32, lo, hi int64) int32 {
	r := b.rules[id]
	lo = max(lo, 0)
	hi = min(hi, r.size)
	switch {
	case lo >= hi:
		return none
	case hi-lo == r.size:
		return id
	case r.isLeaf():
		return b.add(leafRule(r.poolOff()+lo, hi-lo), 0)
	}
	mid := b.rules[r.left].size
	return b.join(b.cut(r.left, lo, hi), b.cut(r.right, lo-mid, hi-mid))
}

// repeat returns a rule for the first n symbols of period, repeated for ever.
func (b *builder) repeat(period int32, n int64) int32 {
	for b.rules[period].size <= n/2 {
		period = b.pair(period, period)
	}
	return b.join(period, b.cut(period, 0, n-b.rules[period].size))
}

// reachable drops, in place, the rules that root does not use.
func reachable(rules []rule, root int32) []rule {
	if root == none {
		return nil
	}
	rules = rules[:root+1]
	renamed := make([]int32, len(rules)) // at first, 1 for a rule in use
	renamed[root] = 1
	for id := root; id >= 0; id-- {
		if r := rules[id]; renamed[id] != 0 && !r.isLeaf() {
			renamed[r.left], renamed[r.right] = 1, 1
		}
	}
	kept := rules[:0]
	for id, r := range rules {
		if renamed[id] == 0 {
			continue
		}
		if !r.isLeaf() {
			r.left = renamed[r.left]
			r.right = renamed[r.right]
		}
		renamed[id] = int32(len(kept))
		kept = append(kept, r)
	}
	return kept
}
