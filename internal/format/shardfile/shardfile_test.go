package shardfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/codecs/lz77"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/basepool"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/format/reference/referencetest"
	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/shard"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantDamage fails unless err reports damage, and names the file.
func wantDamage(t *testing.T, err error, file string) {
	t.Helper()
	if !errors.Is(err, shard.ErrCorrupt) || !strings.Contains(err.Error(), file) {
		t.Errorf("got %v, want damage to %s", err, file)
	}
}

// seqDraft returns a draft of one record, whose text ends with its line feed.
func seqDraft(t *testing.T, name shard.Codec, text []byte) *Draft {
	t.Helper()
	_, part, err := fastx.NewSplitter(strings.NewReader(">record\n"+string(text)), fastx.Options{}).Next(nil, 1<<20)
	check(t, err)
	n := int64(len(text))
	header := Header{Kind: shard.Seq, Codec: name, TextLen: n, Extents: []Extent{{Len: n}}}
	return &Draft{Header: header, Parts: []recordtable.Entry{{Part: part}}, Text: slices.Clone(text)}
}

func textDraft(name shard.Codec, text []byte, extents ...Extent) *Draft {
	return &Draft{Header: Header{Kind: shard.Text, Codec: name, Extents: extents}, Text: slices.Clone(text)}
}

func write(t *testing.T, dir, name string, d *Draft) shard.Shard {
	t.Helper()
	listed, err := Write(t.Context(), par.New(2), dir, name, d)
	check(t, err)
	return listed
}

func open(t *testing.T, o *Opener, listed shard.Shard) *Shard {
	t.Helper()
	s, err := o.Open(t.Context(), listed)
	check(t, err)
	t.Cleanup(func() { s.Close() })
	return s
}

func logLines(rng *rand.Rand, n int) (text []byte) {
	for i := range n {
		text = fmt.Appendf(text, "2024-03-01T10:%02d:%02dZ request %d took %d ms\n", i/60%60, i%60, rng.IntN(50), rng.IntN(900))
	}
	return text
}

// checkRead reads n symbols at off, which may run past the end.
func checkRead(t *testing.T, r io.ReaderAt, text []byte, off, n int) {
	t.Helper()
	got := make([]byte, n)
	read, err := r.ReadAt(got, int64(off))
	want := text[off:min(off+n, len(text))]
	if !bytes.Equal(got[:read], want) || len(want) < n && err != io.EOF || len(want) == n && err != nil && err != io.EOF {
		t.Fatalf("%d symbols at %d: got %.40q, %v; want %.40q", n, off, got[:read], err, want)
	}
}

