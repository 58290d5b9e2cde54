package byname_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/corpus/byname"
	"github.com/lzscan/lzscan/internal/corpus/pack"
	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/shard"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type record struct{ name, residues, content string }

func randomRecords(rng *rand.Rand, n int) (list []record) {
	for range n {
		residues := make([]byte, rng.IntN(2)*rng.IntN(1200)+rng.IntN(3))
		for i := range residues {
			residues[i] = "ACGTACGTacgtNU"[rng.IntN(14)]
		}
		r := record{name: fmt.Sprint("r", rng.IntN(40)), residues: string(residues)}
		r.content = ">" + r.name + " about\r\n" + wrapped(r.residues, 70)
		if rng.IntN(4) == 0 {
			r.content = fmt.Sprintf("@%s\n%s\n+\n%s\n", r.name, r.residues, strings.Repeat("I", len(residues)))
		}
		list = append(list, r)
	}
	return list
}

func wrapped(s string, width int) (lines string) {
	for ; s != ""; s = s[min(width, len(s)):] {
		lines += s[:min(width, len(s))] + "\n"
	}
	return lines
}

func contentOf(list []record) (content string) {
	for _, r := range list {
		content += r.content
	}
	return content
}

func commit(t *testing.T, plan *pack.Plan, err error) *shard.Manifest {
	t.Helper()
	check(t, err)
	var results []pack.Result
	check(t, plan.Compress(t.Context(), &pack.Env{}, 0, len(plan.Tasks), func(r pack.Result) error {
		results = append(results, r)
		return nil
	}))
	_, err = plan.Commit(t.Context(), &pack.Env{}, results)
	check(t, err)
	m, err := shard.Load(t.Context(), plan.Dir)
	check(t, err)
	return m
}

func add(t *testing.T, o pack.Options, content string) *shard.Manifest {
	t.Helper()
	path := filepath.Join(t.TempDir(), "in.fa")
	check(t, os.WriteFile(path, []byte(content), 0o600))
	o.Append, o.Kind = true, shard.Seq
	plan, err := pack.Split(t.Context(), &pack.Env{}, []string{path}, o)
	return commit(t, plan, err)
}

func fetch(query string, from func(*byname.Printer) error) (string, error) {
	var out strings.Builder
	p := byname.NewPrinter(&out, byname.Parse(query))
	err := errors.Join(from(p), p.Finish())
	return out.String(), err
}

func inCorpus(t *testing.T, dir string, m *shard.Manifest) func(*byname.Printer) error {
	return func(p *byname.Printer) error { return p.Corpus(t.Context(), dir, m, func(string) bool { return true }) }
}

func inStream(content string) func(*byname.Printer) error {
	return func(p *byname.Printer) error { return byname.Stream(strings.NewReader(content), fastx.Options{}, p) }
}

func checkQueries(t *testing.T, rng *rand.Rand, list []record, from func(*byname.Printer) error) {
	t.Helper()
	for i := range 84 {
		name, start := fmt.Sprint("r", i/2), 1+rng.IntN(1+rng.IntN(1200))
		query, end, want := name, start+rng.IntN(600), ""
		if i%2 == 1 {
			query = fmt.Sprintf("%s:%d-%d", name, start, end)
		}
		for _, r := range list {
			if r.name == query {
				want += r.content
			} else if r.name == name && start <= len(r.residues) {
				want += ">" + query + "\n" + wrapped(r.residues[start-1:min(end, len(r.residues))], 60)
			}
		}
		if got, err := fetch(query, from); got != want || (err != nil) != (want == "") {
			t.Fatalf("%s: got %q, %v; want %q", query, got, err, want)
		}
	}
}

