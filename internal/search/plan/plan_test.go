package plan_test

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/corpus/pack"
	"github.com/lzscan/lzscan/internal/search/plan"
	"github.com/lzscan/lzscan/shard"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t testing.TB, path, content string) string {
	check(t, os.MkdirAll(filepath.Dir(path), 0o777))
	check(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

// add appends the inputs to a corpus, in shards of 256 bytes.
func add(t testing.TB, corpus string, inputs ...string) pack.Summary {
	t.Helper()
	env := new(pack.Env)
	p, err := pack.Split(t.Context(), env, inputs, pack.Options{Dir: corpus, Append: true, ShardSize: pack.MinShardSize})
	check(t, err)
	var results []pack.Result
	check(t, p.Compress(t.Context(), env, 0, len(p.Tasks), func(r pack.Result) error {
		results = append(results, r)
		return nil
	}))
	summary, err := p.Commit(t.Context(), env, results)
	check(t, err)
	return summary
}

func resolve(t testing.TB, names ...string) *plan.Plan {
	t.Helper()
	p, err := plan.Resolve(t.Context(), names, "", "", nil, nil)
	check(t, err)
	return p
}

// outline words each source of a plan as its name and its slots.
func outline(t testing.TB, p *plan.Plan) (sources []string) {
	for page := range p.Pages {
		read, err := p.ReadSources(t.Context(), page)
		check(t, err)
		for _, s := range read {
			text := s.File.Path
			if s.Stored != nil {
				text = s.Stored.Name
			}
			for _, slot := range s.Slots {
				text += fmt.Sprintf(" %d.%d", slot.Unit, slot.Extent)
				if _, ok := slices.BinarySearch(p.PageUnits(page), slot.Unit); !ok {
					t.Errorf("%s lies outside the units of its page", text)
				}
			}
			sources = append(sources, text)
		}
	}
	return sources
}

func TestTargetsComeOnceAndInTheOrderGiven(t *testing.T) {
	t.Chdir(t.TempDir())
	add(t, "d/corpus", write(t, "long", strings.Repeat("123456789\n", 30)), write(t, "short", "x\n"))
	write(t, "d/file", "y\n")
	p := resolve(t, "short", "d", "d/corpus/", "./short", "missing")

	// A worker gets the plan as gob.
	var sent bytes.Buffer
	got := new(plan.Plan)
	check(t, gob.NewEncoder(&sent).Encode(p))
	check(t, gob.NewDecoder(&sent).Decode(got))

	want := []string{"short 0.0", "long 1.0 2.0", "short 2.1", filepath.Join("d", "file") + " 3.0"}
	if sources := outline(t, got); !slices.Equal(sources, want) {
		t.Errorf("%q, not %q", sources, want)
	}
	if len(got.Faults) != 1 || !strings.Contains(got.Faults[0], "missing") || !got.Several || got.Kind != shard.Text || !got.InOrder() {
		t.Errorf("%+v", got)
	}
}

func TestASourceThatHasGrownBreaksTheOrder(t *testing.T) {
	t.Chdir(t.TempDir())
	add(t, "corpus", write(t, "a", "a1\n"), write(t, "b", "b1\n"))
	before := resolve(t, "corpus")
	add(t, "corpus", write(t, "a", "a1\na2\n"))
	after := resolve(t, "corpus")
	if want := []string{"a 0.0 1.0", "b 0.1"}; !slices.Equal(outline(t, after), want) {
		t.Errorf("%q, not %q", outline(t, after), want)
	}
	if !before.InOrder() || after.InOrder() || before.PageKey(0) == after.PageKey(0) || after.Pages[0].Generation != 2 {
		t.Errorf("before: %+v; after: %+v", before.Pages, after.Pages)
	}
}

func TestTheKindAndAlphabetsAreSettled(t *testing.T) {
	t.Chdir(t.TempDir())
	add(t, "genes", write(t, "dna.fa", ">a\nACGTACGTACGT\n"))
	add(t, "proteins", write(t, "protein.fa", ">p\nMKVLEEQWFPLIHHEE\n"))
	add(t, "logs", write(t, "log", "started\n"))
	write(t, "empty", "")
	for _, c := range []struct {
		targets, want string
	}{
		{"genes", "seq true false false"},
		{"proteins genes", "seq true true true"},
		{"empty protein.fa", "seq false true true"},
		{"log", "text false false false"},
	} {
		p := resolve(t, strings.Fields(c.targets)...)
		if got := fmt.Sprint(p.Kind, " ", p.Bases, p.Protein, p.Several); got != c.want {
			t.Errorf("%s: kind, bases, protein and several are %s, not %s", c.targets, got, c.want)
		}
	}
	if _, err := plan.Resolve(t.Context(), []string{"genes", "logs"}, "", "", nil, nil); err == nil || !strings.Contains(err.Error(), "logs") {
		t.Errorf("two kinds: %v", err)
	}
}

func TestABrokenCorpusIsNeverTakenForFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	add(t, "corpus", write(t, "log", "started\n"))
	manifest := write(t, filepath.Join("corpus", shard.ManifestName), "not a manifest, though long enough for one")
	if _, err := plan.List(t.Context(), []string{"corpus"}); !errors.Is(err, shard.ErrCorrupt) {
		t.Errorf("a damaged manifest: %v", err)
	}
	check(t, os.Remove(manifest))
	if _, err := plan.List(t.Context(), []string{"corpus"}); err == nil || !strings.Contains(err.Error(), manifest) {
		t.Errorf("no manifest: %v", err)
	}
}
