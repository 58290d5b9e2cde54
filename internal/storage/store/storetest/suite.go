// Package storetest holds the tests that every store must pass, and a store
// that fails on demand.
package storetest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/lzscan/lzscan/internal/storage/store"
)

// Run tests the store of dir, an empty folder.
func Run(t *testing.T, dir string) {
	for name, test := range map[string]func(*testing.T, string){
		"ranges": testRanges, "missing": testMissing, "whole": testWholeOrNothing, "pinned": testPinned,
		"conditions": testConditions, "race": testRace, "list": testList, "cancel": testCancel,
	} {
		t.Run(name, func(t *testing.T) { test(t, store.Join(dir, name)) })
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Random returns n bytes, the same each time.
func Random(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

// Put stores data at path.
func Put(t testing.TB, path string, data []byte) {
	t.Helper()
	must(t, store.WriteFile(t.Context(), path, data, store.Condition{}))
}

// Expect checks the content of the object at path, and describes it.
func Expect(t testing.TB, path string, want []byte) store.Info {
	t.Helper()
	got, info, err := store.ReadFile(t.Context(), path, 1<<30)
	if err != nil || !bytes.Equal(got, want) {
		t.Fatalf("%s: got %d bytes (%.20q), %v; want %d (%.20q)", path, len(got), got, err, len(want), want)
	}
	return info
}

func open(t *testing.T, path string) store.Object {
	t.Helper()
	object, err := store.Open(t.Context(), path)
	must(t, err)
	t.Cleanup(func() { must(t, object.Close()) })
	return object
}

func list(t *testing.T, dir string) (paths []string) {
	t.Helper()
	must(t, store.List(t.Context(), dir, func(info store.Info) error {
		paths = append(paths, info.Path)
		return nil
	}))
	slices.Sort(paths)
	return paths
}

func testRanges(t *testing.T, dir string) {
	for _, size := range []int{0, 1, 1000, 3<<20 + 1} {
		path, data := store.Join(dir, strconv.Itoa(size)), Random(size)
		Put(t, path, data)
		object := open(t, path)
		if info := object.Info(); info.Path != path || info.Size != int64(size) || info.Version == "" || info.Modified.IsZero() {
			t.Errorf("%d bytes: %+v", size, info)
		}
		for _, off := range []int{0, size / 2, max(size-1, 0), size, size + 5} {
			rest := data[min(off, size):]
			for _, n := range []int{1, 700} {
				got, want := make([]byte, n), rest[:min(n, len(rest))]
				read, err := object.ReadAt(got, int64(off))
				if !bytes.Equal(got[:read], want) || read < n && err != io.EOF || read == n && err != nil {
					t.Errorf("ReadAt of %d at %d in %d: %d, %v", n, off, size, read, err)
				}
				checkStream(t, object, off, n, want)
			}
			checkStream(t, object, off, 0, nil)
			checkStream(t, object, min(off, size), -1, rest)
		}
		if _, _, err := store.ReadFile(t.Context(), path, int64(size)-1); err == nil {
			t.Errorf("%d bytes are read past a limit", size)
		}
	}
}

func checkStream(t *testing.T, object store.Object, off, n int, want []byte) {
	t.Helper()
	r, err := object.Stream(int64(off), int64(n))
	must(t, err)
	got, err := io.ReadAll(r)
	if err = errors.Join(err, r.Close()); err != nil || !bytes.Equal(got, want) {
		t.Errorf("Stream of %d at %d in %d: %d bytes, %v", n, off, object.Info().Size, len(got), err)
	}
}

func testMissing(t *testing.T, dir string) {
	Put(t, store.Join(dir, "file"), nil)
	for _, path := range []string{store.Join(dir, "none"), store.Join(dir, "none", "deeper"), store.Join(dir, "file", "below")} {
		if _, err := store.Open(t.Context(), path); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), path) {
			t.Errorf("opening %s: %v", path, err)
		}
	}
	must(t, store.Remove(t.Context(), store.Join(dir, "none")))
	if got := list(t, store.Join(dir, "none")); got != nil {
		t.Errorf("a missing folder holds %q", got)
	}
}

func testWholeOrNothing(t *testing.T, dir string) {
	path := store.Join(dir, "object")
	Put(t, path, []byte("old"))
	for _, size := range []int{10, 2 << 20} {
		w, err := store.Create(t.Context(), path, store.Condition{})
		must(t, err)
		_, err = w.Write(Random(size))
		must(t, err)
		Expect(t, path, []byte("old"))
		w.Abort()
		if w.Commit() == nil {
			t.Error("a commit after an abort")
		}
		Expect(t, path, []byte("old"))
	}
	if got := list(t, dir); !slices.Equal(got, []string{path}) {
		t.Errorf("aborts left %q", got)
	}
}

// testPinned allows a store to lose an old version, but not to mix two.
func testPinned(t *testing.T, dir string) {
	path := store.Join(dir, "object")
	Put(t, path, []byte("old"))
	object, got := open(t, path), make([]byte, 3)
	Put(t, path, []byte("new"))
	if _, err := object.ReadAt(got, 0); !errors.Is(err, store.ErrConflict) && (err != nil || string(got) != "old") {
		t.Errorf("got %q, %v", got, err)
	}
}

func testConditions(t *testing.T, dir string) {
	path := store.Join(dir, "object")
	try := func(data []byte, cond store.Condition, want error) {
		t.Helper()
		if err := store.WriteFile(t.Context(), path, data, cond); !errors.Is(err, want) {
			t.Fatalf("%+v: got %v, want %v", cond, err, want)
		}
	}
	for _, data := range [][]byte{[]byte("same"), Random(2 << 20)} {
		try(data, store.Condition{Absent: true}, nil)
		first := Expect(t, path, data).Version
		try(data[1:], store.Condition{Absent: true}, store.ErrConflict)
		try(data, store.Condition{Version: first}, nil)
		try(data[1:], store.Condition{Version: first}, store.ErrConflict)
		second := Expect(t, path, data).Version
		must(t, store.Remove(t.Context(), path))
		try(data, store.Condition{Version: second}, store.ErrConflict)
	}
}

// testRace has writers add a letter each to one object, again and again.
func testRace(t *testing.T, dir string) {
	const writers, rounds = "abcd", 5
	path := store.Join(dir, "object")
	var group sync.WaitGroup
	for _, letter := range []byte(writers) {
		group.Go(func() {
			for done := 0; done < rounds; {
				data, info, err := store.ReadFile(t.Context(), path, 100)
				if absent := errors.Is(err, fs.ErrNotExist); absent || err == nil {
					err = store.WriteFile(t.Context(), path, append(data, letter), store.Condition{Absent: absent, Version: info.Version})
				}
				if err == nil {
					done++
				} else if !errors.Is(err, store.ErrConflict) {
					t.Error(err)
					return
				}
			}
		})
	}
	group.Wait()
	data, _, err := store.ReadFile(t.Context(), path, 100)
	must(t, err)
	for _, letter := range writers {
		if strings.Count(string(data), string(letter)) != rounds {
			t.Errorf("a write by %c was lost or doubled in %q", letter, data)
		}
	}
}

func testList(t *testing.T, dir string) {
	top, sibling := store.Join(dir, "top"), store.Join(dir, "top-not", "x")
	want := []string{store.Join(top, "a b+c%20#é"), store.Join(top, "deep", "er", "x")}
	for i := range 12 {
		want = append(want, store.Join(top, fmt.Sprint("n", i)))
	}
	slices.Sort(want)
	for _, path := range append([]string{sibling}, want...) {
		Put(t, path, []byte(path))
	}
	if got := list(t, top); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	stop := errors.New("stop")
	err := store.List(t.Context(), top+"/", func(listed store.Info) error {
		if opened := Expect(t, listed.Path, []byte(listed.Path)); opened.Version != listed.Version || opened.Size != listed.Size {
			t.Errorf("listed as %+v, opened as %+v", listed, opened)
		}
		return stop
	})
	if !errors.Is(err, stop) {
		t.Errorf("the visitor's error became %v", err)
	}
	must(t, store.RemoveAll(t.Context(), top))
	if got := list(t, dir); !slices.Equal(got, []string{sibling}) {
		t.Errorf("RemoveAll left %q", got)
	}
}

func testCancel(t *testing.T, dir string) {
	ctx, cancel := context.WithCancelCause(t.Context())
	w, err := store.Create(ctx, store.Join(dir, "object"), store.Condition{})
	must(t, err)
	_, err = w.Write([]byte("data"))
	must(t, err)
	cause := errors.New("interrupted")
	cancel(cause)
	if err := w.Commit(); !errors.Is(err, cause) {
		t.Errorf("got %v", err)
	}
	if got := list(t, dir); got != nil {
		t.Errorf("left %q", got)
	}
}
