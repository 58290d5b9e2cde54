package query

import (
	"errors"
	"fmt"
)

// An Assay is a PCR assay. Its oligos are written 5' to 3', and several of one
// role are alternatives.
type Assay struct {
	Name    string
	Forward []Pattern
	Reverse []Pattern
	Probes  []Pattern // may be empty

	// A product's length includes its primers. In these, 0 means not given.
	MinLength int // the shortest product
	MaxLength int // the longest product
	Size      int // the expected length: without bounds, a product may differ from it by 25%
}

// Assays asks whether PCR assays still detect each genome.
type Assays struct {
	Assays []Assay `yaml:"-"`
	// K is the number of mismatches allowed under each oligo; nil means 2.
	K         *int   `yaml:"k"`
	Clamp     int    `yaml:"clamp"`      // bases at a primer's 3' end that allow no mismatch
	MinLength int    `yaml:"min-length"` // for assays without a bound of their own
	MaxLength int    `yaml:"max-length"` // likewise
	Circular  bool   `yaml:"circular"`   // each record's end is joined to its start
	Engine    Engine `yaml:"engine"`
	Format    Format `yaml:"format"`

	PerSource  bool `yaml:"per-source"`  // a sample is a source, not a record
	FullHeader bool `yaml:"full-header"` // records are named by their whole header

	// With none of these, the answer has a row for each sample and assay.
	Summary  bool `yaml:"summary"`  // a row for each assay
	Products bool `yaml:"products"` // a row for each product
	Variants bool `yaml:"variants"` // a row for each distinct site of each oligo
}

var errFASTA = errors.New("--format fasta is for assay --products")

// Mismatches returns K, or its default.
func (q Assays) Mismatches() int {
	if q.K == nil {
		return 2
	}
	return *q.K
}

// Validate checks the options. The oligos are checked when the question is compiled.
func (q Assays) Validate() error {
	switch {
	case q.Mismatches() < 0:
		return fmt.Errorf("-k %d: the number of mismatches cannot be negative", q.Mismatches())
	case q.Clamp < 0:
		return fmt.Errorf("--clamp %d: the number of bases cannot be negative", q.Clamp)
	case q.MinLength < 0 || q.MaxLength < 0:
		return errors.New("--min-length and --max-length cannot be negative")
	case q.MaxLength > 0 && q.MinLength > q.MaxLength:
		return fmt.Errorf("--min-length %d is more than --max-length %d", q.MinLength, q.MaxLength)
	case q.Summary && q.Products, q.Summary && q.Variants, q.Products && q.Variants:
		return errors.New("--summary, --products and --variants are different tables: ask for one")
	case (q.Format == BED || q.Format == FASTA) && !q.Products:
		return fmt.Errorf("--format %s is for --products", q.Format)
	}
	return errors.Join(q.Engine.UnmarshalText([]byte(q.Engine)), q.Format.UnmarshalText([]byte(q.Format)))
}
