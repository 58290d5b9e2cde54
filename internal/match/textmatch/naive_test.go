package textmatch

import (
	"bytes"
	"cmp"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lzscan/lzscan/query"
)

// naive is the matcher's twin: it tries every pattern on every substring.
type naive struct {
	Options
	terms []naiveTerm
}

type naiveTerm struct {
	pattern int
	chars   []rune
	prog    *syntax.Prog
}

type naiveMatch struct{ start, end, distance int } // in characters

func newNaive(patterns []query.Pattern, o Options) naive {
	n := naive{Options: o}
	for i, p := range patterns {
		for text := range strings.SplitSeq(p.Text, "\n") {
			t := naiveTerm{pattern: i}
			t.chars, _ = decode([]byte(text))
			if o.Regex {
				if o.Fold {
					text = "(?i)" + text
				}
				tree, _ := syntax.Parse(regexp.MustCompile(text).String(), syntax.Perl)
				t.prog, _ = syntax.Compile(tree.Simplify())
			}
			n.terms = append(n.terms, t)
		}
	}
	return n
}

// decode gives a byte that is not UTF-8 as its negative.
func decode(text []byte) (cs []rune, offsets []int) {
	for i := 0; i < len(text); {
		c, size := utf8.DecodeRune(text[i:])
		if c == utf8.RuneError && size == 1 {
			c = -rune(text[i])
		}
		cs, offsets, i = append(cs, c), append(offsets, i), i+size
	}
	return cs, append(offsets, len(text))
}

func (n naive) differ(a, b rune) int {
	if a == b || n.Fold && a > 0 && b > 0 && strings.EqualFold(string(a), string(b)) {
		return 0
	}
	return 1
}

// outside reports whether line[i] may be the neighbour of a match.
func (n naive) outside(line []rune, i int) bool {
	if i < 0 || i == len(line) {
		return true
	}
	return !n.Line && (!n.Word || !unicode.IsLetter(line[i]) && !unicode.IsDigit(line[i]) && line[i] != '_')
}

func (n naive) matches(t naiveTerm, line []rune) (all []naiveMatch) {
	for start := 0; start <= len(line); start++ {
		if !n.outside(line, start-1) {
			continue
		}
		found := func(end, distance int) {
			if distance <= n.K && n.outside(line, end) {
				all = append(all, naiveMatch{start, end, distance})
			}
		}
		switch {
		case n.Regex:
			backtrack(t.prog, line, uint32(t.prog.Start), start, map[[2]int]bool{}, found)
		case n.K > 0 && !n.Hamming:
			n.edits(t.chars, line, start, found)
		case start+len(t.chars) <= len(line):
			d := 0
			for i := 0; i < len(t.chars) && d <= n.K; i++ {
				d += n.differ(t.chars[i], line[start+i])
			}
			found(start+len(t.chars), d)
		}
	}
	return all
}

func (n naive) edits(pattern, line []rune, start int, found func(end, distance int)) {
	column := make([]int, len(pattern)+1)
	for i := range column {
		column[i] = i
	}
	for end := start; end < len(line) && slices.Min(column) <= n.K; end++ {
		diagonal := column[0]
		column[0]++
		for i, c := range pattern {
			diagonal, column[i+1] = column[i+1], min(diagonal+n.differ(c, line[end]), column[i]+1, column[i+1]+1)
		}
		found(end+1, column[len(pattern)])
	}
}

func backtrack(prog *syntax.Prog, line []rune, pc uint32, i int, seen map[[2]int]bool, found func(end, distance int)) {
	if seen[[2]int{int(pc), i}] {
		return
	}
	seen[[2]int{int(pc), i}] = true
	at := func(i int) rune {
		if i < 0 || i == len(line) {
			return -1
		} else if line[i] < 0 {
			return utf8.RuneError
		}
		return line[i]
	}
	switch in := &prog.Inst[pc]; in.Op {
	case syntax.InstFail:
	case syntax.InstMatch:
		found(i, 0)
	case syntax.InstAlt, syntax.InstAltMatch:
		backtrack(prog, line, in.Out, i, seen, found)
		backtrack(prog, line, in.Arg, i, seen, found)
	case syntax.InstCapture, syntax.InstNop, syntax.InstEmptyWidth:
		if in.Op != syntax.InstEmptyWidth || in.MatchEmptyWidth(at(i-1), at(i)) {
			backtrack(prog, line, in.Out, i, seen, found)
		}
	default:
		if i < len(line) && in.MatchRune(at(i)) {
			backtrack(prog, line, in.Out, i+1, seen, found)
		}
	}
}

// best picks the fuzzy matches of one term that Spans documents.
func (n naive) best(t naiveTerm, all []naiveMatch) (picked []naiveMatch) {
	skew := func(m naiveMatch) int { return max(m.end-m.start-len(t.chars), len(t.chars)-m.end+m.start) }
	for len(all) > 0 {
		first := slices.MinFunc(all, func(a, b naiveMatch) int { return a.end - b.end })
		near := slices.DeleteFunc(slices.Clone(all), func(m naiveMatch) bool { return m.end > first.end+n.K })
		best := slices.MinFunc(near, func(a, b naiveMatch) int {
			return cmp.Or(a.distance-b.distance, skew(a)-skew(b), a.end-b.end, b.start-a.start)
		})
		picked = append(picked, best)
		all = slices.DeleteFunc(all, func(m naiveMatch) bool { return m.start < best.end })
	}
	return picked
}

// line returns what Patterns and Spans should, and every match.
func (n naive) line(text []byte) (found []Found, spans, every []Span) {
	line, offsets := decode(bytes.TrimSuffix(text, []byte("\r")))
	var offered []naiveMatch
	for _, t := range n.terms {
		all := n.matches(t, line)
		for _, m := range all {
			every = append(every, Span{Start: offsets[m.start], End: offsets[m.end]})
			if len(found) == 0 || found[len(found)-1].Pattern != t.pattern {
				found = append(found, Found{t.pattern, m.distance})
			}
			last := &found[len(found)-1]
			last.Distance = min(last.Distance, m.distance)
		}
		if n.K > 0 {
			all = n.best(t, all)
		}
		offered = append(offered, all...)
	}
	slices.SortFunc(offered, func(a, b naiveMatch) int { return cmp.Or(a.start-b.start, b.end-a.end) })
	end := 0
	for _, m := range offered {
		if m.start >= end && m.end > m.start {
			spans, end = append(spans, Span{Start: offsets[m.start], End: offsets[m.end]}), m.end
		}
	}
	return found, spans, every
}
