package table

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/lzscan/lzscan/query"
)

func FuzzEscapes(f *testing.F) {
	for _, s := range []string{"", "plain", "a\tb\r\n", `"C:\new"`, "\x1b[31m\x00\x7f", "naïve \ufffd 😀", "\xff\xc3", "\xe2\x82<"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		var back string
		quoted := AppendJSON(nil, []byte(s))
		if err := json.Unmarshal(quoted, &back); err != nil || !utf8.Valid(quoted) || back != string([]rune(s)) {
			t.Errorf("%q as JSON is %s: %v", s, quoted, err)
		}
		control := func(r rune) bool { return r < ' ' || r == 0x7f }
		if field := AppendTSV(nil, s); bytes.ContainsFunc(field, control) || !strings.ContainsFunc(s, control) && string(field) != s {
			t.Errorf("%q as TSV is %q", s, field)
		}
	})
}

func TestWriter(t *testing.T) {
	const row = `a\t"\x1b` + "\t-3\t0.25\ttrue\n"
	for format, want := range map[query.Format]string{
		"":          "s\ti\tf\tb\n" + row + row,
		query.BED:   row + row,
		query.JSONL: strings.Repeat(`{"s":"a\t\"\u001b","i":-3,"f":0.25,"b":true}`+"\n", 2),
	} {
		var out strings.Builder
		w := NewWriter(&out, format, "s", "i", "f", "b")
		for range 2 {
			w.Text("a\t\"\x1b")
			w.Int(-3)
			w.Float(0.25)
			w.Bool(true)
			if err := w.End(); err != nil {
				t.Fatal(err)
			}
		}
		if err := w.Header(); err != nil || out.String() != want {
			t.Errorf("%q: got %q, %v; want %q", format, out.String(), err, want)
		}
	}
}
