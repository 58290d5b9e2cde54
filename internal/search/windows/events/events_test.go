package events

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzscan/lzscan/internal/search"
	"github.com/lzscan/lzscan/query"
	"github.com/lzscan/lzscan/shard"
)

// A source is a text, and the way that it reaches a query.
type source struct {
	text      string
	seams     []int
	old       int // bytes that an earlier run saw; one of the seams
	fetchable bool
	fetched   int64
	warnings  []string
}

// answer returns the rows, without their header.
func (s *source) answer(t testing.TB, options query.Windows) (string, error) {
	q, err := New(options, search.Settings{Kind: shard.Text})
	if err != nil {
		return "", err
	}
	var out bytes.Buffer
	env, about := &search.Env{Stats: new(search.Stats)}, search.Source{Name: "s"}
	var faults error
	env.Warn = func(message string) { s.warnings = append(s.warnings, message) }
	env.Fault = func(message string) { faults = errors.Join(faults, errors.New(message)) }
	if s.fetchable {
		about.Fetch = func(w io.Writer, off, n int64) error {
			s.fetched += n
			for part := range slices.Chunk([]byte(s.text[off:off+n]), 100+int(n/50)) {
				if _, err := w.Write(part); err != nil {
					return err
				}
			}
			return nil
		}
	}
	m := search.Print(t.Context(), q, &out, env)
	err = m.Begin(about)
	seams := slices.Compact(slices.Sorted(slices.Values(append([]int{0, s.old, len(s.text)}, s.seams...))))
	for i, hi := range seams[1:] {
		lo := seams[i]
		extent := search.Extent{Len: int64(hi - lo), Continued: lo > 0 || strings.HasPrefix(s.text, "\ufeff"), Open: s.text[hi-1] != '\n'}
		seg := &search.Segment{Len: extent.Len, Extents: []search.Extent{extent}, Plain: []byte(s.text[lo:hi]), Fetchable: s.fetchable}
		err = errors.Join(err, q.Scan(t.Context(), env, seg, func(_ int, frame []byte) error {
			return m.Frame(search.Frame{Data: frame, Old: lo < s.old})
		}))
	}
	err = errors.Join(err, m.End())
	_, closing := m.Close()
	_, rows, _ := strings.Cut(out.String(), "\n")
	return rows, errors.Join(err, closing, faults)
}

func TestAgainstBruteForce(t *testing.T) {
	listed := 0
	for seed := range uint64(1500) {
		rng := rand.New(rand.NewPCG(seed, 5))
		st := pick(rng, styles...)
		log := randomLog(rng, st, 1+rng.IntN(pick(rng, 8, 200)))
		s := source{text: pick(rng, "", "", "\ufeff"), fetchable: rng.IntN(2) == 0}
		old, lineEnd := rng.IntN(2)*rng.IntN(len(log)), pick(rng, "\n", "\r\n")
		for i, l := range log {
			if i == old && old > 0 {
				s.old = len(s.text)
			}
			s.text += l.text + lineEnd
		}
		s.text = strings.TrimSuffix(s.text, pick(rng, "", lineEnd))
		for range rng.IntN(pick(rng, 2, 30, 400)) {
			s.seams = append(s.seams, rng.IntN(len(s.text)))
		}
		q := query.Windows{Window: pick(rng, 0, 1+rng.Int64N(8), 1+rng.Int64N(200)), By: pick(rng, "", `user=(\w)$`)}
		for range 1 + rng.IntN(4) {
			q.Events = append(q.Events, pick(rng, words...))
		}
		q.IgnoreCase = seed%3 == 0
		if rng.IntN(3) > 0 {
			q.Within, q.TimeFormat = new(pick(rng, 0, time.Second, 5*time.Second, st.leap, 40*st.leap)), st.flag
		}
		totals, list := naive(log, q, old)
		listed += strings.Count(list, "\n")
		for _, want := range []string{totals, list} {
			if got, err := s.answer(t, q); got != want || err != nil {
				t.Fatalf("seed %d, %+v: got %v and\n%s\nwant\n%s\nin\n%s", seed, q, err, got, want, s.text)
			}
			q.List = true
		}
	}
	if listed < 1000 {
		t.Errorf("only %d windows in all", listed)
	}
}

