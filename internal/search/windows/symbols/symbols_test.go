package symbols

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/codecs/lz77"
	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/internal/base/mirror"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/format/reference/referencetest"
	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/internal/match/subseq"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

var engines = []query.Engine{query.Auto, query.Decode, query.Boundary, query.SLP}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func lz77Segment(text *lz77.Text) *search.Segment {
	return &search.Segment{Len: text.Len(), Extents: []search.Extent{{Len: text.Len()}},
		Stored: func() (codec.View, error) { return codec.View{Text: codec.NewLZ77(text)}, nil }}
}

// answer runs a query over the segments of one source, of which some are old.
func answer(t *testing.T, options query.Windows, kind shard.Kind, old int, segments ...*search.Segment) (string, *search.Stats) {
	t.Helper()
	q := must(New(options, search.Settings{Kind: kind}))
	var out bytes.Buffer
	env := &search.Env{Cores: par.New(2), Stats: new(search.Stats)}
	m := search.Print(t.Context(), q, &out, env)
	err := m.Begin(search.Source{Name: "s"})
	for i, seg := range segments {
		err = errors.Join(err, q.Scan(t.Context(), env, seg, func(_ int, frame []byte) error {
			return m.Frame(search.Frame{Data: frame, Old: i < old})
		}))
	}
	err = errors.Join(err, m.End())
	if _, closing := m.Close(); err != nil || closing != nil {
		t.Fatal(err, closing)
	}
	return out.String(), env.Stats
}

// randomSource returns the segments of a source, in all three forms, and its text.
func randomSource(t testing.TB, rng *rand.Rand, count, scale int) (segments []*search.Segment, whole []byte, cuts []int) {
	symbols := strings.Repeat("ACGT", 100) + "N\n"
	for len(segments) < count {
		var phrases []lz77.Phrase
		var pool []byte
		n := int64(0)
		for range 1 + rng.IntN(6) {
			p := lz77.Phrase{Literals: 1 + rng.Int64N(int64(scale)), Copy: rng.Int64N(5 * int64(scale))}
			for range p.Literals {
				pool = append(pool, symbols[rng.IntN(len(symbols))])
			}
			p.Distance = 1 + rng.Int64N(n+p.Literals)
			phrases, n = append(phrases, p), n+p.Literals+p.Copy
		}
		parse, text := must(lz77.NewText(phrases, bytes.NewReader(pool))), make([]byte, n)
		must(parse.ReadAt(text, 0))
		seg := lz77Segment(parse)
		switch rng.IntN(5) {
		case 2: // a view that copies from the text before it, which is its mirror
			mirrored := slices.Clone(text)
			mirror.InPlace(mirrored)
			chain := referencetest.Load(t, referencetest.Files(t, rng, slices.Concat(mirrored, []byte("\n"), text), 2))
			seg.Stored = func() (codec.View, error) { return codec.View{Text: chain, Off: n + 1, Shared: true}, nil }
		case 0:
			seg.Stored, seg.Plain = nil, text
		case 1:
			var stream bytes.Buffer
			w := must(lzw.NewWriter(&stream, 12))
			must(must(w.Write(text)), w.Close())
			seg.Stored, seg.LZW = nil, must(lzw.Parse(stream.Bytes()))
		}
		part := recordtable.Entry{Before: int64(len(whole) - 1 - bytes.LastIndexByte(whole, '\n'))}
		part.Open = text[n-1] != '\n'
		first := bytes.Count(whole, []byte("\n"))
		for line := range bytes.Lines(text) {
			part.Records = append(part.Records, fastx.Record{Name: fmt.Sprint("r", first+len(part.Records)), Len: len(line)})
		}
		seg.Records = recordtable.ViewOf(part)
		segments, cuts, whole = append(segments, seg), append(cuts, len(whole)), append(whole, text...)
	}
	return segments, whole, cuts
}

// expected scans each record on its own, leaving out what ends in the first old symbols.
func expected(options query.Windows, kind shard.Kind, text []byte, old int) string {
	const fields = "subsequence\tminimal_windows\twithin_window\twindows\tbounded_minimal_windows\n"
	row := func(c subseq.Counts) string {
		return fmt.Sprintf("%t\t%d\t%t\t%d\t%d\n", c.Minimal > 0, c.Minimal, c.Bounded > 0, c.Fixed, c.Bounded)
	}
	alphabet, lines, place := subseq.Bytes, [][]byte{text}, "source\t"
	if kind == shard.Seq {
		alphabet, place = subseq.DNA, "source\trecord\t"
		lines = bytes.Split(bytes.TrimSuffix(text, []byte("\n")), []byte("\n"))
	}
	p := must(subseq.Compile(options.Pattern, alphabet, options.Window))
	scanner := p.NewScanner()
	var total subseq.Counts
	var perRecord, list strings.Builder
	for i, record := range lines {
		if old <= len(record) {
			at := "s\t"
			if kind == shard.Seq {
				at = fmt.Sprintf("s\tr%d\t", i)
			}
			all, before := p.NewStretch(subseq.List), p.NewStretch(subseq.List)
			scanner.Scan(all, record)
			scanner.Scan(before, record[:max(old, 0)])
			total = total.Plus(all.Counts().Minus(before.Counts()))
			perRecord.WriteString(at + row(all.Counts().Minus(before.Counts())))
			for _, w := range all.Spans[len(before.Spans):] {
				fmt.Fprintf(&list, "%s%d\t%d\t%d\n", at, w.Start+1, w.End, w.End-w.Start)
			}
		}
		old -= len(record) + 1
	}
	switch {
	case options.List:
		return place + "start\tend\tlength\n" + list.String()
	case options.PerRecord:
		return place + fields + perRecord.String()
	}
	return fields + row(total)
}

