package textmatch

import (
	"math"
	"slices"
	"sync"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/crossing"
	"github.com/lzscan/lzscan/internal/match/textmatch/internal/literal"
)

// maxAutomata bounds the passes over the templates of a block.
const maxAutomata = 16

// clues are strings of which every match holds one, with at most k errors. They
// stand in for the patterns when templates are judged.
type clues struct {
	once sync.Once

	strings [][]byte // nil if there are none
	k       int
	fold    bool
	// own says that they are the patterns themselves. Otherwise finder finds them.
	own    bool
	finder *Matcher

	// Either automata holds all the strings, or outlines and shortestRun stand for them.
	automata    []*crossing.Automaton
	outlines    *literal.Set
	shortestRun int // of the strings that are all hexadecimal digits
}

// templateClues returns the clues, which it works out when first asked.
func (m *Matcher) templateClues() *clues {
	c := &m.clues
	c.once.Do(func() {
		if e, ok := m.engine.(*indicatorEngine); ok {
			c.useIndicators(e)
			return
		}
		c.choose(m)
		if !c.compileAutomata() {
			if c.k > 0 {
				c.usePieces(m)
			}
			c.compileOutlines()
		}
		if !c.own && c.strings != nil {
			c.finder = looseMatcher(c.strings, c.k, c.fold)
		}
	})
	return c
}

func (c *clues) choose(m *Matcher) {
	switch e := m.engine.(type) {
	case *exactEngine:
		if len(e.empty) == 0 {
			c.useSet(e.set, e.fold)
			c.own = true
		}
	case *fuzzyEngine:
		if e.options.K > crossing.MaxK {
			c.usePieces(m)
			break
		}
		for _, t := range e.terms {
			c.strings = append(c.strings, []byte(t.text))
		}
		c.k = e.options.K
		c.fold = e.options.Fold
		c.own = true
	case *regexEngine:
		if e.set != nil {
			c.useSet(e.set, e.fold)
		}
	default:
		c.usePieces(m)
	}
	if slices.ContainsFunc(c.strings, func(s []byte) bool { return len(s) == 0 }) {
		c.strings = nil
	}
}

func (c *clues) useSet(set *literal.Set, fold bool) {
	c.strings = make([][]byte, set.Len())
	for id := range c.strings {
		c.strings[id] = set.Literal(id)
	}
	c.fold = fold
}

func (c *clues) usePieces(m *Matcher) {
	c.k = 0
	c.fold = false
	c.own = false
	c.strings, _ = m.Pieces() // without any, every line is searched
}

// compileAutomata reports whether the strings are few enough for automata. A part
// of a clue is a clue too, so it shortens those that are too long.
func (c *clues) compileAutomata() bool {
	shortened := slices.Clone(c.strings[:min(len(c.strings), maxAutomata*crossing.MaxLen+1)])
	own := c.own
	for i, s := range shortened {
		if utf8.RuneCount(s) > crossing.MaxLen {
			shortened[i] = s[:chars.Forward(s, 0, crossing.MaxLen)]
			own = false
		}
		if n := len(c.automata); n > 0 && c.automata[n-1].Add(shortened[i]) {
			continue
		}
		if len(c.automata) == maxAutomata {
			c.automata = nil
			return false
		}
		a := crossing.New(c.k, c.fold)
		a.Add(shortened[i])
		c.automata = append(c.automata, a)
	}
	c.strings = shortened
	c.own = own
	return true
}

func (c *clues) compileOutlines() {
	c.shortestRun = math.MaxInt
	var o crossing.Outline
	var outlines []string
	seen := map[string]bool{}
	for _, s := range c.strings {
		o.Reset()
		o.Add(s)
		if o.LongestRun == len(s) {
			c.shortestRun = min(c.shortestRun, len(s))
		} else if !seen[string(o.Text)] {
			seen[string(o.Text)] = true
			outlines = append(outlines, string(o.Text))
		}
	}
	c.outlines = literal.NewSet(outlines, c.fold)
}

// looseMatcher finds strings, each of more than k characters, wherever they are.
func looseMatcher(strings [][]byte, k int, fold bool) *Matcher {
	terms := make([]term, len(strings))
	for i, s := range strings {
		terms[i].text = string(s)
	}
	m := &Matcher{options: Options{K: k, Fold: fold}}
	if k == 0 {
		m.engine = newExactEngine(terms, m.options)
	} else {
		m.engine, _ = newFuzzyEngine(terms, m.options) // it only refuses lengths that these do not have
	}
	return m
}
