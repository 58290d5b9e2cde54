package jobs_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"log"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
)

func ExampleRows() {
	env := jobs.Env{Stdin: strings.NewReader(">one\nTTGATTACATT\n>two\nCCTGTACTCCC\n")}
	search := jobs.Search{Targets: []string{"-"}, Query: query.Search{Patterns: []query.Pattern{{Text: "GATTACA"}}, K: 1, Hamming: true}}
	for hit, err := range jobs.Rows[result.Hit](context.Background(), search, env) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(hit.Record, hit.Start, hit.End, hit.Minus, hit.Matched)
	}
	// Output:
	// one 2 9 false GATTACA
	// two 2 9 true GAGTACA
}

// listed shows rows, and the error that ends them.
func listed[T any](rows iter.Seq2[T, error]) (text string, err error) {
	for row, err := range rows {
		if err != nil {
			return text, err
		}
		text += fmt.Sprintln(row)
	}
	return text, nil
}

func searchFor(pattern string, q query.Search, targets ...string) jobs.Search {
	q.Patterns = []query.Pattern{{Name: "p", Text: pattern}}
	return jobs.Search{Targets: targets, Query: q}
}

func TestRowsOfEachKind(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, env := t.Context(), jobs.Env{}
	pack(t, options{Corpus: "logs"}, write(t, "log", "\ufefflogin a\nquery\nclose, then logon\r\nidle\nidle"))
	pack(t, options{Corpus: "genomes"}, write(t, "g.fa", ">b\nCCCCCCCC\n>x\nTTGATTACATT\n>y\nGATTCCAGGGATTCCA\n>a\nGGGG\n"))
	want := func(want string) func(string, error) {
		return func(got string, err error) {
			t.Helper()
			check(t, err)
			equal(t, "rows", got, want)
		}
	}
	want("{log 1 0 \ufefflogin a false [{0 p 0}] [{3 8}]}\n{log 2 11 query true [] []}\n{log 3 17 close, then logon\r false [{0 p 1}] [{12 17}]}\n{log 4 36 idle true [] []}\n")(
		listed(jobs.Rows[result.Line](ctx, searchFor("login", query.Search{K: 1, Hamming: true, After: new(1)}, "logs"), env)))
	want("{log 2}\n")(listed(jobs.Rows[result.SourceCount](ctx, searchFor("idle", query.Search{Count: true}, "logs"), env)))
	want("{g.fa b 0 p}\n{g.fa y 0 p}\n{g.fa a 0 p}\n")(listed(jobs.Rows[result.Miss](ctx, searchFor("GATTACA", query.Search{Missing: true}, "genomes"), env)))
	want("{0 p 3 [1 1] 2 [{GATTCCA 1 2} {GATTACA 0 1}] [{g.fa a 0 p} {g.fa b 0 p}]}\n")(
		listed(jobs.Rows[result.PatternSummary](ctx, searchFor("GATTACA", query.Search{K: 1, Hamming: true, Summary: true, Details: true}, "genomes"), env)))

	windows := jobs.Windows{Targets: []string{"logs"}, Query: query.Windows{Events: []string{"query", "idle"}, List: true}}
	var spans string
	for w, err := range jobs.Rows[result.Window](ctx, windows, env) {
		check(t, err)
		spans += fmt.Sprintln(w.Source, w.Start, w.End)
	}
	equal(t, "windows", spans, "log 1 4\n")
}

// endless is a log that never ends.
type endless struct{}

func (endless) Read(p []byte) (int, error) { return copy(p, "login\n"), nil }

func TestLeavingTheLoopStopsTheJob(t *testing.T) {
	var last int64
	for line, err := range jobs.Rows[result.Line](t.Context(), searchFor("login", query.Search{}, "-"), jobs.Env{Stdin: endless{}}) {
		check(t, err)
		if last = line.Number; last == 3 {
			break
		}
	}
	equal(t, "last line", last, 3)
}

func TestRowsEndWithTheirError(t *testing.T) {
	t.Chdir(t.TempDir())
	search := searchFor("login", query.Search{Count: true}, write(t, "log", "login\n"), "absent")
	if rows, err := listed(jobs.Rows[result.SourceCount](t.Context(), search, jobs.Env{})); rows != "{log 1}\n" || !errors.Is(err, jobs.ErrIncomplete) {
		t.Errorf("with a target absent: %q, %v", rows, err)
	}
	if _, err := listed(jobs.Rows[result.Hit](t.Context(), search, jobs.Env{})); err == nil || !strings.Contains(err.Error(), "are result.SourceCount") {
		t.Errorf("with the wrong type: %v", err)
	}
	search.Output = "out"
	if _, err := listed(jobs.Rows[result.SourceCount](t.Context(), search, jobs.Env{})); err == nil || !strings.Contains(err.Error(), "no output") {
		t.Errorf("with an output: %v", err)
	}
}

func TestCatUnpackAndVerifyWithTheZeroEnv(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, env := t.Context(), jobs.Env{}
	const text = "login\nclose\n"
	pack(t, options{Corpus: "corpus"}, write(t, "app.log", text))
	check(t, jobs.Cat{Targets: []string{"corpus"}, Output: "all"}.Run(ctx, env))
	written, err := jobs.Unpack{Corpus: "corpus", Folder: "out"}.Run(ctx, env)
	check(t, err)
	damage, err := jobs.Verify{Corpus: "corpus"}.Run(ctx, env)
	check(t, err)
	equal(t, "cat, unpack, files, damage", fmt.Sprint(read(t, "all"), read(t, "out/app.log"), written, len(damage)), fmt.Sprint(text, text, 1, 0))

	check(t, os.Remove(filepath.Join("corpus", load(t, "corpus").Shards[0].Name)))
	damage, err = jobs.Verify{Corpus: "corpus"}.Run(ctx, env)
	if err != nil || len(damage) != 1 || fmt.Sprint(damage[0].Lost) != "[app.log]" {
		t.Errorf("without its shard: %v, %v", damage, err)
	}
}
