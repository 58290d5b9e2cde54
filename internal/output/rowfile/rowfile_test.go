package rowfile

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/result"
)

func collect[T any](data []byte) (rows []T, err error) {
	for row, err := range All[T](func(read func(io.Reader) error) error { return read(bytes.NewReader(data)) }) {
		if err != nil {
			return rows, err
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// written returns n rows and their file. It fills one row anew, as mergers do.
func written(t testing.TB, n int) (rows []result.SourceCount, data []byte) {
	var out bytes.Buffer
	var row result.SourceCount
	w := NewWriter(&out)
	for i := range n {
		row = result.SourceCount{Source: strings.Repeat("\xff", i%3), Count: int64(i % 2)}
		rows = append(rows, row)
		if err := w.Put(&row); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return rows, out.Bytes()
}

func TestFilesEndToEndAreOneFile(t *testing.T) {
	for _, n := range []int{0, 1, blockRows, 2*blockRows + 1} {
		rows, data := written(t, n)
		got, err := collect[result.SourceCount](slices.Concat(data, data))
		if err != nil || !slices.Equal(got, slices.Concat(rows, rows)) {
			t.Errorf("twice %d rows: got %d, %v", n, len(got), err)
		}
	}
}

func TestWrongTypeAndCutFileAreErrors(t *testing.T) {
	_, data := written(t, 3)
	if _, err := collect[result.Hit](data); err == nil || !strings.Contains(err.Error(), "are result.SourceCount, not result.Hit") {
		t.Errorf("got %v", err)
	}
	for n := 1; n < len(data); n++ {
		if _, err := collect[result.SourceCount](data[:n]); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("cut at %d: got %v", n, err)
		}
	}
}

func TestPipeStopsItsWriter(t *testing.T) {
	enough, stopped := errors.New("enough"), false
	write := func(ctx context.Context, _ io.Writer) error {
		<-ctx.Done()
		stopped = true
		return nil
	}
	if err := Pipe(t.Context(), write, func(io.Reader) error { return enough }); err != enough || !stopped {
		t.Errorf("got %v; stopped: %v", err, stopped)
	}
}

func FuzzAll(f *testing.F) {
	_, data := written(f, 3)
	f.Add(data)
	f.Fuzz(func(t *testing.T, data []byte) {
		if rows, _ := collect[result.SourceCount](data); len(rows) > len(data) {
			t.Errorf("%d rows from %d bytes", len(rows), len(data))
		}
	})
}
