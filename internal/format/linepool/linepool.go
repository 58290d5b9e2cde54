// Package linepool stores the text of an LZ77 shard of lines.
//
// The text is a list of phrases, each a stretch of one block of the pool. A
// literal phrase takes the next bytes of the pool; a copy takes whole lines that
// an earlier literal phrase took. So no line has a phrase boundary inside it: the
// primary occurrences of a pattern are the matching lines of the pool, and every
// secondary one is a single step from its primary. Blocks are compressed on
// their own, as templates and columns where that pays and otherwise by zstd, and
// each has a q-gram filter. docs/format/text.md has the layout.
package linepool

import (
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// The sections of a text shard.
const (
	TagPieces  container.Tag = "TDIR"
	TagBlocks  container.Tag = "TEXT"
	tagFilters container.Tag = "filt"
	tagTimes   container.Tag = "time"

	// A shard has these if some of its blocks are templates and columns.
	TagTemplated container.Tag = "TPLD"
	TagHeads     container.Tag = "TPLH"
	TagBodies    container.Tag = "TPLB"
)

const (
	// BlockLen bounds a block of the pool.
	BlockLen = 4 << 20
	// maxTextLen bounds the text, so that its offsets fit 32 bits.
	maxTextLen = 2 << 30
	// maxDirectory bounds the list of phrases, which takes ten times that once read.
	maxDirectory = 64 << 20
	// filterGroup is how many filters are stored, and so fetched, together.
	filterGroup = 32
)

// A Phrase is a stretch of the text that equals a stretch of one block.
type Phrase struct {
	TextOff  int64
	Block    int
	BlockOff int
	Len      int
	Lines    int // line feeds in the phrase
	// BlockLine is how many line feeds come before it in its block. It is known
	// only if that is templated.
	BlockLine int
	// Source is the index of the literal phrase that holds the same bytes: its
	// own, unless it is a copy.
	Source int
	Copy   bool
	// Partial marks a part of one line. Every other phrase is whole lines, with
	// their line feeds.
	Partial bool
}

// End returns the text offset after the phrase.
func (p Phrase) End() int64 { return p.TextOff + int64(p.Len) }

// A Block describes a block of the pool.
type Block struct {
	Len int
	// Copied says that some copy has its source here.
	Copied bool
	// Templated says that it is stored as templates and columns.
	Templated bool

	stored    int // its place among the blocks of its section
	poolOff   int64
	lastPiece int
}

// pieceKind is how the directory tells phrases apart.
type pieceKind uint8

const (
	kindLines pieceKind = iota
	kindPartial
	kindCopy
)

func appendPieces(b []byte, phrases []Phrase) []byte {
	b = wire.AppendInt(b, len(phrases))
	for _, p := range phrases {
		kind := kindLines
		if p.Copy {
			kind = kindCopy
		} else if p.Partial {
			kind = kindPartial
		}
		b = wire.AppendInt(wire.AppendInt(wire.AppendInt(b, kind), p.Len), p.Lines)
		if p.Copy {
			b = wire.AppendInt(wire.AppendInt(b, p.Source), p.BlockOff-phrases[p.Source].BlockOff)
		}
	}
	return b
}

// readPieces reads the directory, and fills in what it says about the blocks,
// whose lengths are known.
func readPieces(r *wire.Reader, blocks []Block) []Phrase {
	const leastPieceBytes = 3
	phrases := make([]Phrase, r.Int(r.Len()/leastPieceBytes))
	var textOff int64
	var block, blockOff, blockLine int // the next literal
	for i := range phrases {
		kind := pieceKind(r.Int(int(kindCopy)))
		p := Phrase{TextOff: textOff, Len: r.Int(BlockLen), Copy: kind == kindCopy, Partial: kind == kindPartial}
		p.Lines = r.Int(p.Len)
		switch {
		case p.Len == 0 || p.End() > maxTextLen || p.Partial && p.Lines > 1 || !p.Partial && p.Lines == 0:
			r.Fail("a piece of impossible length")
		case p.Copy:
			p.Source = r.Int(i - 1)
			source, into := phrases[p.Source], r.Int(BlockLen)
			if source.Copy || source.Partial || into+p.Len > source.Len {
				r.Fail("a copy that is not of literal lines")
				break
			}
			p.Block, p.BlockOff, blocks[source.Block].Copied = source.Block, source.BlockOff+into, true
		case block == len(blocks) || blockOff+p.Len > blocks[block].Len:
			r.Fail("a piece beyond its block")
		default:
			p.Block = block
			p.BlockOff = blockOff
			p.BlockLine = blockLine
			p.Source = i
			blockOff += p.Len
			blockLine += p.Lines
			if blockOff == blocks[block].Len {
				block++
				blockOff = 0
				blockLine = 0
			}
		}
		if r.Err() != nil {
			return nil
		}
		phrases[i], textOff, blocks[p.Block].lastPiece = p, p.End(), i
	}
	if block != len(blocks) {
		r.Fail("blocks that no piece takes")
	}
	return phrases
}
