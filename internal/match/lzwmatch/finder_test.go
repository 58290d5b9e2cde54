package lzwmatch

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/query"
)

func compress(t testing.TB, text []byte, maxBits int) []byte {
	t.Helper()
	var z bytes.Buffer
	w, err := lzw.NewWriter(&z, maxBits)
	if err == nil {
		_, err = w.Write(text)
	}
	if err != nil || w.Close() != nil {
		t.Fatal("cannot compress:", err)
	}
	return z.Bytes()
}

func parse(t testing.TB, z []byte) *lzw.Text {
	t.Helper()
	text, err := lzw.Parse(z)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// withClears compresses parts of up to 255 bytes, with a CLEAR after each.
func withClears(t testing.TB, parts [][]byte) []byte {
	z := compress(t, nil, lzw.MinBits)
	for _, part := range parts {
		codes := append(slices.Clone(parse(t, compress(t, part, lzw.MinBits)).Epochs()[0].Blocks()), 256)
		groups := make([]byte, (len(codes)+7)/8*9)
		for i, code := range codes {
			groups[i*9/8] |= byte(code << (i % 8))
			groups[i*9/8+1] |= byte(code << (i % 8) >> 8)
		}
		z = append(z, groups...)
	}
	return z
}

// randomText has runs, periods and repeats, so that blocks have all lengths.
func randomText(rng *rand.Rand, n, letters int) []byte {
	var text []byte
	for len(text) < n {
		if len(text) > 0 && rng.IntN(4) == 0 {
			back := 1 + rng.IntN(min(len(text), []int{3, 300}[rng.IntN(2)]))
			for range rng.IntN(n/8 + 1) {
				text = append(text, text[len(text)-back])
			}
		}
		for range 1 + rng.IntN(n/8+1) {
			text = append(text, byte('a'+rng.IntN(letters)))
		}
	}
	return text[:n]
}

func randomPieces(rng *rand.Rand, text []byte) [][]byte {
	pieces := make([][]byte, []int{1, 1, 2, 3, 6, 20, 150}[rng.IntN(7)])
	least := []int{1, 2, 4, 9, 13, 26, 32, 58, 63, 64, 128, 300}[rng.IntN(12)]
	spread := []int{1, 2, 40}[rng.IntN(3)]
	for i := range pieces {
		n := min(len(text), least+rng.IntN(spread))
		at := []int{0, len(text) - n, rng.IntN(len(text) - n + 1)}[min(2, rng.IntN(10))]
		pieces[i] = bytes.Clone(text[at : at+n])
		if rng.IntN(4) == 0 {
			pieces[i][rng.IntN(n)] = text[rng.IntN(len(text))]
		}
	}
	return pieces
}

func naiveEnds(text []byte, pieces [][]byte) []int64 {
	var ends []int64
	for _, p := range pieces {
		for from := 0; ; from++ {
			i := bytes.Index(text[from:], p)
			if i < 0 {
				break
			}
			from += i
			ends = append(ends, int64(from+len(p)))
		}
	}
	slices.Sort(ends)
	return slices.Compact(ends)
}

func checkEngines(t *testing.T, text *lzw.Text, pieces [][]byte) {
	t.Helper()
	want := naiveEnds(text.Decode(nil), pieces)
	check := func(name query.Engine, f *Finder) {
		var got []int64
		err := f.Find(t.Context(), text, func(end int64) error { got = append(got, end); return nil })
		if err != nil || !slices.Equal(got, want) {
			t.Fatalf("%s, %d pieces such as %q: got %d ends, want %d (%v)", name, len(pieces), pieces[0], len(got), len(want), err)
		}
	}
	for _, engine := range Engines() {
		f, err := New(engine, pieces)
		if err != nil {
			t.Fatal(err)
		}
		check(engine, f)
		if tabled, ok := f.engine.(*acTabled); ok {
			check("ac without its table", &Finder{f.pieces, &acStepped{automaton: tabled.automaton}})
		}
	}
}

func letters(rng *rand.Rand) int { return []int{1, 2, 4, 4, 20, 256}[rng.IntN(6)] }

func TestAcrossClears(t *testing.T) {
	for seed := range uint64(120) {
		rng := rand.New(rand.NewPCG(seed, 1))
		text := randomText(rng, 1+rng.IntN(700), letters(rng))
		var parts [][]byte
		for rest := text; len(rest) > 0; {
			n := min(len(rest), 1+rng.IntN([]int{3, 255}[rng.IntN(2)]))
			parts, rest = append(parts, rest[:n]), rest[n:]
		}
		parsed := parse(t, withClears(t, parts))
		if len(parsed.Epochs()) != len(parts) || !bytes.Equal(parsed.Decode(nil), text) {
			t.Fatal("the stream is not as intended")
		}
		checkEngines(t, parsed, randomPieces(rng, text))
	}
}

func TestFullTable(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 2))
		text := randomText(rng, 12_000, max(4, letters(rng)))
		parsed := parse(t, compress(t, text, lzw.MinBits))
		if parsed.Epochs()[0].Table().Size() != 1<<lzw.MinBits {
			t.Fatal("the table is not full")
		}
		checkEngines(t, parsed, randomPieces(rng, text))
	}
}