func TestCases(t *testing.T) {
	second, ab := new(time.Second), []string{"a!", "b!"}
	long := strings.Repeat("é", 5<<20)
	for name, c := range map[string]struct {
		text string
		q    query.Windows
		want string
	}{
		"one line fills one step": {"a! a!\n", query.Windows{Events: []string{"a!", "a!"}}, ""},
		"case and errors":         {"OPENED\nclozed\n", query.Windows{Events: []string{"opened", "closed"}, K: 1, IgnoreCase: true}, "s\t1\t2\t2\n"},
		"expressions":             {"x1\nxy\n1x\n", query.Windows{Events: []string{`\d$`, `^\d`}, Regexp: true}, "s\t1\t3\t3\n"},
		"no group":                {"a! 1\nb! 2\nb! 1\n", query.Windows{Events: ab, By: `\d`}, "s\t1\t1\t3\t3\n"},
		"a tab in a key":          {"a!<\t>\nb!<\t>\n", query.Windows{Events: ab, By: `<(.)>`}, "s\t\\t\t1\t2\t2\n"},
		"the widest window":       {"a!\nb!\n", query.Windows{Events: ab, Window: 1<<63 - 1}, "s\t1\t2\t2\n"},
		"a new year":              {"Dec 31 23:59:59 a!\nJan  1 00:00:00 b!\n", query.Windows{Events: ab, Within: second}, "s\t1\t2\t2\t1\n"},
		"a year that only other lines show": {"Jan  5 10:00:00 a!\nJun  1 00:00:00\nDec  1 00:00:00\nJan  5 10:00:00 b!\n",
			query.Windows{Events: ab, Within: second}, ""},
		"very long lines": {"a!" + long + "\nx\n" + long[:stride-2] + "xb!" + long + "\n" + long + "a!\nb!", query.Windows{Events: ab},
			"s\t1\t3\t3\ns\t4\t5\t2\n"},
	} {
		for _, fetchable := range []bool{false, true} {
			s := source{text: c.text, fetchable: fetchable}
			for seam := 0; seam < len(c.text); seam += max(7, len(c.text)/20) {
				s.seams = append(s.seams, seam)
			}
			c.q.List = true
			if got, err := s.answer(t, c.q); got != c.want || err != nil {
				t.Errorf("%s: got %q, %v; want %q", name, got, err, c.want)
			}
		}
	}
}

func TestSkippedLinesAreReadOnlyAsNeeded(t *testing.T) {
	filler := strings.Repeat("2024-05-01T10:00:00Z nothing\n", 10000)
	trace := strings.Repeat("\tat some.frame\n", 2000)
	for _, c := range []struct {
		last, want string
		most       int
	}{
		{"2024-05-01T10:00:02Z b!\n", "s\t1\t12003\t12003\t3\n", 0},
		{"b!\n", "s\t1\t12003\t12003\t1\n", len(filler) * 2 / 3},
	} {
		first := "2024-05-01T09:59:59Z a!\n"
		s := source{text: first + filler + trace + "\n" + c.last, fetchable: true}
		s.seams = []int{len(first), len(s.text) - len(c.last) - 1}
		got, err := s.answer(t, query.Windows{Events: []string{"a!", "b!"}, Within: new(time.Minute), List: true})
		if got != c.want || err != nil || s.fetched > int64(c.most) {
			t.Errorf("%q: got %q, %v, after fetching %d bytes", c.last, got, err, s.fetched)
		}
	}
}

func TestFinishedKeysAreForgotten(t *testing.T) {
	tr := tracker{steps: []uint8{0, 1}, rows: map[string][]moment{}}
	for i := range int64(100) {
		key := fmt.Append(nil, i)
		tr.step(key, moment{line: 2*i + 1}, 1)
		if start, ok := tr.step(key, moment{line: 2*i + 2}, 2); !ok || start.line != 2*i+1 || len(tr.rows) > 0 {
			t.Fatalf("key %d: got %v, %t, with %d keys kept", i, start, ok, len(tr.rows))
		}
	}
}

func TestRefusals(t *testing.T) {
	a, second := []string{"a"}, new(time.Second)
	var many []string
	for i := range MaxDistinct + 1 {
		many = append(many, fmt.Sprint(i))
	}
	for want, q := range map[string]query.Windows{
		"s holds the events, but no timestamp that": {Events: a, Within: second},
		`no timestamp like "%T"`:                    {Events: a, Within: second, TimeFormat: "%T"},
		"--by: error parsing":                       {Events: a, By: "("},
		"--by finds a value of":                     {Events: a, By: ".*"},
		"65 different events":                       {Events: many},
		"1025 events":                               {Events: slices.Repeat(a, MaxSteps+1)},
	} {
		s := source{text: strings.Repeat("a", MaxKeyLen+1) + "\n"}
		if _, err := s.answer(t, q); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := New(query.Windows{Events: a}, search.Settings{Kind: shard.Seq}); err == nil {
		t.Error("sequences have no lines")
	}
}

func FuzzFrame(f *testing.F) {
	q, err := New(query.Windows{Events: []string{"a", "b"}, By: "(.)$", Within: new(time.Second), List: true}, search.Settings{})
	if err != nil {
		f.Fatal(err)
	}
	env, text := &search.Env{Stats: new(search.Stats), Warn: func(string) {}, Fault: func(string) {}}, []byte("a k\n1700000000 a k\nb k\nb")
	seg := &search.Segment{Len: int64(len(text)), Plain: text, Extents: []search.Extent{{Len: int64(len(text)), Continued: true}}}
	if err := q.Scan(f.Context(), env, seg, func(_ int, frame []byte) error { f.Add(frame); return nil }); err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, frame []byte) {
		var out bytes.Buffer
		m := search.Print(t.Context(), q, &out, env)
		err := errors.Join(m.Begin(search.Source{}), m.Frame(search.Frame{Data: frame}), m.End())
		found, closing := m.Close()
		if rows := strings.Count(out.String(), "\n") - 1; err == nil && closing == nil && found != (rows > 0) {
			t.Errorf("found is %t, with %d rows", found, rows)
		}
	})
}
