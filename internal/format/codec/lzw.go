package codec

import (
	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/codecs/slp"
	"github.com/lzscan/lzscan/internal/match/lzwmatch"
	"github.com/lzscan/lzscan/internal/match/secondary"
)

// LZW is a text in the blocks of package lzw.
type LZW struct {
	forward
	*lzw.Text
}

// NewLZW returns t as a [Phrased].
func NewLZW(t *lzw.Text) *LZW {
	list := func(minLen int64) []secondary.Copy { return lzwmatch.Copies(t, minLen) }
	return &LZW{Text: t, forward: forward{len: t.Len(), list: list}}
}

// Phrases implements [Phrased].
func (t *LZW) Phrases() (n int64) {
	for _, e := range t.Epochs() {
		n += int64(len(e.Blocks()))
	}
	return n
}

// Literals implements [Phrased]. Every block is an entry of the table.
func (t *LZW) Literals() int64 { return 0 }

// Grammar implements [Phrased].
func (t *LZW) Grammar() (*slp.Grammar, error) { return slp.FromLZW(t.Text) }

// Expect implements [Phrased]. Reading in order is as fast as decoding.
func (t *LZW) Expect(int64) (int64, error) { return 0, nil }
