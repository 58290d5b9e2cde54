package jobs_test

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

// manyLogs writes an archive of n one-line logs, and returns its path and their text.
func manyLogs(t *testing.T, path string, n int) (_, text string) {
	var archive, all bytes.Buffer
	w := tar.NewWriter(&archive)
	for i := range n {
		line := fmt.Appendf(nil, "%s %d\n", filepath.Base(path), i)
		all.Write(line)
		check(t, w.WriteHeader(&tar.Header{Name: fmt.Sprint(i), Size: int64(len(line))}))
		_, err := w.Write(line)
		check(t, err)
	}
	check(t, w.Close())
	return write(t, path, archive.String()), all.String()
}

// pagedCorpus packs log, which holds "one", and then more sources than a page takes.
func pagedCorpus(t *testing.T) (corpus, log, rest string) {
	dir := t.TempDir()
	corpus = filepath.Join(dir, "corpus")
	log = write(t, filepath.Join(dir, "log"), "one\n")
	archive, rest := manyLogs(t, filepath.Join(dir, "old"), 4100)
	pack(t, options{Corpus: corpus, ShardSize: 16 << 10}, log, archive)
	return corpus, log, rest
}

func rootOf(t *testing.T, corpus string) *shard.Root {
	root, err := shard.OpenRoot(t.Context(), corpus)
	check(t, err)
	return root
}

func filesIn(t *testing.T, corpus string) (names []string) {
	entries, err := os.ReadDir(filepath.Join(corpus, "shards"))
	check(t, err)
	for _, e := range entries {
		names = append(names, "shards/"+e.Name())
	}
	return names
}

func TestAPagedCorpusGrowsCompactsAndIsReplaced(t *testing.T) {
	corpus, log, rest := pagedCorpus(t)
	first := rootOf(t, corpus).PageFiles()[0].Name
	archive, more := manyLogs(t, filepath.Join(filepath.Dir(log), "new"), 4100)
	pack(t, options{Corpus: corpus, Append: true}, write(t, log, "one\ntwo\n"), archive)
	holds := func(text string, pages int) {
		t.Helper()
		check(t, verify(t, corpus))
		equal(t, "content", cat(t, corpus), text)
		lines := question{search: query.Search{Patterns: patterns("o", "e"), NoFilename: true}}
		equal(t, "lines", lines.ask(t, corpus), text+"found: true\n")
		root := rootOf(t, corpus)
		equal(t, "pages", len(root.PageFiles()), pages)
		equal(t, "files", len(filesIn(t, corpus)), pages+len(root.Shards)+len(root.Retired()))
	}
	holds("one\ntwo\n"+rest+more, 2)
	equal(t, "a page that a running query may need is kept", slices.Contains(filesIn(t, corpus), first), true)

	_, err := jobs.Compact{PackOptions: options{Corpus: corpus, ShardSize: 1 << 20}}.Run(t.Context(), jobs.Env{})
	check(t, err)
	holds("one\ntwo\n"+rest+more, 2)
	equal(t, "retired pages", len(rootOf(t, corpus).Retired()), 0)

	pack(t, options{Corpus: corpus, Force: true}, log)
	holds("one\ntwo\n", 0)
}

func TestALostPageIsNamedAndNeverAShorterAnswer(t *testing.T) {
	corpus, _, _ := pagedCorpus(t)
	page := filepath.Join(corpus, rootOf(t, corpus).PageFiles()[0].Name)
	check(t, os.Remove(page))
	_, searchErr := question{search: query.Search{Patterns: patterns("old")}}.try(t, jobs.Env{}, corpus)
	_, catErr := tryCat(t, corpus)
	for _, err := range []error{verify(t, corpus), searchErr, catErr} {
		if err == nil || !strings.Contains(err.Error(), page) {
			t.Error(err)
		}
	}
}

func TestAFailedAppendToPagesLeavesTheOldCorpusOrTheNew(t *testing.T) {
	if testing.Short() {
		t.Skip("appends a hundred times")
	}
	corpus, log, _ := pagedCorpus(t)
	write(t, log, "one\ntwo\n")
	prepare := func(dir string) (err error) {
		for _, name := range append(filesIn(t, corpus), shard.ManifestName) {
			err = errors.Join(err, store.WriteFile(t.Context(), store.Join(dir, name), []byte(read(t, corpus, name)), store.Condition{}))
		}
		return err
	}
	grow := func(dir string) error {
		_, err := jobs.Pack{Inputs: []string{log}, PackOptions: options{Corpus: dir, Append: true}}.Run(t.Context(), jobs.Env{})
		return err
	}
	failEachCall(t, prepare, grow, func(dir string, err error) {
		m := load(t, dir)
		if got := m.Sources[0].ContentLen(); len(m.Sources) != 4101 || got != 8 && (err == nil || got != 4) {
			t.Fatalf("%d sources, the first of %d bytes", len(m.Sources), got)
		}
		for _, s := range m.Shards {
			_, _, err := store.ReadFile(t.Context(), store.Join(dir, s.Name), s.Size)
			check(t, err)
		}
	})
}
