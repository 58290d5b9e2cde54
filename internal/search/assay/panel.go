package assay

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/lzscan/lzscan/internal/base/iupac"
	"github.com/lzscan/lzscan/query"
)

// The longest product of an assay that has neither bounds nor a size.
const (
	defaultLongestWithProbe = 500
	defaultLongest          = 2000
)

// maxProduct bounds the length of a product, and so the text that is kept on
// each side of a seam. Long-range PCR reaches some 40,000 bases.
const maxProduct = 1_000_000

// commonSite is the chance from which a probe is not searched for. It would then
// have several sites in each bacterium, and listing those costs more than reading a
// product. With two mismatches, that is a probe of under 16 bases.
const commonSite = 5e-7

// A role is the job of an oligo in its assay.
type role uint8

const (
	forward role = iota
	reverse
	probe
	roles // their number
)

// A panel is the assays of a question, checked and ready to be judged.
type panel struct {
	assays []*assay
	oligos []*oligo // of all assays
	sought []*oligo // those that are searched for; an index here is that of a pattern
	k      int
	clamp  int
	// reach bounds the length of a product and of an oligo. All that is known
	// about a site follows from the text within this distance of it.
	reach        int64
	longestOligo int64
}

type assay struct {
	name     string
	index    int
	oligos   [roles][]*oligo
	shortest int64 // product
	longest  int64
	// guessed says that longest is a default: the assay's size is not known.
	guessed bool
	// readsProbes says that its probes are not searched for, but looked for in the text
	// of each product. One of them is so short that it would have sites everywhere.
	readsProbes bool
}

type oligo struct {
	name  string
	index int // in the panel
	assay *assay
	role  role
	text  string      // 5' to 3', in upper case, with U as T
	plus  []iupac.Set // what each position allows, along the strand that spells the oligo
	minus []iupac.Set // the same along the other strand, so from the 3' end
	// itself is the spelling that equals text, which most sites have.
	itself *spelling
}

// A spelling is the text under an oligo at a site, read in the oligo's direction.
// Sites share them: a collection has few of each oligo.
type spelling struct {
	*oligo
	bases       string
	mismatches  int
	unread      int
	differences string // as [result.Site] has them
	clamped     bool   // a mismatch lies in a primer's clamp, so this is no site
}

func newPanel(q query.Assays) (*panel, error) {
	if len(q.Assays) == 0 {
		return nil, errors.New("there is no assay: give a file of them, or a forward and a reverse primer")
	}
	p := &panel{k: q.Mismatches(), clamp: q.Clamp}
	names := map[string]bool{}
	for _, given := range q.Assays {
		if given.Name == "" {
			given.Name = fmt.Sprintf("assay%d", len(p.assays)+1)
		}
		if names[given.Name] {
			return nil, fmt.Errorf("two assays are named %q", given.Name)
		}
		names[given.Name] = true
		if err := p.add(given, q); err != nil {
			return nil, fmt.Errorf("assay %s: %w", given.Name, err)
		}
	}
	return p, nil
}

func (p *panel) add(given query.Assay, q query.Assays) error {
	switch {
	case len(given.Forward) == 0:
		return errors.New("it has no forward primer")
	case len(given.Reverse) == 0:
		return errors.New("it has no reverse primer")
	}
	a := &assay{name: given.Name, index: len(p.assays)}
	for r, patterns := range [roles][]query.Pattern{given.Forward, given.Reverse, given.Probes} {
		for _, pattern := range patterns {
			o, err := p.newOligo(pattern, a, role(r))
			if err != nil {
				return fmt.Errorf("oligo %s: %w", pattern.Label(), err)
			}
			a.oligos[r] = append(a.oligos[r], o)
			p.oligos = append(p.oligos, o)
			p.longestOligo = max(p.longestOligo, int64(len(o.text)))
		}
	}
	if err := a.setBounds(given, q); err != nil {
		return err
	}
	p.reach = max(p.reach, a.longest, p.longestOligo)
	p.assays = append(p.assays, a)
	a.readsProbes = slices.ContainsFunc(a.oligos[probe], func(o *oligo) bool { return o.chance(p.k) > commonSite })
	p.sought = append(append(p.sought, a.oligos[forward]...), a.oligos[reverse]...)
	if !a.readsProbes {
		p.sought = append(p.sought, a.oligos[probe]...)
	}
	return nil
}

