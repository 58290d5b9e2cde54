package recordtable_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/store"
)

// The qualities of a long read fill several pages, of which only the first has its header.
func TestFullHeadersAcrossPages(t *testing.T) {
	const long = 5 << 20
	var content strings.Builder
	var want []string
	for i := range 9000 {
		want = append(want, fmt.Sprintf("r%d about %d", i, i%7))
		n := 3
		if i == 5000 {
			n = long
		}
		fmt.Fprintf(&content, "@%s\n%s\n+\n%s\n", want[i], strings.Repeat("A", n), strings.Repeat("I", n))
	}
	table, textLen := storedTable(t, content.String())
	if table.Pages() < 4 {
		t.Fatalf("only %d pages", table.Pages())
	}
	record := 0
	err := table.View(0).WithFullHeaders().Each(0, textLen, nil, func(f recordtable.Fragment) error {
		if f.Name != want[record] {
			return fmt.Errorf("the fragment at %d is named %q, want %q", f.Off, f.Name, want[record])
		}
		if f.Last {
			record++
		}
		return nil
	})
	if err != nil || record != len(want) {
		t.Errorf("after %d records: %v", record, err)
	}
}

// storedTable stores the record table of one source, and opens it.
func storedTable(t *testing.T, content string) (table *recordtable.Table, textLen int64) {
	t.Helper()
	var parts []recordtable.Entry
	var before int64
	for s := fastx.NewSplitter(strings.NewReader(content), fastx.Options{}); ; {
		text, part, err := s.Next(nil, 1<<20)
		if err != nil {
			break
		}
		entry := recordtable.Entry{Part: part, TextOff: textLen, Before: before}
		parts = append(parts, entry)
		textLen += int64(len(text))
		before = entry.After()
	}
	path := store.Join(t.TempDir(), "table")
	_, digest, err := container.WriteFile(t.Context(), path, store.Condition{}, func(w *container.Writer) error {
		return recordtable.Write(t.Context(), par.New(2), w, parts)
	})
	if err != nil {
		t.Fatal(err)
	}
	file, err := container.OpenFile(t.Context(), path, digest)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(file.Close)
	if table, err = recordtable.Open(file.Reader, textLen); err != nil {
		t.Fatal(err)
	}
	return table, textLen
}
