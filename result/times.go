package result

// An Interval counts the selected lines in one interval of a histogram. Intervals
// come in the order of time, and those with no line are left out.
type Interval struct {
	Start int64 // in nanoseconds since 1970
	Lines int64
}

// An IndicatorSummary says how often one indicator was seen, and when.
type IndicatorSummary struct {
	Pattern int    // an index of the query's patterns
	Label   string // that pattern's name, or else its text
	Lines   int64
	Dated   bool  // some of the lines have a date
	First   int64 // the earliest of those, in nanoseconds since 1970
	Last    int64 // the latest
}

func (*Interval) isRow()         {}
func (*IndicatorSummary) isRow() {}
