package jobs

import (
	"slices"
	"strings"
	"testing"
)

func parseQueries(queries string) (*File, error) {
	return parse([]byte("corpus: c\noutput: o\nqueries:\n" + queries))
}

func TestAnyAlertOfAListFires(t *testing.T) {
	f, err := parseQueries("- {name: a, search: {patterns: x}, alert: [found, stale, found]}")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		newData bool
		found   bool
		want    []Alert
	}{{true, true, []Alert{Found}}, {true, false, nil}, {false, true, []Alert{Stale}}} {
		got := f.Queries[0].fired(c.newData, false, func(Alert) bool { return c.found })
		if !slices.Equal(got, c.want) {
			t.Errorf("%+v: %v fired", c, got)
		}
	}
	_, err = parseQueries("- name: a\n  search: {patterns: x}\n  alert:\n  - found\n  - often")
	if err == nil || !strings.Contains(err.Error(), `line 8: unknown alert "often"`) {
		t.Errorf("an unknown alert in a list: %v", err)
	}
}

func TestQuotesAndAccentsInAJobFile(t *testing.T) {
	f, err := parseQueries("- {name: cafe\u0301, search: {patterns: abc, k: \"1\", hamming: 'true', after-context: '2'}}")
	if err != nil {
		t.Fatal(err)
	}
	if s := f.Queries[0].Search; s.K != 1 || !s.Hamming || *s.After != 2 {
		t.Errorf("quoted values were read as %+v", s)
	}
	for _, bad := range []string{`"1.5"`, `""`, `"null"`, `"one"`} {
		if _, err := parseQueries("- {name: a, search: {patterns: abc, k: " + bad + "}}"); err == nil {
			t.Errorf("k: %s was accepted", bad)
		}
	}
	_, err = parseQueries("- {name: cafe\u0301, search: {patterns: x}}\n- {name: CAF\u00c9, search: {patterns: y}}")
	if err == nil || !strings.Contains(err.Error(), "an earlier query has that name") {
		t.Errorf("two spellings of one name: %v", err)
	}
}
