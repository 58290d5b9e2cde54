package subseq

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/base/wire"
)

func compile(t testing.TB, pattern string, alphabet Alphabet, width int64) *Pattern {
	t.Helper()
	p, err := Compile(pattern, alphabet, width)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func scanned(p *Pattern, detail Detail, text []byte) *Stretch {
	s := p.NewStretch(detail)
	p.NewScanner().Scan(s, text)
	return s
}

// check holds a listing stretch against the naive answer.
func check(t *testing.T, s *Stretch, want answer) {
	t.Helper()
	if got := s.Counts(); got != want.total {
		t.Fatalf("got %+v, want %+v", got, want.total)
	}
	if !slices.Equal(s.Spans, want.spans) {
		t.Fatalf("listed %v, want %v", s.Spans, want.spans)
	}
	if inner := want.records[1:max(len(want.records)-1, 1)]; !slices.Equal(s.Records, inner) {
		t.Fatalf("got records %v, want %v", s.Records, inner)
	}
}

func randomText(rng *rand.Rand, symbols string, n int) []byte {
	text := make([]byte, n)
	for i := range text {
		text[i] = symbols[rng.IntN(len(symbols))]
	}
	return text
}

func pick[T any](rng *rand.Rand, from ...T) T { return from[rng.IntN(len(from))] }

func TestPapersExample(t *testing.T) {
	text := []byte("dans ville il y a vie")
	for _, c := range []struct {
		pattern string
		width   int64
		want    Counts
		spans   []Span
	}{
		{"vie", 5, Counts{Minimal: 2, Bounded: 2, Fixed: 2}, []Span{{5, 10}, {18, 21}}},
		{"vile", 5, Counts{Minimal: 1, Bounded: 1, Fixed: 1}, []Span{{5, 10}}},
		{"vile", 4, Counts{Minimal: 1}, nil},
	} {
		s := scanned(compile(t, c.pattern, Bytes, c.width), List, text)
		if s.Counts() != c.want || !slices.Equal(s.Spans, c.spans) {
			t.Errorf("%s in %d: got %+v and %v", c.pattern, c.width, s.Counts(), s.Spans)
		}
	}
}

// words returns every string of up to n symbols.
func words(symbols string, n int) []string {
	all := []string{""}
	for i := 0; len(all[i]) < n; i++ {
		for _, c := range symbols {
			all = append(all, all[i]+string(c))
		}
	}
	return all
}

func TestEveryShortTextAtEverySeam(t *testing.T) {
	for _, pattern := range words("AC", 3)[1:] {
		for width := range int64(6) {
			p := compile(t, pattern, DNA, width)
			scanner, a, b := p.NewScanner(), p.NewStretch(List), p.NewStretch(List)
			for _, text := range words("AC\n", 6) {
				want := naive(p, []byte(text))
				for seam := range len(text) + 1 {
					a.Reset()
					b.Reset()
					scanner.Scan(a, []byte(text[:seam]))
					scanner.Scan(b, []byte(text[seam:]))
					if err := a.Append(b); err != nil {
						t.Fatal(err)
					}
					check(t, a, want)
				}
			}
		}
	}
}

// Any grouping gives the same, with every part sent through the coding.
func TestAnyGrouping(t *testing.T) {
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 1))
		alphabet, codes, symbols := DNA, "ACGTACGTRYNB", strings.Repeat("ACGT", pick(rng, 2, 200))+"N\n"
		if seed%3 == 0 {
			symbols = pick(rng, "a\x00", "abcdefghijklmnopqrs\n\xff")
			alphabet, codes = Bytes, symbols
		}
		pattern := string(randomText(rng, codes, 1+rng.IntN(pick(rng, 3, 10, 40))))
		p := compile(t, pattern, alphabet, pick(rng, 0, 1+rng.Int64N(30), 1+rng.Int64N(900), math.MaxInt64))
		text := randomText(rng, symbols, rng.IntN(pick(rng, 100, 2000)))
		if seed%100 == 1 {
			text = randomText(rng, symbols, 3*chunkSize)
		}
		var fold func(text []byte, depth int) *Stretch
		fold = func(text []byte, depth int) *Stretch {
			if depth == 0 {
				return scanned(p, List, text)
			}
			seam := rng.IntN(len(text) + 1)
			a, b := fold(text[:seam], depth-1), p.NewStretch(List)
			r := wire.NewReader(fold(text[seam:], depth-1).Encode(nil))
			b.Decode(r)
			if err := errors.Join(r.Err(), a.Append(b)); err != nil || r.Len() != 0 {
				t.Fatalf("seed %d: %v", seed, err)
			}
			return a
		}
		check(t, fold(text, int(seed%7)), naive(p, text))
	}
}