// checkText reads a shard in every way.
func checkText(t *testing.T, s *Shard, text []byte) {
	t.Helper()
	var joined []byte
	for i := range s.Segments() {
		view, release, err := s.Segment(i)
		check(t, err)
		segment := make([]byte, min(s.SegmentLen(), s.TextLen-int64(len(joined))))
		check(t, codec.ReadFull(view, segment, 0))
		release()
		joined = append(joined, segment...)
	}
	if !bytes.Equal(joined, text) {
		t.Fatalf("the segments of %s do not make its text", s.Name())
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for _, reader := range []func() (io.ReaderAt, error){s.TextReader, s.SparseReader} {
		r, err := reader()
		check(t, err)
		checkRead(t, r, text, len(text)-3, 10)
		for range 20 {
			checkRead(t, r, text, rng.IntN(len(text)), 1+rng.IntN(300))
		}
	}
}

func TestTextComesBackWithItsHeader(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	first, second := append(logLines(rng, 200), "unfinished"...), logLines(rng, 100)
	text := slices.Concat(first, []byte("\n"), second)
	extents := []Extent{
		{Len: int64(len(first)), Continued: true, Open: true},
		{Index: 1, Off: int64(len(first) + 1), Len: int64(len(second))},
	}
	for _, name := range []shard.Codec{shard.LZ77, shard.LZW} {
		for _, terms := range []bool{false, true} {
			dir := t.TempDir()
			d := textDraft(name, text, extents...)
			d.Terms = terms
			s := open(t, NewOpener(nil, dir, nil), write(t, dir, "a.lzs", d))
			want := Header{Kind: shard.Text, Codec: name, TextLen: int64(len(text)), Extents: extents}
			if !reflect.DeepEqual(s.Header, want) || s.Records != nil || s.HasLines() != (name == shard.LZ77) {
				t.Errorf("%s: the header is %+v, want %+v", name, s.Header, want)
			}
			checkText(t, s, text)
		}
	}
}

// writeOwnPhrases stores a draft as format version 1 did.
func writeOwnPhrases(t *testing.T, dir string, d *Draft, marked bool) shard.Shard {
	t.Helper()
	phrases := lz77.Parse(d.Text, lz77.Options{})
	data := lz77.AppendPhrases(nil, phrases)
	marks, err := lz77.AppendMarks(nil, data)
	check(t, err)
	size, digest, err := container.WriteFile(t.Context(), store.Join(dir, "a.lzs"), store.Condition{}, func(w *container.Writer) error {
		if marked {
			check(t, w.Add(tagMarks, marks, container.Raw))
		}
		check(t, recordtable.Write(t.Context(), nil, w, d.Parts))
		check(t, basepool.Encode(lz77.AppendLiterals(nil, d.Text, phrases)).Write(w))
		check(t, w.Add(tagPhrases, data, container.Raw))
		return w.Add(tagHeader, d.append(nil), container.Raw)
	})
	check(t, err)
	return shard.Shard{File: shard.File{Name: "a.lzs", Size: size, Digest: shard.Digest(digest)}, Codec: d.Codec, TextLen: d.TextLen}
}

func TestSequencesOfTheirOwnComeBackWithTheirRecords(t *testing.T) {
	genome := referencetest.Bases(rand.New(rand.NewPCG(2, 2)), 2000)
	text := slices.Concat(genome, []byte("NNRY"), genome[500:], []byte("\n"))
	for name, save := range map[string]func(dir string) shard.Shard{
		"LZW":            func(dir string) shard.Shard { return write(t, dir, "a.lzs", seqDraft(t, shard.LZW, text)) },
		"phrases":        func(dir string) shard.Shard { return writeOwnPhrases(t, dir, seqDraft(t, shard.LZ77, text), false) },
		"marked phrases": func(dir string) shard.Shard { return writeOwnPhrases(t, dir, seqDraft(t, shard.LZ77, text), true) },
	} {
		dir := t.TempDir()
		s := open(t, NewOpener(nil, dir, nil), save(dir))
		checkText(t, s, text)
		parts, err := s.Records.Page(0)
		check(t, err)
		if len(parts) != 1 || !slices.Equal(parts[0].Records, []fastx.Record{{Name: "record", Len: len(text)}}) {
			t.Errorf("%s: the parts are %+v", name, parts)
		}
	}
}

func TestReadsCrossLZWSegments(t *testing.T) {
	lines := logLines(rand.New(rand.NewPCG(3, 3)), 20)
	text := bytes.Repeat(lines, 2*LZWBlockLen/len(lines)+2)
	dir := t.TempDir()
	s := open(t, NewOpener(nil, dir, nil), write(t, dir, "a.lzs", textDraft(shard.LZW, text, Extent{Len: int64(len(text))})))
	if s.Segments() != 3 || s.IsWhole() {
		t.Fatalf("%d segments", s.Segments())
	}
	r, err := s.TextReader()
	check(t, err)
	checkRead(t, r, text, 2*LZWBlockLen-1, 2)
	checkRead(t, r, text, LZWBlockLen-50, 50)
	checkRead(t, r, text, LZWBlockLen, 50)
	checkRead(t, r, text, LZWBlockLen-7, LZWBlockLen+14)
	checkRead(t, r, text, len(text)-5, 6)
	checkRead(t, r, text, len(text), 1)
}

func TestAShardMustBeTheOneListed(t *testing.T) {
	dir := t.TempDir()
	listed := write(t, dir, "a.lzs", textDraft(shard.LZW, []byte("one\n"), Extent{Len: 4}))
	other := write(t, dir, "b.lzs", textDraft(shard.LZW, []byte("two\n"), Extent{Len: 4}))
	for _, change := range []func(*shard.Shard){
		func(s *shard.Shard) { s.Digest = other.Digest },
		func(s *shard.Shard) { s.TextLen++ },
		func(s *shard.Shard) { s.Codec = shard.LZ77 },
	} {
		wrong := listed
		change(&wrong)
		_, err := Open(t.Context(), dir, wrong)
		wantDamage(t, err, "a.lzs")
	}
}

func TestAnUnknownCodecIsRefused(t *testing.T) {
	_, err := Write(t.Context(), nil, t.TempDir(), "a.lzs", textDraft("morse", []byte("a\n"), Extent{Len: 2}))
	if err == nil || !strings.Contains(err.Error(), "morse") {
		t.Errorf("got %v", err)
	}
}

func TestASynopsisListsOnlyExtentsOfWholeLines(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	first, second := logLines(rng, 30), logLines(rng, 12)
	text := slices.Concat(first, second)
	a, b := Extent{Len: int64(len(first))}, Extent{Index: 1, Off: int64(len(first)), Len: int64(len(second))}
	listed := write(t, t.TempDir(), "a.lzs", textDraft(shard.LZ77, text, a, b))
	if got := SynopsisOf(listed); !got.Times.Complete() || !slices.Equal(got.Extents, []LineExtent{{a, 30}, {b, 12}}) {
		t.Errorf("got %+v", got)
	}
	listed.Synopsis = listed.Synopsis[:len(listed.Synopsis)-1]
	if got := SynopsisOf(listed); got.Times.Complete() || len(got.Extents) > 0 {
		t.Errorf("cut short: got %+v", got)
	}
	b.Continued = true
	if got := SynopsisOf(write(t, t.TempDir(), "a.lzs", textDraft(shard.LZ77, text, a, b))); len(got.Extents) > 0 {
		t.Errorf("with a line that began elsewhere: got %+v", got)
	}
}
