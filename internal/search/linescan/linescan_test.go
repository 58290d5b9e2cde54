package linescan

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lzscan/lzscan/internal/base/par"
	"github.com/lzscan/lzscan/internal/base/wire"
	"github.com/lzscan/lzscan/internal/format/linepool"
	"github.com/lzscan/lzscan/internal/format/shardfile"
	"github.com/lzscan/lzscan/internal/input/timestamp"
	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/internal/storage/container"
	"github.com/lzscan/lzscan/internal/storage/logblock/logtest"
	"github.com/lzscan/lzscan/query"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// stored returns a segment that is a shard of one extent.
func stored(t testing.TB, tuning linepool.Tuning, text []byte) *search.Segment {
	t.Helper()
	var file bytes.Buffer
	w := container.NewWriter(&file)
	_, err := tuning.Store(t.Context(), par.New(2), w, text, []linepool.Start{{}})
	check(t, err)
	size, _, err := w.Close()
	check(t, err)
	r, err := container.Open("shard", bytes.NewReader(file.Bytes()), size)
	check(t, err)
	n := int64(len(text))
	return &search.Segment{Len: n, Extents: []search.Extent{{Len: n}}, Fetchable: true,
		Shard: &shardfile.Shard{Header: shardfile.Header{TextLen: n}, File: &container.File{Reader: r}}}
}

func finder(t testing.TB, pattern string, k int) *Finder {
	t.Helper()
	f, err := New(query.Search{Patterns: []query.Pattern{{Text: pattern}}, K: k})
	check(t, err)
	return f
}

// walked joins what describe says of each passage, in order.
func walked(t testing.TB, f *Finder, seg *search.Segment, describe func([]byte, *Passage) ([]byte, error)) (string, *search.Stats) {
	t.Helper()
	env := &search.Env{Cores: par.New(2), Stats: new(search.Stats)}
	var all []byte
	check(t, f.Walk(t.Context(), env, seg, func(c *Chunk) (frame []byte, err error) {
		for i := 0; i < len(c.Passages) && err == nil; i++ {
			frame, err = describe(frame, &c.Passages[i])
		}
		return frame, err
	}, func(_ int, frame []byte) error {
		all = append(all, frame...)
		return nil
	}))
	return string(all), env.Stats
}

// counted writes a + for each matching line.
func counted(frame []byte, p *Passage) ([]byte, error) {
	n, err := p.Count()
	return append(frame, strings.Repeat("+", n)...), err
}

// listed writes the matching lines, and a - for each other.
func listed(frame []byte, p *Passage) ([]byte, error) {
	spans, err := p.Matches()
	done := 0
	for _, s := range append(slices.Clone(spans), Span{int32(p.Len), int32(p.Len)}) {
		var n int
		var line []byte
		if err == nil {
			n, err = p.LinesIn(done, int(s.Start))
		}
		if err == nil {
			line, err = p.Read(int(s.Start), int(s.End))
		}
		frame = append(append(frame, strings.Repeat("-", n)...), line...)
		done = int(s.End)
	}
	return frame, err
}

