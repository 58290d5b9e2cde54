package reference

import (
	"context"
	"slices"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/basepool"
	"github.com/lzscan/lzscan/internal/storage/container"
)

// ChunkLen is the most text that a [Writer] takes at a time. A copy can replace
// earlier ones only within a chunk, so smaller ones compress a little less.
const ChunkLen = 1 << 20

// A chain is full at these sizes. They bound the memory of a pack at about 1 GiB,
// and what a search loads for one shard.
var fullChain = Size{References: 256, TextLen: MaxTextLen - 1<<28, Phrases: 4 << 20, Literals: 256 << 20, Unfolded: 512 << 20}

// within reports whether s is below so many eighths of a full chain in every way.
func (s Size) within(eighths int64) bool {
	full := fullChain.fields()
	for i, n := range s.fields() {
		if *n*8 >= *full[i]*eighths {
			return false
		}
	}
	return true
}

// CanGrow reports whether a chain of this size may be continued.
func (s Size) CanGrow() bool { return s.within(7) }

// A Writer makes a reference.
type Writer struct {
	// AlwaysShortcuts gives even a small chain shortcuts, for tests.
	AlwaysShortcuts bool

	parser   *parser
	parent   *Text // nil if there is none
	header   Header
	literals int64
}

// NewWriter starts a reference that continues parent, unless that is nil.
func NewWriter(ctx context.Context, cores *par.Cores, parent *Text) (*Writer, error) {
	w := &Writer{parser: newParser(), parent: parent}
	if parent == nil {
		return w, nil
	}
	last := parent.links[len(parent.links)-1]
	w.header = Header{Parent: last.digest, Ancestry: last.Chain}
	steps := []func() error{
		func() error { return parent.addTo(&w.parser.rope) },
		func() error { return w.parser.learn(parent) },
	}
	return w, par.Each(ctx, cores, len(steps), func(i int) error { return steps[i]() })
}

// Len returns the length of the chain's text so far.
func (w *Writer) Len() int64 { return w.parser.rope.len }

// Add takes the next chunk, and returns how many of its symbols are new.
func (w *Writer) Add(chunk *Chunk) (literals int64) {
	literals = w.parser.parse(chunk)
	w.literals += literals
	return literals
}

// Full reports whether the reference should end. It has room for some more chunks.
func (w *Writer) Full() bool {
	before := w.header.Ancestry
	return !Size{TextLen: w.Len(), Phrases: int64(len(w.parser.matches)), Literals: before.Literals + w.literals,
		Unfolded: int64(w.parser.rope.storeLen())}.within(8)
}

// Close writes the sections of the reference, which must have some text.
func (w *Writer) Close(ctx context.Context, cores *par.Cores, file *container.Writer) (Summary, error) {
	chain := &Text{phrases: w.phrases()}
	w.parser.seeds, w.parser.breaks, w.parser.matches = seedIndex{}, breakIndex{}, nil
	h := &w.header
	first := int(h.Ancestry.Phrases)
	own := chain.phrases[first:]
	h.Chain = Size{References: h.Ancestry.References + 1, TextLen: w.Len(), Phrases: chain.Phrases(),
		Literals: h.Ancestry.Literals + int64(own[len(own)-1].poolOff-own[0].poolOff), Unfolded: int64(w.parser.rope.storeLen())}

	sketch, err := w.writePool(ctx, cores, file, own)
	if err != nil {
		return Summary{}, err
	}
	shortcuts := w.AlwaysShortcuts || chain.Phrases() >= minShortcuts && chain.Len() >= minShortcutRatio*h.Chain.Literals
	if err := chain.describeJunctions(ctx, cores, &w.parser.rope, first, shortcuts); err != nil {
		return Summary{}, err
	}
	var coded [2][]byte
	err = par.Each(ctx, cores, len(coded), func(i int) error {
		if i == 0 {
			coded[i] = appendPhrases(nil, chain.phrases, first)
		} else if shortcuts {
			coded[i] = appendShortcuts(nil, own[:len(own)-1])
		}
		return nil
	})
	if err != nil {
		return Summary{}, err
	}
	_ = file.Add(tagPhrases, coded[0], container.Raw) // the last call returns the first error
	if shortcuts {
		_ = file.Add(tagShortcuts, coded[1], container.Raw)
	}
	_ = file.Add(tagSketch, sketch.append(nil), container.Raw)
	return Summary{*h, sketch}, file.Add(tagHeader, h.append(nil), container.Raw)
}

// phrases returns those of the chain, with one for the end.
func (w *Writer) phrases() []phrase {
	phrases := mem.Slice[phrase](len(w.parser.matches) + len(w.parser.matches)/8 + 2)[:0]
	var poolOff uint32
	if w.parent != nil {
		phrases = append(phrases, w.parent.phrases[:w.parent.Phrases()]...)
		poolOff = uint32(len(w.parent.pools) * basepool.BlockLen)
	}
	end := w.header.base()
	add := func(m match) {
		literals := uint32(m.start - end)
		phrases = append(phrases, phrase{start: end, diagonal: m.diagonal, literals: literals, poolOff: poolOff})
		poolOff += literals
		end = m.end
	}
	for _, m := range w.parser.matches {
		m.start = max(m.start, end) // the first may have been joined to the parent's last
		switch {
		case m.start >= m.end:
		case m.diagonal == 1:
			add(match{max(m.start, end+1), m.end, run}) // a run needs a literal
		default:
			for piece := range m.apart() {
				add(piece)
			}
		}
	}
	if end < w.Len() {
		add(match{w.Len(), w.Len(), run})
	}
	return append(phrases, phrase{start: end, poolOff: poolOff})
}

// writePool stores the literals of phrases, and returns their sketch.
func (w *Writer) writePool(ctx context.Context, cores *par.Cores, file *container.Writer, phrases []phrase) (Sketch, error) {
	start, end := int64(phrases[0].poolOff), int64(phrases[len(phrases)-1].poolOff)
	size := end - start
	sketch := newSketch(size)
	type encoded struct {
		block  basepool.Block
		hashes []uint64
	}
	err := par.Map(ctx, cores, int((size+basepool.BlockLen-1)/basepool.BlockLen), func(i int) (encoded, error) {
		lo := start + int64(i)*basepool.BlockLen
		block := make([]byte, min(end-lo, basepool.BlockLen))
		next, _ := slices.BinarySearchFunc(phrases, lo+1, func(p phrase, off int64) int { return int(int64(p.poolOff) - off) })
		for j, done := next-1, 0; done < len(block); j++ {
			p := &phrases[j]
			skipped := lo + int64(done) - int64(p.poolOff)
			n := min(int(int64(p.literals)-skipped), len(block)-done)
			w.parser.rope.read(block[done:done+n], p.start+skipped)
			done += n
		}
		return encoded{basepool.Encode(block), hashesUpTo(block, sketch.limit())}, nil
	}, func(e encoded) error {
		sketch.hashes = append(sketch.hashes, e.hashes...)
		return e.block.Write(file)
	})
	slices.Sort(sketch.hashes)
	sketch.hashes = slices.Compact(sketch.hashes)
	return sketch, err
}
