// Package inspect describes a corpus, and checks it.
package inspect

import (
	"cmp"
	"fmt"
	"io"

	"github.com/dustin/go-humanize"

	"github.com/lzscan/lzscan/internal/output/table"
	"github.com/lzscan/lzscan/internal/storage/container"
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
		t.records = t.records + e.Records
		t.content = t.content + e.ContentLen
		t.text = t.text + e.TextLen
	}
}

// Info describes a corpus for people or, given a format, as one row.
func Info(w io.Writer, m *shard.Manifest, format query.Format) error {
	var t totals
	for i := range m.Sources {
		t.add(&m.Sources[i])
	}
	for _, s := range m.Shards {
		t.stored += s.Size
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
		for _, n := range []int64{container.Version, m.Generation, int64(len(m.Sources)), t.records, int64(len(m.Shards)), t.content, t.text, t.stored} {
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
	_, err := fmt.Fprintf(w, "kind        %s\ncodec       %s%s\ngeneration  %d\nsources     %s\n%-11s %s\nshards      %s\ncontent     %s\nstored      %s\n",
		cmp.Or(m.Kind, "none yet"), m.Codec, terms, m.Generation, humanize.Comma(int64(len(m.Sources))), unit, humanize.Comma(t.records),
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
func Sources(w io.Writer, m *shard.Manifest, format query.Format) error {
	rows := table.NewWriter(w, format, "source", "records", "content_bytes", "text_bytes")
	for i := range m.Sources {
		var t totals
		t.add(&m.Sources[i])
		rows.Text(m.Sources[i].Name)
		rows.Int(t.records)
		rows.Int(t.content)
		rows.Int(t.text)
		if err := rows.End(); err != nil {
			return err
		}
	}
	return rows.Header()
}