func TestPassagesAgreeWithScanningEachLine(t *testing.T) {
	var templatedCopies, derived int64
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 8))
		lines := slices.Collect(bytes.Lines(logtest.Log(rng, 1+rng.IntN(1<<rng.IntN(12)))))
		for range 4 {
			from := rng.IntN(len(lines))
			lines = slices.Insert(lines, rng.IntN(len(lines)), slices.Clone(lines[from:min(len(lines), from+rng.IntN(400))])...)
		}
		text := bytes.Join(lines, nil)
		seg := stored(t, linepool.Tuning{BlockLen: 1000 + rng.IntN(len(text)), MinCopy: 50, ForceTemplates: seed%4 > 0}, text)
		pool, err := seg.Shard.Lines()
		check(t, err)
		if slices.ContainsFunc(pool.Phrases, func(p linepool.Phrase) bool { return p.Copy && pool.Blocks[p.Block].Templated }) {
			templatedCopies++
		}
		for range 6 {
			pattern := strings.TrimSuffix(string(lines[rng.IntN(len(lines))]), "\n")
			pattern = pattern[rng.IntN(len(pattern)+1):]
			pattern = pattern[:min(len(pattern), 1+rng.IntN(20))]
			f := finder(t, pattern, rng.IntN(1+len(pattern)/8))
			scanner, want, count := f.Matcher().NewScanner(), []byte{}, ""
			for _, line := range lines {
				if scanner.Count(line) == 0 {
					want = append(want, '-')
					continue
				}
				want = append(want, line...)
				count += "+"
			}
			plain := &search.Segment{Len: seg.Len, Extents: seg.Extents, Plain: text}
			for _, seg := range []*search.Segment{seg, plain} {
				got, stats := walked(t, f, seg, counted)
				derived += stats.Secondary.Load()
				if got != count {
					t.Fatalf("seed %d: %q is in %d lines, want %d", seed, pattern, len(got), len(count))
				}
				if got, _ := walked(t, f, seg, listed); got != string(want) {
					t.Fatalf("seed %d: wrong lines for %q", seed, pattern)
				}
			}
		}
	}
	if templatedCopies < 15 || derived == 0 {
		t.Errorf("only %d shards had copies from templates, and %d matches were derived", templatedCopies, derived)
	}
}

// month is a log of 30 days, in which some lines have no timestamp.
var month = sync.OnceValue(func() (text []byte) {
	rng := rand.New(rand.NewPCG(1, 9))
	for at := firstDay; at.Before(firstDay.AddDate(0, 0, 30)); at = at.Add(time.Duration(rng.IntN(100)) * time.Second) {
		text = fmt.Appendf(text, "%s worker %d: closing because of error %d\n", at.Format(time.RFC3339), rng.IntN(9), rng.IntN(1e6))
		if rng.IntN(10) == 0 {
			text = fmt.Appendf(text, "\tat line %d\n", rng.IntN(1000))
		}
	}
	return append(text, "\tdeadlock\n\tthe end\n"...)
})

var (
	firstDay    = time.Date(2024, 3, 1, 0, 0, 0, 0, time.UTC)
	monthTuning = linepool.Tuning{BlockLen: linepool.BlockLen, MinCopy: 1 << 10, DayLen: 32 << 10}
)

func TestTemplatesAreRenderedOnlyAsNeeded(t *testing.T) {
	text := month()
	seg := stored(t, linepool.Tuning{BlockLen: linepool.BlockLen, MinCopy: 1 << 10}, text)
	want := bytes.Count(text, []byte("closing because"))
	for k, pattern := range []string{"closing because", "clossing because", "clossing becuse"} {
		if got, stats := walked(t, finder(t, pattern, k), seg, counted); len(got) != want || stats.Rebuilt.Load() > 0 {
			t.Errorf("%q: %d lines, want %d; %d bytes were rebuilt", pattern, len(got), want, stats.Rebuilt.Load())
		}
	}
	got, stats := walked(t, finder(t, "deadlock", 0), seg, listed)
	if strings.Trim(got, "-") != "\tdeadlock\n" || len(got) != bytes.Count(text, lineFeed)+len("\tdeadlock") || stats.Rebuilt.Load() > int64(len(text))/50 {
		t.Errorf("got %q among %d, for %d bytes rebuilt", strings.Trim(got, "-"), len(got), stats.Rebuilt.Load())
	}
}

