package template

import (
	"bytes"
	"math"
	"math/bits"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/storage/logblock"
)

// A column is written as numbers if one picture gives all its values back, and
// otherwise as strings. Numbers are stored as they are or as differences, and
// either kind may refer to values that it has had before. The entropy of each
// way, symbol by symbol, decides.

// A columnCoder drafts columns, and reuses its memory for the next.
type columnCoder struct {
	result logblock.ColumnDraft

	keys      []uint64 // by use: its number, or the hash of its string
	table     []int32  // the last use of each key, plus 1
	ranks     []uint64 // by use: its value's place among the values, from 1 on
	byRank    []uint64
	distances []uint64
	firstUses []int32
	distinct  []uint64
	steps     []uint64
	strings   []byte
	tail      []byte
}

// draft returns the column of the given tokens, valid until the next call.
func (c *columnCoder) draft(text []byte, tokens []token) *logblock.ColumnDraft {
	d := &c.result
	*d = logblock.ColumnDraft{Form: logblock.Form{MinLen: math.MaxInt}}
	for _, t := range tokens {
		d.MinLen = min(d.MinLen, int(t.end-t.start))
		d.MaxLen = max(d.MaxLen, int(t.end-t.start))
	}
	c.keys = sized(c.keys, len(tokens))
	if c.readNumbers(text, tokens) {
		c.draftNumbers()
	} else {
		c.draftStrings(text, tokens)
	}
	return d
}

// sized returns s with n items of any content. It leaves room for a few more next time.
func sized[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, n+n/2)
	}
	return s[:n]
}

// tableLen returns a power of two that is more than twice n.
func tableLen(n int) int { return 2 << bits.Len(uint(n)) }

// readNumbers sets the keys to the tokens' digits, and reports whether the tail of
// the first and the least length give every token back from those.
func (c *columnCoder) readNumbers(text []byte, tokens []token) bool {
	d := &c.result
	first := text[tokens[0].start:tokens[0].end]
	c.tail = append(c.tail[:0], first[digitsEnd(first, 0):]...)
	for i, b := range c.tail {
		if isDigit(b) {
			c.tail[i] = '0'
		} else if b != '.' && b != ',' && b != ':' && b != '-' {
			return false
		}
	}
	if d.MaxLen > logblock.MaxNumberLen || len(c.tail) >= d.MinLen {
		return false
	}
	for i, t := range tokens {
		number := text[t.start:t.end]
		if number[0] == '0' && len(number) > d.MinLen {
			return false
		}
		var v uint64
		head := len(number) - len(c.tail)
		for j, b := range number {
			if j >= head && c.tail[j-head] != '0' {
				if b != c.tail[j-head] {
					return false
				}
			} else if isDigit(b) {
				v = 10*v + uint64(b-'0')
			} else {
				return false
			}
		}
		c.keys[i] = v
	}
	d.Tail = c.tail
	return true
}

func (c *columnCoder) draftNumbers() {
	d := &c.result
	cost := c.chooseSteps(c.keys)
	c.findRepeats(func(int, int) bool { return true })
	if len(c.firstUses) == len(c.keys) {
		return
	}
	c.distinct = c.distinct[:0]
	for _, i := range c.firstUses {
		c.distinct = append(c.distinct, c.keys[i])
	}
	if c.choosePicks()+c.chooseSteps(c.distinct) >= cost {
		d.Repeats = logblock.Spelled
		c.chooseSteps(c.keys)
	}
}

