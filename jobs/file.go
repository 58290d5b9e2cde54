package jobs

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

// A File is a job file: inputs to append to a corpus, and queries to ask of it,
// on each run. docs/jobs.md describes its YAML form.
type File struct {
	// Dir is the folder that the other paths are relative to.
	Dir     string
	Corpus  string
	Inputs  []string
	Output  string
	Pack    PackSettings
	Queries []Query
	// Keep, if set, drops the sources that are older, as [Drop] does.
	Keep time.Duration
	// KeepRuns, if set, deletes all but that many of the newest result folders.
	KeepRuns int

	name string // of the job file in Dir, if it was loaded from one
}

// PackSettings are the flags of pack for the inputs of a [File].
type PackSettings struct {
	Kind      shard.Kind
	Codec     shard.Codec
	ShardSize int64
	Terms     bool
	Selection *query.Selection // chooses among the inputs
}

// A Query is a named question. It has one of Search, Assays and Windows.
type Query struct {
	Name         string // also that of its result files
	Search       *query.Search
	PatternFiles []string // add to Search.Patterns
	// IndicatorFiles are lists of addresses, domains, URLs and hashes to search for.
	IndicatorFiles []string
	Windows        *query.Windows
	Assays         *query.Assays
	AssayFiles     []string         // add to Assays.Assays
	Reference      string           // as [Assays.Reference] and [Search.Reference]
	Selection      *query.Selection // chooses among the sources of the corpus
	Alert          Alert
	Alerts         []Alert // add to Alert: the query needs attention if any of them fires
	// Threshold makes [Fail] and [Mismatch] wait for this percentage of an assay's
	// new samples, of those that are neither unknown nor absent.
	Threshold float64
	// Lookback counts a pattern's old hits as new in the first run that has the
	// pattern. If it is nil, that is so for indicators only.
	Lookback *bool
}

func (f *File) validate() error {
	switch {
	case f.Corpus == "":
		return errors.New("the job has no corpus")
	case f.Output == "":
		return errors.New("the job has no output: name the folder for its results")
	case len(f.Queries) == 0:
		return errors.New("the job has no queries")
	case f.Keep < 0 || f.KeepRuns < 0:
		return errors.New("keep and keep-runs cannot be negative")
	}
	for i, q := range f.Queries {
		if err := q.validate(f.Queries[:i]); err != nil {
			return err
		}
	}
	return nil
}

func (q *Query) validate(earlier []Query) error {
	const maxNameLen = 200
	unfit := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r) && !strings.ContainsRune("-_. +", r)
	}
	var err error
	switch {
	case q.Name == "":
		return errors.New("a query has no name")
	case strings.ContainsFunc(q.Name, unfit) || q.Name[0] == '.' || strings.HasSuffix(strings.ToLower(q.Name), ".new") || len(q.Name) > maxNameLen:
		err = errors.New(`the name is that of a file: use letters, digits, blanks and "-_.+", with no "." first and no ".new" last`)
	case slices.ContainsFunc(earlier, func(e Query) bool { return sameFileName(e.Name, q.Name) }):
		err = errors.New("an earlier query has that name")
	case q.Assays != nil && q.Search == nil && q.Windows == nil:
		err = q.validateAssays()
	case q.Assays != nil || (q.Search == nil) == (q.Windows == nil):
		err = errors.New("give one of search, assay and windows")
	case q.Windows != nil:
		err = q.Windows.Validate()
	case len(q.Search.Patterns)+len(q.PatternFiles)+len(q.IndicatorFiles) == 0:
		err = errors.New("nothing to look for: give patterns, patterns-file or indicators")
	default:
		err = q.Search.Validate()
	}
	if err == nil {
		err = q.validateAlerts()
	}
	if err == nil {
		_, err = input.NewSelection(q.Selection)
	}
	if err == nil {
		err = q.validateLookback()
	}
	return q.named(err)
}

// sameFileName reports whether some file system takes two names for one: those of
// macOS tell apart neither cases nor the two spellings of an accented letter.
func sameFileName(a, b string) bool {
	return strings.EqualFold(norm.NFD.String(a), norm.NFD.String(b))
}

// named puts the query's name in front of an error; nil stays nil.
func (q *Query) named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("query %q: %w", q.Name, err)
}
