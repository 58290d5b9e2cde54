package basepool

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/storage/container"
)

func stored(t testing.TB, blocks ...Block) *container.Reader {
	t.Helper()
	var file bytes.Buffer
	w := container.NewWriter(&file)
	var err error
	for _, b := range blocks {
		err = errors.Join(err, b.Write(w))
	}
	size, _, closeErr := w.Close()
	r, openErr := container.Open("pool", bytes.NewReader(file.Bytes()), size)
	if err := errors.Join(err, closeErr, openErr); err != nil {
		t.Fatal(err)
	}
	return r
}

func poolOf(t testing.TB, symbols []byte) *Pool {
	t.Helper()
	var blocks []Block
	for b := range slices.Chunk(symbols, BlockLen) {
		blocks = append(blocks, Encode(b))
	}
	p, err := Open(stored(t, blocks...), int64(len(symbols)))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// randomSymbols returns bases, with a run of something else about every gap symbols.
func randomSymbols(rng *rand.Rand, n, gap int) (symbols []byte) {
	for len(symbols) < n {
		symbols = append(symbols, "ACGT"[rng.IntN(4)])
		if rng.IntN(gap) == 0 {
			symbols = append(symbols, bytes.Repeat([]byte{"NRY-\n\xff"[rng.IntN(6)]}, 1+rng.IntN(1<<rng.IntN(10)))...)
		}
	}
	return symbols[:n]
}

func TestReadsWhatWasStored(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for round := range 300 {
		n := rng.IntN(1 << rng.IntN(14))
		if round < 3 {
			n = 2*BlockLen - 1 + round
		}
		symbols := randomSymbols(rng, n, 1<<rng.IntN(13))
		if round%5 == 1 {
			for i := range min(n, BlockLen) {
				symbols[i] = byte('A' + rng.IntN(26))
			}
		}
		p := poolOf(t, symbols)
		for read := range 100 {
			off, size := rng.IntN(n+1), rng.IntN(1<<rng.IntN(11))
			if read == 0 {
				off, size = 0, n
			}
			buf := bytes.Repeat([]byte{'?'}, size+1)
			got, err := p.ReadAt(buf[:size], int64(off))
			if !bytes.Equal(buf[:got], symbols[off:min(off+size, n)]) || (err == io.EOF) != (got < size) || buf[size] != '?' {
				t.Fatalf("round %d: %d symbols at %d of %d: got %q, %v", round, size, off, n, buf, err)
			}
		}
	}
}

// The example of docs/format/lz77.md.
func TestCodingIsStable(t *testing.T) {
	padding := bytes.Repeat([]byte("A"), 25)
	file := stored(t, Encode(append([]byte("ACGNNT\n"), padding...)))
	for tag, want := range map[container.Tag]string{TagBases: "\xf4\x1b\x00\x00\x00\x00\x00\x00", TagExceptions: "\x02\x03\x01\x02N\x01\n"} {
		if got, err := file.Read(nil, tag, 0); err != nil || string(got) != want {
			t.Errorf("%s is %x (%v), want %x", tag, got, err, want)
		}
	}
}

func rawBlock(packed, exceptions []byte) Block {
	return Block{container.Encode(packed, container.Raw), container.Encode(exceptions, container.Raw)}
}

func TestRefusesDamage(t *testing.T) {
	for name, b := range map[string]Block{
		"too few bases":      rawBlock([]byte{0}, []byte{0}),
		"too few bytes":      rawBlock([]byte("ACGT"), nil),
		"a run past the end": rawBlock([]byte{0, 0}, []byte{1, 6, 3, 'N'}),
		"a gap past the end": rawBlock([]byte{0, 0}, []byte{2, 7, 7, 1, 'N', 1, 'N'}),
		"a cut list":         rawBlock([]byte{0, 0}, []byte{1, 6, 1}),
	} {
		p, err := Open(stored(t, b), 8)
		if err == nil {
			_, err = p.ReadAt(make([]byte, 8), 0)
		}
		if !errors.Is(err, wire.ErrCorrupt) {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := Open(stored(t), 8); !errors.Is(err, wire.ErrCorrupt) {
		t.Errorf("a missing block: %v", err)
	}
}

func FuzzExceptions(f *testing.F) {
	f.Add([]byte{2, 3, 1, 2, 'N', 1, '\n'})
	f.Add([]byte{1, 0, 0, 'N'})
	f.Fuzz(func(t *testing.T, list []byte) {
		const size = 1000
		p, err := Open(stored(t, rawBlock(make([]byte, size/4), list)), size)
		if err != nil {
			t.Fatal(err)
		}
		if n, err := p.ReadAt(make([]byte, size), 0); n != size && !errors.Is(err, wire.ErrCorrupt) {
			t.Fatalf("%d symbols, %v", n, err)
		}
	})
}
