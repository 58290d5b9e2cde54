package jobs_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/tools/inspect"
	"github.com/lzscan/lzscan/internal/tools/unpack"
	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
	"github.com/lzscan/lzscan/transforms"
)

type options = transforms.PackOptions

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s:\n%.2000v\nwant:\n%.2000v", what, fmt.Sprint(got), fmt.Sprint(want))
	}
}

func write(t testing.TB, path, content string) string {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(path), 0o777))
	check(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

func read(t testing.TB, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	check(t, err)
	return string(data)
}

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return b.String()
}

func pack(t testing.TB, o options, inputs ...string) transforms.PackSummary {
	t.Helper()
	summary, err := jobs.Pack{Inputs: inputs, PackOptions: o}.Run(t.Context(), jobs.Env{})
	check(t, err)
	return summary
}

func load(t testing.TB, corpus string) *shard.Manifest {
	t.Helper()
	m, err := shard.Load(t.Context(), corpus)
	check(t, err)
	return m
}

func tryCat(t testing.TB, corpus string) (string, error) {
	var out strings.Builder
	err := new(unpack.Cat).Write(t.Context(), &out, []string{corpus})
	return out.String(), err
}

func cat(t testing.TB, corpus string) string {
	t.Helper()
	text, err := tryCat(t, corpus)
	check(t, err)
	return text
}

// verify returns the first damage.
func verify(t testing.TB, corpus string) error {
	m, err := shard.OpenRoot(t.Context(), corpus)
	if err != nil {
		return err
	}
	return inspect.Verify(t.Context(), par.New(1), m, func(d inspect.Damage) error { return d.Err }, func(_, _ int64) {})
}

// A question is a search, or else a count of windows.
type question struct {
	search  query.Search
	windows query.Windows
}

func (q question) try(t testing.TB, env jobs.Env, targets ...string) (string, error) {
	var out strings.Builder
	var outcome transforms.Outcome
	var err error
	env.Stdout = &out
	if len(q.search.Patterns) > 0 {
		outcome, err = jobs.Search{Targets: targets, Query: q.search}.Run(t.Context(), env)
	} else {
		outcome, err = jobs.Windows{Targets: targets, Query: q.windows}.Run(t.Context(), env)
	}
	return fmt.Sprintf("%sfound: %v\n", out.String(), outcome.Found), err
}

func (q question) ask(t testing.TB, targets ...string) string {
	t.Helper()
	answer, err := q.try(t, jobs.Env{}, targets...)
	check(t, err)
	return answer
}

func patterns(texts ...string) (list []query.Pattern) {
	for _, text := range texts {
		list = append(list, query.Pattern{Text: text})
	}
	return list
}

const primer = "GATTACAGGCTTAACCGT"

// A workload is a way to make related sources, and questions that have answers in them.
type workload struct {
	kind      shard.Kind
	source    func(r *rand.Rand, items int) string
	questions []question
}

var workloads = []workload{
	{shard.Seq, genomes, []question{
		{search: query.Search{Patterns: patterns(primer, "TTAAC"), K: 1}},
		{search: query.Search{Patterns: patterns(primer), K: 2, Hamming: true, Summary: true}},
		{search: query.Search{Patterns: patterns(primer), Missing: true}},
		{search: query.Search{Patterns: patterns(primer), K: 3, AllEnds: true, Count: true}},
		{windows: query.Windows{Pattern: "GATC", Window: 9, PerRecord: true}},
	}},
	{shard.Text, logs, []question{
		{search: query.Search{Patterns: patterns("failed", "wörd"), LineNumber: true, Context: new(2)}},
		{search: query.Search{Patterns: patterns("sesion opened"), K: 1, Format: query.JSONL}},
		{search: query.Search{Patterns: patterns("closed"), Invert: true, Count: true}},
		{search: query.Search{Patterns: patterns(`u\d+ (opened|failed)`), Regexp: true, MaxCount: new(3), After: new(0)}},
		{windows: query.Windows{Pattern: "sod", Window: 30}},
		{windows: query.Windows{Events: []string{"opened", "closed"}, By: `u(\d)`, Within: new(20 * time.Second), List: true}},
	}},
}

func genomes(r *rand.Rand, records int) string {
	root := []byte("CCGTAGCTAGGATCGATTTACGCGATAGC" + primer + "TTGACCATGCAAGTCGGATCTAGCATGCCGATATATATATATCGGCTAACGTTAGCCAGTTTGAC")
	var b strings.Builder
	for range records {
		g := bytes.Repeat(root, r.IntN(4))
		for i := 0; i < 3 && len(g) > 0; i++ {
			g[r.IntN(len(g))] = "ACGTNa"[r.IntN(6)]
		}
		fmt.Fprintf(&b, ">r%d note\n", r.IntN(1000))
		for ; len(g) > 0; g = g[min(len(g), 60):] {
			fmt.Fprintf(&b, "%s\n", g[:min(len(g), 60)])
		}
	}
	return b.String() + ">last\n" + string(root) + "\n"
}

func logs(r *rand.Rand, lines int) string {
	words := strings.Fields("session opened closed failed passwörd retry")
	var b strings.Builder
	for i := range 4 * lines {
		fmt.Fprintf(&b, "2026-03-02T09:%02d:%02dZ u%d", i/60%60, i%60, r.IntN(3))
		for range []int{0, 1, 2, 2, 3, 3, 3, 70}[r.IntN(8)] {
			b.WriteString(" " + words[r.IntN(len(words))])
		}
		b.WriteString([]string{"\n", "\n", "\r\n"}[r.IntN(3)])
	}
	return b.String()
}

func eachWorkload(t *testing.T, test func(*testing.T, workload, shard.Codec)) {
	for _, w := range workloads {
		for _, codec := range []shard.Codec{shard.LZ77, shard.LZW} {
			t.Run(fmt.Sprintf("%s-%s", w.kind, codec), func(t *testing.T) { test(t, w, codec) })
		}
	}
}
