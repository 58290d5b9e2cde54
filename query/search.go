package query

import (
	"errors"
	"fmt"
	"time"
)

// A Search asks where patterns occur, in sequences or in text.
type Search struct {
	Patterns []Pattern `yaml:"-"`
	K        int       `yaml:"k"`       // errors allowed
	Hamming  bool      `yaml:"hamming"` // errors are substitutions only
	Engine   Engine    `yaml:"engine"`
	Format   Format    `yaml:"format"`
	Count    bool      `yaml:"count"` // print the number of rows or lines
	Quiet    bool      `yaml:"quiet"` // print nothing, and stop at the first hit
	// FilesWithoutMatch prints only the sources that have no hit.
	FilesWithoutMatch bool `yaml:"files-without-match" json:",omitzero"`

	// For sequences only.
	Strand  Strand `yaml:"strand"`
	AllEnds bool   `yaml:"all-ends"` // a row for every end within K edits
	Summary bool   `yaml:"summary"`  // a row for each pattern
	Missing bool   `yaml:"missing"`  // a row for each record and pattern with no hit
	// Details adds spellings, and records with no hit, to the typed rows of a Summary.
	Details bool `yaml:"-" json:",omitzero"`

	PerSource  bool `yaml:"per-source" json:",omitzero"`  // Summary, Missing and Count go by source, not by record
	FullHeader bool `yaml:"full-header" json:",omitzero"` // records are named by their whole header
	Circular   bool `yaml:"circular" json:",omitzero"`    // each record's end is joined to its start

	// For text only, as in grep. (Sequences always ignore case.)
	IgnoreCase       bool `yaml:"ignore-case"`
	Regexp           bool `yaml:"extended-regexp"` // patterns are RE2
	Word             bool `yaml:"word-regexp"`
	Line             bool `yaml:"line-regexp"`
	Invert           bool `yaml:"invert-match"`
	OnlyMatching     bool `yaml:"only-matching"`
	LineNumber       bool `yaml:"line-number"`
	WithFilename     bool `yaml:"with-filename"`
	NoFilename       bool `yaml:"no-filename"`
	FilesWithMatches bool `yaml:"files-with-matches"`
	Color            bool `yaml:"-"`
	// These are nil when not given: as in grep, 0 has a meaning of its own.
	After    *int `yaml:"after-context"`
	Before   *int `yaml:"before-context"`
	Context  *int `yaml:"context"` // for whichever of After and Before is nil
	MaxCount *int `yaml:"max-count"`

	ByteOffset bool   `yaml:"byte-offset" json:",omitzero"` // print where in its source each line or match begins
	Null       bool   `yaml:"null" json:",omitzero"`        // a NUL follows each source's name
	Label      string `yaml:"-" json:",omitzero"`           // the name to print for standard input
	SkipBinary bool   `yaml:"skip-binary" json:",omitzero"` // nothing matches in a source that has a NUL near its start
	Perl       bool   `yaml:"perl-regexp" json:",omitzero"` // patterns are RE2, in which \< and \> are no edges of words

	// Indicators says that Patterns are addresses, CIDR ranges, domains, URLs and
	// hashes, each of which matches as a whole token. Summary then serves text too.
	Indicators bool `yaml:"-" json:",omitzero"`

	// For text only: the times of lines.
	Since      Time          `yaml:"since" json:",omitzero"`       // keep the lines from this time on
	Until      Time          `yaml:"until" json:",omitzero"`       // keep the lines before this time
	Histogram  time.Duration `yaml:"histogram" json:",omitzero"`   // print the number of lines in each such interval
	TimeFormat string        `yaml:"time-format" json:",omitzero"` // as in [Windows]
	TimeField  string        `yaml:"time-field" json:",omitzero"`  // as in [Windows]
	TimeZone   string        `yaml:"time-zone" json:",omitzero"`   // as in [Windows]
	// Now is what ages count back from. If it is zero, that is the start of the search.
	Now time.Time `yaml:"-" json:"-"`
}

// Validate checks what can be checked without knowing the kind of the data.
func (s Search) Validate() error {
	if s.K < 0 {
		return fmt.Errorf("-k %d: the number of errors cannot be negative", s.K)
	}
	for _, n := range []*int{s.After, s.Before, s.Context} {
		if n != nil && *n < 0 {
			return fmt.Errorf("%d lines of context: the number cannot be negative", *n)
		}
	}
	if s.Summary && s.Missing {
		return errors.New("--summary and --missing are two different tables: ask for one")
	}
	if s.Format == FASTA {
		return errFASTA
	}
	if s.Histogram < 0 {
		return fmt.Errorf("--histogram %v: an interval cannot be negative", s.Histogram)
	}
	return errors.Join(validateTimes(s.Since, s.Until), s.Engine.UnmarshalText([]byte(s.Engine)), s.Format.UnmarshalText([]byte(s.Format)),
		s.Strand.UnmarshalText([]byte(s.Strand)))
}
