package linescan

import (
	"bytes"

	"github.com/lzscan/lzscan/internal/base/wire"
)

// shortCut is the length up to which a cut travels whole, and is searched by the
// Joiner alone. A longer one is searched where it lies, and its edges are enough
// for the matches that cross them.
const shortCut = 16 << 10

// cutFlags say how a cut is written, and what is known of it.
type cutFlags uint8

const (
	cutWhole    cutFlags = 1 << iota // its text follows, and not just its edges
	cutSearched                      // only its edges are left to search
	cutMatched                       // a match lies inside
	// The cut was not read, and would not match as a line of its own. It is
	// fetched if it turns out to be less than that.
	cutUnread
	cutEnds // an unread cut ends in a line feed
	cutLimit
)

// AppendCut appends a cut to a frame, for [Joiner.Add]. keep is as for
// [Finder.NewJoiner].
func (p *Passage) AppendCut(frame []byte, keep bool) ([]byte, error) {
	f := p.chunk.finder
	var flags cutFlags
	if p.unread != 0 {
		return wire.AppendInt(wire.AppendInt(frame, p.unread), p.Len), nil
	}
	if p.Len <= max(shortCut, 4*f.reach) || !p.chunk.Fetchable && (keep || f.reach == 0) {
		flags |= cutWhole
	}
	if f.reach > 0 && p.Len > max(shortCut, 4*f.reach) {
		matched, err := p.inside()
		flags |= cutSearched
		if err != nil {
			return nil, err
		} else if matched {
			flags |= cutMatched
		}
	}
	frame = wire.AppendInt(wire.AppendInt(frame, flags), p.Len)
	if flags&cutWhole != 0 {
		text, err := p.Text()
		return append(frame, text...), err
	}
	for _, lo := range []int{0, p.Len - f.edgeLen()} {
		edge, err := p.chunk.text.read(p, lo, lo+f.edgeLen())
		if err != nil {
			return nil, err
		}
		frame = append(frame, edge...)
	}
	return frame, nil
}

// edgeLen is how much of each end of a long cut travels.
func (f *Finder) edgeLen() int { return max(f.reach, 1) }

// inside reports whether a match surely lies inside a cut.
func (p *Passage) inside() (bool, error) {
	if p.known {
		return false, nil
	}
	if p.marks == nil {
		return p.between(0, p.Len)
	}
	reach := p.chunk.finder.reach
	for marks := p.marks; len(marks) > 0; {
		lo, hi := int(marks[0]-p.off)-reach, int(marks[0]-p.off)+reach
		for len(marks) > 0 && int(marks[0]-p.off)-reach <= hi {
			hi = int(marks[0]-p.off) + reach
			marks = marks[1:]
		}
		if matched, err := p.between(lo, min(hi, p.Len)); matched || err != nil {
			return matched, err
		}
	}
	return false, nil
}

// between is inside, for bytes lo to hi.
func (p *Passage) between(lo, hi int) (bool, error) {
	text, err := p.chunk.text.read(p, max(lo, len(byteOrderMark)), hi)
	if err != nil {
		return false, err
	}
	p.chunk.scanned(len(text), 0)
	return p.chunk.Scanner.Inside(bytes.TrimSuffix(text, lineFeed), true, true), nil
}
