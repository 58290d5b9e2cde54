package regex

import (
	"regexp/syntax"
	"strings"
)

// GNU grep has two forms that RE2 would take for literal text, and so never find:
// \< and \> for the edges of a word, and {,n} for {0,n}.
//
// Package syntax has no operator for an edge. But here a text is one line, so the
// operators for the ends of a line are free: those of a text say the same. From
// Parse on, OpBeginLine and OpEndLine therefore stand for the edges of a word.
const (
	opWordStart = syntax.OpBeginLine
	opWordEnd   = syntax.OpEndLine

	emptyWordStart = syntax.EmptyBeginLine
	emptyWordEnd   = syntax.EmptyEndLine
)

// The names of the empty groups that carry the edges through the parser.
const (
	wordStartGroup = "lzscan_word_start"
	wordEndGroup   = "lzscan_word_end"
)

// fromGNU writes those forms so that RE2 reads them.
func fromGNU(expr string) string {
	var out strings.Builder
	for expr != "" {
		token := expr[:tokenLen(expr)]
		expr = expr[len(token):]
		switch {
		case token == `\<`:
			token = "(?P<" + wordStartGroup + ">)"
		case token == `\>`:
			token = "(?P<" + wordEndGroup + ">)"
		case token == "{" && out.Len() > 0 && strings.HasPrefix(expr, ",") && strings.HasPrefix(strings.TrimLeft(expr[1:], "0123456789"), "}"):
			token = "{0"
		}
		out.WriteString(token)
	}
	return out.String()
}

// tokenLen returns the length of the escape, quotation or class with which expr
// begins, or else 1.
func tokenLen(expr string) int {
	switch {
	case strings.HasPrefix(expr, `\Q`):
		quoted, _, _ := strings.Cut(expr, `\E`)
		return len(quoted)
	case expr[0] == '\\':
		return min(2, len(expr))
	case expr[0] != '[':
		return 1
	}
	first := len(expr) - len(strings.TrimPrefix(expr[1:], "^")) // where a bracket is a member
	for i := first; i < len(expr); i++ {
		switch {
		case expr[i] == ']' && i > first:
			return i + 1
		case expr[i] == '\\':
			i++
		case strings.HasPrefix(expr[i:], "[:"):
			i += max(strings.Index(expr[i:], ":]")+1, 0)
		}
	}
	return len(expr)
}

// placeEdges turns the groups that fromGNU wrote into operators.
func placeEdges(re *syntax.Regexp) {
	switch {
	case re.Op == syntax.OpBeginLine:
		re.Op = syntax.OpBeginText
	case re.Op == syntax.OpEndLine:
		re.Op = syntax.OpEndText
	case re.Op == syntax.OpCapture && re.Name == wordStartGroup:
		*re = syntax.Regexp{Op: opWordStart}
	case re.Op == syntax.OpCapture && re.Name == wordEndGroup:
		*re = syntax.Regexp{Op: opWordEnd}
	}
	for _, sub := range re.Sub {
		placeEdges(sub)
	}
}

// wordEdges replaces, in the assertions that hold between two characters, those
// about lines by those about words.
func wordEdges(holding syntax.EmptyOp, wordBefore, wordAfter bool) syntax.EmptyOp {
	holding &^= emptyWordStart | emptyWordEnd
	switch {
	case wordAfter && !wordBefore:
		return holding | emptyWordStart
	case wordBefore && !wordAfter:
		return holding | emptyWordEnd
	}
	return holding
}
