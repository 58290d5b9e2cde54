package storetest

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/lzscan/lzscan/internal/storage/store"
)

func TestRelativePathsStartFromAnotherFolder(t *testing.T) {
	dir := t.TempDir()
	ctx, path := store.WithDir(t.Context(), dir), filepath.Join("a", "b")
	if err := store.WriteFile(ctx, path, []byte("text"), store.Condition{}); err != nil {
		t.Fatal(err)
	}
	Expect(t, filepath.Join(dir, path), []byte("text"))
	var listed []string
	err := store.List(ctx, "a", func(info store.Info) error {
		_, opened, err := store.ReadFile(ctx, info.Path, 4)
		listed = append(listed, info.Path, opened.Path)
		return err
	})
	if err != nil || !slices.Equal(listed, []string{path, path}) {
		t.Errorf("listed %q, %v", listed, err)
	}
	if err := store.RemoveAll(ctx, "a"); err != nil || os.Remove(dir) != nil {
		t.Errorf("something stays: %v", err)
	}
}

func TestLocalStore(t *testing.T) { Run(t, t.TempDir()) }

func TestHealthyFaultyStore(t *testing.T) { Run(t, NewFaulty(t).Dir) }

func TestFaultyFailsEachCall(t *testing.T) {
	for mode, want := range map[Mode][]string{
		Once:    {"old", "old", "old", "new"},
		Unheard: {"old", "old", "new", "new"},
		Crash:   {"old", "old", "old", "new"},
	} {
		var got []string
		for n, failed := 1, true; failed; n++ {
			f := NewFaulty(t)
			path := store.Join(f.Dir, "object")
			Put(t, path, []byte("old"))
			f.FailAt(n, mode)
			err := store.WriteFile(t.Context(), path, []byte("new"), store.Condition{})
			failed = f.Failed()
			if failed != errors.Is(err, ErrInjected) {
				t.Errorf("%s at %d: %v", mode, n, err)
			}
			if _, _, err := store.ReadFile(t.Context(), path, 3); failed && (err != nil) != (mode == Crash) {
				t.Errorf("after %s at %d: %v", mode, n, err)
			}
			data, _, err := store.ReadFile(t.Context(), store.Join(f.Local, "object"), 3)
			must(t, err)
			got = append(got, string(data))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", mode, got, want)
		}
	}
}
