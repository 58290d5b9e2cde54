package events

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
)

func textOf(log []logLine) (text string) {
	for _, l := range log {
		text += l.text + "\n"
	}
	return text
}

func TestOnlyLinesInRangeHoldEvents(t *testing.T) {
	listed := 0
	for seed := range uint64(500) {
		rng := rand.New(rand.NewPCG(seed, 6))
		log := randomLog(rng, pick(rng, styles[:3]...), 1+rng.IntN(100))
		s := source{text: textOf(log), fetchable: rng.IntN(2) == 0}
		for range rng.IntN(30) {
			s.seams = append(s.seams, rng.IntN(len(s.text)))
		}
		since, until := log[len(log)/3].time, log[len(log)-1].time
		q := query.Windows{Events: []string{pick(rng, words...), pick(rng, words...)}, List: true, Now: until,
			Since: query.Time(since.Format(time.RFC3339)), Until: pick[query.Time](rng, "", "0s"), Within: pick(rng, nil, new(2*time.Second))}
		for i, l := range log {
			if l.time.IsZero() || l.time.Before(since) || q.Until != "" && !l.time.Before(until) {
				log[i].text = ""
			}
		}
		_, want := naive(log, q, 0)
		listed += strings.Count(want, "\n")
		if got, err := s.answer(t, q); got != want || err != nil {
			t.Fatalf("seed %d, %+v: got %v and\n%s\nwant\n%s\nin\n%s", seed, q, err, got, want, s.text)
		}
	}
	if listed < 500 {
		t.Errorf("only %d windows in all", listed)
	}
}

// answerJoined merges each text, named by its index, on its own and in random
// order, as the ranges of a large query are. The first old lines of all are old.
func answerJoined(t *testing.T, rng *rand.Rand, options query.Windows, texts []string, old int) string {
	q, err := New(options, search.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	unexpected := func(message string) { t.Error(message) }
	env, totals := &search.Env{Stats: new(search.Stats), Warn: unexpected, Fault: unexpected}, q.NewTotals()
	for _, i := range rng.Perm(len(texts)) {
		text, about := texts[i], search.Source{Name: strconv.Itoa(i)}
		if rng.IntN(2) == 0 {
			about.Fetch = func(w io.Writer, off, n int64) error {
				_, err := io.WriteString(w, text[off:off+n])
				return err
			}
		}
		m := q.NewMerger(t.Context(), nil, env)
		err = errors.Join(err, m.Begin(about))
		lines, oldLines := slices.Collect(strings.Lines(text)), old-strings.Count(strings.Join(texts[:i], ""), "\n")
		for lo := 0; lo < len(lines); {
			hi := min(lo+1+rng.IntN(8), len(lines))
			if lo < oldLines {
				hi = min(hi, oldLines)
			}
			part := []byte(strings.Join(lines[lo:hi], ""))
			seg := &search.Segment{Len: int64(len(part)), Extents: []search.Extent{{Len: int64(len(part))}}, Plain: part, Fetchable: about.Fetch != nil}
			err = errors.Join(err, q.Scan(t.Context(), env, seg, func(_ int, frame []byte) error {
				return m.Frame(search.Frame{Data: frame, Old: lo < oldLines})
			}))
			lo = hi
		}
		err = errors.Join(err, m.End())
		own, closing := m.Close()
		err = errors.Join(err, closing)
		totals.Add(own)
	}
	var out bytes.Buffer
	_, concluding := totals.Conclude(q.NewPrinter(&out))
	if err := errors.Join(err, concluding); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestJoinedSourcesCountAsTheirConcatenation(t *testing.T) {
	crossing := 0
	for seed := range uint64(400) {
		rng := rand.New(rand.NewPCG(seed, 7))
		st := pick(rng, styles[:3]...)
		log := randomLog(rng, st, 2+rng.IntN(60))
		// Rotate it where that leaves each file a first time, later than those before.
		var texts []string
		var first time.Time
		starts := []int{0}
		for i, l := range log {
			stamped := !l.time.IsZero() && strings.HasPrefix(l.text, l.time.Format(st.layout))
			if stamped && first.IsZero() {
				first = l.time
			} else if stamped && l.time.After(first) && rng.IntN(3) == 0 {
				texts = append(texts, textOf(log[starts[len(starts)-1]:i]))
				starts = append(starts, i)
				first = l.time
			}
		}
		texts = append(texts, textOf(log[starts[len(starts)-1]:]))
		q := query.Windows{Events: []string{pick(rng, words...), pick(rng, words...)}, Join: true, Now: log[len(log)-1].time,
			Window: pick[int64](rng, 0, 5), By: pick(rng, "", `user=(\w)$`), Within: pick(rng, nil, new(3*time.Second))}
		old := rng.IntN(2) * rng.IntN(len(log))
		totals, list := naive(log, q, old)
		if got := answerJoined(t, rng, q, texts, old); got != totals {
			t.Fatalf("seed %d, %+v: got %q, want %q in %q", seed, q, got, totals, texts)
		}
		want := ""
		for row := range strings.Lines(list) {
			cells, at := strings.Fields(row), 1+min(len(q.By), 1)
			var sources [2]int
			for j := range sources {
				line, _ := strconv.Atoi(cells[at+j])
				sources[j], _ = slices.BinarySearch(starts[1:], line)
				cells[at+j] = strconv.Itoa(line - starts[sources[j]])
			}
			crossing += min(sources[1]-sources[0], 1)
			want += fmt.Sprintf("%d\t%s\t%d\n", sources[0], strings.Join(cells[1:], "\t"), sources[1])
		}
		q.List = true
		if got := answerJoined(t, rng, q, texts, old); got != want {
			t.Fatalf("seed %d, %+v: got\n%s\nwant\n%s\nin %q", seed, q, got, want, texts)
		}
	}
	if crossing < 50 {
		t.Errorf("only %d windows cross sources", crossing)
	}
}
