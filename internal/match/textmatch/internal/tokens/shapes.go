package tokens

import "github.com/lzscan/lzscan/internal/match/textmatch/internal/kernel"

// Thousands of addresses have anchors that are short and full of digits, which
// logs are too. It is then faster to find whatever has the shape of an address,
// which takes only the places of dots and colons.

// Shapes have the dots and colons of which every address has one set. Each 0 stands
// for a number.
func Shapes() []string { return []string{"0.0.0.0", "0:0:0:0:0", "::"} }

// findShape offers accept each first dot or colon of a shape in text[from:to], in
// order. It returns the first that is accepted, or -1.
func findShape(text []byte, from, to int, accept func(at int) bool) int {
	for {
		at := kernel.IndexShape(text, from, to)
		if at < 0 || accept(at) {
			return at
		}
		from = at + 1
	}
}

// judgeShape calls found for the indicators that match an address with a dot or a
// colon at text[at]. It tries every start that an anchor could have.
func (s *Set) judgeShape(text []byte, at int, found Found) (stop bool) {
	if text[at] == '.' {
		for start := at - 1; start >= max(at-3, 0) && isDigit(text[start]); start-- {
			if s.judgeIPv4(text, start, found) {
				return true
			}
		}
		return false
	}
	const longest = len("0000:0000:0000:0000:0000:0000:0000")
	for start := at; start >= max(at-longest, 0) && (isHex(text[start]) || text[start] == ':'); start-- {
		if s.judgeIPv6(text, start, found) {
			return true
		}
	}
	return false
}
