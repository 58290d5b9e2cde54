package shard

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func smallPages(t testing.TB, items int) {
	was := pageItems
	pageItems = items
	t.Cleanup(func() { pageItems = was })
}

func mustOpen(t testing.TB, dir string) *Root {
	t.Helper()
	r, err := OpenRoot(t.Context(), dir)
	check(t, err)
	return r
}

// batch returns n sources, two to a shard, and adds those shards to m.
func batch(m *Manifest, n int) (e Edit) {
	for i := range n {
		name := fmt.Sprintf("%d-%d", m.Generation, i)
		if i%2 == 0 {
			m.Shards = append(m.Shards, Shard{File: File{Name: name, Digest: sumOf([]byte(name))}, Codec: LZ77})
		}
		extent := Extent{Shard: len(m.Shards) - 1, Index: i % 2, TextLen: 1, Generation: m.Generation}
		e.NewSources = append(e.NewSources, Source{Name: name, Extents: []Extent{extent}})
		e.NewInputs = append(e.NewInputs, Input{Path: name})
	}
	return e
}

// paged stores a corpus of n sources, and returns its folder.
func paged(t testing.TB, n int) string {
	r := &Root{Dir: t.TempDir(), Writer: "w", Manifest: Manifest{Generation: 1}}
	check(t, r.Edit(t.Context(), batch(&r.Manifest, n)))
	check(t, r.Commit(t.Context()))
	return r.Dir
}

// editWhole is the naive twin of Root.Edit.
func editWhole(m *Manifest, e Edit) {
	var sources []Source
	for i, s := range m.Sources {
		if e.Source(i, &s) {
			sources = append(sources, s)
		}
	}
	m.Sources = append(sources, cloneSources(e.NewSources)...)
	m.Inputs = append(slices.DeleteFunc(m.Inputs, func(in Input) bool { return !e.Input(&in) }), e.NewInputs...)
	for shard := len(m.Shards) - 1; shard >= 0; shard-- {
		used := slices.ContainsFunc(m.Sources, func(s Source) bool {
			return slices.ContainsFunc(s.Extents, func(e Extent) bool { return e.Shard == shard })
		})
		if used {
			continue
		}
		m.Shards = slices.Delete(m.Shards, shard, shard+1)
		for _, s := range m.Sources {
			for i := range s.Extents {
				if s.Extents[i].Shard > shard {
					s.Extents[i].Shard--
				}
			}
		}
	}
}

// randomEdit adds, grows, empties and drops sources. Its functions keep no state.
func randomEdit(random *rand.Rand, m *Manifest) Edit {
	e := batch(m, 1+random.IntN(12))
	seed := random.Uint64()
	share := 1 + random.IntN(30)
	grown := Extent{Shard: len(m.Shards) - 1, Index: 2, Generation: m.Generation}
	e.Source = func(index int, s *Source) bool {
		switch rand.New(rand.NewPCG(seed, uint64(index))).IntN(4 * share) {
		case 0:
			return false
		case 1:
			s.Extents = append(s.Extents, grown)
		case 2:
			s.Extents = nil
		case 3:
			s.Protein = true
		}
		return true
	}
	e.Input = func(in *Input) bool { return int(sumOf([]byte(fmt.Sprint(in.Path, seed)))[0])%share != 1 }
	return e
}

func TestEditingPagesIsEditingTheWhole(t *testing.T) {
	for seed := range uint64(8) {
		smallPages(t, 1+int(seed))
		ctx, dir := t.Context(), paged(t, 9)
		random := rand.New(rand.NewPCG(seed, 1))
		want, err := Load(ctx, dir)
		check(t, err)
		for range 10 {
			r := mustOpen(t, dir)
			want.Generation++
			e := randomEdit(random, want)
			r.Generation = want.Generation
			r.Shards = slices.Clone(want.Shards)
			editWhole(want, e)
			check(t, r.Edit(ctx, e))
			check(t, r.Commit(ctx))

			// What a worker gets must be the same.
			var sent bytes.Buffer
			check(t, gob.NewEncoder(&sent).Encode(mustOpen(t, dir)))
			check(t, gob.NewDecoder(&sent).Decode(r))
			got, err := r.whole(ctx)
			check(t, err)
			want.version = got.version
			if fmt.Sprint(got) != fmt.Sprint(want) {
				t.Fatalf("seed %d:\n%v, not\n%v", seed, got, want)
			}
			if r.Len() != len(want.Sources) || r.InOrder() != summarize(want.Sources).ordered {
				t.Fatalf("seed %d: %d sources, in order: %v, for %v", seed, r.Len(), r.InOrder(), want.Sources)
			}
		}
	}
}

func TestAWholeManifestIsStoredInPages(t *testing.T) {
	smallPages(t, 4)
	ctx, dir := t.Context(), t.TempDir()
	m := &Manifest{Generation: 1}
	e := batch(m, 18)
	m.Sources = e.NewSources
	m.Inputs = e.NewInputs
	m.Shards = append(m.Shards, Shard{File: File{Name: "unused"}})
	check(t, m.Commit(ctx, dir))
	got, err := Load(ctx, dir)
	check(t, err)
	m.version = got.version
	if r := mustOpen(t, dir); !reflect.DeepEqual(got, m) || len(r.PageFiles()) != 4+4+2 || !r.InOrder() {
		t.Errorf("%+v in %d pages, not %+v", got, len(r.PageFiles()), m)
	}
	got.Sources[0].Extents[0].Shard = len(got.Shards)
	if err := got.Commit(ctx, dir); err == nil {
		t.Error("an extent without a shard was committed")
	}
}

