package fuzzy

import (
	"bytes"
	"slices"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/kernel"
)

// makeSieve gives p a sieve for as many of its first characters as fit. Where
// the pattern starts with k errors, so do they.
func (p *Pattern) makeSieve() {
	if p.k > kernel.MaxSieveK {
		return
	}
	head := make([]byte, min(len(p.chars), kernel.MaxSieveSpan-p.Slack()))
	for i := range head {
		head[i] = byte(min(p.chars[i], utf8.RuneSelf)) // the others match no ASCII
	}
	p.sieve = kernel.NewSieve(head, p.k, p.hamming, p.fold)
	p.sievesAll = len(head) == len(p.chars)
}

// Sieved reports whether First is fast on the kind of text that p is meant for.
func (p *Pattern) Sieved() bool {
	return p.sieve != nil && slices.Max(p.chars) < utf8.RuneSelf
}

// maxUnsieved is the most starts that First checks before it asks the sieve again.
const maxUnsieved = 4 << 10

// First returns an offset in, or at the end of, the first line that has a match
// of p within text[from:to], or -1. It may also count a match that runs past to.
func (s *Search) First(p *Pattern, text []byte, from, to int, edges chars.Edges) int {
	if p.sieve == nil {
		return s.firstEnd(p, text, from, to, edges)
	}
	longest := len(p.chars) + p.Slack()
	for stretch := 0; from < to; {
		at, sure := p.sieve.Index(text, from, to)
		if at >= to {
			break
		}
		if sure && p.sievesAll && edges.Free() && !hasLineEnd(text[at:at+longest]) {
			return at
		}
		if at-from > longest {
			stretch = 0
		}
		// The stretch doubles for as long as the sieve does not help.
		stretch = max(longest, min(2*stretch, maxUnsieved))
		from = min(at+stretch, to)
		for !chars.IsBoundary(text, from) {
			from++
		}
		if end := s.firstEnd(p, text, at, chars.Forward(text[:to], from, longest), edges); end >= 0 {
			return end
		}
	}
	return -1
}

func hasLineEnd(text []byte) bool {
	return bytes.IndexByte(text, '\n') >= 0 || bytes.IndexByte(text, '\r') >= 0
}
