package grep

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/match/textmatch"
	"github.com/lzscan/lzscan/internal/output/table"
	"github.com/lzscan/lzscan/query"
)

// naive answers a search one whole line at a time. Package textmatch has its own twin.
type naive struct {
	query.Search
	scanner *textmatch.Scanner
	out     strings.Builder
	named   bool
	printed bool
}

func newNaive(t testing.TB, s query.Search, several bool) *naive {
	m, err := textmatch.Compile(s.Patterns, textmatch.Options{K: s.K, Hamming: s.Hamming, Fold: s.IgnoreCase,
		Word: s.Word, Line: s.Line, Regex: s.Regexp})
	check(t, err)
	return &naive{Search: s, scanner: m.NewScanner(), named: !s.NoFilename && (s.WithFilename || several)}
}

func searchNaively(t testing.TB, s query.Search, sources ...source) (string, bool) {
	n := newNaive(t, s, len(sources) > 1)
	found := false
	for _, src := range sources {
		if s.MaxCount == nil || *s.MaxCount != 0 {
			found = n.source(src) || found
		}
	}
	return n.out.String(), found
}

func (n *naive) paint(code, text string) string {
	if n.Color {
		return "\x1b[" + code + "m\x1b[K" + text + "\x1b[m\x1b[K"
	}
	return text
}

func (n *naive) selectLines(src source) (lines []string, selected []int) {
	end := 0
	for line := range strings.Lines(src.text) {
		text := strings.TrimSuffix(line, "\n")
		lines = append(lines, text)
		if end == 0 {
			text = strings.TrimPrefix(text, mark)
		}
		end += len(line)
		timely := src.timely == nil || src.timely(len(lines)-1)
		if end > src.old && timely && n.scanner.Count([]byte(text+"\n")) > 0 != n.Invert && (n.MaxCount == nil || len(selected) != *n.MaxCount) {
			selected = append(selected, len(lines)-1)
		}
	}
	return lines, selected
}

func (n *naive) source(src source) bool {
	lines, selected := n.selectLines(src)
	switch {
	case n.Quiet:
	case n.FilesWithMatches && n.Format == query.JSONL:
		if len(selected) > 0 {
			fmt.Fprintf(&n.out, "{\"source\":%q}\n", src.name)
		}
	case n.Count && n.Format == query.JSONL:
		fmt.Fprintf(&n.out, "{\"source\":%q,\"count\":%d}\n", src.name, len(selected))
	case n.FilesWithMatches:
		if len(selected) > 0 {
			fmt.Fprintln(&n.out, n.paint("35", src.name))
		}
	case n.Count:
		if n.named {
			n.out.WriteString(n.paint("35", src.name) + n.paint("36", ":"))
		}
		fmt.Fprintln(&n.out, len(selected))
	default:
		n.lines(src.name, lines, selected)
	}
	return len(selected) > 0
}

func (n *naive) lines(name string, lines []string, selected []int) {
	roles := map[int]string{}
	for _, i := range selected {
		for j := i - int(contextLines(n.Before, n.Context)); j <= i+int(contextLines(n.After, n.Context)); j++ {
			roles[j] = "-"
		}
	}
	for _, i := range selected {
		roles[i] = ":"
	}
	for i, line := range lines {
		if roles[i] == "" {
			continue
		}
		if (n.Before != nil || n.After != nil || n.Context != nil) && n.printed && (i == 0 || roles[i-1] == "") && n.Format != query.JSONL {
			fmt.Fprintln(&n.out, n.paint("36", "--"))
		}
		n.printed = true
		n.line(name, i+1, roles[i], line)
	}
}

func (n *naive) line(name string, number int, role, line string) {
	searched := line
	if number == 1 {
		searched = strings.TrimPrefix(line, mark)
	}
	if n.Format == query.JSONL {
		row := func(pattern, distance string) {
			fmt.Fprintf(&n.out, `{"source":%s,"line":%d,"pattern":%s,"distance":%s,"text":%s}`+"\n",
				table.AppendJSON(nil, name), number, pattern, distance, table.AppendJSON(nil, strings.TrimSuffix(line, "\r")))
		}
		for _, f := range n.scanner.Patterns(nil, []byte(searched)) {
			row(string(table.AppendJSON(nil, n.Patterns[f.Pattern].Text)), fmt.Sprint(f.Distance))
		}
		if n.Invert {
			row("null", "null")
		}
		return
	}
	head := ""
	if n.named {
		head = n.paint("35", name) + n.paint("36", role)
	}
	if n.LineNumber {
		head += n.paint("32", fmt.Sprint(number)) + n.paint("36", role)
	}
	var spans []textmatch.Span
	if (role == ":") != n.Invert {
		spans = n.scanner.Spans(nil, []byte(searched))
	}
	if n.OnlyMatching {
		for _, s := range spans {
			fmt.Fprintln(&n.out, head+n.paint("01;31", searched[s.Start:s.End]))
		}
		return
	}
	n.out.WriteString(head + line[:len(line)-len(searched)])
	done := 0
	for _, s := range spans {
		n.out.WriteString(searched[done:s.Start] + n.paint("01;31", searched[s.Start:s.End]))
		done = s.End
	}
	fmt.Fprintln(&n.out, searched[done:])
}
