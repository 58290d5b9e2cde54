package shard

import (
	"bytes"
	"errors"
	"reflect"
	"testing"

	"github.com/lzscan/lzscan/internal/storage/container"
)

func sampleManifest() *Manifest {
	return &Manifest{ID: "id", Kind: Seq, Codec: LZW, ShardSize: 256, Terms: true, Generation: 2,
		Shards:  []Shard{{File: File{Name: "shards/a.lzs", Size: 9, Digest: Digest{1}}, Codec: LZ77, TextLen: 7}},
		Indexes: []File{{Name: "shards/a.lzn", Size: 3, Digest: Digest{2}}},
		Inputs:  []Input{{Path: "a.fa", Size: 4, Version: "v"}},
		Dropped: []Source{{Name: "gone", Seen: Sighting{File: "gone.1", Left: true}, Extents: []Extent{{ContentLen: 1, Generation: 1}}}},
		Sources: []Source{{Name: "empty"}, {Name: "a\xff.fa", Encoding: UTF16BE, Protein: true, HeadLen: 5, HeadSum: 1 << 63,
			Seen:   Sighting{File: "a.tar", Member: "a", Inode: 1 << 63, Born: 1, Modified: -2, Compressed: true, Lead: 3, LeadSum: Digest{4}, From: 1},
			Packed: 5, Newest: 6, Timed: 1,
			Extents: []Extent{{Index: 1, TextLen: 7, Records: 2, ContentLen: 11, ContentSum: Digest{3}, Generation: 2}}}}}
}

func TestOnlyOneOfTwoCommitsOnAManifestSucceeds(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	if _, err := Load(ctx, dir); !errors.Is(err, ErrNoCorpus) {
		t.Fatal(err)
	}
	for m := sampleManifest(); m.Generation < 4; m.Generation++ {
		if err := m.Commit(ctx, dir); err != nil {
			t.Fatal(err)
		}
		if err := m.Commit(ctx, dir); !errors.Is(err, ErrConflict) {
			t.Fatalf("the second commit: %v", err)
		}
		loaded, err := Load(ctx, dir)
		if err != nil {
			t.Fatal(err)
		}
		m.version = loaded.version
		if !reflect.DeepEqual(loaded, m) {
			t.Fatalf("%+v, not %+v", loaded, m)
		}
	}
}

func reread(t testing.TB, write func(*container.Writer) error) *container.Reader {
	var file bytes.Buffer
	w := container.NewWriter(&file)
	err := write(w)
	size, _, closeErr := w.Close()
	r, openErr := container.Open("manifest", bytes.NewReader(file.Bytes()), size)
	if err := errors.Join(err, closeErr, openErr); err != nil {
		t.Fatal(err)
	}
	return r
}

func decodeWhole(t testing.TB, c *container.Reader) (*Manifest, error) {
	r := new(Root)
	if err := r.decode(t.Context(), c, ""); err != nil {
		return nil, err
	}
	return r.whole(t.Context())
}

func TestAManifestCannotLeadOutOfItsCorpus(t *testing.T) {
	for _, name := range []string{"../a.lzs", "/etc/a", `..\a`, "c:a"} {
		m := sampleManifest()
		m.Shards[0].Name = name
		if _, err := decode(reread(t, m.encode)); !errors.Is(err, ErrCorrupt) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// FuzzManifest replaces one section, behind its checksum.
func FuzzManifest(f *testing.F) {
	sound := reread(f, sampleManifest().encode)
	tags, sections := sound.Tags(), [][]byte(nil)
	for i, tag := range tags {
		data, _ := sound.Read(nil, tag, 0)
		sections = append(sections, data)
		f.Add(uint8(i), data)
	}
	f.Fuzz(func(t *testing.T, at uint8, data []byte) {
		m, err := decodeWhole(t, reread(t, func(w *container.Writer) (err error) {
			for i, section := range sections {
				if i == int(at)%len(tags) {
					section = data
				}
				err = w.Add(tags[i], section, container.Raw)
			}
			return err
		}))
		if err != nil {
			if !errors.Is(err, ErrCorrupt) && !errors.Is(err, ErrNewer) {
				t.Fatal(err)
			}
			return
		}
		if again, err := decodeWhole(t, reread(t, m.encode)); err != nil || !reflect.DeepEqual(again, m) {
			t.Fatalf("%+v came back as %+v, %v", m, again, err)
		}
	})
}
