package windows

import (
	"bytes"
	"encoding/gob"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/lzscan/lzscan/internal/match/subseq"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/result"
)

// answer prints the answer of a merger that meets one window in one record.
func answer(q query.Windows, records bool, w result.Window) (string, error) {
	var out strings.Builder
	printer := NewPrinter(&out, q, records)
	out.WriteString(printer.Header())
	o := NewOutput(printer, q)
	counts := subseq.Counts{Minimal: 3, Bounded: 1, Fixed: 7}
	o.Count(counts)
	err := errors.Join(o.Window(w), o.Record(Place{Source: w.Source, Record: w.Record}, counts))
	_, concludeErr := o.Conclude(printer)
	err = errors.Join(err, concludeErr, printer.Flush())
	return out.String(), err
}

func TestEachQueryPrintsItsOwnKindOfRow(t *testing.T) {
	minute := time.Minute
	window := result.Window{Source: "a", Record: "r", Key: "k", Start: 4, End: 9, Seconds: 1.5}
	joined := result.Window{Source: "a", Start: 90, End: 2, Length: 12, EndSource: "b"}
	for _, c := range []struct {
		query   query.Windows
		records bool
		window  result.Window
		want    string // with spaces for tabs
	}{
		{query.Windows{}, true, window, "subsequence minimal_windows\ntrue 3\n"},
		{query.Windows{Window: 5}, true, window,
			"subsequence minimal_windows within_window windows bounded_minimal_windows\ntrue 3 true 7 1\n"},
		{query.Windows{Within: &minute}, false, window,
			"subsequence minimal_windows within_window bounded_minimal_windows\ntrue 3 true 1\n"},
		{query.Windows{Window: 5, By: "(.)"}, false, window,
			"subsequence minimal_windows within_window bounded_minimal_windows\ntrue 3 true 1\n"},
		{query.Windows{PerRecord: true}, true, window, "source record subsequence minimal_windows\na r true 3\n"},
		{query.Windows{PerRecord: true}, false, window, "source subsequence minimal_windows\na true 3\n"},
		{query.Windows{List: true}, true, window, "source record start end length\na r 5 9 5\n"},
		{query.Windows{List: true, Format: query.BED}, true, window, "r 4 9\n"},
		{query.Windows{List: true, By: "(.)", Within: &minute}, false, window, "source key start end length seconds\na k 5 9 5 1.5\n"},
		{query.Windows{List: true, Join: true}, false, joined, "source start end length end_source\na 91 2 12 b\n"},
		{query.Windows{List: true, Format: query.JSONL}, false, window, `{"source":"a","start":5,"end":9,"length":5}` + "\n"},
	} {
		got, err := answer(c.query, c.records, c.window)
		if want := strings.ReplaceAll(c.want, " ", "\t"); err != nil || got != want {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestTotalsAddUpAfterTravelling(t *testing.T) {
	q := query.Windows{Window: 5, List: true}
	sum := NewTotals(q)
	for _, counts := range []subseq.Counts{{Minimal: 2}, {Minimal: 3, Bounded: 1, Fixed: 4}} {
		sent, received := NewOutput(nil, q), NewTotals(q)
		sent.Count(counts)
		var coded bytes.Buffer
		if err := errors.Join(gob.NewEncoder(&coded).Encode(sent.Totals), gob.NewDecoder(&coded).Decode(received)); err != nil {
			t.Fatal(err)
		}
		sum.Add(received)
		// A window that is too long does not count as found.
		if found, err := sum.Conclude(nil); err != nil || found != (counts.Bounded > 0) {
			t.Errorf("%+v: found is %t, %v", sum.Counts, found, err)
		}
	}
	if want := (subseq.Counts{Minimal: 5, Bounded: 1, Fixed: 4}); sum.Counts != want {
		t.Errorf("got %+v, want %+v", sum.Counts, want)
	}
}
