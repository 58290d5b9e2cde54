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
// be skipped as it would be for them.
package tokens

import (
	"strings"

	"github.com/lzscan/lzscan/internal/input/indicator"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/literal"
)

// A Set is a compiled list of indicators. It is safe to share.
type Set struct {
	// Anchors has those of the names first, and then those of all addresses.
	Anchors *literal.Set
	names   []name // by anchor
	ranges  ranges
}

// A name is an indicator that is no address.
type name struct {
	index int32 // in the list
	kind  indicator.Kind
	path  string // of a URL, whose case matters
}

// NewSet compiles a list.
func NewSet(list []indicator.Indicator) *Set {
	s := &Set{ranges: newRanges(list)}
	anchors := make([]string, 0, len(list))
	for i, x := range list {
		if x.Kind != indicator.Address {
			anchors = append(anchors, x.Text)
			s.names = append(s.names, name{index: int32(i), kind: x.Kind, path: x.Text[len(x.Text)-x.PathLen:]})
		}
	}
	s.Anchors = literal.NewSet(appendAddressAnchors(anchors, list), true)
	return s
}

// A Found function is told that the indicator with an index in the list matches
// text[start:end]. It returns true to hear of no more.
type Found func(index, start, end int) (stop bool)

// Judge calls found for each indicator that matches the token of which an anchor
// lies at text[start:end]. It reports whether found said stop.
func (s *Set) Judge(text []byte, anchor, start, end int, found Found) (stop bool) {
	if anchor >= len(s.names) {
		address, start, end, ok := addressAt(text, start, end)
		return ok && s.ranges.each(address, func(index int) bool { return found(index, start, end) })
	}
	n := &s.names[anchor]
	return n.isWhole(text, start, end) && found(int(n.index), start, end)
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
	if end-start < len(n.path) || string(text[end-len(n.path):end]) != n.path {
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
