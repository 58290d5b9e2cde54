package pack

import (
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/corpus/restore"
	"github.com/lzscan/lzscan/internal/format/linepool"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/shard"
)

// contents returns the manifest of the lab's corpus, and the content of each source by name.
func (l *lab) contents() (*shard.Manifest, map[string]string) {
	l.Helper()
	m, err := shard.Load(l.Context(), l.corpus)
	l.check(err)
	r := restore.NewReader(l.Context(), nil, shardfile.NewOpener(nil, l.corpus, m.References))
	defer r.Close()
	byName := map[string]string{}
	for i, s := range m.Sources {
		var content strings.Builder
		l.check(r.WriteSource(&content, m, &m.Sources[i]))
		byName[s.Name] += content.String()
	}
	return m, byName
}

// compact compacts the lab's corpus, and returns how many tasks that took.
func (l *lab) compact() int {
	l.Helper()
	p, err := Compact(l.Context(), testEnv(), Options{Dir: l.corpus})
	l.check(err)
	tasks := len(p.Tasks)
	_, err = p.Finish(l.Context(), testEnv())
	l.check(err)
	return tasks
}

// isConverted reports whether a shard has its sequences in a reference, or its lines in templated blocks.
func (l *lab) isConverted(listed shard.Shard) bool {
	l.Helper()
	s, err := shardfile.Open(l.Context(), l.corpus, listed)
	l.check(err)
	defer s.Close()
	if s.Kind == shard.Seq {
		return listed.Reference != ""
	}
	return s.Blocks(linepool.TagTemplated) > 0 && !shardfile.PredatesTemplates(s.Kind, listed)
}

func TestCompactConvertsVersion1Once(t *testing.T) {
	for _, name := range []string{"seq-lz77", "text-lz77"} {
		t.Run(name, func(t *testing.T) {
			l := &lab{T: t, corpus: t.TempDir()}
			l.check(os.CopyFS(l.corpus, os.DirFS("../../../jobs/testdata/v1/"+name)))
			old, want := l.contents()
			if len(want) == 0 || slices.ContainsFunc(old.Shards, l.isConverted) {
				t.Fatal("this is no corpus of version 1")
			}

			l.compact()
			converted, got := l.contents()
			if !maps.Equal(got, want) {
				t.Error("the content has changed")
			}
			for _, s := range converted.Shards {
				if !l.isConverted(s) {
					t.Errorf("%s was not converted", s.Name)
				}
			}

			tasks := l.compact()
			again, _ := l.contents()
			if tasks > 0 || again.Generation != converted.Generation || !slices.Equal(again.Shards, converted.Shards) {
				t.Errorf("the second time took %d tasks, and made generation %d of %d", tasks, again.Generation, converted.Generation)
			}
		})
	}
}
