package restore_test

import (
	"errors"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/corpus/pack"
	"github.com/lzscan/lzscan/internal/corpus/pack/packtest"
	"github.com/lzscan/lzscan/internal/corpus/restore"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/shard"
)

// open packs content into small shards, behind a first source of the same kind.
func open(t *testing.T, codec shard.Codec, first, content string) (*restore.Reader, *shard.Manifest) {
	t.Helper()
	dir := packtest.Corpus(t, pack.Options{Codec: codec, ShardSize: 300}, "first", first, "second", content)
	m, err := shard.Load(t.Context(), dir)
	if err != nil {
		t.Fatal(err)
	}
	cores := par.New(2)
	r := restore.NewReader(t.Context(), cores, shardfile.NewOpener(cores, dir, m.References))
	t.Cleanup(r.Close)
	return r, m
}

func TestContentAndTextComeBackAcrossShards(t *testing.T) {
	log := strings.Repeat("10:00:01 took 007 ms\r\nan other line\n", 30) + "no end"
	for _, c := range []struct{ first, content, text string }{
		{"a line\n", log, log},
		{">z\nACGT\n", strings.Repeat(">a note\r\n"+strings.Repeat("GATuaca\r\n", 50), 3), strings.Repeat(strings.Repeat("GATTACA", 50)+"\n", 3)},
	} {
		for _, codec := range []shard.Codec{shard.LZ77, shard.LZW} {
			r, m := open(t, codec, c.first, c.content)
			source := &m.Sources[1]
			var content strings.Builder
			if err := r.WriteSource(&content, m, source); err != nil || content.String() != c.content || len(source.Extents) < 3 {
				t.Fatalf("%s, in %d extents: got %q, %v", codec, len(source.Extents), content.String(), err)
			}
			rng := rand.New(rand.NewPCG(1, 2))
			for range 30 {
				off := rng.IntN(len(c.text))
				want := c.text[off:][:rng.IntN(len(c.text)-off+1)]
				var text strings.Builder
				if err := r.WriteText(&text, m, source, int64(off), int64(len(want))); err != nil || text.String() != want {
					t.Fatalf("%s, from %d: got %q, %v; want %q", codec, off, text.String(), err, want)
				}
			}
			if err := r.WriteText(io.Discard, m, source, 1, int64(len(c.text))); !errors.Is(err, io.ErrUnexpectedEOF) {
				t.Errorf("%s, past the end: %v", codec, err)
			}
		}
	}
}

func TestContentIsCheckedAgainstTheManifest(t *testing.T) {
	r, m := open(t, shard.LZ77, "a line\n", "another\n")
	m.Sources[1].Extents[0].ContentSum[0] ^= 1
	if err := r.WriteSource(io.Discard, m, &m.Sources[1]); !errors.Is(err, shard.ErrCorrupt) {
		t.Errorf("got %v", err)
	}
}
