package fuzzy

import (
	"slices"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
)

// A block is 64 rows of a column of the edit matrix.
type block struct {
	plus  uint64 // rows that are one more, and one less, than the row above
	minus uint64
	score int // the value in the block's last row
}

// advance moves b to the next column. eq marks the rows that have the text's
// character, carry is by how much the row above the block grew, and the result
// is by how much row last of the block did.
func (b *block) advance(eq uint64, carry int, last uint) int {
	down, up := uint64(carry)>>63, uint64(-carry)>>63
	xv := eq | b.minus
	eq |= down
	xh := (eq&b.plus + b.plus) ^ b.plus | eq
	ph, mh := b.minus|^(xh|b.plus), b.plus&xh
	carry = int(ph>>last&1) - int(mh>>last&1)
	ph = ph<<1 | up
	mh = mh<<1 | down
	b.plus = mh | ^(xv | ph)
	b.minus = ph & xv
	b.score += carry
	return carry
}

// A column is a column of the edit matrix. It holds only the blocks down to the
// last that may have a value of at most k.
type column []block

// height returns the number of rows in block i.
func (p *Pattern) height(i int) int { return min(64, len(p.chars)-64*i) }

// reset makes c the column before any text.
func (c *column) reset(p *Pattern) {
	*c = slices.Grow((*c)[:0], p.words)
	for i := 0; i <= p.k/64; i++ {
		*c = append(*c, block{plus: ^uint64(0), score: 64*i + p.height(i)})
	}
}

// advance moves c over a character whose vector is eq. It returns the last
// row's value, or some value above k. top is 1 if the match is anchored where
// the column was reset, and 0 if it may start anywhere.
func (c *column) advance(p *Pattern, eq []uint64, top int) int {
	blocks, carry := *c, top
	for i := range blocks {
		carry = blocks[i].advance(eq[i], carry, uint(p.height(i)-1)&63)
	}
	n := len(blocks)
	if before := blocks[n-1].score - carry; n < p.words && before <= p.k {
		blocks = append(blocks, block{plus: ^uint64(0), score: before + p.height(n)})
		blocks[n].advance(eq[n], carry, uint(p.height(n)-1))
		n++
	}
	for n > 1 && blocks[n-1].score >= p.k+64 {
		n--
	}
	*c = blocks[:n]
	if n < p.words {
		return p.k + 1
	}
	return blocks[n-1].score
}

// nextEnd advances the search to the next offset at which a substring within k
// edits ends, wherever it starts, and returns its distance.
func (s *Search) nextEnd() (distance int, ok bool) {
	p := s.pattern
	for s.at < s.to {
		if p.words == 1 && s.runShort() {
			return s.column[0].score, true
		}
		if s.at == s.to {
			break
		}
		if chars.AtLineEnd(s.text, s.at) {
			s.column.reset(p)
			s.at++
			continue
		}
		c, size := chars.First(s.text[s.at:])
		s.at += size
		if d := s.column.advance(p, p.forward[p.class(c)*p.words:], 0); d <= p.k {
			return d, true
		}
	}
	return 0, false
}

// runShort is nextEnd for a pattern of one block. It stops before a slow byte.
func (s *Search) runShort() (found bool) {
	p, b := s.pattern, &s.column[0]
	plus, minus, score := b.plus, b.minus, b.score
	vectors, last, k := p.forward, uint(len(p.chars)-1)&63, p.k
	text, i := s.text[:s.to], s.at
	for ; i < len(text) && !found; i++ {
		class := p.classes[text[i]]
		if class == slow {
			break
		}
		eq := vectors[class]
		xv := eq | minus
		xh := (eq&plus + plus) ^ plus | eq
		ph, mh := minus|^(xh|plus), plus&xh
		score += int(ph>>last&1) - int(mh>>last&1)
		ph <<= 1
		plus = mh<<1 | ^(xv | ph)
		minus = ph & xv
		found = score <= k
	}
	*b, s.at = block{plus, minus, score}, i
	return found
}

// bestStart returns the best match that ends at s.at and starts where the
// edges allow: by distance, then nearest the pattern's length, then the shorter.
func (s *Search) bestStart() (best match, ok bool) {
	p := s.pattern
	best.distance = p.k + 1
	s.reversed.reset(p)
	start := s.at
	for n := 1; n <= len(p.chars)+p.k && start > s.from && s.text[start-1] != '\n'; n++ {
		c, size := chars.Last(s.text[:start])
		start -= size
		d := s.reversed.advance(p, p.backward[p.class(c)*p.words:], 1)
		m := match{chars.Span{Start: start, End: s.at}, d, max(n-len(p.chars), len(p.chars)-n)}
		if d <= p.k && m.beats(best) && s.edges.Start(s.text, start) {
			best = m
			ok = true
		}
	}
	return best, ok
}
