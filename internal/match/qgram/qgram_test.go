package qgram

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"math/rand/v2"
	"strings"
	"testing"
)

func randomText(r *rand.Rand, size, letters int) []byte {
	text := make([]byte, size)
	for i := range text {
		text[i] = byte('A' + r.IntN(letters))
	}
	return text
}

// checkHolds fails unless f parses and has every gram of block.
func checkHolds(t *testing.T, f Filter, block []byte) {
	t.Helper()
	if _, err := Parse(f); err != nil {
		t.Fatal(err)
	}
	var g Gram
	for i, b := range block {
		g = g.Push(b)
		if i >= Q-1 && (!f.Has(g) || !f.Has(g&^foldedBits)) {
			t.Fatalf("the filter of %d bytes lacks %q at %d", len(block), block[i+1-Q:i+1], i+1-Q)
		}
	}
}

func TestFilterHoldsEveryGram(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var reused Builder
	for round := range 300 {
		size := round
		if round >= 100 {
			size = r.IntN(1 << (8 + round%10))
		}
		block := randomText(r, size, []int{1, 2, 4, 9, 14, 256}[r.IntN(6)])
		f := reused.Build([]byte("before"), block)
		if alone := new(Builder).Build(nil, block); string(f) != "before"+string(alone) {
			t.Fatalf("round %d: the filter depends on what was built before", round)
		}
		f = f[len("before"):]
		checkHolds(t, f, block)
		if len(f) > headerLen+max(size/blockShare, smallSize) {
			t.Fatalf("a block of %d bytes has a filter of %d", size, len(f))
		}
	}
}

func TestFewAbsentGramsPass(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	f := new(Builder).Build(nil, randomText(r, 1<<20, 12))
	const trials = 20_000
	passed := 0
	for range trials {
		if f.Has(Gram(r.Uint32() | 0x80)) { // the text is ASCII
			passed++
		}
	}
	if passed > trials*3/100 {
		t.Errorf("%d of %d absent grams pass, want about 2.2%%", passed, trials)
	}
}

func TestRandomBytesGetNoFilter(t *testing.T) {
	f := new(Builder).Build(nil, randomText(rand.New(rand.NewPCG(3, 3)), 1<<20, 256))
	if !bytes.Equal(f, []byte{version, 0}) {
		t.Errorf("got a filter of %d bytes, want the header alone", len(f))
	}
}

// The bytes are those of the example in docs/format/filter.md.
func TestStoredForm(t *testing.T) {
	const want = "01050032904422042018"
	if got := hex.EncodeToString(new(Builder).Build(nil, []byte("Error\n"))); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestParseRefuses(t *testing.T) {
	for want, data := range map[string][]byte{
		"cut short":             {version},
		"a newer lzscan":        {digitsAlike + 1, 1, 0},
		"17 probes; the limit":  {version, 17, 0},
		"0 probes into 1 bytes": {version, 0, 0},
		"5 probes into 0 bytes": {version, 5},
		"bytes; the limit":      make([]byte, MaxSize+1),
	} {
		if _, err := Parse(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func FuzzFilter(f *testing.F) {
	f.Add([]byte{version, 5, 0xFF, 0x10})
	f.Add([]byte("a line of text\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		checkHolds(t, new(Builder).Build(nil, data), data)
		if stored, err := Parse(bytes.Clone(data)); err == nil && len(data) >= Q {
			g := Gram(binary.LittleEndian.Uint32(data[len(data)-Q:]))
			stored.add(g)
			if !stored.Has(g) {
				t.Fatalf("a stored filter lacks %x after it is added", g)
			}
		}
	})
}
