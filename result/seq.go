package result

// A Hit is a place where a pattern occurs in a sequence.
type Hit struct {
	Source   string
	Record   string
	Pattern  int    // an index of the query's patterns
	Label    string // that pattern's name, or else its text
	Minus    bool   // it is on the minus strand
	Start    int64  // in the record, on the plus strand
	End      int64
	Distance int
	Matched  string // the text, read in the pattern's direction
}

// A Miss is a record in which a pattern has no hit.
type Miss struct {
	Source  string
	Record  string
	Pattern int    // an index of the query's patterns
	Label   string // that pattern's name, or else its text
}

// A PatternSummary says how well one pattern fits all the records.
type PatternSummary struct {
	Pattern int    // an index of the query's patterns
	Label   string // that pattern's name, or else its text
	Hits    int64
	ByBest  []int64 // how many records have their best hit at each distance
	NoHit   int64   // how many have none

	// With the query's Details:
	Spellings []Spelling // of its hits, the commonest first; of over 500,000 in all, some are left out
	Misses    []Miss     // the first 24 records with no hit, by source and name
}

// A Spelling is one of the distinct texts that a pattern has matched.
type Spelling struct {
	Matched  string
	Distance int
	Hits     int64
}

func (*Hit) isRow()            {}
func (*Miss) isRow()           {}
func (*PatternSummary) isRow() {}
