package result

// A Window is a minimal window that is within the query's bounds.
type Window struct {
	Source  string
	Record  string // empty for text
	Key     string // the value of the query's By
	Start   int64  // in symbols or, for events, in lines from 0
	End     int64
	Length  int64   // in symbols or lines
	Seconds float64 // between its first line and its last, if the query has Within
	// EndSource is the source in which End counts, if the query has Join.
	EndSource string
}

// WindowCounts count the windows of all the data or, with the query's PerRecord,
// those of one record or one source of text.
type WindowCounts struct {
	Source  string
	Record  string
	Minimal int64 // windows that hold the pattern, and hold no shorter one that does
	Bounded int64 // those of them that are within the bounds
	Fixed   int64 // windows of exactly the query's size that hold the pattern
}

func (*Window) isRow()       {}
func (*WindowCounts) isRow() {}
