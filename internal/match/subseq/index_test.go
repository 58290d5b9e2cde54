package subseq

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/codecs/lz77"
	"github.com/lzscan/lzscan/codecs/slp"
	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/codec"
)

func newText(t testing.TB, phrases []lz77.Phrase, pool []byte) *lz77.Text {
	t.Helper()
	text, err := lz77.NewText(phrases, bytes.NewReader(pool))
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func parseOf(text *lz77.Text, reach int64) Parse {
	return Parse{Text: text, Len: text.Len(), Copies: codec.NewLZ77(text).ForwardCopies(1), Reach: reach}
}

func rulesOf(t testing.TB, p *Pattern, text *lz77.Text) *Rules {
	t.Helper()
	g, err := slp.FromLZ77(text)
	if err != nil {
		t.Fatal(err)
	}
	rules, err := p.NewRules(t.Context(), g)
	if err != nil {
		t.Fatal(err)
	}
	return rules
}

func indexes(t testing.TB, p *Pattern, text *lz77.Text, reach int64) []Index {
	t.Helper()
	copies, err := p.NewCopies(t.Context(), par.New(3), parseOf(text, reach))
	if err != nil {
		t.Fatal(err)
	}
	return []Index{rulesOf(t, p, text), copies}
}

func extended(t testing.TB, p *Pattern, detail Detail, index Index, lo, hi int64) *Stretch {
	t.Helper()
	s := p.NewStretch(detail)
	if err := p.NewScanner().Extend(s, index, lo, hi, func() error { return nil }); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestIndexesAgreeWithScan(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 2))
		var phrases []lz77.Phrase
		var poolLen, n int64
		count, mostLiterals := 1+rng.IntN(40), int64(3000)
		switch seed % 100 {
		case 1:
			count = 2*taskCopies + 5
		case 2:
			count, mostLiterals = 12, 2*taskLiterals
		}
		for range count {
			p := lz77.Phrase{Literals: rng.Int64N(pick(rng, 1, 2, 30, mostLiterals))}
			poolLen, n = poolLen+p.Literals, n+p.Literals
			if n > 0 {
				p.Copy, p.Distance = rng.Int64N(pick[int64](rng, 10, 100, 4000)), 1+rng.Int64N(min(n, pick(rng, 4, 60, n, n)))
			}
			phrases, n = append(phrases, p), n+p.Copy
		}
		text, plain := newText(t, phrases, randomText(rng, "ACGT", int(poolLen))), make([]byte, n)
		if err := text.Decode(plain); err != nil {
			t.Fatal(err)
		}
		pattern := string(randomText(rng, "ACGTACGTR", 1+rng.IntN(pick(rng, 3, 9, 30))))
		p := compile(t, pattern, DNA, pick(rng, 0, 1+rng.Int64N(30), 1+rng.Int64N(3000)))
		for _, index := range indexes(t, p, text, 1+rng.Int64N(100)) {
			for lo, hi, round := int64(0), n, 0; round < 4; round++ {
				got, want := extended(t, p, List, index, lo, hi), scanned(p, List, plain[lo:hi])
				if !bytes.Equal(got.Encode(nil), want.Encode(nil)) {
					t.Fatalf("seed %d, %T, [%d, %d): the listing is wrong", seed, index, lo, hi)
				}
				want.Spans = nil
				got = extended(t, p, Totals, index, lo, hi)
				if !bytes.Equal(got.Encode(nil), want.Encode(nil)) {
					t.Fatalf("seed %d, %T, [%d, %d): got %+v, want %+v", seed, index, lo, hi, got.tail, want.tail)
				}
				lo = rng.Int64N(n + 1)
				hi = lo + rng.Int64N(n-lo+1)
			}
		}
	}
}

// A pattern that is missing from a long run defeats the copies, but not the rules.
func TestLongGap(t *testing.T) {
	const gap = 1 << 45
	text := newText(t, []lz77.Phrase{{Literals: 3, Copy: gap - 1, Distance: 1}, {Literals: 1}}, []byte("GANT"))
	p := compile(t, "GAT", DNA, gap+3)
	if _, err := p.NewCopies(t.Context(), nil, parseOf(text, 32)); !errors.Is(err, ErrNotLocal) {
		t.Errorf("along the copies: %v", err)
	}
	s := extended(t, p, List, rulesOf(t, p, text), 0, text.Len())
	if s.Counts() != (Counts{1, 1, 1}) || !slices.Equal(s.Spans, []Span{{0, gap + 3}}) {
		t.Errorf("got %+v and %v", s.Counts(), s.Spans)
	}
}

func TestDeepCopiesAreRefused(t *testing.T) {
	phrases := []lz77.Phrase{{Literals: 400}}
	for range 4 * maxHops {
		phrases = append(phrases, lz77.Phrase{Copy: 400, Distance: 400})
	}
	plain := bytes.Repeat([]byte("GATC"), 100*len(phrases))
	parse := parseOf(newText(t, phrases, plain[:400]), 32)
	parse.Text = bytes.NewReader(plain)
	if _, err := compile(t, "GAT", DNA, 9).NewCopies(t.Context(), nil, parse); !errors.Is(err, ErrNotLocal) {
		t.Errorf("got %v", err)
	}
}

func TestSurvey(t *testing.T) {
	text := strings.NewReader(strings.Repeat("G"+strings.Repeat("-", 97)+"\nT", 9000))
	got, err := compile(t, "GT", DNA, 0).NewScanner().Survey(text, text.Size())
	if err != nil || !got.Local || got.Reach < 190 || got.Reach > 230 || got.Records < 8000 || got.Records > 10000 {
		t.Errorf("windows of 100, end to end: got %+v, %v", got, err)
	}
	if got, err := compile(t, "GC", DNA, 0).NewScanner().Survey(text, text.Size()); err != nil || got.Local {
		t.Errorf("no windows: got %+v, %v", got, err)
	}
}
