package usertext

import "testing"

func TestParseSize(t *testing.T) {
	for text, want := range map[string]int64{"4096": 4096, "64MiB": 64 << 20, "1 GB": 1e9, "1.5kib": 1536, "1,024": 1024} {
		if got, err := ParseSize(text); got != want || err != nil {
			t.Errorf("%s: got %d, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "0", "-1", "big", "3 apples", "9EiB"} {
		if got, err := ParseSize(text); err == nil {
			t.Errorf("%q: got %d", text, got)
		}
	}
}

func TestSuggest(t *testing.T) {
	known := []string{"--hamming", "--summary", "--shard-size", "k"}
	for typed, want := range map[string]string{
		"--haming":  " (did you mean --hamming?)",
		"--SUMMARY": " (did you mean --summary?)",
		"--sha":     " (did you mean --shard-size?)",
		"--verbose": "",
		"x":         "", // it shares nothing with k
	} {
		if got := Suggest(typed, known); got != want {
			t.Errorf("%s: got %q, want %q", typed, got, want)
		}
	}
}