func TestPiecesShorterThanBlocks(t *testing.T) {
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 3))
		text := bytes.Repeat(randomText(rng, 1+rng.IntN(9), 3), 2000)
		text[rng.IntN(len(text))] = 'x'
		pieces := randomPieces(rng, text)
		checkEngines(t, parse(t, compress(t, text, 12)), pieces[:min(len(pieces), 6)])
	}
}

func TestEveryShortPiece(t *testing.T) {
	text := parse(t, compress(t, randomText(rand.New(rand.NewPCG(1, 4)), 2000, 2), lzw.MinBits))
	for n := 1; n <= 7; n++ {
		for bits := range 1 << n {
			piece := make([]byte, n)
			for i := range piece {
				piece[i] = byte('a' + bits>>i&1)
			}
			checkEngines(t, text, [][]byte{piece})
		}
	}
}

// resumedText returns a stretch whose 16-bit table was built in an earlier one.
func resumedText(t *testing.T, rng *rand.Rand) *lzw.Text {
	z := compress(t, nil, lzw.MaxBits)
	for text := randomText(rng, 1<<16, 256); len(z) < 1<<17; {
		text = append(text, randomText(rng, 1<<15, 256)...)
		z = compress(t, text, lzw.MaxBits)
	}
	for z = z[:3+122_656]; len(z) < 1_150_000; { // the head, then any codes but CLEAR
		z = append(z, byte(rng.IntN(256)), byte(2+rng.IntN(254)))
	}
	sp, err := lzw.NewSplitter(bytes.NewReader(z))
	for err == nil {
		var s *lzw.Stretch
		if s, err = sp.Next(); err == nil {
			var text *lzw.Text
			if text, err = s.Parse(); err == nil && text.Epochs()[0].Resumed() {
				return text
			}
		}
	}
	t.Fatal("no stretch is resumed:", err)
	return nil
}

func TestResumedTable(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 5))
	text := resumedText(t, rng)
	plain := text.Decode(nil)
	checkEngines(t, text, [][]byte{plain[:9], plain[5000:5012], plain[len(plain)-30:]})
}

func TestStopping(t *testing.T) {
	text := parse(t, compress(t, bytes.Repeat([]byte("a"), 3<<20), lzw.MaxBits))
	for _, engine := range Engines() {
		f, _ := New(engine, [][]byte{[]byte("aaa")})
		calls := 0
		if err := f.Find(t.Context(), text, func(int64) error { calls++; return io.EOF }); err != io.EOF || calls != 1 {
			t.Errorf("%s: %v after %d calls", engine, err, calls)
		}
		ctx, cancel := context.WithCancel(t.Context())
		if err := f.Find(ctx, text, func(int64) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v after cancelling", engine, err)
		}
		cancel()
	}
}

func TestRefusals(t *testing.T) {
	for engine, pieces := range map[query.Engine][][]byte{query.BP: nil, query.AC: {{'a'}, {}}, query.SLP: {{'a'}}} {
		if _, err := New(engine, pieces); err == nil {
			t.Errorf("New(%s, %q) succeeds", engine, pieces)
		}
	}
}
