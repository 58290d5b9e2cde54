package result

// A Line is a line that a search of text has selected, or one of its context.
type Line struct {
	Source  string
	Number  int64
	Offset  int64   // of its first byte, in the source
	Text    string  // without its line feed
	Context bool    // it is not selected, but near a line that is
	Matches []Match // the patterns that it holds
	Spans   []Span  // where they are in Text
}

// A Match is a pattern that a line holds.
type Match struct {
	Pattern  int    // an index of the query's patterns
	Label    string // that pattern's name, or else its text
	Distance int    // the least with which it matches
}

// A Span is the bytes of a line from Start up to End.
type Span struct {
	Start int
	End   int
}

func (*Line) isRow() {}
