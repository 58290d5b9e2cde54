package yamlkeys

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"go.yaml.in/yaml/v3"
)

type settings struct {
	Name    string         `yaml:"name"`
	Errors  int            `yaml:"k"`
	Hamming bool           `yaml:"hamming"`
	Events  []string       `yaml:"event"`
	Within  *time.Duration `yaml:"within"`
	Hidden  int            `yaml:"-"`
	Runs    int
}

func read(t *testing.T, text string) (settings, error) {
	t.Helper()
	var document yaml.Node
	if err := yaml.Unmarshal([]byte(text), &document); err != nil {
		t.Fatal(err)
	}
	var s settings
	keys := Fields(&s)
	keys["runs"] = Positive(&s.Runs)
	keys["defaults"] = func(*yaml.Node) error { return nil }
	err := keys.Read(document.Content[0])
	return s, err
}

func TestValues(t *testing.T) {
	for text, want := range map[string]settings{
		"name: 007\nk: 2\nhamming: true\nruns: 3":       {Name: "007", Errors: 2, Hamming: true, Runs: 3},
		"k: \"1\"\nhamming: 'true'":                     {Errors: 1, Hamming: true},
		"event: no":                                     {Events: []string{"no"}},
		"event: [1.10, b]":                              {Events: []string{"1.10", "b"}},
		"within: 2d":                                    {Within: new(48 * time.Hour)},
		"defaults: &d {k: 1, name: x}\n<<: *d\nname: y": {Name: "y", Errors: 1},
	} {
		if got, err := read(t, text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
	}
}

func TestFaultsHaveTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"k: 1\nhaming: true":      `line 2: unknown key "haming" (did you mean hamming?)`,
		"hidden: 1":               `line 1: unknown key "hidden"`,
		"k: 1\nk: 2":              "line 2: k is given twice",
		"name: x\nk:":             "line 2: k has no value",
		"k: 1.5":                  "line 1: k: expected a whole number",
		"hamming: maybe":          "line 1: hamming: expected true or false",
		"name: [a, b]":            "line 1: name: expected one text",
		"within: soon":            "line 1: within: expected a time",
		"runs: 0":                 "line 1: runs: expected more than zero",
		"event:\n  - a\n  - b: c": "line 3: expected text",
		"- k":                     "line 1: expected a mapping",
		"&self\n<<: *self":        "line 1: expected a mapping",
	} {
		if _, err := read(t, text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
