package jobs_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/internal/storage/store/storetest"
	"github.com/lzscan/lzscan/internal/tools/inspect"
	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/shard"
)

func TestDamageAtAnyByteIsNamedAndNeverChangesAnAnswer(t *testing.T) {
	eachWorkload(t, func(t *testing.T, w workload, codec shard.Codec) {
		dir := t.TempDir()
		corpus := filepath.Join(dir, "corpus")
		pack(t, options{Corpus: corpus, Codec: codec, Terms: w.kind == shard.Text, Root: dir},
			write(t, filepath.Join(dir, "source"), w.source(rand.New(rand.NewPCG(3, 3)), 1)))
		q, content := w.questions[0], cat(t, corpus)
		answer := q.ask(t, corpus)
		for _, name := range []string{shard.ManifestName, load(t, corpus).Shards[0].Name} {
			path := filepath.Join(corpus, name)
			sound := read(t, path)
			try := func(what string) {
				named := func(err error) bool { return err != nil && strings.Contains(err.Error(), filepath.Base(name)) }
				if err := verify(t, corpus); !named(err) {
					t.Fatalf("%s %s: verify: %v", name, what, err)
				}
				if got, err := q.try(t, jobs.Env{}, corpus); !named(err) && (err != nil || got != answer) {
					t.Fatalf("%s %s: search: %v\n%s", name, what, err, got)
				}
				if got, err := tryCat(t, corpus); !named(err) && (err != nil || got != content) {
					t.Fatalf("%s %s: cat: %v\n%s", name, what, err, got)
				}
			}
			for i := range len(sound) {
				write(t, path, sound[:i]+string([]byte{sound[i] ^ 1<<(i%8)})+sound[i+1:])
				try(fmt.Sprint("flipped at ", i))
				write(t, path, sound[:i])
				try(fmt.Sprint("cut at ", i))
			}
			write(t, path, sound+"\x00")
			try("with a byte more")
			check(t, os.Remove(path))
			try("missing")
			write(t, path, sound)
		}
	})
}

func TestVerifyReportsEachSwappedShardWithItsSources(t *testing.T) {
	dir := t.TempDir()
	corpus := filepath.Join(dir, "corpus")
	for _, name := range []string{"a", "b", "c"} {
		pack(t, options{Corpus: corpus, Append: true, Root: dir}, write(t, filepath.Join(dir, name), "hit "+name+"\n"))
	}
	m := load(t, corpus)
	a, c := filepath.Join(corpus, m.Shards[0].Name), filepath.Join(corpus, m.Shards[2].Name)
	first := read(t, a)
	write(t, a, read(t, c))
	write(t, c, first)
	var lost []string
	check(t, inspect.Verify(t.Context(), nil, rootOf(t, corpus), func(d inspect.Damage) error {
		lost = append(lost, d.Lost...)
		return nil
	}, func(_, _ int64) {}))
	equal(t, "lost sources", fmt.Sprint(lost), "[a c]")
	if _, err := workloads[1].questions[0].try(t, jobs.Env{}, corpus); !errors.Is(err, shard.ErrCorrupt) {
		t.Errorf("search: %v", err)
	}
}

// failEachCall runs do with each call to a store failing in turn, in each way. It
// calls prepare before, and inspect after, with the store in good health.
func failEachCall(t *testing.T, prepare, do func(dir string) error, inspect func(dir string, err error)) {
	t.Helper()
	for _, mode := range []storetest.Mode{storetest.Once, storetest.Unheard, storetest.Crash} {
		for n, failed := 1, true; failed; n++ {
			faulty := storetest.NewFaulty(t)
			check(t, prepare(faulty.Dir))
			faulty.FailAt(n, mode)
			err := do(faulty.Dir)
			failed = faulty.Failed()
			if err != nil && !errors.Is(err, storetest.ErrInjected) || !failed && n == 1 {
				t.Fatalf("call %d failing %s: %v", n, mode, err)
			}
			faulty.FailAt(0, mode)
			t.Logf("call %d failing %s: %v", n, mode, err)
			inspect(faulty.Dir, err)
		}
	}
}

func TestAFailedWriteLeavesTheOldCorpusOrTheNew(t *testing.T) {
	dir := t.TempDir()
	const older, newer = ">a\nACGTACGTAC\n", ">b\nTTGACATTGA\n"
	a, b := write(t, filepath.Join(dir, "a"), older), write(t, filepath.Join(dir, "b"), newer)
	packer := func(o options, inputs ...string) func(string) error {
		return func(dir string) error {
			o.Corpus = store.Join(dir, "corpus")
			_, err := jobs.Pack{Inputs: inputs, PackOptions: o}.Run(t.Context(), jobs.Env{})
			return err
		}
	}
	addA, addB := packer(options{Append: true}, a), packer(options{Append: true}, b)
	for name, c := range map[string]struct {
		prepare, do   func(dir string) error
		before, after string
	}{
		"pack":    {func(string) error { return nil }, addA, "", older},
		"append":  {addA, addB, older, older + newer},
		"replace": {addA, packer(options{Force: true}, b), older, newer},
		"compact": {func(dir string) error { return errors.Join(addA(dir), addB(dir)) }, func(dir string) error {
			_, err := jobs.Compact{PackOptions: options{Corpus: store.Join(dir, "corpus")}}.Run(t.Context(), jobs.Env{})
			return err
		}, older + newer, older + newer},
	} {
		t.Run(name, func(t *testing.T) {
			failEachCall(t, c.prepare, c.do, func(dir string, err error) {
				corpus := store.Join(dir, "corpus")
				if err := verify(t, corpus); c.before != "" || !errors.Is(err, shard.ErrNoCorpus) {
					check(t, err)
				}
				if got, _ := tryCat(t, corpus); got != c.after && (err == nil || got != c.before) {
					t.Fatalf("the corpus holds %q", got)
				}
				check(t, c.do(dir))
				equal(t, "content after another try", cat(t, corpus), c.after)
			})
		})
	}
}

func TestAFailedReadIsNeverAShorterAnswer(t *testing.T) {
	for _, w := range workloads {
		source := write(t, filepath.Join(t.TempDir(), "source"), w.source(rand.New(rand.NewPCG(4, 4)), 2))
		q := w.questions[0]
		want, got := q.ask(t, source), ""
		failEachCall(t, func(dir string) error {
			pack(t, options{Corpus: dir, ShardSize: 400}, source)
			return nil
		}, func(dir string) (err error) {
			got, err = q.try(t, jobs.Env{}, dir)
			return err
		}, func(_ string, err error) {
			if err == nil {
				equal(t, "answer", got, want)
			}
		})
	}
}
