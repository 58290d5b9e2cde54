package seq

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/codecs/lz77"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

func TestAnswers(t *testing.T) {
	sources := []source{{name: "a\tb.fa", records: []record{{`x"1`, "CCTGTAATCC"}, {"", "GATTNCA"}, {"none", "GGGG"}}}}
	for _, c := range []struct {
		q     query.Search
		want  string
		found bool
	}{
		{query.Search{}, rowsHeader + "a\\tb.fa\tx\"1\tp\\n\t-\t3\t9\t0\tGATTACA\n", true},
		{query.Search{Strand: query.Plus}, rowsHeader, false},
		{query.Search{Format: query.BED, K: 1}, "x\"1\t2\t9\tp\\n\t0\t-\n\t0\t7\tp\\n\t1\t+\n", true},
		{query.Search{Format: query.JSONL}, `{"source":"a\tb.fa","record":"x\"1","pattern":"p\n","strand":"-",` +
			`"start":3,"end":9,"distance":0,"matched":"GATTACA"}` + "\n", true},
		{query.Search{Format: query.JSONL, K: 1, Summary: true}, `{"pattern":"p\n","hits":2,"best_0":1,"best_1":1,"no_hit":1}` + "\n", true},
		{query.Search{Format: query.JSONL, K: 1, Missing: true}, `{"source":"a\tb.fa","record":"none","pattern":"p\n"}` + "\n", true},
		{query.Search{Missing: true, Count: true}, "2\n", true},
		{query.Search{Count: true, Strand: query.Plus}, "0\n", false},
		{query.Search{Quiet: true}, "", true},
		{query.Search{Quiet: true, Strand: query.Plus}, "", false},
		{query.Search{Quiet: true, Strand: query.Plus, Missing: true}, "", true},
	} {
		c.q.Patterns = []query.Pattern{{Name: "p\n", Text: "gauuaca"}}
		for _, size := range []int{3, 100} {
			if got, found := newRun(t, c.q).scan(t, false, split(sources, size)...).merge(t, sources); got != c.want || found != c.found {
				t.Errorf("%+v in segments of %d: got %q, %t; want %q, %t", c.q, size, got, found, c.want, c.found)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, c := range map[string]struct {
		q        query.Search
		settings search.Settings
	}{
		"-w is for text":      {q: query.Search{Word: true}},
		"-C is for text":      {q: query.Search{Context: new(0)}},
		"--missing lists":     {q: query.Search{Invert: true}},
		"-c and --summary":    {q: query.Search{Count: true, Summary: true}},
		"bed is for hits":     {q: query.Search{Format: query.BED, Missing: true}},
		"match everywhere":    {q: query.Search{K: 4}},
		"'E' at position 2":   {query.Search{Patterns: patterns("MEK")}, search.Settings{Bases: true, Protein: true}},
		"'?' at position 1":   {q: query.Search{Patterns: patterns("?")}},
		"has no minus strand": {query.Search{Strand: query.Minus}, search.Settings{Protein: true}},
	} {
		if c.q.Patterns == nil {
			c.q.Patterns = patterns("ACGT")
		}
		if _, err := Compile(c.q, c.settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestEngineThatCannotServe(t *testing.T) {
	plain := split([]source{{records: []record{{"r", "ACGT"}}}}, 100)
	r := newRun(t, query.Search{Patterns: patterns("ACGT"), Engine: query.BP})
	for want, seg := range map[string]*search.Segment{"pack it first": plain[0], "--codec lzw": asLZ77(t, plain)[0]} {
		if err := r.Scan(t.Context(), r.env, seg, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestProtein(t *testing.T) {
	segments := split([]source{{records: []record{{"p", "MKNEULLMKAEU"}}}}, 5)
	for _, seg := range segments {
		seg.Protein = true
	}
	r := newRun(t, query.Search{Patterns: patterns("kneu"), K: 1, Format: query.BED}).scan(t, false, segments...)
	got, _, err := r.tryMerge(t, search.Source{Protein: true})
	if want := "p\t1\t5\tkneu\t0\t+\np\t8\t12\tkneu\t1\t+\n"; got != want || err != nil {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
	if _, _, err = r.tryMerge(t, search.Source{Name: "dna.fa"}); err == nil || !strings.Contains(err.Error(), "dna.fa: ") {
		t.Errorf("a protein pattern on DNA gave %v", err)
	}
}

func TestOldTextIsOnlyContext(t *testing.T) {
	// The first segment ends with the second hit, and in the middle of the third.
	sources := []source{{name: "s", records: []record{{"old", "ACGA"}, {"both", "TACGACGA"}, {"new", "TT"}}}}
	segments := split(sources, 10)
	for want, q := range map[string]query.Search{
		"both\t4\t8\tACGA\t0\t+\n": {Format: query.BED},
		"1\n":                      {Count: true},
		"pattern\thits\tbest_0\tno_hit\nACGA\t1\t1\t1\n": {Summary: true},
		"source\trecord\tpattern\ns\tnew\tACGA\n":        {Missing: true},
	} {
		q.Patterns = patterns("ACGA")
		if got, _ := newRun(t, q).scan(t, true, segments[0]).scan(t, false, segments[1:]...).merge(t, sources); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// A Fibonacci word of 2^40 symbols has a phrase for each Fibonacci number, and
// its count of any factor follows the same recurrence.
func TestCountWithoutExpanding(t *testing.T) {
	const pattern = "ACAACACAAC"
	occurrences := func(text string) (n int64) {
		for i := range text {
			if strings.HasPrefix(text[i:], pattern) {
				n++
			}
		}
		return n
	}
	shorter, longer := "A", "AC"
	for len(shorter) < 2*len(pattern) {
		shorter, longer = longer, longer+shorter
	}
	// The next word is longer+shorter. Words all begin alike, and end in turn as these two do.
	phrases := []lz77.Phrase{{Literals: int64(len(longer))}}
	lengths := [2]int64{int64(len(shorter)), int64(len(longer))}
	counts := [2]int64{occurrences(shorter), occurrences(longer)}
	for i := 0; lengths[1] < 1<<40; i++ {
		left := []string{longer, shorter}[i%2]
		across := occurrences(left+shorter) - occurrences(left) - occurrences(shorter)
		phrases = append(phrases, lz77.Phrase{Copy: lengths[0], Distance: lengths[1]})
		lengths, counts = [2]int64{lengths[1], lengths[0] + lengths[1]}, [2]int64{counts[1], counts[0] + counts[1] + across}
	}
	text, err := lz77.NewText(append(phrases, lz77.Phrase{Literals: 1}), strings.NewReader(longer+"\n"))
	check(t, err)
	seg := &search.Segment{Len: text.Len(), Extents: []search.Extent{{Len: text.Len()}}, Stored: storedLZ77(text)}
	for _, engine := range []query.Engine{query.Auto, query.SLP} {
		r := newRun(t, query.Search{Patterns: patterns(pattern), Count: true, Engine: engine}).scan(t, false, seg)
		if got, _ := r.merge(t, []source{{}}); got != fmt.Sprintln(counts[1]) || r.env.Stats.Rebuilt.Load() > 5000 {
			t.Errorf("%s counted %q after reading %d symbols, want %d", engine, got, r.env.Stats.Rebuilt.Load(), counts[1])
		}
	}
}

func TestBoundaryScansLittleOfACollection(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	genome := randomText(rng, 20_000, "ACGT")
	sources := []source{{}}
	for range 100 {
		sources[0].records = append(sources[0].records, record{"r", genome[:100] + mutate(rng, genome[100:], 2, "ACGT")})
	}
	seg := asLZ77(t, split(sources, 1<<30))[0]
	r := newRun(t, query.Search{Patterns: patterns(genome[50:72]), K: 2, Count: true}).scan(t, false, seg)
	got, _ := r.merge(t, sources)
	stats := r.env.Stats
	if got != "100\n" || stats.Primary.Load()+stats.Secondary.Load() != 100 || stats.Secondary.Load() < 95 ||
		stats.Rebuilt.Load() > seg.Len*3/100 || stats.Scanned.Load() < int64(len(genome)) {
		t.Errorf("counted %q in %d symbols, with %+v", got, seg.Len, stats)
	}
}

type brokenWriter struct{}

func (brokenWriter) Write([]byte) (int, error) { return 0, io.ErrClosedPipe }

func TestMergeStopsWithItsOutputOrItsContext(t *testing.T) {
	r := newRun(t, query.Search{Patterns: patterns("AAAA")})
	r.scan(t, false, split([]source{{records: []record{{"r", strings.Repeat("A", 100)}}}}, 1000)...)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for want, m := range map[error]*search.Printing{
		io.ErrClosedPipe: search.Print(t.Context(), r, brokenWriter{}, r.env),
		context.Canceled: search.Print(cancelled, r, io.Discard, r.env),
	} {
		err := m.Begin(search.Source{})
		for _, f := range r.frames[0] {
			err = errors.Join(err, m.Frame(f))
		}
		if !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

// Frames can be stored, so the merger must survive any bytes in them.
func FuzzMerge(f *testing.F) {
	q := query.Search{Patterns: patterns("GATTACA", "GTGTGA"), K: 1}
	sources := []source{{records: []record{{"r", strings.Repeat("GATTACA"+strings.Repeat("GT", 40), 9)}}, cut: true}}
	searches := []query.Search{q, q, q, q}
	searches[1].Count, searches[2].Summary, searches[3].Missing = true, true, true
	for i, q := range searches {
		var stream []byte
		for _, frame := range newRun(f, q).scan(f, false, asLZ77(f, split(sources, 500))...).frames[0] {
			stream = wire.AppendBytes(wire.AppendBool(stream, frame.Shared), frame.Data)
		}
		f.Add(uint8(i), stream)
	}
	f.Fuzz(func(t *testing.T, which uint8, stream []byte) {
		r := newRun(t, searches[int(which)%len(searches)])
		for in := wire.NewReader(stream); in.Len() > 0; {
			r.frames[0] = append(r.frames[0], search.Frame{Shared: in.Bool(), Data: in.Bytes()})
		}
		if _, _, err := r.tryMerge(t, search.Source{}); err != nil && !errors.Is(err, wire.ErrCorrupt) {
			t.Error(err)
		}
	})
}
