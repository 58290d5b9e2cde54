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
	// MinEchoed is the number of phrases from which a chain gets echoes. With 0 it always does.
	MinEchoed int

	parser   *parser
	parent   *Text // nil if there is none
	header   Header
	literals int64
}

// NewWriter starts a reference that continues parent, unless that is nil.
func NewWriter(parent *Text) (*Writer, error) {
	w := &Writer{MinEchoed: minEchoed, parser: newParser(), parent: parent}
	if parent == nil {
		return w, nil
	}
	last := parent.links[len(parent.links)-1]
	w.header = Header{Parent: last.digest, Ancestry: last.Chain}
	if err := parent.addTo(&w.parser.rope); err != nil {
		return nil, err
	}
	w.parser.learn(parent)
	return w, nil
}

// learn puts the parser into the state in which it left t, whose text is in its rope.
func (p *parser) learn(t *Text) {
	var text []byte
	var around strands
	read := func(lo, hi int64) {
		text = slices.Grow(text[:0], int(hi-lo))[:hi-lo]
		p.rope.read(text, lo)
		around = both(text, around)
	}
	const half, step = seedLen / 2, 64 << 10
	p.matches = mem.Slice[match](len(t.phrases) + len(t.phrases)/4)[:0]
	for i := range len(t.phrases) - 1 {
		ph := &t.phrases[i]
		if end := t.phrases[i+1].start; ph.copyOff() < end {
			p.matches = append(p.matches, match{ph.copyOff(), end, ph.diagonal})
			if ph.diagonal == run {
				p.matches[len(p.matches)-1].diagonal = 1
			}
		}
		if ph.start >= half && ph.start+half < t.Len() {
			read(ph.start-half, ph.start+half+1)
			p.breaks.add(around.seedAt(0).at(ph.start))
		}
		if t.echoes[i] != fresh { // its seeds have occurred before
			continue
		}
		end := min(ph.copyOff()+seedLen-1, t.Len())
		for lo := max(ph.start-seedLen+1, 0); lo+seedLen <= end; lo += step {
			read(lo, min(lo+step+seedLen-1, end))
			for off := range len(text) - seedLen + 1 {
				if s := around.seedAt(off); p.seeds.samples(s) {
					p.seeds.add(s.at(lo + int64(off) + half))
				}
			}
		}
	}
	p.indexMatches()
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
	phrases, echoes := w.phrases()
	w.parser.seeds, w.parser.breaks, w.parser.matches = seedIndex{}, breakIndex{}, nil
	first := int(w.header.Ancestry.Phrases)
	literals := int64(phrases[len(phrases)-1].poolOff)
	h := &w.header
	h.Chain = Size{References: h.Ancestry.References + 1, TextLen: w.Len(), Phrases: int64(len(phrases) - 1),
		Literals: h.Ancestry.Literals + literals, Unfolded: int64(w.parser.rope.storeLen())}

	var sketch Sketch
	var codedPhrases, codedEchoes []byte
	steps := []func() error{
		func() (err error) {
			sketch, err = w.writePool(ctx, cores, file, phrases[first:])
			return err
		},
		func() error {
			findOverlaps(&w.parser.rope, phrases, echoes, first)
			codedPhrases = appendPhrases(nil, phrases, echoes, first)
			if len(echoes) >= w.MinEchoed && findEchoes(&w.parser.rope, phrases, echoes, first) >= min((len(echoes)-first)/phrasesPerEcho, w.MinEchoed) {
				codedEchoes = appendEchoes(nil, echoes[first:])
			}
			return nil
		},
	}
	if err := par.Each(ctx, cores, len(steps), func(i int) error { return steps[i]() }); err != nil {
		return Summary{}, err
	}
	_ = file.Add(tagPhrases, codedPhrases, container.Raw) // the last call returns the first error
	if codedEchoes != nil {
		_ = file.Add(tagEchoes, codedEchoes, container.Raw)
	}
	_ = file.Add(tagSketch, sketch.append(nil), container.Raw)
	return Summary{*h, sketch}, file.Add(tagHeader, h.append(nil), container.Raw)
}

// phrases returns those of the chain, with one for the end, and their echoes as far
// as they are known. The new ones count their pool from 0.
func (w *Writer) phrases() (phrases []phrase, echoes []echo) {
	phrases = make([]phrase, 0, len(w.parser.matches)+len(w.parser.matches)/16)
	if w.parent != nil {
		phrases = append(phrases, w.parent.phrases[:w.parent.Phrases()]...)
		echoes = slices.Clone(w.parent.echoes)
	}
	end := w.header.base()
	var poolOff uint32
	add := func(m match) {
		literals := uint32(m.start - end)
		phrases = append(phrases, phrase{end, m.diagonal, literals, poolOff})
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
	echoes = append(echoes, make([]echo, len(phrases)-len(echoes))...)
	return append(phrases, phrase{start: end, poolOff: poolOff}), echoes
}

// writePool stores the literals of phrases, and returns their sketch.
func (w *Writer) writePool(ctx context.Context, cores *par.Cores, file *container.Writer, phrases []phrase) (Sketch, error) {
	size := int64(phrases[len(phrases)-1].poolOff)
	sketch := newSketch(size)
	type encoded struct {
		block  basepool.Block
		hashes []uint64
	}
	err := par.Map(ctx, cores, int((size+basepool.BlockLen-1)/basepool.BlockLen), func(i int) (encoded, error) {
		lo := int64(i) * basepool.BlockLen
		block := make([]byte, min(size-lo, basepool.BlockLen))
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
