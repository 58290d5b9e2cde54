package assay

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/format/recordtable"
	"github.com/lzscan/lzscan/internal/input/fastx"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type source struct {
	name    string
	records []string
	cut     bool // its last line feed is missing, as after a read error
}

func recordName(i int) string { return fmt.Sprint("r", i) }

// segments cuts a source into segments of size symbols, and their tables into
// parts of at most partLen.
func (s source) segments(size, partLen int) (segments []*search.Segment) {
	text := strings.Join(s.records, "\n") + "\n"
	if s.cut {
		text = text[:len(text)-1]
	}
	record, before := 0, 0
	for lo := 0; lo < len(text); lo += size {
		plain := text[lo:min(lo+size, len(text))]
		extent := search.Extent{Len: int64(len(plain)), Continued: before > 0, Open: !strings.HasSuffix(plain, "\n")}
		var parts []recordtable.Entry
		for off := 0; off < len(plain); {
			left := len(s.records[record]) + 1 - before
			n := min(left, partLen, len(plain)-off)
			parts = append(parts, recordtable.Entry{TextOff: int64(off), Before: int64(before),
				Part: fastx.Part{Records: []fastx.Record{{Name: recordName(record), Len: n}}, Open: n < left}})
			off += n
			before += n
			if n == left {
				record, before = record+1, 0
			}
		}
		segments = append(segments, &search.Segment{Len: extent.Len, Plain: []byte(plain), Extents: []search.Extent{extent},
			Records: recordtable.ViewOf(parts...)})
	}
	return segments
}

// A trial is a way to run a question.
type trial struct {
	segmentLen int
	partLen    int
	limits     limits
	oldFrames  int // so many frames are Old, from the first on
}

var inOneSegment = trial{segmentLen: 1 << 30, partLen: 1 << 30, limits: defaultLimits}

func mustCompile(t testing.TB, q query.Assays) *compiled {
	t.Helper()
	c, err := Compile(q, search.Settings{Kind: shard.Seq})
	check(t, err)
	return c.(*compiled)
}

// feed scans sources into a merger.
func (tr trial) feed(t testing.TB, c *compiled, m search.Merger, env *search.Env, sources []source) {
	t.Helper()
	c.limits = tr.limits
	for _, s := range sources {
		check(t, m.Begin(search.Source{Name: s.name}))
		for _, seg := range s.segments(tr.segmentLen, tr.partLen) {
			check(t, c.Scan(t.Context(), env, seg, func(_ int, data []byte) error {
				tr.oldFrames--
				return m.Frame(search.Frame{Data: data, Old: tr.oldFrames >= 0})
			}))
		}
		check(t, m.End())
	}
}

func newEnv() *search.Env { return &search.Env{Cores: par.New(2), Stats: new(search.Stats)} }

// print returns the answer as the command prints it.
func (tr trial) print(t testing.TB, q query.Assays, sources ...source) (text string, found bool) {
	t.Helper()
	var out strings.Builder
	c, env := mustCompile(t, q), newEnv()
	printing := search.Print(t.Context(), c, &out, env)
	tr.feed(t, c, mergerOf{printing}, env, sources)
	found, err := printing.Close()
	check(t, err)
	return out.String(), found
}

// mergerOf lets a printing be fed as a merger is.
type mergerOf struct{ *search.Printing }

func (m mergerOf) Close() (search.Totals, error) { return m.Merger.Close() }

// firstColumns returns the rows below the header of a table, cut to n columns.
func firstColumns(text string, n int) (rows []string) {
	for line := range strings.Lines(text) {
		rows = append(rows, strings.Join(strings.Split(strings.TrimSuffix(line, "\n"), "\t")[:n], "\t"))
	}
	return rows[1:]
}

func oligos(texts ...string) (list []query.Pattern) {
	for _, text := range texts {
		list = append(list, query.Pattern{Text: text})
	}
	return list
}
