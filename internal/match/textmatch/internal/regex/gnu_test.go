package regex

import (
	"slices"
	"testing"

	"github.com/lzscan/lzscan/internal/match/textmatch/internal/chars"
)

func TestGNUForms(t *testing.T) {
	for _, c := range []struct {
		expr, line string
		want       []string
	}{
		{`\<ERROR\>`, "ERRORS, an ERROR_1, <ERROR>", []string{"ERROR"}},
		{`\<.`, "ab, cd", []string{"a", "c"}},
		{`.\>`, "ab, cd", []string{"b", "d"}},
		{`\>a|a\<`, "a a", nil},
		{`\<кот\>`, "скот котёл кот.", []string{"кот"}},
		{`a{,3}b`, "b aaaab", []string{"b", "aaab"}},
		{`a{,}b`, "aaaab", []string{"aaaab"}},
		{`[\<]|\\<|\Q\>\E`, `< \< \>`, []string{"<", `\<`, `\>`}},
		{`[][:digit:]{,1}]+`, "0]{,}", []string{"0]{,}"}},
		{`a\{,3}`, "a{,3}", []string{"a{,3}"}},
		{`(?m)^a|b$`, "a a b b", []string{"a", "b"}},
	} {
		e, err := Parse(c.expr, false)
		if err != nil {
			t.Fatal(err)
		}
		r := Compile(e, chars.Edges{}).NewRunner(1 << 20)
		var got []string
		for _, s := range r.Spans(nil, []byte(c.line)) {
			got = append(got, c.line[s.Start:s.End])
		}
		if !slices.Equal(got, c.want) || r.Matches([]byte(c.line)) != (c.want != nil) {
			t.Errorf("%s in %q: got %q, want %q", c.expr, c.line, got, c.want)
		}
	}
}
