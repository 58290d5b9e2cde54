package codec

import (
	"iter"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lzscan/lzscan/codecs/lz77"
	"github.com/lzscan/lzscan/codecs/slp"
	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/match/secondary"
)

// forward has what is the same for all texts that stand alone and copy only forwards.
type forward struct {
	len    int64
	list   func(minLen int64) []secondary.Copy
	mu     sync.Mutex
	minLen int64
	copies []secondary.Copy // as last listed, for minLen
}

func (f *forward) Stretches() []secondary.Stretch {
	return []secondary.Stretch{{Range: secondary.Range{Hi: f.len}}}
}

func (f *forward) Mirrors() bool { return false }

func (f *forward) ForwardCopies(minLen int64) []secondary.Copy {
	f.mu.Lock()
	defer f.mu.Unlock()
	minLen = max(minLen, 1)
	if f.minLen != minLen {
		f.minLen = minLen
		f.copies = f.list(minLen)
	}
	return f.copies
}

func (f *forward) Copies(_ secondary.Range, reach int64) iter.Seq[secondary.Copy] {
	// The text on both sides of a copy reaches into it, so a shorter one leaves nothing out.
	return slices.Values(f.ForwardCopies(2*reach + 2))
}

// LZ77 is a text in the phrases of package lz77.
type LZ77 struct {
	forward
	text    *lz77.Text
	decoded atomic.Pointer[Plain]
}

// NewLZ77 returns t as a [Phrased].
func NewLZ77(t *lz77.Text) *LZ77 {
	return &LZ77{text: t, forward: forward{len: t.Len(), list: func(minLen int64) []secondary.Copy {
		copies := make([]secondary.Copy, 0, t.NumPhrases())
		for i := range t.NumPhrases() {
			if p := t.Phrase(i); p.Copy >= minLen {
				start, _ := t.Start(i)
				copies = append(copies, secondary.Copy{Dst: start + p.Literals, Src: start + p.Literals - p.Distance, Len: p.Copy})
			}
		}
		return copies
	}}}
}

// Len implements [Text].
func (t *LZ77) Len() int64 { return t.text.Len() }

// Phrases implements [Phrased].
func (t *LZ77) Phrases() int64 { return int64(t.text.NumPhrases()) }

// Literals implements [Phrased].
func (t *LZ77) Literals() int64 { return t.text.Pool().Size() }

// Grammar implements [Phrased].
func (t *LZ77) Grammar() (*slp.Grammar, error) { return slp.FromLZ77(t.text) }

// ReadAt implements [io.ReaderAt].
func (t *LZ77) ReadAt(dst []byte, off int64) (int, error) {
	if plain := t.decoded.Load(); plain != nil {
		return plain.ReadAt(dst, off)
	}
	return t.text.ReadAt(dst, off)
}

// Expect implements [Phrased].
func (t *LZ77) Expect(symbols int64) (rebuilt int64, err error) {
	// An extraction takes 200 to 1,500 ns, shared between the cores; decoding into
	// fresh memory takes about 0.5 ns a symbol, on one.
	const symbolsPerPhrase = 256
	if t.decoded.Load() != nil || t.Len() >= symbolsPerPhrase*t.Phrases() || symbols < t.Len()/16 {
		return 0, nil
	}
	plain := Plain(mem.Slice[byte](int(t.Len())))
	if err := t.text.Decode(plain); err != nil {
		return 0, err
	}
	t.decoded.Store(&plain)
	return t.Len(), nil
}
