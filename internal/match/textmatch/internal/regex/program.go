package regex

import (
	"regexp/syntax"
	"slices"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
)

// A Program is a compiled expression. It is safe to share.
type Program struct {
	forward   *syntax.Prog
	backward  func() *syntax.Prog // compiled when spans are first asked for
	edges     chars.Edges
	alphabet  alphabet
	seesWords bool // it has \b, \B, \< or \>
}

// Compile compiles e for matches whose ends obey edges.
func Compile(e Expr, edges chars.Edges) *Program {
	p := &Program{forward: compile(e.tree), edges: edges}
	p.backward = sync.OnceValue(func() *syntax.Prog { return compile(reverse(e.tree)) })
	p.seesWords = asserts(p.forward, syntax.EmptyWordBoundary|syntax.EmptyNoWordBoundary|emptyWordStart|emptyWordEnd)
	p.alphabet.build(p.forward, edges.Word || asserts(p.forward, emptyWordStart|emptyWordEnd))
	return p
}

// asserts reports whether prog has any of some assertions.
func asserts(prog *syntax.Prog, ops syntax.EmptyOp) bool {
	return slices.ContainsFunc(prog.Inst, func(in syntax.Inst) bool {
		return in.Op == syntax.InstEmptyWidth && syntax.EmptyOp(in.Arg)&ops != 0
	})
}

func compile(tree *syntax.Regexp) *syntax.Prog {
	prog, _ := syntax.Compile(tree.Simplify()) // a simplified tree always compiles
	return prog
}

// The first columns of a transition table.
const (
	slowColumn = iota // never filled: for a CR or a byte above ASCII, which need a closer look
	endColumn         // the end of a line
	firstColumn
)

// An alphabet gives one column of the transition table to each class of
// characters that a program cannot tell apart.
type alphabet struct {
	bytes   [256]uint16 // by the first byte
	starts  []rune      // of the intervals that the characters fall into
	columns []int       // by interval
	samples []rune      // by column: one of its characters
	words   []bool      // by column: they are word characters
	split   bool        // a class above ASCII has a second column, for its word characters
}

func (a *alphabet) build(prog *syntax.Prog, splitWords bool) {
	sets := runeSets(prog)
	a.starts = []rune{0}
	for _, set := range sets {
		for i := 0; i < len(set); i += 2 {
			a.starts = append(a.starts, set[i], set[i+1]+1)
		}
	}
	slices.Sort(a.starts)
	a.starts = slices.Compact(a.starts)

	// Each set splits the classes that it meets.
	classes, fresh := make([]int, len(a.starts)), 0
	renamed := make(map[int]int)
	for _, set := range sets {
		clear(renamed)
		for i := 0; i < len(set); i += 2 {
			for j := a.interval(set[i]); a.starts[j] <= set[i+1]; j++ {
				if renamed[classes[j]] == 0 {
					fresh++
					renamed[classes[j]] = fresh
				}
				classes[j] = renamed[classes[j]]
			}
		}
	}

	a.split = splitWords
	a.samples = []rune{slowColumn: 0, endColumn: -1}
	a.words = make([]bool, firstColumn)
	columnOf := make(map[int]int)
	for j, c := range a.starts {
		if columnOf[classes[j]] == 0 {
			columnOf[classes[j]] = len(a.samples)
			a.samples, a.words = append(a.samples, c), append(a.words, syntax.IsWordChar(c))
			if a.split && c >= utf8.RuneSelf {
				a.samples = append(a.samples, c)
				a.words = append(a.words, true)
			}
		}
		a.columns = append(a.columns, columnOf[classes[j]])
	}
	for b := range rune(utf8.RuneSelf) {
		a.bytes[b] = uint16(a.columns[a.interval(b)])
	}
	a.bytes['\r'], a.bytes['\n'] = slowColumn, endColumn
}

// runeSets lists, as ranges, the distinct sets of characters that matter to prog.
func runeSets(prog *syntax.Prog) [][]rune {
	sets := [][]rune{{0, unicode.MaxASCII}, {'\n', '\n'}, {'0', '9', 'A', 'Z', '_', '_', 'a', 'z'}}
	type single struct {
		c    rune
		fold bool
	}
	singles, classes := make(map[single]bool), make(map[*rune]bool)
	for _, in := range prog.Inst {
		if in.Op != syntax.InstRune && in.Op != syntax.InstRune1 || len(in.Rune) == 0 {
			continue
		}
		if len(in.Rune) > 1 {
			if !classes[&in.Rune[0]] { // the copies of a repeated class share their ranges
				classes[&in.Rune[0]] = true
				sets = append(sets, in.Rune)
			}
			continue
		}
		s := single{in.Rune[0], syntax.Flags(in.Arg)&syntax.FoldCase != 0}
		if !singles[s] {
			singles[s] = true
			set := []rune{s.c, s.c}
			for v := chars.NextCase(s.c); s.fold && v != s.c; v = chars.NextCase(v) {
				set = append(set, v, v)
			}
			sets = append(sets, set)
		}
	}
	return sets
}

func (a *alphabet) interval(c rune) int {
	i, exact := slices.BinarySearch(a.starts, c)
	if !exact {
		i--
	}
	return i
}

// column returns the column of a character that is not part of a line end.
func (a *alphabet) column(c rune) int {
	if c < utf8.RuneSelf && a.bytes[c] != slowColumn {
		return int(a.bytes[c])
	}
	column := a.columns[a.interval(c)]
	if a.split && c >= utf8.RuneSelf && chars.IsWord(c) {
		column++
	}
	return column
}

// at returns the column and size of the character at text[i], where the CR of
// a line end has none.
func (a *alphabet) at(text []byte, i int) (column, size int) {
	if column := a.bytes[text[i]]; column != slowColumn {
		return int(column), 1
	}
	if chars.AtLineEnd(text, i) {
		return slowColumn, 1
	}
	c, size := utf8.DecodeRune(text[i:])
	return a.column(c), size
}
