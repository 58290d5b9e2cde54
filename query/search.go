package query

import (
	"errors"
	"fmt"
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

	// For sequences only.
	Strand  Strand `yaml:"strand"`
	AllEnds bool   `yaml:"all-ends"` // a row for every end within K edits
	Summary bool   `yaml:"summary"`  // a row for each pattern
	Missing bool   `yaml:"missing"`  // a row for each record and pattern with no hit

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
	return errors.Join(s.Engine.UnmarshalText([]byte(s.Engine)), s.Format.UnmarshalText([]byte(s.Format)),
		s.Strand.UnmarshalText([]byte(s.Strand)))
}
