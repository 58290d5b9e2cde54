package seqmatch

// Fits reports whether a pattern letter, as typed, matches a symbol of the text.
func Fits(letter, symbol byte, isProtein bool) bool {
	a := &dna
	if isProtein {
		a = &protein
	}
	canonical, _, err := a.canonical(string(rune(letter)))
	return err == nil && a.set[canonical[0]]>>a.class[symbol]&1 == 1
}
