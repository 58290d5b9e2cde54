package terms

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/corpus/pack"
	"github.com/lzscan/lzscan/shard"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func packFolder(t *testing.T, folder string, o pack.Options) {
	t.Helper()
	plan, err := pack.Split(t.Context(), &pack.Env{}, []string{folder}, o)
	check(t, err)
	var results []pack.Result
	check(t, plan.Compress(t.Context(), &pack.Env{}, 0, len(plan.Tasks), func(r pack.Result) error {
		results = append(results, r)
		return nil
	}))
	_, err = plan.Commit(t.Context(), &pack.Env{}, results)
	check(t, err)
}

func TestTermsDoNotDependOnThePacking(t *testing.T) {
	rng, folder := rand.New(rand.NewPCG(1, 2)), t.TempDir()
	symbols := []string{"a", "b", "ś", "語", "_", "7", "a", "b", " ", "-", "\xff"}
	var all []string
	for i := range 3 {
		var text string
		for range 900 {
			text += symbols[rng.IntN(len(symbols))]
		}
		check(t, os.WriteFile(filepath.Join(folder, fmt.Sprint(i)), []byte(text), 0o600))
		all = append(all, regexp.MustCompile(`[\pL\pN_]+`).FindAllString(text, -1)...)
	}
	slices.Sort(all)
	all = slices.Compact(all)
	for _, o := range []pack.Options{{}, {Terms: true}, {ShardSize: 256}, {Terms: true, ShardSize: 257, Codec: shard.LZW}} {
		o.Dir = t.TempDir()
		packFolder(t, folder, o)
		for _, prefix := range []string{"", "ab", "語", "zz"} {
			var got []string
			check(t, Each(t.Context(), par.New(2), o.Dir, prefix, func(term []byte) error {
				got = append(got, string(term))
				return nil
			}))
			want := slices.DeleteFunc(slices.Clone(all), func(term string) bool { return !strings.HasPrefix(term, prefix) })
			if !slices.Equal(got, want) {
				t.Errorf("%+v, prefix %q: got %q, want %q", o, prefix, got, want)
			}
		}
	}
}
