package subseq

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestClassify(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	every := make([]byte, 256)
	for i := range every {
		every[i] = byte(i)
	}
	for _, p := range []*Pattern{compile(t, "ACGTRYSWKMBDHVN", DNA, 0), compile(t, string(every), Bytes, 0)} {
		for _, n := range []int{0, 1, 63, 64, 65, 1024, 1500} {
			text, s := randomText(rng, string(every)+strings.Repeat("ACGT", 30), n), p.NewScanner()
			s.classify(text)
			for class, symbols := range p.classes {
				ahead, behind := make([]uint64, s.words), make([]uint64, s.words)
				for i, c := range text {
					if strings.IndexByte(symbols, c) >= 0 {
						ahead[i/64] |= 1 << (i % 64)
					}
				}
				mirror(behind, ahead)
				if !slices.Equal(s.row(s.ahead, uint8(class)), ahead) || !slices.Equal(s.row(s.behind, uint8(class)), behind) {
					t.Fatalf("%d symbols: wrong masks for %q", n, symbols)
				}
			}
			if twin := p.NewScanner(); n%64 == 0 {
				twin.classify(make([]byte, n))
				twin.markGeneric(text, 0)
				if !slices.Equal(twin.ahead, s.ahead) || !slices.Equal(twin.behind, s.behind) {
					t.Fatalf("%d symbols: the twins differ", n)
				}
			}
		}
	}
}

func TestKernelsAgreeWithTheirTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	for words := range 300 {
		row := func() []uint64 {
			set := make([]uint64, words%40)
			for i := range set {
				set[i] = rng.Uint64()&pick(rng, 0, 0, 1<<63, rng.Uint64()) | pick(rng, 0, 0, 0, 0, 0, ^uint64(0))
			}
			return set
		}
		x, xClass, y, yClass := row(), row(), row(), row()
		got := positions(nil, x, 7)
		want := make([]int32, len(got)+8)
		positionsGeneric(want, x, 7)
		if !slices.Equal(got, want[:len(got)]) {
			t.Fatalf("positions of %x: got %v, want %v", x, got, want)
		}
		x2, y2 := slices.Clone(x), slices.Clone(y)
		if advance(x, xClass, y, yClass) != advanceGeneric(x2, xClass, y2, yClass) || !slices.Equal(x, x2) || !slices.Equal(y, y2) {
			t.Fatalf("advancing %d words: the twins differ", len(x))
		}
	}
}
