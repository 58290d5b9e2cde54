package result

// A Verdict says whether an assay detects a sample.
type Verdict string

// The verdicts, from the best to the worst.
const (
	Perfect  Verdict = "perfect"  // the best product has no mismatch, and nothing unread
	Mismatch Verdict = "mismatch" // the best product has a mismatch
	Unknown  Verdict = "unknown"  // only positions that were not read stand against a product
	Fail     Verdict = "fail"     // a primer has a site, and no reading of those positions gives a product
	Absent   Verdict = "absent"   // no primer has a site
)

// A Lack says what keeps a sample from having a product.
type Lack string

// What a sample may lack. One with a product has the empty Lack.
const (
	LacksPrimers Lack = "primers" // no primer has a site
	LacksForward Lack = "forward" // only a reverse primer has one
	LacksReverse Lack = "reverse" // only a forward primer has one
	LacksPair    Lack = "pair"    // both have sites, but none that face each other within the bounds
	LacksProbe   Lack = "probe"   // the primers make a product, in which no probe has a site
)

// A Detection is the verdict of one assay on one sample: a record or, with the
// query's PerSource, a source.
type Detection struct {
	Source  string
	Record  string // of a source, the one that fares best; empty if it has none
	Assay   string
	Verdict Verdict
	Best    Amplicon // the best product, if Lacks is empty
	Lacks   Lack
}

// An Amplicon is where a product lies in its record, and how well it fits.
type Amplicon struct {
	Minus      bool  // the forward primer binds at its end
	Start      int64 // on the plus strand, with the primers
	End        int64 // past the record's length, if it crosses the join of a circular record
	Mismatches int   // under all its oligos
	Unread     int
	Forward    Site
	Reverse    Site
	Probe      Site // the zero Site, if the assay has no probe
}

// A Product is a stretch of a record that an assay amplifies.
type Product struct {
	Source string
	Record string
	Assay  string
	Amplicon
	Bases string // from the forward primer on; only if the query's Format is FASTA
}

// A Site is what an oligo meets where it binds.
type Site struct {
	Oligo      string // its name, or else its text
	Text       string // the oligo, 5' to 3', in upper case
	Matched    string // the sample's bases under it, read in its direction
	Mismatches int
	Unread     int // positions that are not A, C, G or T
	// Differences lists both kinds of position, counted from the 3' end and starting
	// there. In "1C>T,9A>N" the sample has T for the oligo's last base, C.
	Differences string
}

// An AssaySummary counts the samples that have each verdict of one assay.
type AssaySummary struct {
	Assay    string `json:"assay"`
	Perfect  int64  `json:"perfect"`
	Mismatch int64  `json:"mismatch"`
	Unknown  int64  `json:"unknown"`
	Fail     int64  `json:"fail"`
	Absent   int64  `json:"absent"`
}

// A Role is the job of an oligo in its assay.
type Role string

// The roles.
const (
	Forward Role = "forward"
	Reverse Role = "reverse"
	Probe   Role = "probe"
)

// A Variant is one of the distinct sites that an oligo has in best products.
type Variant struct {
	Assay string
	Role  Role
	Site
	Samples int64
	Example string // the first of them, in the order of their names
}

func (*Detection) isRow()    {}
func (*Product) isRow()      {}
func (*AssaySummary) isRow() {}
func (*Variant) isRow()      {}