func TestAnswersSurviveAppendsAndCompaction(t *testing.T) {
	for seed, codec := range []shard.Codec{shard.LZ77, shard.LZW} {
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		o := pack.Options{Dir: t.TempDir(), Codec: codec, ShardSize: 300}
		var all []record
		var m *shard.Manifest
		for _, n := range []int{2, 25, 1, 25, 1} {
			more := randomRecords(rng, n)
			all, m = append(all, more...), add(t, o, contentOf(more))
			checkQueries(t, rng, all, inCorpus(t, o.Dir, m))
		}
		if len(m.Indexes) != 2 {
			t.Errorf("%d indexes after two large appends", len(m.Indexes))
		}
		for _, o.ShardSize = range []int64{700, 1 << 20} {
			plan, err := pack.Compact(t.Context(), &pack.Env{}, o)
			m = commit(t, plan, err)
			checkQueries(t, rng, all, inCorpus(t, o.Dir, m))
		}
		if files, _ := os.ReadDir(filepath.Join(o.Dir, pack.Folder)); len(files) != len(m.Shards)+len(m.References) || len(m.Shards) != 1 {
			t.Errorf("one shard needs no index, but the corpus has %v", files)
		}
		checkQueries(t, rng, all, inStream(contentOf(all)))
	}
}

func TestARegionNeedsOnlyItsShard(t *testing.T) {
	var content string
	for i := range 30 {
		content += fmt.Sprintf(">r%d\n%s\n", i, strings.Repeat("GATTACA", 36)+"CCC")
	}
	o := pack.Options{Dir: t.TempDir(), ShardSize: 256}
	m := add(t, o, content)
	for i, s := range m.Shards {
		if i != 17 {
			check(t, os.Remove(filepath.Join(o.Dir, s.Name)))
		}
	}
	if got, err := fetch("r17:8-14", inCorpus(t, o.Dir, m)); got != ">r17:8-14\nGATTACA\n" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

// So many phrases are stored with marks, and so many records with an index.
func TestManyReadsInOneShard(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	genome := make([]byte, 20_000)
	for i := range genome {
		genome[i] = "ACGT"[rng.IntN(4)]
	}
	var content strings.Builder
	reads := make([]string, 60_000)
	for i := range reads {
		for range 5 {
			reads[i] += string(genome[rng.IntN(len(genome)-64):][:64])
		}
		fmt.Fprintf(&content, ">r%d\n%s\n", i, reads[i])
	}
	o := pack.Options{Dir: t.TempDir()}
	m := add(t, o, content.String())
	if len(m.Indexes) != 1 {
		t.Fatalf("%d indexes", len(m.Indexes))
	}
	for i := 0; i < len(reads); i += 1999 {
		query := fmt.Sprintf("r%d:51-250", i)
		if got, err := fetch(query, inCorpus(t, o.Dir, m)); got != ">"+query+"\n"+wrapped(reads[i][50:250], 60) || err != nil {
			t.Errorf("%s: got %q, %v", query, got, err)
		}
	}
}

func TestBracesChooseBetweenTwoReadings(t *testing.T) {
	const content = ">s\nACGT\n>s:1-2\nTTT\n"
	o := pack.Options{Dir: t.TempDir()}
	m := add(t, o, content)
	for _, from := range []func(*byname.Printer) error{inStream(content), inCorpus(t, o.Dir, m)} {
		for query, want := range map[string]string{"{s}:1-2": ">s:1-2\nAC\n", "{s:1-2}": ">s:1-2\nTTT\n", "{s}": ">s\nACGT\n", "s:2-3": ">s:2-3\nCG\n"} {
			if got, err := fetch(query, from); got != want || err != nil {
				t.Errorf("%s: got %q, %v; want %q", query, got, err, want)
			}
		}
		if _, err := fetch("s:1-2", from); err == nil || !strings.Contains(err.Error(), "ambiguous: write {s}:1-2") {
			t.Errorf("got %v", err)
		}
	}
}

func TestQueries(t *testing.T) {
	const content = ">chr1\nACGTacgu\n>HLA:1-2\nTT\n"
	for query, want := range map[string]string{
		"chr1:7-":      ">chr1:7-\ngu\n",
		"chr1:2-1,000": ">chr1:2-1,000\nCGTacgu\n",
		"HLA:1-2":      ">HLA:1-2\nTT\n",
		"HLA:1-2:2-2":  ">HLA:1-2:2-2\nT\n",
		"chr1:0-3":     "positions count from 1",
		"chr1:4-3":     "START cannot be after END",
		"chr1:9-10":    "past the end of chr1, which has length 8",
		"chr2:1-2":     `no such record: "chr2"`,
	} {
		if got, err := fetch(query, inStream(content)); got != want && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%s: got %q, %v; want %q", query, got, err, want)
		}
	}
}