// chooseSteps drafts the given values, and returns their cost in bits.
func (c *columnCoder) chooseSteps(values []uint64) float64 {
	d := &c.result
	least := slices.Min(values)
	var step uint64
	for i := 0; i < len(values) && step != 1; i++ {
		for v := values[i] - least; v != 0; {
			step, v = v, step%v
		}
	}
	step = max(step, 1)
	c.steps = sized(c.steps, 2*len(values))
	plain, differences := c.steps[:len(values)], c.steps[len(values):]
	for i, v := range values {
		plain[i] = v - least
		if step > 1 {
			plain[i] /= step
		}
	}
	last := plain[0]
	for i, v := range plain {
		difference := int64(v - last)
		differences[i] = uint64(difference<<1 ^ difference>>63)
		last = v
	}
	d.Values = len(values)
	d.Step = step
	plainCost, differenceCost := entropy(plain), entropy(differences)
	if plainCost <= differenceCost {
		d.Kind, d.Base, d.Numbers = logblock.Numbers, least, plain
	} else {
		d.Kind, d.Base, d.Numbers = logblock.Differences, values[0], differences
	}
	return min(plainCost, differenceCost)
}

func (c *columnCoder) draftStrings(text []byte, tokens []token) {
	d := &c.result
	value := func(i int) []byte { return text[tokens[i].start:tokens[i].end] }
	for i := range tokens {
		c.keys[i] = xxh3.Hash(value(i))
	}
	c.findRepeats(func(i, j int) bool { return bytes.Equal(value(i), value(j)) })
	if len(c.firstUses) < len(tokens) {
		c.choosePicks()
	}
	c.strings = c.strings[:0]
	var has [256]bool
	for _, i := range c.firstUses {
		for _, b := range value(int(i)) {
			has[b] = true
		}
		c.strings = append(append(c.strings, value(int(i))...), '\n')
	}
	for b := range has {
		if has[b] {
			d.Alphabet.Add(byte(b))
		}
	}
	d.Kind = logblock.Strings
	d.Values = len(c.firstUses)
	d.Strings = c.strings
}

// findRepeats lists the first use of each value, and both ways to pick the values
// of all uses. same confirms that two uses with one key have one value.
func (c *columnCoder) findRepeats(same func(i, j int) bool) {
	n := len(c.keys)
	c.table = sized(c.table, tableLen(n))
	clear(c.table)
	c.ranks = sized(c.ranks, n)
	c.byRank = sized(c.byRank, n)
	c.distances = sized(c.distances, n)
	c.firstUses = c.firstUses[:0]
	mask := uint64(len(c.table) - 1)
	for i, key := range c.keys {
		at := key * 0x9E3779B97F4A7C15 >> 32 & mask
		last := int(c.table[at]) - 1
		for last >= 0 && (c.keys[last] != key || !same(i, last)) {
			at = (at + 1) & mask
			last = int(c.table[at]) - 1
		}
		c.table[at] = int32(i + 1)
		if last < 0 {
			c.firstUses = append(c.firstUses, int32(i))
			c.ranks[i], c.byRank[i], c.distances[i] = uint64(len(c.firstUses)), 0, 0
		} else {
			c.ranks[i], c.byRank[i], c.distances[i] = c.ranks[last], c.ranks[last], uint64(i-last)
		}
	}
}

// choosePicks drafts the cheaper way to repeat values, and returns its cost in bits.
func (c *columnCoder) choosePicks() float64 {
	d := &c.result
	rankCost, distanceCost := entropy(c.byRank), entropy(c.distances)
	if rankCost <= distanceCost {
		d.Repeats, d.Picks = logblock.ByRank, c.byRank
	} else {
		d.Repeats, d.Picks = logblock.ByDistance, c.distances
	}
	return min(rankCost, distanceCost)
}

// entropy estimates the bits that a list of numbers takes.
func entropy(numbers []uint64) float64 {
	const codeBits = 5 // to describe the code of one symbol
	var counts [256]int32
	lowBits := 0
	for _, v := range numbers {
		symbol, n := logblock.Symbol(v)
		counts[symbol]++
		lowBits += n
	}
	total := float64(lowBits)
	for _, n := range counts {
		if n > 0 {
			total += codeBits + float64(n)*math.Log2(float64(len(numbers))/float64(n))
		}
	}
	return total
}
