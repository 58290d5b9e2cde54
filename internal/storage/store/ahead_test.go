package store_test

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"testing"

	"github.com/lzscan/lzscan/internal/storage/store"
	"github.com/lzscan/lzscan/internal/storage/store/storetest"
)

func TestAnObjectReadAheadIsTheSameObject(t *testing.T) {
	const content = "01234"
	dir := storetest.NewFaulty(t).Dir
	// More objects than are fetched at once, with each length of start. The first is missing.
	var starts []store.Start
	for i := range store.InFlight + 8 {
		starts = append(starts, store.Start{Path: store.Join(dir, fmt.Sprint(i)), Len: int64(i % (len(content) + 2))})
		if i == 0 {
			continue
		}
		if err := store.WriteFile(t.Context(), starts[i].Path, []byte(content), store.Condition{}); err != nil {
			t.Fatal(err)
		}
	}
	ctx, stop := store.ReadAhead(t.Context(), starts)
	defer stop()
	if _, err := store.Open(ctx, starts[0].Path); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the missing object: %v", err)
	}
	// The last is opened out of turn, and twice; the second never.
	for _, start := range append([]store.Start{starts[len(starts)-1]}, starts[2:]...) {
		object, err := store.Open(ctx, start.Path)
		if err != nil {
			t.Fatal(err)
		}
		for off := range len(content) + 1 {
			for n := -1; n <= len(content)+1; n++ {
				want := content[off:]
				if n >= 0 {
					want = want[:min(n, len(want))]
				}
				r, err := object.Stream(int64(off), int64(n))
				if err != nil {
					t.Fatal(err)
				}
				if got, err := io.ReadAll(r); string(got) != want || errors.Join(err, r.Close()) != nil {
					t.Errorf("%+v: streamed %q from %d for %d: %v", start, got, off, n, err)
				}
				if n <= 0 {
					continue
				}
				buf := make([]byte, n)
				if got, err := object.ReadAt(buf, int64(off)); string(buf[:got]) != want || got < n && err != io.EOF {
					t.Errorf("%+v: read %q at %d for %d: %v", start, buf[:got], off, n, err)
				}
			}
		}
		_ = object.Close()
	}
}
