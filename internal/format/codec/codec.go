// Package codec is the interface between queries and stored text.
//
// A codec has only to give a [Text], and every query then works on it by reading
// it all. What more it can do, it shows by also being a [Phrased], which lets a
// query skip its copies, or one of the types that a query has engines for, such
// as [LZW]. Package shardfile has the list of codecs.
package codec

import (
	"io"
	"iter"

	"github.com/lzscan/lzscan/codecs/slp"
	"github.com/lzscan/lzscan/internal/match/secondary"
)

// A Text is stored text that can be read anywhere. It is safe for concurrent use.
type Text interface {
	io.ReaderAt
	Len() int64
}

// A Phrased is a text that is stored as literals and copies.
type Phrased interface {
	Text
	Phrases() int64
	Literals() int64

	// Stretches tile the text.
	Stretches() []secondary.Stretch
	// Copies yields the copies of a stretch that are worth skipping for a search of
	// the given reach, as [secondary.Primary] takes them.
	Copies(stretch secondary.Range, reach int64) iter.Seq[secondary.Copy]
	// Mirrors reports whether some of those may be mirrored.
	Mirrors() bool
	// ForwardCopies returns copies of at least minLen that are in order, apart and not mirrored.
	ForwardCopies(minLen int64) []secondary.Copy
	// Grammar returns a balanced grammar of the text.
	Grammar() (*slp.Grammar, error)

	// Expect says that about so many symbols are going to be read. It returns how
	// many it has rebuilt to make that faster.
	Expect(symbols int64) (rebuilt int64, err error)
}

// A Gatherer is a text that reads many ranges at once faster than one by one.
type Gatherer interface {
	Gather(dst []byte, ranges []secondary.Range) error
}

// Gather fills dst with some ranges of a text, and a line feed between each two.
func Gather(dst []byte, text io.ReaderAt, ranges []secondary.Range) error {
	if g, ok := text.(Gatherer); ok {
		return g.Gather(dst, ranges)
	}
	for _, r := range ranges {
		n := int(r.Hi - r.Lo)
		if err := ReadFull(text, dst[:n], r.Lo); err != nil {
			return err
		}
		if n < len(dst) {
			dst[n] = '\n'
			dst = dst[n+1:]
		}
	}
	return nil
}

// ReadFull fills dst with the text from off on.
func ReadFull(text io.ReaderAt, dst []byte, off int64) error {
	if n, err := text.ReadAt(dst, off); n < len(dst) {
		return err
	}
	return nil
}

// A View is a text from some offset on. Its own offsets count from there.
type View struct {
	Text Text
	Off  int64
	// Shared says that other shards may be views of the same Text. What a query has
	// found out about all of it is then worth keeping for them.
	Shared bool
}

// ReadAt implements [io.ReaderAt].
func (v View) ReadAt(dst []byte, off int64) (int, error) { return v.Text.ReadAt(dst, v.Off+off) }

// Plain is a text that is in memory as it is.
type Plain []byte

// Len implements [Text].
func (p Plain) Len() int64 { return int64(len(p)) }

// ReadAt implements [io.ReaderAt].
func (p Plain) ReadAt(dst []byte, off int64) (int, error) {
	n := copy(dst, p[min(off, p.Len()):])
	if n < len(dst) {
		return n, io.EOF
	}
	return n, nil
}