func TestAnEditWritesOnlyThePagesThatChange(t *testing.T) {
	smallPages(t, 4)
	ctx, dir := t.Context(), paged(t, 41)
	old := mustOpen(t, dir)
	r := mustOpen(t, dir)
	// This drops shard 0, and so gives every other a new number.
	check(t, r.Edit(ctx, Edit{Source: func(index int, _ *Source) bool { return index >= 2 }}))
	check(t, r.Commit(ctx))
	r = mustOpen(t, dir)
	written := slices.DeleteFunc(r.PageFiles(), func(f File) bool { return slices.Contains(old.PageFiles(), f) })
	if len(written) != 2 {
		t.Errorf("wrote %v, not a page of sources and one of shards", written)
	}
	for page := range r.Pages {
		if same := r.PageKey(page) == old.PageKey(page); same != (page > 0) {
			t.Errorf("page %d has its old key: %v", page, same)
		}
	}
}

func TestAReplacedPageIsKeptForADay(t *testing.T) {
	smallPages(t, 4)
	ctx, dir := t.Context(), paged(t, 9)
	r := mustOpen(t, dir)
	first := r.Pages[0].file.Name
	check(t, r.Edit(ctx, Edit{Only: func(p Page) bool { return p.First == 0 }, Source: func(_ int, s *Source) bool {
		s.Name += "'"
		return true
	}}))
	check(t, r.Commit(ctx))
	r = mustOpen(t, dir)
	if !slices.Equal(r.Retired(), []string{first}) {
		t.Fatalf("retired %v, not %s", r.Retired(), first)
	}
	r.retired[0].since -= int64((retireFor + time.Minute).Seconds())
	check(t, r.Commit(ctx))
	if retired := mustOpen(t, dir).Retired(); len(retired) > 0 {
		t.Errorf("%v is still kept", retired)
	}
}

func TestABadPageIsNamed(t *testing.T) {
	smallPages(t, 4)
	ctx, dir := t.Context(), paged(t, 18)
	r := mustOpen(t, dir)
	files := r.PageFiles()
	for i, f := range files {
		path := filepath.Join(dir, f.Name)
		sound, err := os.ReadFile(path)
		check(t, err)
		other, err := os.ReadFile(filepath.Join(dir, files[(i+1)%len(files)].Name))
		check(t, err)
		flipped := slices.Clone(sound)
		flipped[10] ^= 1
		for _, data := range [][]byte{flipped, other, sound[:len(sound)-1], nil} {
			check(t, os.WriteFile(path, data, 0o666))
			if data == nil {
				check(t, os.Remove(path))
			}
			if _, err := Load(ctx, dir); !errors.Is(err, ErrCorrupt) || !bytes.Contains([]byte(err.Error()), []byte(path)) {
				t.Errorf("%s: %v", path, err)
			}
		}
		check(t, os.WriteFile(path, sound, 0o666))
	}
	// A page that a later commit has deleted is no damage.
	later := mustOpen(t, dir)
	later.Generation++
	check(t, later.Commit(ctx))
	check(t, os.Remove(filepath.Join(dir, r.Pages[0].file.Name)))
	if _, err := r.Sources(ctx, 0); !errors.Is(err, ErrConflict) {
		t.Error(err)
	}
}

// FuzzPages replaces one section of a root or of a page, behind its checksums.
func FuzzPages(f *testing.F) {
	smallPages(f, 2)
	dir := paged(f, 5)
	type section struct {
		file int
		tag  container.Tag
		data []byte
	}
	var sections []section
	files := append(mustOpen(f, dir).PageFiles(), File{Name: ManifestName})
	for i, file := range files {
		c, err := container.OpenFile(f.Context(), filepath.Join(dir, file.Name), container.Digest{})
		check(f, err)
		for _, tag := range c.Tags() {
			data, err := c.Read(nil, tag, 0)
			check(f, err)
			f.Add(uint8(len(sections)), data)
			sections = append(sections, section{i, tag, data})
		}
		c.Close()
	}
	f.Fuzz(func(t *testing.T, at uint8, data []byte) {
		forged := slices.Clone(sections)
		forged[int(at)%len(forged)].data = data
		for i, file := range files {
			var b bytes.Buffer
			w := container.NewWriter(&b)
			for _, s := range forged {
				if s.file == i {
					check(t, w.Add(s.tag, s.data, container.Raw))
				}
			}
			_, digest, err := w.Close()
			check(t, errors.Join(err, os.WriteFile(store.Join(dir, file.Name), b.Bytes(), 0o666)))
			for j := range forged {
				forged[j].data = bytes.ReplaceAll(forged[j].data, file.Digest[:], digest[:])
			}
		}
		r, err := OpenRoot(t.Context(), dir)
		var m *Manifest
		if err == nil {
			m, err = r.whole(t.Context())
		}
		if err != nil {
			if bytes.Equal(data, sections[int(at)%len(forged)].data) {
				t.Fatalf("the sound corpus: %v", err)
			}
			return
		}
		if r.Len() != len(m.Sources) || r.InOrder() != summarize(m.Sources).ordered || r.checkExtents(m.Sources) != nil {
			t.Fatalf("%+v does not describe %+v", r.Pages, m)
		}
	})
}
