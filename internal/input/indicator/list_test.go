package indicator

import (
	"strings"
	"testing"
)

const md5 = "9e107d9d372bb6826bd81d3542a419d6"

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"192[.]0[.]2[.]1":             "192.0.2.1",
		"192.0.2.1:22":                "192.0.2.1",
		"192.0.2.1/32":                "192.0.2.1",
		"192.0.2.7/28":                "192.0.2.0/28",
		"::ffff:192.0.2.1":            "192.0.2.1",
		"[2001:0DB8:0::1]:443":        "2001:db8::1",
		"2001[:]db8[:][:]/32":         "2001:db8::/32",
		"*.Bad.Example.":              "bad.example",
		"bad [dot] example":           "bad.example",
		"bad(.)example/":              "bad.example",
		"hXXps://Bad[.]example/X":     "https://bad.example/X",
		"hxxp[://]192.0.2.1:8080/":    "http://192.0.2.1:8080",
		"bad.example/a?b=http://c":    "bad.example/a?b=http://c",
		"Eve[@]bad.example":           "eve@bad.example",
		"MD5:" + strings.ToUpper(md5): md5,
		"пример.рф":                   "пример.рф",
		"192.0.2.256":                 "",
		"192.0.2":                     "",
		"192.0.2.0/33":                "",
		"localhost":                   "",
		"n/a":                         "",
		"2026-03-02T09:00:04.5Z":      "",
		md5[1:]:                       "",
	} {
		if x, ok := Parse(text); ok != (want != "") || ok && x.Text != want {
			t.Errorf("%s: got %q, %t; want %q", text, x.Text, ok, want)
		}
	}
}

var lists = []struct{ text, want, warning string }{
	{"\ufefftype,value,comment\r\nip,\"192.0.2.1\",\"a, b\"\r\n\r\ndomain,bad.example ,see vendor.example\r\n", "192.0.2.1 bad.example", ""},
	{"# feed\n192.0.2.1  # note, seen at vendor.example\n\n  'bad.example'  \n\"192.0.2.2\" # \"b\"\r", "192.0.2.1 bad.example 192.0.2.2", ""},
	{"Threat report;;\n;;\nType;Value;Comment\nip;192.0.2.1;vendor.example\n", "192.0.2.1", "taken for a title"},
	{"comment,value\nticket #5,192.0.2.1\n\"two\nlines\",192.0.2.2\n", "192.0.2.1 192.0.2.2", ""},
	{"value,comment\n192.0.2.1,\"open\n192.0.2.2,b\n", "192.0.2.1 192.0.2.2", ""},
	{"ip\tmd5\treference\n192.0.2.1\t-\thttps://vendor.example/1\n\t" + md5 + "\thttps://vendor.example/2\n", "192.0.2.1 " + md5, ""},
	{"# \"id\", \"url\", \"link\"\n\"1\", \"http://bad.example/a,b\", \"https://vendor.example/1\"\n", "http://bad.example/a,b", ""},
	{"type,value\nmutex,Global\\x\nip,192.0.2.1\ntype,value\n", "192.0.2.1", "line 2 is left out"},
	{"; DROP list\n192.0.2.0/24 ; SBL1\n198.51.100.0/24 ; SBL2\n", "192.0.2.0/24 198.51.100.0/24", ""},
	{"ip\n192.0.2.1, 192.0.2.2\n192.0.2.3 scanner\n0.0.0.0 bad.example\n" + md5 + "  evil.exe\n", "192.0.2.1 192.0.2.2 192.0.2.3 bad.example " + md5, ""},
	{"", "no indicators", ""},
	{"type,value,comment\n# none today\n", "no indicators", ""},
	{"192.0.2.1\n192.0.2.300\n", `line 2: "192.0.2.300"`, ""},
	{"192.0.2.300\n192.0.2.1\n", `line 1: "192.0.2.300"`, ""},
	{"192.0.2.1\n192.0.2.2 - 192.0.2.9\n", "line 2", ""},
	{"type,value\nip,192.0.2.1\nmd5," + md5[1:] + "\n", "line 3", ""},
}

func TestList(t *testing.T) {
	for _, c := range lists {
		var warnings string
		found, err := List("f", []byte(c.text), func(message string) { warnings += message })
		var texts []string
		for _, x := range found {
			texts = append(texts, x.Text)
		}
		got := strings.Join(texts, " ")
		if err == nil && got != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %q, %v; want %q", c.text, got, err, c.want)
		}
		if !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%q: warned %q, want %q", c.text, warnings, c.warning)
		}
	}
}

func TestResembles(t *testing.T) {
	for text, want := range map[string]bool{
		"type,value\nip,192.0.2.1\n":   true,
		"192[.]0[.]2[.]1\n":            true,
		"192.0.2.1  # note\n":          true,
		"192.0.2.1 \n":                 true,
		"192.0.2.0/28\n":               true,
		"192.0.2.1\r\nbad.example\r\n": false,
		"refused\nfrom 192.0.2.1\n":    false,
	} {
		if got := Resembles([]byte(text)); got != want {
			t.Errorf("%q: got %t", text, got)
		}
	}
}

func FuzzList(f *testing.F) {
	for _, c := range lists {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		found, _ := List("f", []byte(text), func(string) {})
		for _, x := range found {
			if again, ok := Parse(x.Text); !ok || again.Kind != x.Kind || again.PathLen > len(again.Text) {
				t.Errorf("%+v is read again as %+v, %t", x, again, ok)
			}
		}
	})
}
