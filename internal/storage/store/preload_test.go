package store

import (
	"bytes"
	"io"
	"math/rand/v2"
	"path/filepath"
	"testing"
)

func preloaded(t *testing.T, data []byte, chunkLen int64) (*Preloaded, Object) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "object")
	if err := WriteFile(t.Context(), path, data, Condition{}); err != nil {
		t.Fatal(err)
	}
	p, err := Preload(t.Context(), path, chunkLen)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.Release)
	object, err := Open(p.Serve(t.Context()), path)
	if err != nil {
		t.Fatal(err)
	}
	return p, object
}

func TestPreloadedReadsAsMemoryDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, size := range []int{0, 1, 16, 32, 33, 1000} {
		data := make([]byte, size)
		for i := range data {
			data[i] = byte(rng.Uint32())
		}
		p, object := preloaded(t, data, 16)
		for range 300 {
			off, n := rng.IntN(size+2), 1+rng.IntN(70)
			want := data[min(off, size):min(off+n, size)]
			got := make([]byte, n)
			read, err := object.ReadAt(got, int64(off))
			if !bytes.Equal(got[:read], want) || (err == io.EOF) != (len(want) < n) || len(p.chunks) > heldChunks {
				t.Fatalf("%d bytes from %d of %d: got %d, %v, with %d chunks", n, off, size, read, err, len(p.chunks))
			}
		}
		stream, err := object.Stream(int64(size/2), -1)
		if err != nil {
			t.Fatal(err)
		}
		if rest, err := io.ReadAll(stream); err != nil || !bytes.Equal(rest, data[size/2:]) {
			t.Errorf("the second half of %d bytes: got %d, %v", size, len(rest), err)
		}
	}
}

func TestPreloadedFetchesLittleBeyondWhatIsRead(t *testing.T) {
	p, object := preloaded(t, make([]byte, 1600), 16)
	if _, err := object.ReadAt(make([]byte, 4), 800); err != nil || p.Fetched() != 32 {
		t.Errorf("one short read and the end: fetched %d bytes: %v", p.Fetched(), err)
	}
	p, object = preloaded(t, make([]byte, 1600), 16)
	if _, err := io.CopyBuffer(struct{ io.Writer }{io.Discard}, io.NewSectionReader(object, 0, 1600), make([]byte, 5)); err != nil || p.Fetched() > 1616 {
		t.Errorf("all in order: fetched %d bytes: %v", p.Fetched(), err)
	}
}
