package linepool

import (
	"bytes"
	"math/bits"
	"slices"
	"sort"

	"github.com/zeebo/xxh3"

	"github.com/lzscan/lzscan/internal/base/common"
)

// The parse is greedy. At the start of each line it hashes the next keyLen
// bytes, and looks one hash in four up in a table of earlier literals. A
// candidate is extended both ways, within the literal phrase that it lies in, and
// trimmed to whole lines. Each byte is compared a bounded number of times.

// Tuning sets the sizes of a parse. Readers need not know them.
type Tuning struct {
	// BlockLen is the length at which a block is closed, at most [BlockLen].
	BlockLen int
	// MinCopy is the length from which a copy is taken. zstd does better on less.
	MinCopy int
	// SwitchLen is the text that must pass between two copies from blocks that
	// have not been used lately, each of which may make a reader decode a block.
	SwitchLen int
	// DayLen, unless 0, is the text after which a block is closed when a new day begins.
	DayLen int
	// ForceTemplates stores each block as templates, whether or not that pays.
	ForceTemplates bool
}

var defaultTuning = Tuning{BlockLen: BlockLen, MinCopy: 1 << 10, SwitchLen: 256 << 10, DayLen: 128 << 10}

const (
	maxKeyLen    = 128
	minStep      = 16 // between probes, so that short lines are not slow
	sampleMask   = 3
	maxTableBits = 18
	recentBlocks = 3 // fewer than a reader keeps
)

type slot struct {
	check   uint32
	textOff uint32
}

type parser struct {
	Tuning
	text    []byte
	table   []slot
	phrases []Phrase
	// literals lists the literal phrases, by index.
	literals []int

	done       int // the text before this is in phrases
	block      int // the open block
	blockLen   int
	recent     [recentBlocks]int
	nextSwitch int
	newDays    []int // the offsets ahead at which to close a block
}

var lineFeed = []byte{'\n'}

// parse cuts text into phrases. The first and the last line after each of starts
// are phrases of their own.
func parse(text []byte, starts []Start, t Tuning) []Phrase {
	p := &parser{Tuning: t, text: text, table: make([]slot, 1<<min(bits.Len(uint(len(text)/minStep)), maxTableBits))}
	p.newDays = newDays(text, t.DayLen)
	for i := range p.recent {
		p.recent[i] = -1
	}
	// A shard's outer lines may be cut, and are then read by every search. In a
	// large shard they get small blocks.
	large := len(text) > t.BlockLen
	for _, start := range slices.Concat(starts, []Start{{Off: int64(len(text))}}) {
		end := int(start.Off)
		if end <= p.done {
			continue
		}
		first := p.done == 0
		p.addLine(p.lineEnd(p.done, end))
		if first && large {
			p.closeBlock()
		}
		if p.done < end {
			p.addLines(bytes.LastIndexByte(text[:end-1], '\n') + 1)
			if end == len(text) && large {
				p.closeBlock()
			}
			p.addLine(end)
		}
	}
	return p.phrases
}

// lineEnd returns the offset after the first line feed from off on, or limit.
func (p *parser) lineEnd(off, limit int) int {
	if i := bytes.IndexByte(p.text[off:limit], '\n'); i >= 0 {
		return off + i + 1
	}
	return limit
}

func (p *parser) closeBlock() {
	if p.blockLen > 0 {
		p.block++
		p.blockLen = 0
	}
}

// closeDay closes the block if a new day has begun.
func (p *parser) closeDay() {
	for len(p.newDays) > 0 && p.newDays[0] <= p.done {
		p.newDays = p.newDays[1:]
		p.closeBlock()
	}
}

// addLiterals makes the text up to end a phrase of the open block.
func (p *parser) addLiterals(end int, partial bool) {
	if end == p.done {
		return
	}
	phrase := Phrase{TextOff: int64(p.done), Block: p.block, BlockOff: p.blockLen, Source: len(p.phrases),
		Len: end - p.done, Lines: bytes.Count(p.text[p.done:end], lineFeed), Partial: partial}
	p.literals = append(p.literals, len(p.phrases))
	p.phrases = append(p.phrases, phrase)
	p.done = end
	p.blockLen += phrase.Len
}

