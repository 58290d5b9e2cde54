// Package tokens finds indicators of compromise in lines, as whole tokens.
//
// Each indicator has anchors: strings of which one begins every token that it
// matches. For most that is the indicator itself. For a range of addresses it is
// the part that they share, such as "192.0.2." or "2001:". A literal search finds
// the anchors in any case. At each, the token is read to its end and judged: a name
// by its neighbours, and an address by its value, with one look-up for each length
// of range in the list.
//
// So the cost is that of as many literals, and a block that lacks all anchors can
// be skipped as it would be for them. Many addresses are found otherwise: see shapes.go.
package tokens

import (
	"strings"

	"github.com/lzscan/lzscan/internal/input/indicator"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/literal"
)

// A Set is a compiled list of indicators. It is safe to share.
type Set struct {
	// Anchors has those of the names first, and then those of all addresses.
	Anchors []string
	// ByShape says that addresses are found by their [Shapes], not by their anchors.
	ByShape bool

	literals *literal.Set // the anchors that are searched for
	names    []name       // by anchor
	ranges   ranges
}

// A name is an indicator that is no address.
type name struct {
	index int32 // in the list
	kind  indicator.Kind
	path  string // of a URL, whose case matters
}

// maxAddressAnchors is how many a literal search finds in one pass of vector shuffles.
const maxAddressAnchors = 32

// NewSet compiles a list.
func NewSet(list []indicator.Indicator) *Set {
	s := &Set{ranges: newRanges(list), Anchors: make([]string, 0, len(list))}
	for i, x := range list {
		if x.Kind != indicator.Address {
			s.Anchors = append(s.Anchors, x.Text)
			s.names = append(s.names, name{index: int32(i), kind: x.Kind, path: x.Text[len(x.Text)-x.PathLen:]})
		}
	}
	s.Anchors = appendAddressAnchors(s.Anchors, list)
	s.ByShape = len(s.Anchors)-len(s.names) > maxAddressAnchors
	if s.ByShape {
		s.literals = literal.NewSet(s.Names(), true)
	} else {
		s.literals = literal.NewSet(s.Anchors, true)
	}
	return s
}

// Names returns the anchors of the indicators that are no addresses.
func (s *Set) Names() []string { return s.Anchors[:len(s.names):len(s.names)] }

// A Found function is told that the indicator with an index in the list matches
// text[start:end]. It returns true to hear of no more.
type Found func(index, start, end int) (stop bool)

// A Finder searches with a Set. It serves one goroutine.
type Finder struct {
	*Set
	text  []byte
	found Found

	anchor literal.Accept
	shape  func(at int) bool
}

// NewFinder returns a Finder. A loose one takes every anchor and every shape for a
// match, and calls no Found: it serves text of which the surroundings are unknown.
func (s *Set) NewFinder(loose bool) *Finder {
	f := &Finder{Set: s}
	f.anchor = func(anchor, start, end int) bool { return loose || s.judgeAnchor(f.text, anchor, start, end, f.found) }
	f.shape = func(at int) bool { return loose || s.judgeShape(f.text, at, f.found) }
	return f
}

// Find tells found of the matches in text from an offset on, in no fixed order and
// perhaps twice. It returns an offset in the first line for which found said stop, or -1.
func (f *Finder) Find(text []byte, from int, found Found) int {
	f.text = text
	f.found = found
	if !f.ByShape {
		return f.literals.Find(text, from, len(text), f.anchor)
	}
	// Whole lines are taken in stretches that double, so that neither search runs
	// far past a match of the other.
	for size := 128; from < len(text); size = min(2*size, 32<<10) {
		end := chars.LineEnd(text, min(from+size, len(text)))
		at := findShape(text, from, end, f.shape)
		if at >= 0 {
			end = at
		}
		if name := f.literals.Find(text, from, end, f.anchor); name >= 0 {
			return name
		}
		if at >= 0 {
			return at
		}
		from = end
	}
	return -1
}

// judgeAnchor calls found for each indicator that matches the token of which an
// anchor lies at text[start:end]. It reports whether found said stop.
func (s *Set) judgeAnchor(text []byte, anchor, start, end int, found Found) (stop bool) {
	switch {
	case anchor < len(s.names):
		// A spelling of another length, as with the Kelvin sign for K, is another name.
		n := &s.names[anchor]
		return end-start == len(s.Anchors[anchor]) && n.isWhole(text, start, end) && found(int(n.index), start, end)
	case text[end-1] != ':':
		return s.judgeIPv4(text, start, found)
	}
	for from := start; from >= max(start-3, 0) && (from == start || text[from] == '0'); from-- {
		if s.judgeIPv6(text, from, found) {
			return true
		}
	}
	return false
}

func (s *Set) judgeIPv4(text []byte, start int, found Found) (stop bool) {
	number, end, ok := ipv4At(text, start)
	return ok && s.ranges.mayHold(number) && s.ranges.each(ipv4(number), start, end, found)
}

func (s *Set) judgeIPv6(text []byte, start int, found Found) (stop bool) {
	address, end, ok := ipv6At(text, start)
	return ok && s.ranges.each(address, start, end, found)
}

// isWhole reports whether text[start:end], which spells the name, is a token.
func (n *name) isWhole(text []byte, start, end int) bool {
	switch n.kind {
	case indicator.Hash:
		return startsWord(text, start, "") && endsWord(text, end, "")
	case indicator.Mailbox:
		return startsWord(text, start, "-_.") && endsHost(text, end)
	}
	// A dot may come before: a domain matches in its subdomains.
	if !startsWord(text, start, "-_") {
		return false
	}
	if n.path == "" {
		return endsHost(text, end)
	}
	if string(text[end-len(n.path):end]) != n.path {
		return false
	}
	if strings.HasSuffix(n.path, "/") { // a folder, with all that is in it
		return true
	}
	if end < len(text) && text[end] == '/' {
		end++
	}
	return endsHost(text, end) && endsWord(text, end, "~%")
}
