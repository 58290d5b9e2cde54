package shardfile

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/format/reference"
	"github.com/lzscan/lzscan/internal/format/reference/referencetest"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

// The references of a family. The first has two children, and the elder of those has one.
const (
	root = iota
	elder
	younger
	grandchild
)

// A family is some references, each of which holds two shards of one record.
type family struct {
	dir        string
	references []shard.Reference
	shards     [][2]shard.Shard // by reference
	texts      [][2][]byte      // of those
}

func newFamily(t *testing.T) *family {
	f := &family{dir: t.TempDir()}
	rng := rand.New(rand.NewPCG(5, 5))
	genome := referencetest.Bases(rng, 1000)
	relative := func() []byte {
		text := slices.Concat(genome, []byte("\n"))
		copy(text[rng.IntN(900):], referencetest.Bases(rng, 20))
		return text
	}
	f.add(t, "root.lzr", "", relative(), relative())
	f.add(t, "elder.lzr", "root.lzr", relative(), relative())
	f.add(t, "younger.lzr", "root.lzr", relative(), relative())
	f.add(t, "grandchild.lzr", "elder.lzr", relative(), relative())
	return f
}

func (f *family) opener() *Opener { return NewOpener(par.New(2), f.dir, f.references) }

func (f *family) path(i int) string { return filepath.Join(f.dir, f.references[i].Name) }

func (f *family) add(t *testing.T, name, parent string, first, second []byte) {
	var ancestry *reference.Text
	if parent != "" {
		var err error
		ancestry, _, err = LoadChain(t.Context(), nil, f.dir, f.opener().Chain(parent))
		check(t, err)
	}
	w, err := reference.NewWriter(t.Context(), nil, ancestry)
	check(t, err)
	var chunk reference.Chunk
	chunk.Prepare(slices.Concat(first, second))
	w.Add(&chunk)
	size, digest, err := container.WriteFile(t.Context(), store.Join(f.dir, name), store.Condition{}, func(file *container.Writer) error {
		_, err := w.Close(t.Context(), nil, file)
		return err
	})
	check(t, err)
	f.references = append(f.references, shard.Reference{File: shard.File{Name: name, Size: size, Digest: shard.Digest(digest)}, Parent: parent})
	f.texts = append(f.texts, [2][]byte{first, second})
	f.shards = append(f.shards, [2]shard.Shard{
		f.writeView(t, name+"-0.lzs", name, 0, first),
		f.writeView(t, name+"-1.lzs", name, len(first), second),
	})
}

func (f *family) writeView(t *testing.T, name, in string, off int, text []byte) shard.Shard {
	d := seqDraft(t, shard.LZ77, text)
	d.Text = nil
	d.Reference = in
	d.ReferenceOff = int64(off)
	return write(t, f.dir, name, d)
}

func TestChainsAndTips(t *testing.T) {
	f := newFamily(t)
	o := f.opener()
	for i, want := range []struct {
		chain []int
		tip   int
	}{
		root:       {[]int{root}, grandchild},
		elder:      {[]int{root, elder}, grandchild},
		younger:    {[]int{root, younger}, younger},
		grandchild: {[]int{root, elder, grandchild}, grandchild},
	} {
		name := f.references[i].Name
		chain := o.Chain(name)
		if !slices.EqualFunc(chain, want.chain, func(r shard.Reference, j int) bool { return r == f.references[j] }) || o.tipOf(i) != want.tip {
			t.Errorf("%s has the chain %v and the tip %d, want %+v", name, chain, o.tipOf(i), want)
		}
		if r, listed := o.Reference(name); !listed || r != f.references[i] {
			t.Errorf("%s is listed as %+v", name, r)
		}
	}
	if _, listed := o.Reference("stranger.lzr"); listed || o.Chain("stranger.lzr") != nil {
		t.Error("a reference that is not listed was found")
	}
}

func TestTheShardsOfAChainShareOneLoad(t *testing.T) {
	f := newFamily(t)
	o := f.opener()
	loads := map[codec.Text]bool{}
	charged := 0
	for i := range f.shards {
		for j, listed := range f.shards[i] {
			s := open(t, o, listed)
			checkText(t, s, f.texts[i][j])
			view, err := s.Text()
			check(t, err)
			if !view.Shared {
				t.Errorf("%s is not marked as shared", listed.Name)
			}
			loads[view.Text] = true
			if s.BytesRead() > s.File.BytesRead() {
				charged++
			}
		}
	}
	if len(loads) != 2 || charged != 2 {
		t.Errorf("two tips took %d loads, which were counted for %d shards", len(loads), charged)
	}
}

func TestHarmToAReferenceReachesOnlyItsDescendants(t *testing.T) {
	descendants := [][]int{
		root:       {root, elder, younger, grandchild},
		elder:      {elder, grandchild},
		younger:    {younger},
		grandchild: {grandchild},
	}
	f := newFamily(t)
	stored := make([][]byte, len(f.references))
	for i := range stored {
		var err error
		stored[i], err = os.ReadFile(f.path(i))
		check(t, err)
	}
	for name, harm := range map[string]func(i int) error{
		"missing":   func(i int) error { return os.Remove(f.path(i)) },
		"swapped":   func(i int) error { return os.WriteFile(f.path(i), stored[(i+1)%len(stored)], 0o600) },
		"cut short": func(i int) error { return os.Truncate(f.path(i), f.references[i].Size/2) },
		"damaged": func(i int) error {
			data := slices.Clone(stored[i])
			for j := 16; j < len(data)/2; j++ {
				data[j] ^= 1
			}
			return os.WriteFile(f.path(i), data, 0o600)
		},
	} {
		t.Run(name, func(t *testing.T) {
			for harmed, lost := range descendants {
				check(t, harm(harmed))
				o := f.opener()
				for i := range f.shards {
					s := open(t, o, f.shards[i][1])
					if !slices.Contains(lost, i) {
						checkText(t, s, f.texts[i][1])
						continue
					}
					_, err := s.Text()
					wantDamage(t, err, f.references[harmed].Name)
				}
				check(t, os.WriteFile(f.path(harmed), stored[harmed], 0o600))
			}
		})
	}
}

func TestAViewMustLieInTheReferenceThatIsListed(t *testing.T) {
	f := newFamily(t)
	misfiled := f.shards[root][0]
	misfiled.Reference = f.references[elder].Name
	text := f.texts[root][0]
	for _, listed := range []shard.Shard{
		misfiled,
		f.writeView(t, "orphan.lzs", "stranger.lzr", 0, text),
		f.writeView(t, "overhang.lzs", f.references[root].Name, len(text)+1, text),
	} {
		_, err := open(t, f.opener(), listed).Text()
		wantDamage(t, err, listed.Name)
	}
}

// Results are kept under the digest of their shard, and all these have equal record tables.
func TestViewsOfOtherTextHaveOtherDigests(t *testing.T) {
	f := newFamily(t)
	names := map[shard.Digest]string{}
	for _, pair := range f.shards {
		for _, s := range pair {
			if other, ok := names[s.Digest]; ok {
				t.Errorf("%s has the digest of %s", s.Name, other)
			}
			names[s.Digest] = s.Name
		}
	}
	again := f.writeView(t, "again.lzs", f.references[root].Name, 0, f.texts[root][0])
	if again.Digest != f.shards[root][0].Digest {
		t.Error("the same view has another digest")
	}
}
