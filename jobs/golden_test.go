package jobs_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/internal/tools/unpack"
	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/shard"
)

var addGolden = flag.Bool("add-golden", false, "write the golden corpora of the current format version, if there are none")

// TestGoldenCorpora opens the corpora that each released format version wrote.
// They are never written again. Beside them are their sources.
func TestGoldenCorpora(t *testing.T) {
	for version := 1; version <= container.Version; version++ {
		eachWorkload(t, func(t *testing.T, w workload, codec shard.Codec) {
			dir, err := filepath.Abs(filepath.Join("testdata", fmt.Sprint("v", version)))
			check(t, err)
			t.Chdir(dir)
			golden := fmt.Sprintf("%s-%s", w.kind, codec)
			if _, err := os.Stat(golden); err != nil && *addGolden && version == container.Version {
				writeGolden(t, w, options{Corpus: golden, Codec: codec})
			}
			var files []string
			for _, s := range load(t, golden).Sources {
				files = append(files, filepath.FromSlash(s.Name))
			}
			equal(t, "sources", len(files), 3)
			corpus := filepath.Join(t.TempDir(), "corpus")
			check(t, os.CopyFS(corpus, os.DirFS(golden)))
			agree(t, w, corpus, files)
			if w.kind == shard.Seq {
				var out strings.Builder
				check(t, (&unpack.Cat{Records: []string{"read1"}}).Write(t.Context(), &out, []string{corpus}))
				equal(t, "a record by name", out.String(), goldenRead)
				equal(t, "name indexes", len(load(t, corpus).Indexes) > 0, true)
			}

			equal(t, "sources skipped by an append", pack(t, options{Corpus: corpus, Append: true}, files...).Skipped, len(files))
			_, err = jobs.Compact{PackOptions: options{Corpus: corpus, ShardSize: 1 << 20}}.Run(t.Context(), jobs.Env{})
			check(t, err)
			agree(t, w, corpus, files)
		})
	}
}

const goldenRead = "@read1 run=7\r\nGATTACAGGCUUAACCGTnnRY\r\n+read1 run=7\r\n@+>IIIIIIIIIIIIIIIIII#\r\n"

// writeGolden packs small shards, then one with long copies, of a source that has grown.
func writeGolden(t *testing.T, w workload, o options) {
	r := rand.New(rand.NewPCG(1, 1))
	odd := "\ufeffu1 failed\x00\xff, and no last line feed"
	if w.kind == shard.Seq {
		odd = goldenRead + "@\r\n\r\n+\r\n\r\n"
	}
	a, b := w.source(r, 16), w.source(r, 30)
	name := func(n string) string { return string(w.kind) + "/" + n }
	files := []string{write(t, name("a"), a), write(t, name("odd"), odd), write(t, name("empty"), "")}
	o.Append, o.ShardSize, o.Terms = true, int64(len(a)/11), w.kind == shard.Text
	o.ShardSize = max(o.ShardSize, 256)
	pack(t, o, files...)
	write(t, files[0], a+strings.Repeat(b, 4))
	o.ShardSize = 1 << 20
	pack(t, o, files...)
	check(t, os.Remove(filepath.Join(o.Corpus, store.LockName)))
}