func TestEveryEngineAndForm(t *testing.T) {
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 1))
		scale, pattern := []int{3, 60, 400}[rng.IntN(3)], "GATTACAG"[rng.IntN(8):]
		if seed < 3 { // several parts and full frames
			scale, pattern = partLen/4, "AG"
		}
		segments, text, cuts := randomSource(t, rng, 1+rng.IntN(4), scale)
		kind, old := []shard.Kind{shard.Seq, shard.Seq, shard.Text}[rng.IntN(3)], rng.IntN(2)*rng.IntN(len(cuts))
		options := query.Windows{Pattern: pattern, Window: 1 + rng.Int64N([]int64{30, 900}[rng.IntN(2)]),
			List: seed%3 == 1, PerRecord: seed%3 == 2}
		want := expected(options, kind, text, cuts[old])
		for _, options.Engine = range engines {
			if got, _ := answer(t, options, kind, old, segments...); got != want {
				t.Fatalf("seed %d, %+v: got\n%.600s\nwant\n%.600s", seed, options, got, want)
			}
		}
	}
}

func TestAutoFollowsLongCopies(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	const genome, edits, genomes = 100_000, 10, 50
	pool := make([]byte, genome+edits*genomes)
	for i := range pool {
		pool[i] = "ACGT"[rng.IntN(4)]
	}
	phrases := []lz77.Phrase{{Literals: genome}}
	for range edits * genomes {
		phrases = append(phrases, lz77.Phrase{Literals: 1, Copy: genome/edits - 1, Distance: genome})
	}
	seg := lz77Segment(must(lz77.NewText(phrases, bytes.NewReader(pool))))
	got, stats := answer(t, query.Windows{Pattern: "GATTACAG", Window: 16}, shard.Text, 0, seg)
	want, _ := answer(t, query.Windows{Pattern: "GATTACAG", Window: 16, Engine: query.Decode}, shard.Text, 0, seg)
	if got != want || stats.Engines()[query.Boundary] != seg.Len || stats.Rebuilt.Load() > seg.Len/20 {
		t.Errorf("got %q, want %q; engines %v rebuilt %d of %d", got, want, stats.Engines(), stats.Rebuilt.Load(), seg.Len)
	}
}

func TestFormats(t *testing.T) {
	seg := &search.Segment{Len: 9, Plain: []byte("CGAATGAT\n"), Extents: []search.Extent{{Len: 9}},
		Records: recordtable.ViewOf(recordtable.Entry{Part: fastx.Part{Records: []fastx.Record{{Name: `a"b`, Len: 9}}}})}
	for want, options := range map[string]query.Windows{
		"subsequence\tminimal_windows\ntrue\t2\n": {},
		"a\"b\t1\t5\na\"b\t5\t8\n":                {List: true, Format: query.BED},

		`{"subsequence":true,"minimal_windows":2,"within_window":true,"windows":1,"bounded_minimal_windows":1}` + "\n": {Window: 3, Format: query.JSONL},
		`{"source":"s","record":"a\"b","start":6,"end":8,"length":3}` + "\n":                                           {Window: 3, List: true, Format: query.JSONL},
	} {
		options.Pattern = "GAT"
		if got, _ := answer(t, options, shard.Seq, 0, seg); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	bases, text := search.Settings{Kind: shard.Seq, Bases: true}, search.Settings{Kind: shard.Text}
	for _, c := range []struct {
		options  query.Windows
		settings search.Settings
		want     string
	}{
		{query.Windows{Pattern: "GAT", Engine: query.AC}, bases, "cannot count windows"},
		{query.Windows{Pattern: "GEL"}, bases, "'E' is not an IUPAC"},
		{query.Windows{Pattern: "a", IgnoreCase: true}, text, "-i applies"},
		{query.Windows{Pattern: "a", List: true, Format: query.BED}, text, "for sequences"},
	} {
		if _, err := New(c.options, c.settings); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v, want %q", c.options, err, c.want)
		}
	}
}
