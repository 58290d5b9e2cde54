package jobs

import (
	"reflect"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/lzscan/lzscan/internal/input"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

const jobText = `---
corpus: archive   # a comment
inputs: incoming/*.gz
output: 2026
pack: {codec: lzw, shard-size: 1MiB}
queries:
  - name: codes
    search: &base {patterns: [007, no, 1e3], k: 1, after-context: 0}
    alert: found
  - name: named
    search: {<<: *base, k: 0, patterns: {fwd: ACGT}, file: p.csv, strand: "-"}
  - name: logins
    windows: {event: [login, close], within: 1s}
`

func TestAJobFileReadsTheSameHoweverItWasSaved(t *testing.T) {
	want := &File{Corpus: "archive", Inputs: []string{"incoming/*.gz"}, Output: "2026", Pack: PackSettings{Codec: shard.LZW, ShardSize: 1 << 20},
		Queries: []Query{
			{Name: "codes", Alert: Found, Search: &query.Search{Patterns: []query.Pattern{{Text: "007"}, {Text: "no"}, {Text: "1e3"}}, K: 1, After: new(0)}},
			{Name: "named", PatternFiles: []string{"p.csv"}, Search: &query.Search{Patterns: []query.Pattern{{Name: "fwd", Text: "ACGT"}}, After: new(0), Strand: query.Minus}},
			{Name: "logins", Windows: &query.Windows{Events: []string{"login", "close"}, Within: new(time.Second)}},
		}}
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(jobText)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for name, text := range map[string]string{"plain": jobText, "BOM": "\ufeff" + jobText, "CRLF": strings.ReplaceAll(jobText, "\n", "\r\n"),
		"no last line feed": strings.TrimSpace(jobText), "UTF-16": string(wide), "an empty second document": jobText + "---\n"} {
		if got, err := parse(input.Decode([]byte(text))); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
	}
}

func TestFaultsInAJobFileHaveTheirLine(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"output:", "outptu:", `line 4: unknown key "outptu" (did you mean output?)`},
		{"k: 1", "haming: true", `line 8: unknown key "haming" (did you mean hamming?)`},
		{"k: 1", "k: two", "line 8: k: expected a whole number"},
		{"k: 1", "k: 1.5", "line 8: k: expected a whole number"},
		{"k: 1", "k: 1, k: 2", "line 8: k is given twice"},
		{"k: 1", "k: -1", `line 7: query "codes": -k -1`},
		{"007", "null", "line 8: expected text"},
		{"1s", "1", "line 13: within: expected a time"},
		{"alert: found", "alert: always", `line 9: alert: unknown alert "always"`},
		{"alert: found", "alert:", "line 9: alert has no value"},
		{"name: named", "name: CODES", "line 10: query \"CODES\": an earlier query has that name"},
		{"name: named", "name: ../up", "line 10: query \"../up\": the name is that of a file"},
		{"    windows: {event: [login, close], within: 1s}\n", "", "line 12: query \"logins\": give one of search, assay and windows"},
		{"    alert", "\talert", "line 9 is indented with a tab"},
		{"name: named", "name: caf\xe9", "line 10: not UTF-8"},
		{"corpus: archive", "", "the job has no corpus"},
		{"within: 1s}\n", "within: 1s}\n---\ncorpus: b\n", "a second document"},
		{jobText, "# nothing\n", "the job file is empty"},
	} {
		if _, err := parse([]byte(strings.Replace(jobText, c.old, c.new, 1))); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q for %q: %v, want %q", c.new, c.old, err, c.want)
		}
	}
}

func FuzzJobFile(f *testing.F) {
	f.Add([]byte(jobText))
	f.Add([]byte("queries: &a [{search: &b {<<: *b, patterns: *a}}]"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if job, err := parse(data); err == nil && job.validate() != nil {
			t.Fatalf("an invalid job was accepted: %+v", job)
		}
	})
}
