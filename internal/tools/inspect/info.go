// Package inspect describes a corpus, and checks it.
package inspect

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/dustin/go-humanize"

	"github.com/lzscan/lzscan/internal/output/table"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

type totals struct {
	records int64
	content int64
	text    int64
	stored  int64
}

func (t *totals) add(s *shard.Source) {
	for _, e := range s.Extents {
		t.records += e.Records
		t.content += e.ContentLen
		t.text += e.TextLen
	}
}

// Info describes a corpus for people or, given a format, as one row.
func Info(ctx context.Context, w io.Writer, m *shard.Root, format query.Format) error {
	var t totals
	err := m.EachSource(ctx, func(_ int, s *shard.Source) error {
		t.add(s)
		return nil
	})
	if err != nil {
		return err
	}
	for _, s := range m.Shards {
		t.stored += s.Size
	}
	for _, r := range m.References {
		t.stored += r.Size
	}
	for _, f := range m.Indexes {
		t.stored += f.Size
	}
	if format != "" {
		row := table.NewWriter(w, format, "kind", "codec", "terms", "format_version", "generation", "sources", "records", "shards",
			"content_bytes", "text_bytes", "stored_bytes")
		row.Text(string(m.Kind))
		row.Text(string(m.Codec))
		row.Bool(m.Terms)
		for _, n := range []int64{int64(m.Format), m.Generation, int64(m.Len()), t.records, int64(len(m.Shards)), t.content, t.text, t.stored} {
			row.Int(n)
		}
		return row.End()
	}
	unit, terms := "lines", ""
	if m.Kind == shard.Seq {
		unit = "records"
	}
	if m.Terms {
		terms = ", with terms"
	}
	_, err = fmt.Fprintf(w, "kind        %s\ncodec       %s%s\ngeneration  %d\nsources     %s\n%-11s %s\nshards      %s\ncontent     %s\nstored      %s\n",
		cmp.Or(m.Kind, "none yet"), m.Codec, terms, m.Generation, humanize.Comma(int64(m.Len())), unit, humanize.Comma(t.records),
		humanize.Comma(int64(len(m.Shards))), humanize.Bytes(uint64(t.content)), Ratio(t.content, t.stored))
	return err
}

// Ratio describes what some content takes when it is stored.
func Ratio(content, stored int64) string {
	if stored == 0 || content <= stored {
		return humanize.Bytes(uint64(stored))
	}
	return fmt.Sprintf("%s (%.1f times smaller)", humanize.Bytes(uint64(stored)), float64(content)/float64(stored))
}

// Sources writes a row for each source.
func Sources(ctx context.Context, w io.Writer, m *shard.Root, format query.Format) error {
	rows := table.NewWriter(w, format, "source", "records", "content_bytes", "text_bytes")
	err := m.EachSource(ctx, func(_ int, s *shard.Source) error {
		var t totals
		t.add(s)
		rows.Text(s.Name)
		rows.Int(t.records)
		rows.Int(t.content)
		rows.Int(t.text)
		return rows.End()
	})
	if err != nil {
		return err
	}
	return rows.Header()
}
