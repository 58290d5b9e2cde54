package jobs_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/pipeline"
	"github.com/lzscan/lzscan/shard"
	"github.com/lzscan/lzscan/transforms"
)

func TestAppendStoresEachByteOnce(t *testing.T) {
	type folder map[string]string
	day1, day2 := "monday 1\nmonday 2\n", "tuesday 1\n"
	for name, c := range map[string]struct {
		steps []folder
		want  string // name=content for each source
	}{
		"unchanged":        {[]folder{{"a": day1}, {"a": day1}}, "a=" + day1},
		"another log":      {[]folder{{"a": day1}, {"b": day1}}, "a=" + day1 + "b=" + day1},
		"gzipped":          {[]folder{{"a": day1}, {"a.1.gz": gzipped(day1)}}, "a=" + day1},
		"grown":            {[]folder{{"a": day1}, {"a": day1 + day2}}, "a=" + day1 + day2},
		"grown in a line":  {[]folder{{"a": "mond"}, {"a": day1}}, "a=" + day1},
		"grown from empty": {[]folder{{"a": ""}, {"a": ""}, {"a": day1}}, "a=a@3=" + day1},
		"rotated":          {[]folder{{"a": day1}, {"a": day2, "a.1": day1}}, "a=" + day1 + "a@2=" + day2},
		"grown, rotated and gzipped": {[]folder{{"a": day1}, {"a": day2, "a.1.gz": gzipped(day1 + "late\n")}},
			"a=" + day1 + "late\na@2=" + day2},
		"caught while being gzipped": {[]folder{{"a": day1}, {"a": day1 + day2, "a.gz": gzipped(day1 + day2)}}, "a=" + day1 + day2},
		"an old copy comes back":     {[]folder{{"a": day1}, {"a": day1 + day2}, {"a": day1 + day2, "a.1": day1}}, "a=" + day1 + day2},
		"rewritten":                  {[]folder{{"a": day1}, {"a": "monday 1\nmonday 3\n"}}, "a=" + day1 + "a@2=monday 1\nmonday 3\n"},
		"twins in one pack":          {[]folder{{"a": day1, "b": day1}}, "a=" + day1 + "b=" + day1},
		"a new record":               {[]folder{{"a": ">r\nACGT\n"}, {"a": ">r\nACGT\n>s\nGG\n"}}, "a=>r\nACGT\n>s\nGG\n"},
		"a longer record":            {[]folder{{"a": ">r\nACGT\n"}, {"a": ">r\nACGT\nGG\n"}}, "a=>r\nACGT\nGG\n"},
	} {
		t.Run(name, func(t *testing.T) {
			corpus := filepath.Join(t.TempDir(), "corpus")
			for _, files := range c.steps {
				dir := t.TempDir()
				for name, content := range files {
					write(t, filepath.Join(dir, name), content)
				}
				pack(t, options{Corpus: corpus, Append: true, Root: dir}, dir)
			}
			var got strings.Builder
			content := cat(t, corpus)
			for _, s := range load(t, corpus).Sources {
				fmt.Fprintf(&got, "%s=%s", s.Name, content[:s.ContentLen()])
				content = content[s.ContentLen():]
			}
			equal(t, "sources", got.String(), c.want)
		})
	}
}

func TestPackOverwritesNothingUnasked(t *testing.T) {
	dir := t.TempDir()
	input, corpus := write(t, filepath.Join(dir, "a"), "one\n"), filepath.Join(dir, "corpus")
	pack(t, options{Corpus: corpus}, input)
	write(t, input, "two\n")
	for _, taken := range []string{corpus, dir} {
		_, err := jobs.Pack{Inputs: []string{input}, PackOptions: options{Corpus: taken}}.Run(t.Context(), jobs.Env{})
		if err == nil || !strings.Contains(err.Error(), "--force") {
			t.Errorf("packing into %s: %v", taken, err)
		}
	}
	equal(t, "content", cat(t, corpus), "one\n")
	pack(t, options{Corpus: corpus, Force: true}, input)
	equal(t, "content", cat(t, corpus), "two\n")
	files, err := os.ReadDir(filepath.Join(corpus, "shards"))
	check(t, err)
	equal(t, "shard files", len(files), 1)
}

func TestALargePlainFileIsPackedInRanges(t *testing.T) {
	dir := t.TempDir()
	for i, unit := range []string{"a line of a log, and then the next one\n", ">r\n" + strings.Repeat("ACGTTGCAAG", 50) + "\n"} {
		content, corpus := strings.Repeat(unit, 17<<20/len(unit)), filepath.Join(dir, fmt.Sprint(i))
		pack(t, options{Corpus: corpus, ShardSize: 8 << 20}, write(t, filepath.Join(dir, "large"), content))
		equal(t, "sources", len(load(t, corpus).Sources), 1)
		equal(t, "the content comes back", cat(t, corpus) == content, true)
	}
}

func TestTheLoserOfTwoRacingPacksChangesNothing(t *testing.T) {
	for _, work := range []string{"", t.TempDir()} {
		dir := t.TempDir()
		o := options{Corpus: filepath.Join(dir, "corpus"), Append: true}
		slow := write(t, filepath.Join(dir, "slow"), "slow\n")
		var packing *transforms.Packing
		err := pipeline.Run(t.Context(), pipeline.Options{}, func(s beam.Scope) (err error) {
			packing, err = transforms.Pack(t.Context(), s, []string{slow}, o, transforms.Params{Work: work, Local: new(transforms.Local)})
			pack(t, o, write(t, filepath.Join(dir, "fast"), "fast\n"))
			return err
		})
		if _, err = packing.Finish(t.Context(), err); !errors.Is(err, shard.ErrConflict) {
			t.Fatalf("the second commit: %v", err)
		}
		equal(t, "content", cat(t, o.Corpus), "fast\n")
		pack(t, o, slow)
		equal(t, "content", cat(t, o.Corpus), "fast\nslow\n")
	}
}
