package lz77

import (
	"fmt"

	"github.com/lzscan/lzscan/internal/base/bitcode"
	"github.com/lzscan/lzscan/internal/base/mem"
	"github.com/lzscan/lzscan/internal/base/wire"
)

// DecodeText reads what [AppendPhrases] wrote, and checks it as [NewText] does.
// It refuses more than maxPhrases phrases, each of which takes up to 32 bytes of
// memory. It calls open, once, for a pool of the size that the phrases need, and
// returns open's error as it is.
func DecodeText(data []byte, maxPhrases int, open func(size int64) (Pool, error)) (*Text, error) {
	d, count, err := newDecoder(data, maxPhrases)
	if err != nil {
		return nil, err
	}
	nodes := mem.Slice[node](count + 1)
	end, err := d.decode(nodes, 0, d.start())
	if err != nil {
		return nil, err
	}
	if spare := end.bitsLeft / 8; spare > 0 {
		return nil, wire.Corrupt("%d bytes follow the last phrase", spare)
	}
	pool, err := open(end.poolOff)
	if err != nil {
		return nil, err
	}
	return newText(nodes, pool)
}

// newDecoder reads what precedes the phrases, and returns their number.
func newDecoder(data []byte, maxPhrases int) (decoder, int, error) {
	r := wire.NewReader(data)
	if coding := r.Next(1); coding != nil && coding[0] != codingHuffman {
		return decoder{}, 0, fmt.Errorf("phrase coding %d: %w", coding[0], wire.ErrNewer)
	}
	count := r.Int64(min(int64(maxPhrases), 8*int64(r.Len()), phraseLimit)) // a phrase takes a bit or more
	d := decoder{data: r.Next(r.Len())}
	err := r.Err()
	for f := 0; f < len(d.codes) && err == nil; f++ {
		if d.codes[f], d.data, err = bitcode.ParseHuffman(d.data); err != nil {
			err = wire.Corrupt("code %d of the phrases: %v", f, err)
		}
	}
	return d, int(count), err
}

type decoder struct {
	codes [numFields]*bitcode.Huffman
	data  []byte
}

// A mark is the state of decoding between two phrases.
type mark struct {
	bitsLeft int
	textOff  int64
	poolOff  int64
	recent   recents
}

func (d *decoder) start() mark { return mark{bitsLeft: 8 * len(d.data)} }

// phraseBytes is more than a phrase and a peek beyond it can take.
const phraseBytes = 64

// number reads a number at bitOff, and returns the offset after it. The number is
// negative if there is none.
func (d *decoder) number(f field, bitOff int) (int64, int) {
	peeked := bitcode.Peek(d.data, bitOff)
	symbol, n := d.codes[f].Decode(peeked)
	plainBits := max(int(symbol>>2)-1, 0)
	lead := int64(int(symbol) - plainBits<<2)
	if n > 0 && plainBits <= bitcode.PeekBits-bitcode.MaxLen {
		return lead<<(plainBits&63) | int64(peeked<<(n&63)>>1>>(63-plainBits&63)), bitOff + n + plainBits
	}
	if n == 0 || plainBits > 59 {
		return -1, bitOff
	}
	plain := bitcode.Peek(d.data, bitOff+n)>>32<<32 | bitcode.Peek(d.data, bitOff+n+32)>>32
	return lead<<plainBits | int64(plain>>(64-plainBits)), bitOff + n + plainBits
}

// decode fills nodes, which has one for the end, with the phrases from number
// first on, which is at from. It returns the mark after them.
func (d decoder) decode(nodes []node, first int, from mark) (mark, error) {
	recent, bitEnd := from.recent, 8*len(d.data)
	bitOff := bitEnd - from.bitsLeft
	nodes[0] = node{textOff: from.textOff, poolOff: from.poolOff}
	for i := range len(nodes) - 1 {
		if bitOff>>3+phraseBytes > len(d.data) { // go on in a padded copy of the tail
			done := bitOff &^ 7
			d.data = append(make([]byte, 0, 2*phraseBytes+1), d.data[done/8:]...)[:2*phraseBytes+1]
			bitOff -= done
			bitEnd -= done
		}
		head, n := d.codes[fieldHead].Decode(bitcode.Peek(d.data, bitOff))
		bitOff += n
		k, p := kind(head>>literalBits), Phrase{Literals: int64(head & manyLiterals)}
		if p.Literals == manyLiterals {
			if p.Literals, bitOff = d.number(fieldLiterals, bitOff); p.Literals >= 0 {
				p.Literals += manyLiterals
			}
		}
		switch {
		case k < numRecent:
			p.Distance = recent[k]
			recent.promote(int(k), p.Distance)
		case k == kindFar:
			p.Distance, bitOff = d.number(fieldFar, bitOff)
			recent.promote(numRecent, p.Distance)
		case k == kindShift:
			var shift int64
			if shift, bitOff = d.number(fieldShift, bitOff); shift >= 0 {
				p.Distance = recent[0] + (shift>>1 ^ -(shift & 1))
			}
			recent.promote(numRecent, p.Distance)
		case k == kindRun:
			p.Distance = 1
		}
		if k < kindNone {
			p.Copy, bitOff = d.number(k.lenField(), bitOff)
		}
		if n == 0 || k >= numKinds || bitOff > bitEnd {
			return mark{}, wire.Corrupt("phrase %d is cut short, or not in its code", first+i)
		}
		if !nodes[i].admits(p) {
			return mark{}, nodes[i].refusal(first+i, p)
		}
		nodes[i+1] = nodes[i].place(p)
	}
	end := nodes[len(nodes)-1]
	return mark{bitEnd - bitOff, end.textOff, end.poolOff, recent}, nil
}
