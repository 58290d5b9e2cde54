package grep

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lzscan/lzscan/internal/format/linepool"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

var blocks = linepool.Tuning{BlockLen: 4 << 10, MinCopy: 256}

// The answers are those of GNU grep 3.8.
func TestGrepsCorners(t *testing.T) {
	const text = "a\nhit\nb\nhit hit\nc\nd\ne\nhit"
	zero, one, two := 0, 1, 2
	for _, c := range []struct {
		search query.Search
		want   string
	}{
		{query.Search{Context: &zero}, "hit\n--\nhit hit\n--\nhit\n"},
		{query.Search{Context: &one, After: &zero, LineNumber: true}, "1-a\n2:hit\n3-b\n4:hit hit\n--\n7-e\n8:hit\n"},
		{query.Search{MaxCount: &one, After: &two, LineNumber: true}, "2:hit\n3-b\n4-hit hit\n"},
		{query.Search{MaxCount: &zero, Count: true}, ""},
		{query.Search{MaxCount: &two, Count: true, Invert: true, WithFilename: true}, "f:2\n"},
		{query.Search{OnlyMatching: true, Before: &one}, "hit\nhit\nhit\n--\nhit\n"},
		{query.Search{OnlyMatching: true, Invert: true, After: &one, LineNumber: true}, "2-hit\n4-hit\n4-hit\n8-hit\n"},
		{query.Search{FilesWithMatches: true, Count: true, NoFilename: true}, "f\n"},
		{query.Search{Color: true, MaxCount: &one, LineNumber: true}, "\x1b[32m\x1b[K2\x1b[m\x1b[K\x1b[36m\x1b[K:\x1b[m\x1b[K\x1b[01;31m\x1b[Khit\x1b[m\x1b[K\n"},
	} {
		c.search.Patterns = patterns("hit")
		for codec := range codecs {
			if got, _, _ := (layout{codec, 5, blocks, false}).run(t, c.search, source{name: "f", text: text}); got != c.want {
				t.Errorf("%+v: got %q, want %q", c.search, got, c.want)
			}
		}
	}
}

func TestOptionsWithoutMeaningAreRefused(t *testing.T) {
	one := 1
	for want, s := range map[string]query.Search{
		"--format bed": {Format: query.BED}, "--strand": {Strand: query.Minus}, "--all-ends": {AllEnds: true},
		"--summary": {Summary: true}, "--missing": {Missing: true}, "cannot show": {Format: query.JSONL, Context: &one},
		"slp": {Engine: query.SLP}, "drop -k or -E": {K: 1, Regexp: true},
	} {
		s.Patterns = patterns("hit")
		if _, err := Compile(s, search.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want a word of %q", s, err, want)
		}
	}
}

func numberedLines(n int) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, "request %d took %d ms\n", i, i*i%977)
	}
	return b.String()
}

func TestRuledOutBlocksAreNotDecoded(t *testing.T) {
	half, three := numberedLines(5000), 3
	log := source{name: "f", text: half + "connection refused\n" + strings.ToUpper(half)}
	for _, s := range []query.Search{
		{Patterns: patterns("refused"), LineNumber: true, Context: &three},
		{Patterns: patterns("REFUSED", "timeout"), IgnoreCase: true},
		{Patterns: patterns("connecton refuzed"), K: 2},
		{Patterns: patterns(`^conn\w+ (refused|reset)`), Regexp: true},
		{Patterns: patterns("refused"), Invert: true, Count: true},
	} {
		want, _ := searchNaively(t, s, log)
		got, found, stats := layout{asLZ77, len(log.text), blocks, true}.run(t, s, log)
		if got != want || !found || stats.Rebuilt.Load() > int64(2*blocks.BlockLen) {
			t.Errorf("%+v: decoded %d bytes for %q, want %q", s, stats.Rebuilt.Load(), got, want)
		}
	}
}

func TestMarksAndOpenEndsDoNotCostTheirBlocks(t *testing.T) {
	var logs []source
	for i := range 100 {
		logs = append(logs, source{name: fmt.Sprint(i), text: fmt.Sprint(mark, strings.Repeat(fmt.Sprintln("line of", i), 50), "end")})
	}
	_, found, stats := layout{asLZ77, 1 << 20, blocks, true}.run(t, query.Search{Patterns: patterns("refused")}, logs...)
	if found || stats.Rebuilt.Load() > 100 {
		t.Errorf("found %v, and decoded %d bytes", found, stats.Rebuilt.Load())
	}
}

func TestALineTooLongToHoldIsPrintedInPieces(t *testing.T) {
	filler := strings.Repeat("é\xff"+strings.Repeat(".", 4090)+"hits ", longLine/4096)
	log := source{name: "f", text: mark + "hit " + filler + "hit\r\nlast\n"}
	for i, s := range []query.Search{{}, {Color: true, Word: true}, {OnlyMatching: true, K: 1}, {Format: query.JSONL}, {Regexp: true, OnlyMatching: true}} {
		s.Patterns = patterns("hit")
		want, _ := searchNaively(t, s, log)
		if got, _, _ := (layout{segmentLen: 1 << 20, fetchable: i%2 == 0}).run(t, s, log); got != want {
			t.Errorf("%+v: got %d bytes, want %d", s, len(got), len(want))
		}
	}
}

func FuzzFrame(f *testing.F) {
	one := 1
	l, log := layout{segmentLen: 20, fetchable: true}, []source{{name: "f", text: "a\nhit\nb\nc\nd\ne\nhit hit\nc"}}
	var queries []search.Query
	env := &search.Env{Stats: new(search.Stats)}
	for i, s := range []query.Search{{Color: true, Context: &one}, {Format: query.JSONL}, {Count: true}, {Line: true, Invert: true}} {
		s.Patterns = patterns("hit")
		q, err := Compile(s, search.Settings{})
		check(f, err)
		queries = append(queries, q)
		for _, frame := range l.frames(f, q, env, log)[0] {
			f.Add(uint8(i), frame.Data)
		}
	}
	f.Fuzz(func(t *testing.T, i uint8, data []byte) {
		_, _, err := l.merge(t, queries[int(i)%len(queries)], env, log, [][]search.Frame{{{Data: data}}})
		if err != nil && !strings.HasPrefix(err.Error(), "f: ") {
			t.Errorf("the error does not name the source: %v", err)
		}
	})
}