func (p *panel) newOligo(pattern query.Pattern, a *assay, r role) (*oligo, error) {
	if len(pattern.Text) <= p.k {
		return nil, fmt.Errorf("it would bind everywhere: k (%d) must be below its length (%d)", p.k, len(pattern.Text))
	}
	o := &oligo{name: pattern.Label(), index: len(p.oligos), assay: a, role: r}
	for i, code := range []byte(pattern.Text) {
		if iupac.Bases(code) == 0 {
			return nil, fmt.Errorf("%q, its letter %d, is no base or IUPAC code", []rune(pattern.Text[i:])[0], i+1)
		}
		o.plus = append(o.plus, iupac.Bases(code))
	}
	o.text = strings.ReplaceAll(strings.ToUpper(pattern.Text), "U", "T")
	for _, code := range iupac.AppendReverseComplement(nil, []byte(o.text)) {
		o.minus = append(o.minus, iupac.Bases(code))
	}
	o.itself = p.spell(o, o.text)
	return o, nil
}

// setBounds takes each bound from the first that gives it: the assay, the
// question, the assay's size, or the default.
func (a *assay) setBounds(given query.Assay, q query.Assays) error {
	if given.MinLength < 0 || given.MaxLength < 0 || given.Size < 0 {
		return errors.New("the length of a product cannot be negative")
	}
	a.longest = int64(cmp.Or(given.MaxLength, q.MaxLength, given.Size+given.Size/4))
	if a.longest == 0 {
		a.guessed = true
		a.longest = defaultLongest
		if len(a.oligos[probe]) > 0 {
			a.longest = defaultLongestWithProbe
		}
	}
	a.shortest = int64(cmp.Or(given.MinLength, q.MinLength))
	if bySize := int64(given.Size - given.Size/4); a.shortest == 0 && bySize <= a.longest {
		a.shortest = bySize
	}
	switch {
	case a.longest > maxProduct || a.longest < 0:
		return fmt.Errorf("its products may be too long: the limit is %d bases", maxProduct)
	case a.shortest > a.longest:
		return fmt.Errorf("no product is at least %d and at most %d bases long: set both --min-length and --max-length, or the assay's own bounds",
			a.shortest, a.longest)
	}
	return nil
}

// chance returns how likely the oligo is to have a site at a place of random text,
// on one strand.
func (o *oligo) chance(k int) (sum float64) {
	exactly := make([]float64, k+1) // by the mismatches so far
	exactly[0] = 1
	for _, allowed := range o.plus {
		match := float64(bits.OnesCount8(uint8(allowed))) / 4
		for n := k; n > 0; n-- {
			exactly[n] = exactly[n]*match + exactly[n-1]*(1-match)
		}
		exactly[0] *= match
	}
	for _, p := range exactly {
		sum += p
	}
	return sum
}

// patterns returns the oligos that are searched for.
func (p *panel) patterns() []query.Pattern {
	patterns := make([]query.Pattern, len(p.sought))
	for i, o := range p.sought {
		patterns[i] = query.Pattern{Name: o.name, Text: o.text}
	}
	return patterns
}

// spell compares an oligo with bases of its length, which read in its direction.
func (p *panel) spell(o *oligo, bases string) *spelling {
	s := &spelling{oligo: o, bases: bases}
	var differences []string
	for i, allowed := range slices.Backward(o.plus) {
		fromEnd := len(bases) - i
		switch base := readBase(bases[i]); {
		case base == 0:
			s.unread++
		case base&allowed == 0:
			s.mismatches++
			s.clamped = s.clamped || o.role != probe && fromEnd <= p.clamp
		default:
			continue
		}
		differences = append(differences, strconv.Itoa(fromEnd)+o.text[i:i+1]+">"+bases[i:i+1])
	}
	s.differences = strings.Join(differences, ",")
	return s
}

// readBases has the base that each symbol of a text is read as.
var readBases = [256]iupac.Set{'A': iupac.A, 'C': iupac.C, 'G': iupac.G, 'T': iupac.T}

// readBase returns the base that a symbol of a text is, or the empty set if it is unread.
func readBase(symbol byte) iupac.Set { return readBases[symbol] }

// A speller hands out one spelling for each oligo and text. It serves one goroutine.
type speller struct {
	*panel
	known []map[string]*spelling // by oligo
}

func (s *speller) spelling(o *oligo, bases string) *spelling {
	if bases == o.text {
		return o.itself
	}
	if s.known == nil {
		s.known = make([]map[string]*spelling, len(s.oligos))
	}
	found := s.known[o.index][bases]
	if found == nil {
		if s.known[o.index] == nil {
			s.known[o.index] = map[string]*spelling{}
		}
		found = s.spell(o, strings.Clone(bases))
		s.known[o.index][found.bases] = found
	}
	return found
}
