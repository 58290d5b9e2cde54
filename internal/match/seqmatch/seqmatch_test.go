package seqmatch

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/query"
)

func TestKnownAnswers(t *testing.T) {
	for _, c := range []struct {
		pattern, text string
		options       Options
		want          string // 1-based start-end, strand, distance and matched text
	}{
		{"GATTACA", "CCGATTACACC", Options{}, "3-9+0GATTACA"},
		{"gaUuaca", "CCTGTAATCC", Options{}, "3-9-0GATTACA"},
		{"GATTACA", "CCGAT\nTACACC", Options{K: 1}, ""},
		{"ACGA", "ACGACGACGA", Options{}, "1-4+0ACGA 4-7+0ACGA 7-10+0ACGA"},
		{"GAATTC", "GAATTC", Options{}, "1-6+0GAATTC 1-6-0GAATTC"},
		{"CCGANNTTA", "CCGATCTTG", Options{K: 1, Hamming: true}, "1-9+1CCGATCTTG"},
		{"ATGC", "ATGTATGC", Options{K: 1, Hamming: true}, "1-4+1ATGT 3-6-1ATAC 5-8+0ATGC"},
		{"AAAAAA", "AAAAANAAAA", Options{}, ""},
		{"ANA", "ANA", Options{}, ""},
		{"GATTACA", "TGTRATC", Options{K: 1}, "1-7-1GATYACA"},
		{"mun*", "MTN*MUA*MUN*", Options{Protein: true}, "9-12+0MUN*"},
	} {
		m, err := Compile([]query.Pattern{{Text: c.pattern}}, c.options)
		if err != nil {
			t.Fatal(err)
		}
		text := []byte(c.text + "\n")
		var rows []string
		for _, h := range rowsOf(m.NewScanner().Scan(nil, text, 0)) {
			strand := map[bool]string{false: "+", true: "-"}[h.Minus]
			matched := AppendMatched(nil, text[h.End-h.Len:h.End], h.Minus)
			rows = append(rows, fmt.Sprintf("%d-%d%s%d%s", h.End-h.Len+1, h.End, strand, h.Distance, matched))
		}
		if got := strings.Join(rows, " "); got != c.want {
			t.Errorf("%s in %q: got %q, want %q", c.pattern, c.text, got, c.want)
		}
	}
}

func TestCompileRefuses(t *testing.T) {
	one := func(text string) []query.Pattern { return []query.Pattern{{Name: "probe", Text: text}} }
	longest := strings.Repeat("A", MaxPatternLen)
	for _, c := range []struct {
		patterns []query.Pattern
		options  Options
		want     string
	}{
		{nil, Options{}, "no pattern"},
		{one(""), Options{}, `"probe" is empty`},
		{one("GATXACA"), Options{}, `pattern "probe": 'X' at position 4 is not a base or an IUPAC code`},
		{one("GAé"), Options{}, `'é' at position 3`},
		{one("MK1"), Options{Protein: true}, `'1' at position 3 is not an amino acid`},
		{one("MK"), Options{Protein: true, Strand: query.Minus}, "no minus strand"},
		{one("ACGT"), Options{K: 4}, "k (4) must be below its length (4)"},
		{one("ACGT"), Options{K: -1}, "negative"},
		{one(longest), Options{K: MaxK + 1}, "limit of 10000"},
		{[]query.Pattern{{Text: longest + "A"}}, Options{}, `AAA..." has 1000001 letters`},
		{slices.Repeat(one("A"), MaxPatterns+1), Options{}, "1000001 patterns"},
		{slices.Repeat(one(longest), 51), Options{}, "together"},
	} {
		if _, err := Compile(c.patterns, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got error %v, want %q", err, c.want)
		}
	}
}

func TestPiecesAvoidOrSpellCodes(t *testing.T) {
	m, err := Compile([]query.Pattern{{Text: "NNNNNNNNACGTACNNNNGGRCCTN"}}, Options{K: 1, Strand: query.Plus})
	if err != nil {
		t.Fatal(err)
	}
	pieces, err := m.Pieces()
	if got, want := fmt.Sprintf("%s", pieces), "[ACGTAC GGACCT GGGCCT]"; err != nil || got != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}
