package jobs_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/pipeline"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

// The answers on plain files are held against brute force where they are made.
// Here every way of storing and running must give the same bytes.

func agree(t *testing.T, w workload, corpus string, files []string) {
	t.Helper()
	for _, q := range w.questions {
		want := q.ask(t, files...)
		for _, o := range []pipeline.Options{{Threads: 1}, {Threads: 4}, {Work: t.TempDir()}} {
			got, err := q.try(t, jobs.Env{Pipeline: o}, corpus)
			check(t, err)
			equal(t, fmt.Sprintf("%+v with %+v", q, o), got, want)
		}
	}
	var content strings.Builder
	for _, file := range files {
		content.WriteString(read(t, file))
	}
	equal(t, "cat", cat(t, corpus), content.String())
	check(t, verify(t, corpus))
}

func TestAnswersDoNotDependOnHowSourcesAreStored(t *testing.T) {
	eachWorkload(t, func(t *testing.T, w workload, codec shard.Codec) {
		for seed, size := range []int64{256, 1500, 0} {
			r, dir := rand.New(rand.NewPCG(uint64(seed), 1)), t.TempDir()
			o := options{Corpus: filepath.Join(dir, "corpus"), Codec: codec, ShardSize: size, Append: true}
			files := []string{write(t, filepath.Join(dir, "empty"), "")}
			contents := []string{""}
			for i := range 3 {
				files, contents = append(files, filepath.Join(dir, fmt.Sprint(i))), append(contents, w.source(r, 6))
			}
			// The sources grow in three steps, which end anywhere.
			for step := 1; step <= 3; step++ {
				for i, content := range contents {
					write(t, files[i], content[:min(len(content), len(content)*step/3+r.IntN(50))])
				}
				pack(t, o, files...)
			}
			equal(t, "sources", len(load(t, o.Corpus).Sources), len(files))
			agree(t, w, o.Corpus, files)

			o.ShardSize = 1 << 20
			_, err := jobs.Compact{PackOptions: o}.Run(t.Context(), jobs.Env{})
			check(t, err)
			equal(t, "shards after compact", len(load(t, o.Corpus).Shards), 1)
			agree(t, w, o.Corpus, files)
			equal(t, "sources skipped after compact", pack(t, o, files...).Skipped, len(files))
		}
	})
}

func TestAnswersCrossLZWBlocksAndChunksOfFiles(t *testing.T) {
	for _, w := range workloads {
		dir, unit := t.TempDir(), w.source(rand.New(rand.NewPCG(2, 2)), 40)
		files := []string{write(t, filepath.Join(dir, "large"), strings.Repeat(unit, shardfile.LZWBlockLen*5/4/len(unit))),
			write(t, filepath.Join(dir, "small"), unit)}
		corpus := filepath.Join(dir, "corpus")
		pack(t, options{Corpus: corpus, Codec: shard.LZW}, files...)
		for _, q := range w.questions[1:3] {
			equal(t, fmt.Sprintf("%+v", q), q.ask(t, corpus), q.ask(t, files...))
		}
	}
}

func TestFilesAndCorporaMixInOneSearch(t *testing.T) {
	dir := t.TempDir()
	a, b, c := write(t, filepath.Join(dir, "a"), "hit a\n"), write(t, filepath.Join(dir, "all", "b"), "hit b\n"), write(t, filepath.Join(dir, "c"), "hit c\n")
	corpus := filepath.Join(dir, "all", "corpus")
	pack(t, options{Corpus: corpus}, c)
	q := question{search: query.Search{Patterns: patterns("hit"), NoFilename: true}}
	for _, work := range []string{"", t.TempDir()} {
		got, err := q.try(t, jobs.Env{Pipeline: pipeline.Options{Work: work}}, a, filepath.Dir(b), corpus, a)
		check(t, err)
		equal(t, "answer", got, "hit a\nhit b\nhit c\nfound: true\n")
	}
}