func TestADayReadsLittleOfAMonth(t *testing.T) {
	text, day := month(), firstDay.AddDate(0, 0, 12)
	var format timestamp.Format
	excluded := func(r timestamp.Range) bool {
		return format.Excludes(r, timestamp.Bounds{Since: timestamp.Of(day), Until: timestamp.Of(day.AddDate(0, 0, 1))}, timestamp.Of(day))
	}
	f := finder(t, "", 0)
	f.SkipTimes(excluded)
	got, stats := walked(t, f, stored(t, monthTuning, text), func(frame []byte, p *Passage) ([]byte, error) {
		if excluded(p.Times) {
			return frame, nil
		}
		return listed(frame, p)
	})
	want := text[bytes.Index(text, []byte("2024-03-13")):bytes.Index(text, []byte("2024-03-14"))]
	if !strings.Contains(got, string(want)) || stats.Rebuilt.Load() > int64(len(text))/20 {
		t.Errorf("got %d bytes for a day of %d, and rebuilt %d of %d", len(got), len(want), stats.Rebuilt.Load(), len(text))
	}
}

func TestTimesCoverEveryLine(t *testing.T) {
	var format timestamp.Format
	complete := 0
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 10))
		var text []byte
		for at := firstDay; len(text) < 8000; at = at.Add(time.Duration(rng.IntN(30)-10) * time.Hour) {
			if len(text) > 0 || seed%2 == 0 {
				text = fmt.Appendf(text, "%s failed\n", at.Format(time.RFC3339))
			}
			text = append(text, strings.Repeat("\tat a frame of a stack, which other blocks copy\n", rng.IntN(12))...)
		}
		seg := stored(t, linepool.Tuning{BlockLen: 100 + rng.IntN(2000), MinCopy: 40, DayLen: rng.IntN(900), ForceTemplates: seed%3 == 0}, text)
		// Each line goes behind the range of its passage.
		got, _ := walked(t, finder(t, "", 0), seg, func(frame []byte, p *Passage) ([]byte, error) {
			least, greatest, ok := format.Extent(p.Times)
			text, err := p.Text()
			for line := range bytes.Lines(text) {
				frame = fmt.Appendf(frame, "%t %d %d|%s", ok, least, greatest, line)
			}
			return frame, err
		})
		var now timestamp.Stamp
		for row := range strings.Lines(got) {
			var ok bool
			var least, greatest int64
			times, line, _ := strings.Cut(row, "|")
			_, err := fmt.Sscan(times, &ok, &least, &greatest)
			check(t, err)
			if s := format.Find([]byte(line)); s.Kind != timestamp.None {
				now = s
			}
			if ok && (now.Kind == timestamp.None || int64(now.Local) < least || int64(now.Local) > greatest) {
				t.Fatalf("seed %d: the time of %q is not in its range", seed, row)
			} else if ok {
				complete++
			}
		}
	}
	if complete < 5000 {
		t.Errorf("only %d lines had a range", complete)
	}
}

func TestCutsAreJoinedIntoLines(t *testing.T) {
	const text = "one needle\nsome hay\nand the last needle"
	f := finder(t, "needle", 0)
	for seam := 1; seam < len(text); seam++ {
		j := f.NewJoiner(new(search.Stats), true)
		j.Begin(search.Source{Name: "a"})
		var got []string
		take := func(line *Line, err error) {
			check(t, err)
			if line != nil && line.Matched {
				got = append(got, text[line.Off:][:line.Len])
			}
		}
		for i, part := range []string{text[:seam], text[seam:]} {
			n := int64(len(part))
			seg := &search.Segment{Len: n, Plain: []byte(part), Extents: []search.Extent{{Len: n, Continued: i > 0}}}
			walked(t, f, seg, func(_ []byte, p *Passage) ([]byte, error) {
				if p.Cut {
					frame, err := p.AppendCut(nil, true)
					take(j.Add(wire.NewReader(frame)))
					return nil, err
				}
				spans, err := p.Matches()
				for _, s := range spans {
					got = append(got, text[j.Off():][s.Start:s.End-1])
				}
				j.Skip(int64(p.Len))
				return nil, err
			})
		}
		take(j.End())
		if !slices.Equal(got, []string{"one needle", "and the last needle"}) {
			t.Errorf("with a seam at %d: got %q", seam, got)
		}
	}
}
