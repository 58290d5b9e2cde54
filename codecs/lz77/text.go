// Package lz77 represents a text as long copies over a pool of literals.
//
// A phrase is a run of literals, taken in order from the pool, and then a copy
// of earlier text. Every substring first occurs in the pool or across the edge of
// a copy, so a search need look only there (Gagie, Gawrychowski and Puglisi,
// "Approximate pattern matching in LZ77-compressed texts").
package lz77

import (
	"errors"
	"fmt"
	"io"
	"math/bits"
	"sync"
	"sync/atomic"

	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/base/wire"
)

// A Phrase is Literals symbols from the pool, and then Copy symbols that repeat
// the text Distance symbols back. A copy may overlap its source: a run of one
// symbol has Distance 1.
type Phrase struct {
	Literals int64
	Copy     int64
	Distance int64
}

// A Pool holds the literals of all phrases, in order. A [bytes.Reader] is one.
type Pool interface {
	io.ReaderAt
	Size() int64
}

const (
	maxLen      = 1 << 61 // of a text, so that sums of offsets do not overflow
	phraseLimit = 1<<32 - 1
)

// node is a phrase, placed. Its lengths follow from the next node.
type node struct {
	textOff  int64
	poolOff  int64
	distance int64
}

// admits reports whether p can begin at n.
func (n *node) admits(p Phrase) bool {
	room := uint64(maxLen - n.textOff)
	return uint64(p.Literals) <= room && uint64(p.Copy) <= room-uint64(p.Literals) &&
		(p.Copy == 0 || uint64(p.Distance-1) < uint64(n.textOff+p.Literals))
}

func (n *node) refusal(i int, p Phrase) error {
	return wire.Corrupt("phrase %d, at symbol %d, cannot have %d literals and copy %d symbols from %d back",
		i, n.textOff, p.Literals, p.Copy, p.Distance)
}

// place makes n the node of p, and returns the one after it.
func (n *node) place(p Phrase) node {
	n.distance = p.Distance
	return node{textOff: n.textOff + p.Literals + p.Copy, poolOff: n.poolOff + p.Literals}
}

// A Text gives random access to a parse. It is safe for concurrent use if its
// pool is.
type Text struct {
	nodes []node // one a phrase, and one for the end
	pool  Pool

	// buckets[b] is the phrase that holds text offset b<<shift.
	buckets []uint32
	shift   uint

	// waste counts the copies followed beyond those that reads are allowed.
	waste    atomic.Int64
	decoded  atomic.Pointer[[]byte]
	decodeMu sync.Mutex
}

// NewText checks a parse and indexes it.
func NewText(phrases []Phrase, pool Pool) (*Text, error) {
	if int64(len(phrases)) > phraseLimit {
		return nil, errors.New("lz77: 2^32 phrases or more")
	}
	nodes := make([]node, len(phrases)+1)
	for i, p := range phrases {
		if !nodes[i].admits(p) {
			return nil, nodes[i].refusal(i, p)
		}
		nodes[i+1] = nodes[i].place(p)
	}
	return newText(nodes, pool)
}

func newText(nodes []node, pool Pool) (*Text, error) {
	if literals := nodes[len(nodes)-1].poolOff; literals != pool.Size() {
		return nil, wire.Corrupt("the phrases take %d literals from a pool of %d", literals, pool.Size())
	}
	t := &Text{nodes: nodes, pool: pool}
	t.index()
	return t, nil
}

// index makes one or two buckets a phrase.
func (t *Text) index() {
	if t.Len() == 0 {
		return
	}
	t.shift = uint(max(bits.Len64(uint64(t.Len()/int64(t.NumPhrases())))-1, 0))
	t.buckets = mem.Slice[uint32](int((t.Len()-1)>>t.shift + 2))
	i := 0
	for b := range len(t.buckets) - 1 {
		for t.nodes[i+1].textOff <= int64(b)<<t.shift {
			i++
		}
		t.buckets[b] = uint32(i)
	}
	t.buckets[len(t.buckets)-1] = uint32(t.NumPhrases() - 1)
}

// find returns the phrase that holds textOff.
func (t *Text) find(textOff int64) int {
	b := textOff >> t.shift
	lo, hi := int(t.buckets[b]), int(t.buckets[b+1])
	for hi-lo > 4 {
		if mid := (lo + hi + 1) >> 1; t.nodes[mid].textOff <= textOff {
			lo = mid
		} else {
			hi = mid - 1
		}
	}
	lo += int(uint64(t.nodes[lo+1].textOff-textOff-1) >> 63) // the likeliest step, with no branch to mispredict
	for t.nodes[lo+1].textOff <= textOff {
		lo++
	}
	return lo
}

// Len returns the length of the text.
func (t *Text) Len() int64 { return t.nodes[len(t.nodes)-1].textOff }

// NumPhrases returns the number of phrases.
func (t *Text) NumPhrases() int { return len(t.nodes) - 1 }

// Pool returns the literals.
func (t *Text) Pool() Pool { return t.pool }

// Phrase returns phrase i.
func (t *Text) Phrase(i int) Phrase {
	n, next := t.nodes[i], t.nodes[i+1]
	literals := next.poolOff - n.poolOff
	return Phrase{Literals: literals, Copy: next.textOff - n.textOff - literals, Distance: n.distance}
}

// Start returns where phrase i begins; for i = NumPhrases, where the last ends.
func (t *Text) Start(i int) (textOff, poolOff int64) { return t.nodes[i].textOff, t.nodes[i].poolOff }

// Decode fills dst with the first len(dst) symbols of the text, in linear time.
func (t *Text) Decode(dst []byte) error {
	if int64(len(dst)) > t.Len() {
		return fmt.Errorf("lz77: decoding %d symbols of a text of %d", len(dst), t.Len())
	}
	end := int64(len(dst))
	for i := 0; t.nodes[i].textOff < end; i++ {
		n, next := t.nodes[i], t.nodes[i+1]
		copyOff := min(n.textOff+next.poolOff-n.poolOff, end)
		if err := t.readPool(dst[n.textOff:copyOff], n.poolOff); err != nil {
			return err
		}
		if copyEnd := min(next.textOff, end); copyOff < copyEnd {
			repeat(dst[copyOff-n.distance:copyEnd], int(n.distance))
		}
	}
	return nil
}

// repeat fills b with copies of its first period symbols.
func repeat(b []byte, period int) {
	for n := period; n < len(b); {
		n += copy(b[n:], b[:n])
	}
}

func (t *Text) readPool(dst []byte, poolOff int64) error {
	if len(dst) == 0 {
		return nil
	}
	if n, err := t.pool.ReadAt(dst, poolOff); n < len(dst) {
		return err
	}
	return nil
}
