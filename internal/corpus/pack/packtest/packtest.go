// Package packtest makes corpora for the tests of packages that read them.
package packtest

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/lzscan/lzscan/internal/corpus/pack"
)

// Corpus packs files, given as names and contents in turn, and returns the corpus's
// folder: o.Dir, or else a temporary one.
func Corpus(t testing.TB, o pack.Options, files ...string) string {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	o.Root = t.TempDir()
	if o.Dir == "" {
		o.Dir = t.TempDir()
	}
	var paths []string
	for file := range slices.Chunk(files, 2) {
		path := filepath.Join(o.Root, file[0])
		check(os.WriteFile(path, []byte(file[1]), 0o600))
		paths = append(paths, path)
	}
	env := new(pack.Env)
	plan, err := pack.Split(t.Context(), env, paths, o)
	check(err)
	var results []pack.Result
	check(plan.Compress(t.Context(), env, 0, len(plan.Tasks), func(r pack.Result) error {
		results = append(results, r)
		return nil
	}))
	_, err = plan.Commit(t.Context(), env, results)
	check(err)
	return o.Dir
}
