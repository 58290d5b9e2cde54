// Package seqmatch finds DNA and protein patterns in plain sequence text:
// exactly, with substitutions, or with edits.
//
// The text is upper case, with U as T in DNA, and a '\n' ends each record.
//
// A scan filters, then verifies. Compile gives each pattern and strand the
// cheaper of two filters (plan.go): a bit-parallel sweep over the text
// (sweep.go), or an index of exact pieces that a whole panel shares (seeds.go).
// A filter only proposes ranges of ends and knows nothing of records. The
// verifiers (hamming.go, edit.go) alone decide what is a hit, so the answer does
// not depend on the filter or on the CPU.
package seqmatch

import (
	"errors"
	"fmt"

	"github.com/lzscan/lzscan/internal/match/seqmatch/kernel"
	"github.com/lzscan/lzscan/query"
)

// The limits that Compile enforces.
const (
	MaxPatternLen = 1_000_000  // letters in one pattern
	MaxPatterns   = 1_000_000  // patterns in one matcher
	MaxLetters    = 50_000_000 // letters in all patterns together
	MaxK          = 10_000     // errors in one hit
)

// Options says what counts as a hit.
type Options struct {
	K       int          // errors allowed; below the length of every pattern
	Hamming bool         // errors are substitutions only
	AllEnds bool         // with edits, report every end within K and not one for each site
	Protein bool         // compare letter by letter, on one strand
	Strand  query.Strand // which strands of DNA to search
}

// A Matcher is a compiled set of patterns. It is safe to share between goroutines.
type Matcher struct {
	k        int
	edits    bool // insertions and deletions can occur
	sites    bool // the rule of one row for each site applies
	reach    int
	alphabet *alphabet
	probes   []probe // by pattern, then strand

	// Each probe takes exactly one of these filters.
	sweep *sweep
	seeds *seedIndex
}

// A probe is one pattern on one strand.
type probe struct {
	letters []byte // as they read along the forward text
	masks   masks  // only with edits
	pattern int32
	minus   bool
	literal bool // every letter matches itself alone
	sharp   bool // see isSharp
}

// Compile checks the patterns and prepares them for scanning.
func Compile(patterns []query.Pattern, o Options) (*Matcher, error) {
	m, err := newMatcher(patterns, o)
	if err != nil {
		return nil, err
	}
	level := kernel.Best()
	m.build(m.plan(level), level)
	return m, nil
}

// newMatcher returns a matcher whose probes have no filters yet.
func newMatcher(patterns []query.Pattern, o Options) (*Matcher, error) {
	if err := checkLimits(patterns, o.K); err != nil {
		return nil, err
	}
	m := &Matcher{k: o.K, edits: o.K > 0 && !o.Hamming, alphabet: &dna}
	m.sites = m.edits && !o.AllEnds
	plus, minus := o.Strand != query.Minus, o.Strand != query.Plus
	if o.Protein {
		if !plus {
			return nil, errors.New("protein has no minus strand")
		}
		m.alphabet = &protein
		minus = false
	}

	m.probes = make([]probe, 0, 2*len(patterns))
	for i, p := range patterns {
		letters, literal, err := m.alphabet.canonical(p.Text)
		if err != nil {
			return nil, fmt.Errorf("pattern %s: %w", label(p), err)
		}
		if plus {
			m.probes = append(m.probes, probe{letters: letters, pattern: int32(i), literal: literal})
		}
		if minus {
			letters = AppendMatched(nil, letters, true)
			m.probes = append(m.probes, probe{letters: letters, pattern: int32(i), literal: literal, minus: true})
		}
		m.reach = max(m.reach, len(letters))
	}
	if m.edits {
		m.reach += m.k
		for i := range m.probes {
			p := &m.probes[i]
			p.masks = newMasks(m.alphabet, p.letters)
			p.sharp = m.sites && m.isSharp(p)
		}
	}
	if m.sites {
		m.reach += shortRun
	}
	return m, nil
}

func checkLimits(patterns []query.Pattern, k int) error {
	switch {
	case len(patterns) == 0:
		return errors.New("no pattern to search for")
	case len(patterns) > MaxPatterns:
		return fmt.Errorf("%d patterns are more than the limit of %d", len(patterns), MaxPatterns)
	case k < 0:
		return fmt.Errorf("k is %d, and cannot be negative", k)
	case k > MaxK:
		return fmt.Errorf("k is %d, more than the limit of %d", k, MaxK)
	}
	total := 0
	for _, p := range patterns {
		n := len(p.Text)
		total += n
		switch {
		case n == 0:
			return fmt.Errorf("pattern %s is empty", label(p))
		case n > MaxPatternLen:
			return fmt.Errorf("pattern %s has %d letters, more than the limit of %d", label(p), n, MaxPatternLen)
		case n <= k:
			return fmt.Errorf("pattern %s would match everywhere: k (%d) must be below its length (%d)", label(p), k, n)
		case total > MaxLetters:
			return fmt.Errorf("the patterns together have more than the limit of %d letters", MaxLetters)
		}
	}
	return nil
}

// label names a pattern in an error, briefly even if its name is its letters.
func label(p query.Pattern) string {
	const longest = 60
	name := p.Name
	if name == "" {
		name = p.Text
	}
	if len(name) > longest {
		name = name[:longest] + "..."
	}
	return fmt.Sprintf("%q", name)
}

// Reach bounds what a hit depends on: every Hit is a function of
// text[End-Reach] to text[End], both inclusive.
func (m *Matcher) Reach() int { return m.reach }