// addLine adds the one line that ends at end, in parts if no block can hold it.
func (p *parser) addLine(end int) {
	p.closeDay()
	partial := end-p.done > p.BlockLen || p.text[end-1] != '\n'
	for p.done < end {
		if p.blockLen+end-p.done > p.BlockLen {
			p.closeBlock()
		}
		p.addLiterals(min(end, p.done+p.BlockLen), partial)
	}
}

// addLines adds the whole lines up to end.
func (p *parser) addLines(end int) {
	for p.done < end {
		p.closeDay()
		limit := min(end, p.done+p.BlockLen-p.blockLen)
		if len(p.newDays) > 0 {
			limit = min(limit, p.newDays[0])
		}
		limit = p.done + bytes.LastIndexByte(p.text[p.done:limit], '\n') + 1
		switch {
		case limit == p.done && p.blockLen > 0:
			p.closeBlock()
		case limit == p.done:
			p.addLine(p.lineEnd(p.done, end))
		case !p.findCopy(limit, end):
			p.addLiterals(limit, false)
		}
	}
}

// findCopy adds the first copy that starts before limit, and the literals before it.
func (p *parser) findCopy(limit, end int) bool {
	keyLen := min(maxKeyLen, p.MinCopy)
	var refused int // the end of a copy that was too far away
	for at := p.done; at < limit && at+keyLen <= end; at = p.lineEnd(min(at+minStep, limit), limit) {
		hash := xxh3.Hash(p.text[at : at+keyLen])
		if hash&sampleMask != 0 {
			continue
		}
		s, check := &p.table[int(hash>>8)&(len(p.table)-1)], uint32(hash>>32)
		if s.check == check && int(s.textOff) < at && at >= refused {
			c := p.extend(int(s.textOff), at, end)
			if c.Len >= p.MinCopy {
				if p.admit(c) {
					p.addLiterals(int(c.TextOff), false)
					c.Lines = bytes.Count(p.text[c.TextOff:c.End()], lineFeed)
					p.phrases, p.done = append(p.phrases, c), int(c.End())
					return true
				}
				refused = int(c.End())
			}
		}
		*s = slot{check, uint32(at)}
	}
	return false
}

// extend returns the longest copy of whole lines in which dst repeats src. Both
// are line starts.
func (p *parser) extend(src, dst, end int) Phrase {
	source := Phrase{TextOff: int64(p.done), Len: dst - p.done, Block: p.block, BlockOff: p.blockLen, Source: len(p.phrases)}
	if src < p.done {
		i := sort.Search(len(p.literals), func(i int) bool { return p.phrases[p.literals[i]].End() > int64(src) })
		if i == len(p.literals) {
			return Phrase{}
		}
		source = p.phrases[p.literals[i]]
		if source.Partial || source.TextOff > int64(src) {
			return Phrase{} // the literals became part of a copy after they were noted
		}
	}
	n := common.Prefix(p.text[src:source.End()], p.text[dst:end])
	n = bytes.LastIndexByte(p.text[dst:dst+n], '\n') + 1
	if n == 0 {
		return Phrase{}
	}
	// Going back must not make the copy overlap its source.
	room, back := min(src-int(source.TextOff), dst-p.done, dst-src-n), 0
	for i := 1; i <= room && p.text[src-i] == p.text[dst-i]; i++ {
		if p.startsLine(src-i) && p.startsLine(dst-i) {
			back = i
		}
	}
	return Phrase{TextOff: int64(dst - back), Len: back + n, Copy: true, Source: source.Source,
		Block: source.Block, BlockOff: source.BlockOff + src - back - int(source.TextOff)}
}

func (p *parser) startsLine(off int) bool { return off == 0 || p.text[off-1] == '\n' }

// admit decides whether a reader can afford the block that c copies from.
func (p *parser) admit(c Phrase) bool {
	if c.Block == p.block {
		return true
	}
	i := slices.Index(p.recent[:], c.Block)
	if i < 0 {
		if int(c.End()) < p.nextSwitch {
			return false
		}
		i, p.nextSwitch = recentBlocks-1, int(c.End())+p.SwitchLen
	}
	copy(p.recent[1:i+1], p.recent[:i])
	p.recent[0] = c.Block
	return true
}