func TestSummaryIsSmall(t *testing.T) {
	text := randomText(rand.New(rand.NewPCG(1, 1)), strings.Repeat("ACGT", 99)+"\n", 1<<20)
	if n := len(scanned(compile(t, "GATTACAG", DNA, 1<<19), Totals, text).Encode(nil)); n > 100 {
		t.Errorf("the summary takes %d bytes", n)
	}
}

func TestCountsDoNotWrap(t *testing.T) {
	p := compile(t, "a", Bytes, 1)
	s := scanned(p, Totals, []byte("a"))
	double := func() error {
		same := p.NewStretch(Totals)
		return errors.Join(same.Append(s), s.Append(same))
	}
	for range 62 {
		if err := double(); err != nil {
			t.Fatal(err)
		}
	}
	if err := double(); !errors.Is(err, ErrTooLong) || s.Counts() != (Counts{1 << 62, 1 << 62, 1 << 62}) {
		t.Errorf("got %+v, %v", s.Counts(), err)
	}
}

func TestCompile(t *testing.T) {
	if got := scanned(compile(t, "gaun", DNA, 0), Totals, []byte("GATNGATC")).Counts(); got.Minimal != 2 {
		t.Errorf("lower case, U and N: got %+v", got)
	}
	for _, c := range []struct {
		pattern  string
		alphabet Alphabet
		width    int64
		want     string
	}{
		{"", Bytes, 1, "empty"},
		{"GAXT", DNA, 1, `"GAXT": 'X' is not an IUPAC`},
		{"GAé", DNA, 1, `'é' is not`},
		{"MK1", Protein, 1, `'1' is not an amino acid`},
		{"A", DNA, -1, "-1"},
		{strings.Repeat("A", MaxPattern+1), DNA, 1, "limit"},
	} {
		if _, err := Compile(c.pattern, c.alphabet, c.width); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.10q: got %v, want %q", c.pattern, err, c.want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	p := compile(f, "GAT", DNA, 5)
	f.Add(scanned(p, List, []byte("GATT\nGACAT\n\nAGGAT")).Encode(nil))
	f.Fuzz(func(t *testing.T, data []byte) {
		s, again, r := p.NewStretch(List), p.NewStretch(List), wire.NewReader(data)
		s.Decode(r)
		if r.Err() != nil {
			return
		}
		coded := s.Encode(nil)
		again.Decode(wire.NewReader(coded))
		if !bytes.Equal(again.Encode(nil), coded) {
			t.Error("the coding is not stable")
		}
		if err := s.Append(again); err != nil {
			t.Error(err)
		}
	})
}

func BenchmarkScan(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct{ name, pattern, symbols string }{
		{"dna8", "GATTACAG", "ACGT"},
		{"dna100", string(randomText(rng, "ACGT", 100)), "ACGT"},
		{"reads8", "GATTACAG", strings.Repeat("ACGT", 40) + "\n"},
	} {
		b.Run(c.name, func(b *testing.B) {
			p, text := compile(b, c.pattern, DNA, 16), randomText(rng, c.symbols, 1<<20)
			want, scanner, s := naive(p, text).total, p.NewScanner(), p.NewStretch(Totals)
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				s.Reset()
				scanner.Scan(s, text)
				if s.Counts() != want {
					b.Fatal("wrong answer")
				}
			}
		})
	}
}
