package search

import (
	"bytes"
	"context"
	"errors"
	"io"
	"maps"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/lzscan/lzscan/codecs/lzw"
	"github.com/lzscan/lzscan/internal/format/codec"
	"github.com/lzscan/lzscan/internal/output/table"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
)

var errBroken = errors.New("broken")

// echo is a query, and its merger and totals. It prints a row for each frame, fails
// on an empty one, and ends with the row "total" if there were any.
type echo struct {
	Query
	Merger
	Totals
	out  Sink
	rows int
}

func (e *echo) NewPrinter(out io.Writer) Printer {
	return NewTable(out, query.TSV, []string{"frame"}, func(t *table.Writer, w *result.Window) { t.Text(w.Key) })
}

func (e *echo) NewMerger(_ context.Context, out Sink, _ *Env) Merger { return &echo{out: out} }

func (e *echo) Frame(f Frame) error {
	if len(f.Data) == 0 {
		return errBroken
	}
	e.rows++
	return e.out.Put(&result.Window{Key: string(f.Data)})
}

func (e *echo) Close() (Totals, error) { return e, nil }

func (e *echo) Conclude(out Sink) (bool, error) {
	if e.rows == 0 {
		return false, nil
	}
	return true, out.Put(&result.Window{Key: "total"})
}

func TestAnAnswerHasOneHeaderWithOrWithoutRows(t *testing.T) {
	for frames, want := range map[string]string{"": "frame\n", "a b": "frame\na\nb\ntotal\n"} {
		var out strings.Builder
		p := Print(t.Context(), new(echo), &out, nil)
		for _, data := range bytes.Fields([]byte(frames)) {
			if err := p.Frame(Frame{Data: data}); err != nil {
				t.Fatal(err)
			}
		}
		if found, err := p.Close(); err != nil || found != (frames != "") || out.String() != want {
			t.Errorf("got %q, %t, %v; want %q", out.String(), found, err, want)
		}
	}
}

func TestAnAnswerThatFailsAtOncePrintsNothing(t *testing.T) {
	var out strings.Builder
	if err := Print(t.Context(), new(echo), &out, nil).Frame(Frame{}); !errors.Is(err, errBroken) || out.Len() > 0 {
		t.Errorf("got %q, %v", out.String(), err)
	}
}

type brokenWriter struct{}

func (brokenWriter) Write([]byte) (int, error) { return 0, errBroken }

func TestAHeaderThatCannotBeWrittenIsAnError(t *testing.T) {
	if _, err := Print(t.Context(), new(echo), brokenWriter{}, nil).Close(); !errors.Is(err, errBroken) {
		t.Errorf("got %v", err)
	}
}

func TestARecordKeepsTheNameThatItBeganWith(t *testing.T) {
	var open OpenRecord
	for _, c := range []struct {
		name  string
		start int64
		want  string
	}{{"a first", 0, "a first"}, {"a", 0, "a first"}, {"a second", 70, "a second"}, {"a", 70, "a second"}} {
		if got := open.Name(c.name, c.start); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestRepeatedNamesWarnOnceAndOnlyWithinASource(t *testing.T) {
	for _, full := range []bool{false, true} {
		var warnings []string
		r := RepeatedNames{FullHeaders: full, Warn: func(text string) { warnings = append(warnings, text) }}
		for i, names := range []string{"x y", "y x z x z", "y y"} {
			r.Begin("source" + strconv.Itoa(i))
			for name := range strings.FieldsSeq(names) {
				r.Add(name)
			}
		}
		if len(warnings) != 1 || !strings.HasPrefix(warnings[0], "source1: ") || !strings.Contains(warnings[0], `"x"`) ||
			strings.Contains(warnings[0], "--full-header") == full {
			t.Errorf("with full headers %t: got %q", full, warnings)
		}
	}
}

func TestRepeatedNamesRememberOnlySoMany(t *testing.T) {
	r := RepeatedNames{Warn: func(text string) { t.Error(text) }}
	for i := range mostNames + 10 {
		r.Add(strconv.Itoa(i))
	}
	if len(r.seen) != mostNames {
		t.Errorf("%d names are remembered", len(r.seen))
	}
}

func TestASegmentGivesItsTextHoweverItIsStored(t *testing.T) {
	const want = "to be or not to be\n"
	var stream bytes.Buffer
	w, err := lzw.NewWriter(&stream, lzw.MaxBits)
	if err != nil {
		t.Fatal(err)
	}
	_, err = io.WriteString(w, want)
	err = errors.Join(err, w.Close())
	blocks, parseErr := lzw.Parse(stream.Bytes())
	if err := errors.Join(err, parseErr); err != nil {
		t.Fatal(err)
	}
	stored := func() (codec.View, error) { return codec.View{Text: codec.Plain("..." + want), Off: 3}, nil }
	for i, s := range []Segment{{Plain: []byte(want)}, {LZW: blocks}, {Stored: stored}} {
		text, err := s.Text()
		got := make([]byte, len(want))
		if err := errors.Join(err, codec.ReadFull(text, got, 0)); err != nil || string(got) != want {
			t.Errorf("segment %d: got %q, %v", i, got, err)
		}
	}
}

func TestStatsAddUpByEngine(t *testing.T) {
	var stats Stats
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			stats.Used(query.Decode, 1)
			stats.Used(query.SLP, 10)
		})
	}
	group.Wait()
	if got := stats.Engines(); !maps.Equal(got, map[query.Engine]int64{query.Decode: 8, query.SLP: 80}) {
		t.Errorf("got %v", got)
	}
}
