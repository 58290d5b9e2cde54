package codec

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lzscan/lzscan/codecs/lz77"
	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/internal/format/reference/referencetest"
	"github.com/lzscan/lzscan/internal/match/secondary"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// repetitive returns stretches of new bases, of runs and of earlier text.
func repetitive(rng *rand.Rand, n int) []byte {
	text := referencetest.Bases(rng, 100)
	for len(text) < n {
		text = append(text, referencetest.Bases(rng, rng.IntN(20))...)
		text = append(text, bytes.Repeat([]byte("N"), rng.IntN(2)*rng.IntN(90))...)
		from := rng.IntN(len(text))
		text = append(text, text[from:min(from+rng.IntN(200), len(text))]...)
	}
	return text
}

func asLZ77(t *testing.T, plain []byte) *LZ77 {
	phrases := lz77.Parse(plain, lz77.Options{})
	text, err := lz77.NewText(phrases, bytes.NewReader(lz77.AppendLiterals(nil, plain, phrases)))
	check(t, err)
	return NewLZ77(text)
}

func asLZW(t *testing.T, plain []byte) *LZW {
	var stream bytes.Buffer
	w, err := lzw.NewWriter(&stream, lzw.MinBits)
	check(t, err)
	_, err = w.Write(plain)
	check(t, errors.Join(err, w.Close()))
	text, err := lzw.Parse(stream.Bytes())
	check(t, err)
	return NewLZW(text)
}

func checkText(t *testing.T, text Text, want []byte) {
	t.Helper()
	got := make([]byte, text.Len())
	check(t, ReadFull(text, got, 0))
	if !bytes.Equal(got, want) {
		t.Fatalf("%T has another text", text)
	}
}

func TestGatherJoinsRangesOfAnyText(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	plain := referencetest.Collection(rng, 8, 500)
	chain := referencetest.Load(t, referencetest.Files(t, rng, plain, 2))
	for _, text := range []Text{Plain(plain), asLZ77(t, plain), asLZW(t, plain), chain} {
		for range 100 {
			var ranges []secondary.Range
			var parts [][]byte
			for lo := rng.IntN(len(plain)); lo < len(plain); {
				hi := min(lo+1+rng.IntN(120), len(plain))
				ranges = append(ranges, secondary.Range{Lo: int64(lo), Hi: int64(hi)})
				parts = append(parts, plain[lo:hi])
				lo = hi + rng.IntN(600)
			}
			want := bytes.Join(parts, []byte("\n"))
			got := make([]byte, len(want))
			if err := Gather(got, text, ranges); err != nil || !bytes.Equal(got, want) {
				t.Fatalf("%T, %v: got %q, %v; want %q", text, ranges, got, err, want)
			}
		}
	}
}

func TestAViewCountsFromItsOffset(t *testing.T) {
	view := View{Text: Plain("0123456789"), Off: 4}
	got := make([]byte, 4)
	if err := Gather(got, view, []secondary.Range{{Lo: 0, Hi: 1}, {Lo: 4, Hi: 6}}); err != nil || string(got) != "4\n89" {
		t.Errorf("got %q, %v", got, err)
	}
	if n, err := view.ReadAt(got, 3); err != io.EOF || string(got[:n]) != "789" {
		t.Errorf("across the end: got %q, %v", got[:n], err)
	}
	if err := Gather(got, view, []secondary.Range{{Lo: 20, Hi: 24}}); err != io.EOF {
		t.Errorf("beyond the end: got %v", err)
	}
}

func TestCopiesRepeatTheText(t *testing.T) {
	for seed := range uint64(5) {
		plain := repetitive(rand.New(rand.NewPCG(seed, 2)), 20_000)
		whole := secondary.Range{Hi: int64(len(plain))}
		for _, text := range []Phrased{asLZ77(t, plain), asLZW(t, plain)} {
			checkText(t, text, plain)
			grammar, err := text.Grammar()
			check(t, err)
			checkText(t, grammar, plain)
			if !slices.Equal(text.Stretches(), []secondary.Stretch{{Range: whole}}) || text.Mirrors() {
				t.Fatalf("%T has the stretches %v, or mirrors", text, text.Stretches())
			}
			all := text.ForwardCopies(0)
			if len(all) == 0 || int64(len(all)) > text.Phrases() {
				t.Fatalf("%T has %d copies in %d phrases", text, len(all), text.Phrases())
			}
			var end int64
			for _, c := range all {
				if c.Dst < end || c.Src >= c.Dst || c.Mirrored || !bytes.Equal(plain[c.Dst:][:c.Len], plain[c.Src:][:c.Len]) {
					t.Fatalf("seed %d, %T: %+v is wrong", seed, text, c)
				}
				end = c.Dst + c.Len
			}
			// The last list is kept, so the reach goes up and down, and stays.
			for _, reach := range []int64{20, 2, 2, 40, 0} {
				want := slices.DeleteFunc(slices.Clone(all), func(c secondary.Copy) bool { return c.Len < 2*reach+2 })
				if got := slices.Collect(text.Copies(whole, reach)); !slices.Equal(got, want) {
					t.Fatalf("seed %d, %T: %d copies for a reach of %d, want %d", seed, text, len(got), reach, len(want))
				}
			}
		}
	}
}

func TestLiteralsAndCopiesMakeUpAnLZ77Text(t *testing.T) {
	text := asLZ77(t, repetitive(rand.New(rand.NewPCG(3, 3)), 5000))
	n := text.Literals()
	for _, c := range text.ForwardCopies(1) {
		n += c.Len
	}
	if n != text.Len() {
		t.Errorf("they make %d of %d symbols", n, text.Len())
	}
}

func TestExpectDecodesOnceAndOnlyForLongReads(t *testing.T) {
	plain := repetitive(rand.New(rand.NewPCG(4, 4)), 5000)
	text := asLZ77(t, plain)
	for _, step := range []struct{ symbols, rebuilt int64 }{{10, 0}, {text.Len(), text.Len()}, {text.Len(), 0}} {
		if rebuilt, err := text.Expect(step.symbols); err != nil || rebuilt != step.rebuilt {
			t.Errorf("%+v: rebuilt %d, %v", step, rebuilt, err)
		}
		checkText(t, text, plain)
	}
}
