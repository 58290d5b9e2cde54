package inspect_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/corpus/pack"
	"github.com/lzscan/lzscan/internal/corpus/pack/packtest"
	"github.com/lzscan/lzscan/internal/tools/inspect"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, dir string) *shard.Root {
	t.Helper()
	root, err := shard.OpenRoot(t.Context(), dir)
	check(t, err)
	return root
}

func TestInfoCountsWhatWasPacked(t *testing.T) {
	root := open(t, packtest.Corpus(t, pack.Options{}, "a.fa", ">x\nACGT\n>y\nAC\n", "b\tc.fa", ">z\nG\n"))
	var rows, row, forPeople strings.Builder
	check(t, inspect.Sources(t.Context(), &rows, root, query.TSV))
	check(t, inspect.Info(t.Context(), &row, root, query.JSONL))
	check(t, inspect.Info(t.Context(), &forPeople, root, ""))
	if want := "source\trecords\tcontent_bytes\ttext_bytes\na.fa\t2\t14\t8\nb\\tc.fa\t1\t5\t2\n"; rows.String() != want {
		t.Errorf("got %q, want %q", rows.String(), want)
	}
	if !strings.Contains(row.String(), `"sources":2,"records":3,"shards":1,"content_bytes":19,"text_bytes":10`) {
		t.Errorf("got %s", row.String())
	}
	if !strings.Contains(forPeople.String(), "records     3\n") {
		t.Errorf("got %s", forPeople.String())
	}
}

func TestRatioClaimsOnlyAGain(t *testing.T) {
	if gain, loss := inspect.Ratio(2500, 1000), inspect.Ratio(10, 1000); gain != "1.0 kB (2.5 times smaller)" || loss != "1.0 kB" {
		t.Errorf("got %q and %q", gain, loss)
	}
}

func verify(t *testing.T, root *shard.Root) (damage []inspect.Damage) {
	t.Helper()
	report := func(d inspect.Damage) error {
		damage = append(damage, d)
		return nil
	}
	check(t, inspect.Verify(t.Context(), par.New(2), root, report, func(_, _ int64) {}))
	return damage
}

func TestVerifyReportsAReferenceOnceWithTheSourcesOfAllItsShards(t *testing.T) {
	genome := ">x\n" + strings.Repeat("ACGTTGCATG", 20) + "\n"
	dir := packtest.Corpus(t, pack.Options{ShardSize: 256}, "a.fa", genome, "b.fa", genome+">y\nAC\n")
	root := open(t, dir)
	if len(root.Shards) < 2 || len(root.References) != 1 {
		t.Fatalf("got %d shards and %d references", len(root.Shards), len(root.References))
	}
	name := root.References[0].Name
	check(t, os.Truncate(filepath.Join(dir, name), 40))
	damage := verify(t, root)
	if len(damage) != 1 || !slices.Equal(damage[0].Lost, []string{"a.fa", "b.fa"}) {
		t.Fatalf("got %+v", damage)
	}
	if !strings.Contains(damage[0].Err.Error(), filepath.Base(name)) {
		t.Errorf("the error names no file: %v", damage[0].Err)
	}
}

func TestVerifyNamesTheSourcesThatAreLost(t *testing.T) {
	dir := packtest.Corpus(t, pack.Options{ShardSize: 256}, "a.log", strings.Repeat("first\n", 100), "b.log", strings.Repeat("second\n", 100))
	root := open(t, dir)
	if damage := verify(t, root); damage != nil {
		t.Fatalf("a sound corpus has %v", damage)
	}
	last := root.Shards[len(root.Shards)-1].Name
	check(t, os.Truncate(filepath.Join(dir, last), 40))
	damage := verify(t, root)
	if len(damage) != 1 || !errors.Is(damage[0].Err, shard.ErrCorrupt) || !slices.Equal(damage[0].Lost, []string{"b.log"}) {
		t.Fatalf("got %+v", damage)
	}
	if !strings.Contains(damage[0].Err.Error(), filepath.Base(last)) {
		t.Errorf("the error names no file: %v", damage[0].Err)
	}
}
