package pack

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/base/mirror"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/corpus/restore"
	"github.com/lzscan/lzscan/internal/format/reference/referencetest"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/shard"
)

const genomeLen = 100_000

// A lab packs relatives of a few species.
type lab struct {
	*testing.T
	rng     *rand.Rand
	dir     string
	corpus  string
	species [][]byte
	content map[string][]byte // by path
}

func newLab(t *testing.T) *lab {
	l := &lab{T: t, rng: rand.New(rand.NewPCG(1, 1)), dir: t.TempDir(), content: map[string][]byte{}}
	l.corpus = filepath.Join(l.dir, "corpus")
	for range 3 {
		l.species = append(l.species, referencetest.Bases(l.rng, genomeLen))
	}
	return l
}

func (l *lab) check(err error) {
	l.Helper()
	if err != nil {
		l.Fatal(err)
	}
}

// samples writes a relative of each species that is named, every second one on the other strand.
func (l *lab) samples(species ...int) (paths []string) {
	for _, s := range species {
		genome := slices.Clone(l.species[s])
		for range 10 {
			genome[l.rng.IntN(len(genome))] = 'A'
		}
		if len(l.content)%2 == 1 {
			mirror.InPlace(genome)
		}
		path := filepath.Join(l.dir, fmt.Sprintf("%03d-%d.fa", len(l.content), s))
		l.content[path] = fmt.Appendf(nil, ">contig\n%s\n", genome)
		l.check(os.WriteFile(path, l.content[path], 0o666))
		paths = append(paths, path)
	}
	return paths
}

// finish commits a plan, and checks that all sources come back and no file is left over.
func (l *lab) finish(p *Plan) (Summary, *shard.Manifest) {
	l.Helper()
	summary, err := p.Finish(l.Context(), &Env{Cores: par.New(3)})
	l.check(err)
	m, err := shard.Load(l.Context(), l.corpus)
	l.check(err)
	r := restore.NewReader(l.Context(), nil, shardfile.NewOpener(nil, l.corpus, m.References))
	defer r.Close()
	for i, s := range m.Sources {
		var content bytes.Buffer
		l.check(r.WriteSource(&content, m, &m.Sources[i]))
		if !bytes.Equal(content.Bytes(), l.content[s.Name]) {
			l.Fatalf("%s does not come back", s.Name)
		}
	}
	stored, err := filepath.Glob(filepath.Join(l.corpus, Folder, "*"+referenceSuffix))
	if l.check(err); len(stored) != len(m.References) {
		l.Errorf("%d references are stored, and %d listed", len(stored), len(m.References))
	}
	return summary, m
}

func (l *lab) add(taskLen int64, paths []string) (Summary, *shard.Manifest) {
	l.Helper()
	env := &Env{Cores: par.New(3)}
	p, err := Begin(l.Context(), Options{Dir: l.corpus, Append: true, ShardSize: genomeLen / 3})
	l.check(err)
	p.referenceTaskLen = taskLen
	portions, err := p.List(l.Context(), paths)
	l.check(err)
	l.check(p.Sniff(l.Context(), env, portions))
	l.check(p.Deal(l.Context(), env, portions))
	return l.finish(p)
}

func referenceBytes(m *shard.Manifest) (n int64) {
	for _, r := range m.References {
		n += r.Size
	}
	return n
}

func TestAnAppendContinuesTheChainOfItsSpecies(t *testing.T) {
	l := newLab(t)
	var m *shard.Manifest
	for _, species := range []int{0, 1, 0, 2, 1, 0} {
		_, m = l.add(0, l.samples(species, species))
	}
	for i, parent := range []int{-1, -1, 0, -1, 1, 2} {
		r, want, most := m.References[i], "", int64(genomeLen/4+2000)
		if parent >= 0 {
			want, most = m.References[parent].Name, 1000
		}
		if r.Parent != want || r.Size > most {
			t.Errorf("reference %d has %d bytes and the parent %q, want %q", i, r.Size, r.Parent, want)
		}
	}
}

func TestTasksShareTheirFounder(t *testing.T) {
	l := newLab(t)
	_, m := l.add(40*genomeLen, l.samples(slices.Repeat([]int{0, 1}, 60)...))
	founder := m.References[0]
	if len(m.References) < 4 || founder.TextLen != 0 {
		t.Fatalf("the references are %+v", m.References)
	}
	for _, r := range m.References[1:] {
		if r.Parent != founder.Name || r.Size > genomeLen/20 {
			t.Errorf("%+v does not lean on %s", r, founder.Name)
		}
	}
}

func TestDropAndCompactFreeTheBasesThatNothingNeeds(t *testing.T) {
	l := newLab(t)
	l.add(0, l.samples(0, 1))
	_, m := l.add(0, l.samples(0, 0))
	both := referenceBytes(m)

	p, _, err := Drop(t.Context(), &Env{}, l.corpus, Rule{Named: func(name string) bool { return strings.HasSuffix(name, "-1.fa") }})
	l.check(err)
	if _, m = l.finish(p); len(m.Sources) != 3 {
		t.Fatalf("%d sources are left", len(m.Sources))
	}
	for _, wanted := range []bool{true, false} { // the second has nothing to do
		p, err = Compact(t.Context(), &Env{}, Options{Dir: l.corpus, ShardSize: 10 * genomeLen})
		l.check(err)
		if (len(p.Tasks) > 0) != wanted {
			t.Errorf("compacting takes %d tasks", len(p.Tasks))
		}
		_, m = l.finish(p)
	}
	if got := referenceBytes(m); len(m.References) != 1 || got > both*6/10 {
		t.Errorf("one of two species takes %d of %d bytes, in %d references", got, both, len(m.References))
	}
}

func TestDamageToAReferenceDoesNotStopAnAppend(t *testing.T) {
	l := newLab(t)
	_, m := l.add(0, l.samples(0))
	l.check(os.Remove(filepath.Join(l.corpus, m.References[0].Name)))
	env := &Env{}
	p, err := Split(t.Context(), env, l.samples(0), Options{Dir: l.corpus, Append: true})
	l.check(err)
	summary, err := p.Finish(t.Context(), env)
	l.check(err)
	if summary.Added != 1 || len(summary.Warnings) != 1 || !strings.Contains(summary.Warnings[0], filepath.Base(m.References[0].Name)) {
		t.Errorf("%+v", summary)
	}
}
