package linepool

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/match/qgram"
	"github.com/lzscan/lzscan/internal/storage/container"
)

func open(t testing.TB, fill func(*container.Writer) error) (*Shard, error) {
	t.Helper()
	var file bytes.Buffer
	w := container.NewWriter(&file)
	if err := fill(w); err != nil {
		t.Fatal(err)
	}
	if _, _, err := w.Close(); err != nil {
		t.Fatal(err)
	}
	r, err := container.Open("shard", bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		t.Fatal(err)
	}
	return Open(r)
}

func store(t testing.TB, tuning Tuning, text []byte, starts []Start) *Shard {
	t.Helper()
	s, err := open(t, func(w *container.Writer) error {
		_, err := tuning.Store(t.Context(), par.New(2), w, text, starts)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func randomLog(rng *rand.Rand, n int) []string {
	var lines []string
	for len(lines) < n {
		if at := rng.IntN(len(lines) + 1); rng.IntN(8) == 0 {
			lines = append(lines, lines[at:min(len(lines), at+rng.IntN(30))]...)
		}
		lines = append(lines, strings.Repeat(fmt.Sprint(rng.IntN(1000), " "), []int{0, 1, 3, 9, 90}[rng.IntN(5)])+"\n")
	}
	return lines
}

func TestPiecesMakeTheText(t *testing.T) {
	copies := 0
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		var text []byte
		var starts []Start
		for _, line := range randomLog(rng, rng.IntN(300)) {
			if rng.IntN(100) == 0 {
				starts = append(starts, Start{Off: int64(len(text))})
			}
			text = append(text, line...)
		}
		text = append(text, "open"[:rng.IntN(2)*4]...)
		s := store(t, Tuning{BlockLen: 100 + rng.IntN(4000), MinCopy: 1 + rng.IntN(200), SwitchLen: rng.IntN(1000), ForceTemplates: seed%2 == 0}, text, starts)

		var loan Loan
		for i, p := range s.Phrases {
			want := text[p.TextOff:p.End()]
			got, err := loan.Read(s, i, 0, p.Len)
			if err == nil && (!bytes.Equal(got, want) || p.Lines != bytes.Count(want, lineFeed)) {
				err = errors.New("wrong text or line count")
			}
			whole := (p.TextOff == 0 || text[p.TextOff-1] == '\n') && want[p.Len-1] == '\n'
			edge := slices.Contains(starts, Start{Off: p.TextOff}) || slices.Contains(starts, Start{Off: p.End()})
			if err != nil || whole == p.Partial || edge && p.Lines > 1 {
				t.Fatalf("seed %d: piece %d is %+v: %v", seed, i, p, err)
			}
			if p.Copy {
				copies++
			}
		}
		loan.Return(0)
		if len(s.cache.blocks) > maxIdle {
			t.Fatalf("seed %d: %d blocks are kept", seed, len(s.cache.blocks))
		}
		parsed, err := s.Text()
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		got := make([]byte, parsed.Len())
		if err := parsed.Decode(got); err != nil || !bytes.Equal(got, text) {
			t.Fatalf("seed %d: the phrases do not give the text back: %v", seed, err)
		}
	}
	if copies < 500 {
		t.Errorf("only %d copies were tested", copies)
	}
}

func TestASecondCopyOfAFileIsNotStored(t *testing.T) {
	var file []byte
	for i := range 20000 {
		file = fmt.Appendf(file, "request %d took %d ms\n", i, i*i%977)
	}
	tuning := defaultTuning
	tuning.BlockLen, tuning.SwitchLen = 64<<10, 4<<10
	s := store(t, tuning, slices.Concat(file, file), []Start{{}, {Off: int64(len(file))}})
	if pool := (lazyPool{s}).Size(); pool > int64(len(file))*101/100 {
		t.Errorf("the pool has %d bytes for a file of %d", pool, len(file))
	}
}

func TestFiltersAreReadWithoutTheirBlocks(t *testing.T) {
	text := []byte(strings.Join(randomLog(rand.New(rand.NewPCG(1, 1)), 1000), ""))
	s := store(t, Tuning{BlockLen: 500, MinCopy: 100}, text, nil)
	var filters []qgram.Filter
	err := s.Filter(slices.Repeat([]bool{true}, len(s.Blocks)), func(_ int, f qgram.Filter) bool {
		filters = append(filters, slices.Clone(f))
		return true
	})
	if err != nil {
		t.Fatal(err)
	}
	if s.Decoded() != 0 || len(filters) != len(s.Blocks) || len(filters) <= filterGroup {
		t.Fatalf("%d filters for %d blocks, at the cost of %d bytes decoded", len(filters), len(s.Blocks), s.Decoded())
	}
	for i, f := range filters {
		text, err := s.textOf(s.cache.acquire(i), 0, s.Blocks[i].Len)
		if err != nil || !bytes.Equal(f, new(qgram.Builder).Build(nil, text)) {
			t.Errorf("block %d has the filter of another: %v", i, err)
		}
	}
}

func FuzzDirectory(f *testing.F) {
	f.Add(appendPieces(nil, []Phrase{{Len: 8, Lines: 2}, {Len: 4, Lines: 1, Copy: true, BlockOff: 4}, {Len: 3, Partial: true}}))
	f.Add([]byte{1, 2, 1, 1, 0, 0, 0})
	f.Fuzz(func(t *testing.T, directory []byte) {
		s, err := open(t, func(w *container.Writer) error {
			return errors.Join(w.Add(TagBlocks, []byte("one\ntwo\n"), container.Raw), w.Add(TagBlocks, []byte("end"), container.Raw),
				w.Add(TagPieces, directory, container.Raw))
		})
		if err == nil {
			for i := range s.Phrases {
				_, fault := new(Loan).Read(s, i, 0, s.Phrases[i].Len)
				err = errors.Join(err, fault)
			}
			text, fault := s.Text()
			if fault == nil {
				fault = text.Decode(make([]byte, s.Len()))
			}
			err = errors.Join(err, fault)
		}
		if err != nil && !errors.Is(err, wire.ErrCorrupt) {
			t.Errorf("not reported as damage: %v", err)
		}
	})
}
