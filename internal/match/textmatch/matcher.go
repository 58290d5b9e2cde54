// Package textmatch finds the lines of a plain text that hold a pattern, as
// grep does, and also with errors.
//
// Patterns and text are read as characters: UTF-8 sequences, and single bytes
// that are not UTF-8. A match is made of whole characters and lies within one
// line. A line ends at '\n' or at the end of the text; one CR just before that
// belongs to the line end and is never matched.
//
// For given patterns, every method takes time linear in the text.
package textmatch

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/qgram"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
	"github.com/lzscan/lzscan/query"
)

// Limits on what Compile accepts. Each line of a pattern counts as a pattern.
const (
	MaxPatterns   = 2_000_000
	MaxPatternLen = 1 << 20  // bytes in one pattern
	MaxTotalLen   = 64 << 20 // bytes in all patterns

	MaxK             = 1000
	MaxFuzzyLen      = 10_000  // characters in one pattern, when K > 0
	MaxFuzzyPatterns = 100_000 // when K > 0
	MaxFuzzyTotalLen = 4 << 20 // bytes in all patterns, when K > 0

	MaxRegexSize = 1 << 20 // characters and operators in all expressions, with repeats written out
)

// Options say how patterns match.
type Options struct {
	K       int  // errors allowed, in characters; below the length of each pattern
	Hamming bool // errors are substitutions only
	Fold    bool // ignore case, by Unicode simple folding
	Word    bool // a match has no letter, digit or underscore on either side
	Line    bool // a match is a whole line; overrides Word
	Regex   bool // patterns are RE2 expressions; K must be 0
	// Indicators says that patterns are addresses, domains, URLs and hashes, which
	// match as whole tokens. The other options then do not apply.
	Indicators bool
}

// A Matcher is a compiled list of patterns. It is safe to share.
type Matcher struct {
	options Options
	engine  engine
	clues   clues
}

// An engine is the part of a Matcher that depends on the kind of its patterns.
type engine interface {
	// newSearcher returns a searcher that consults edges at each call.
	newSearcher(edges *chars.Edges) searcher
	// longest returns the most bytes in a match, and whether equal bytes alone make one.
	longest() (bytes int, selfEvident bool)
	pieces() ([][]byte, error)
	mayMatch(*gramTest) bool
}

// A term is one line of a pattern.
type term struct {
	text    string
	pattern int
}

// Compile prepares patterns. As in grep, each line of a pattern is a pattern,
// the empty pattern is in every line, and with no patterns nothing matches.
func Compile(patterns []query.Pattern, o Options) (*Matcher, error) {
	switch {
	case o.K < 0 || o.K > MaxK:
		return nil, fmt.Errorf("k is %d; it must be from 0 to %d", o.K, MaxK)
	case o.Indicators && (o.K > 0 || o.Regex || o.Line):
		return nil, errors.New("indicators match as whole tokens: they do not go with -k, -E or -x")
	case o.K > 0 && o.Regex:
		return nil, errors.New("a regular expression cannot be searched with errors: drop -k or -E")
	}
	o.Word = o.Word && !o.Line
	terms, err := splitTerms(patterns, o)
	if err != nil {
		return nil, err
	}
	m := &Matcher{options: o}
	switch {
	case len(terms) > 0 && o.Indicators:
		m.engine, err = newIndicatorEngine(terms)
	case len(terms) > 0 && o.Regex:
		m.engine, err = newRegexEngine(terms, o)
	case len(terms) > 0 && o.K > 0:
		m.engine, err = newFuzzyEngine(terms, o)
	default:
		m.engine = newExactEngine(terms, o)
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

func splitTerms(patterns []query.Pattern, o Options) ([]term, error) {
	maxTerms, maxTotal, when := MaxPatterns, MaxTotalLen, ""
	if o.K > 0 {
		maxTerms = MaxFuzzyPatterns
		maxTotal = MaxFuzzyTotalLen
		when = " with errors"
	}
	terms, total := make([]term, 0, min(len(patterns), maxTerms)), 0
	for i, p := range patterns {
		for text := range strings.SplitSeq(p.Text, "\n") {
			t := term{text, i}
			total += len(text)
			switch {
			case len(text) > MaxPatternLen:
				return nil, t.errorf("it has %d bytes; the limit is %d", len(text), MaxPatternLen)
			case len(terms) == maxTerms:
				return nil, fmt.Errorf("too many patterns: the limit%s is %d", when, maxTerms)
			case total > maxTotal:
				return nil, fmt.Errorf("the patterns are too long: the limit%s is %d bytes in all", when, maxTotal)
			}
			terms = append(terms, t)
		}
	}
	return terms, nil
}

func (t term) errorf(format string, args ...any) error {
	const shown = 40
	more := ""
	if utf8.RuneCountInString(t.text) > shown {
		more = "..."
	}
	return fmt.Errorf("pattern %.*q%s: %w", shown, t.text, more, fmt.Errorf(format, args...))
}

// IsWord reports whether c can be part of a word: a letter, a digit or the underscore.
func IsWord(c rune) bool { return chars.IsWord(c) }

func (o Options) edges() chars.Edges { return chars.Edges{Word: o.Word, Line: o.Line} }

// Reach returns the most bytes that Scanner.Inside needs to see to be sure of a
// match: the match itself, and a character on either side where that matters.
// It returns false if whole lines are needed.
func (m *Matcher) Reach() (bytes int, ok bool) {
	bytes = m.reach()
	if m.options.Line || bytes == unbounded {
		return 0, false
	}
	return bytes, true
}

// unbounded is the length of the longest match of a regular expression.
const unbounded = math.MaxInt

func (m *Matcher) reach() int {
	bytes, selfEvident := m.engine.longest()
	if bytes != unbounded && (!selfEvident || m.options.Word || m.options.Line) {
		bytes += 2 * utf8.UTFMax
	}
	return bytes
}

// maxPieces is the most strings that Pieces returns.
const maxPieces = MaxPatterns

// Pieces returns exact byte strings, one of which lies inside every match. None
// is empty or holds a '\n'. The error says why there is no such list.
func (m *Matcher) Pieces() (pieces [][]byte, err error) {
	if pieces, err = m.engine.pieces(); err == nil && len(pieces) == 0 {
		err = errors.New("there is no pattern that can match")
	}
	return pieces, err
}

// MayMatch returns false only if no match lies wholly inside the block that f
// was built from.
func (m *Matcher) MayMatch(f qgram.Filter) bool {
	return m.engine.mayMatch(&gramTest{filter: f})
}
