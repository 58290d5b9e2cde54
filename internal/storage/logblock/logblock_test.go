package logblock_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lzscan/lzscan/codecs/template"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/storage/logblock"
	"github.com/lzscan/lzscan/internal/storage/logblock/logtest"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(head, body []byte) (*logblock.Block, error) {
	return logblock.Open(head, func(buf []byte) ([]byte, error) { return append(buf, body...), nil })
}

func encode(t testing.TB, text []byte) (b *logblock.Block, body []byte) {
	t.Helper()
	block, err := template.Encode(nil, text)
	check(t, err)
	head, body, err := logblock.Split(block)
	check(t, err)
	b, err = open(head, body)
	check(t, err)
	return b, body
}

// The example of docs/format/template.md.
func TestStoredBytesStillDecode(t *testing.T) {
	block, err := hex.DecodeString("2701240015000a743d0a206f6b0a75700a010202010001000303030001000303022e300505030000000001150001")
	check(t, err)
	const want = "t=0.5 ok\nt=1.0 ok\nup\n"
	if got, err := template.Decode(nil, block); err != nil || string(got) != want {
		t.Errorf("got %q, want %q: %v", got, want, err)
	}
}

func TestPagesAndLinesAreRenderedInAnyOrder(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 3))
		text := logtest.Log(rng, 1+rng.IntN(6*logblock.PageLines))
		lines := slices.Collect(bytes.Lines(text))
		b, _ := encode(t, text)
		var paged logblock.Text
		check(t, paged.Start(b, nil))
		for round := range 6 {
			line := rng.IntN(len(lines))
			lo, hi, err := paged.Line(line)
			check(t, err)
			if !bytes.Equal(paged.Bytes[lo:hi], lines[line]) {
				t.Fatalf("seed %d: line %d is %q, want %q", seed, line, paged.Bytes[lo:hi], lines[line])
			}
			if page := lines[line/logblock.PageLines*logblock.PageLines:]; round == 0 &&
				paged.Rendered != len(bytes.Join(page[:min(len(page), logblock.PageLines)], nil)) {
				t.Fatalf("seed %d: %d bytes were rendered for one line", seed, paged.Rendered)
			}
			off := rng.IntN(len(text) + 1)
			if n, err := paged.LinesBefore(off); err != nil || n != bytes.Count(text[:off], []byte("\n")) {
				t.Fatalf("seed %d: %d lines before byte %d: %v", seed, n, off, err)
			}

			wanted := make([]bool, len(lines))
			var want []byte
			for i := range wanted {
				wanted[i] = rng.IntN(1+round*round) == 0
				if wanted[i] {
					want = append(want, lines[i]...)
				}
			}
			var r logblock.Rendering
			if err := b.RenderLines(&r, wanted); err != nil || !bytes.Equal(r.Text, want) {
				t.Fatalf("seed %d: wrong lines: %v", seed, err)
			}
		}
		if err := paged.Render(0, len(text)); err != nil || !bytes.Equal(paged.Bytes, text) {
			t.Fatalf("seed %d: the pages do not make the text: %v", seed, err)
		}
		b.Close()
	}
}

// readAll reads a block in every way, and fails unless each fault is reported as damage.
func readAll(t *testing.T, head, body []byte) {
	b, err := open(logblock.Packed(head), body)
	if err == nil {
		defer b.Close()
		var r logblock.Rendering
		var paged logblock.Text
		err = errors.Join(b.RenderAround(&r, slices.Repeat([]bool{true, false, true}, len(b.Slots)), 5),
			b.RenderLines(&r, slices.Repeat([]bool{false, true}, b.Lines)))
		if len(b.Columns) > 0 {
			err = errors.Join(err, b.MarkUses(make([]bool, b.Lines), []int{0}, []uint64{1}))
		}
		fault := paged.Start(b, nil)
		if fault == nil {
			fault = errors.Join(paged.Render(b.Len/2, b.Len), paged.Render(0, b.Len))
		}
		err = errors.Join(err, fault)
	}
	if err != nil && !errors.Is(err, wire.ErrCorrupt) {
		t.Fatalf("not reported as damage: %v", err)
	}
}

func TestDamageIsReported(t *testing.T) {
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 4))
		b, body := encode(t, logtest.Log(rng, 1+rng.IntN(1<<rng.IntN(10))))
		for range 300 {
			parts := [][]byte{logblock.Unpacked(b), slices.Clone(body)}
			part := parts[rng.IntN(2)]
			part[rng.IntN(len(part))] += byte(1<<rng.IntN(9) - rng.IntN(3))
			readAll(t, parts[0], parts[1])
		}
	}
}

// FuzzBlock changes the head where it is not hidden by its compression.
func FuzzBlock(f *testing.F) {
	for seed := range uint64(8) {
		b, body := encode(f, logtest.Log(rand.New(rand.NewPCG(seed, 5)), 3<<seed))
		f.Add(logblock.Unpacked(b), body)
	}
	f.Fuzz(readAll)
}
