package jobs_test

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzscan/lzscan/jobs"
	"github.com/lzscan/lzscan/query"
)

var histories = flag.Int("histories", 200, "how many histories of rotating logs to try")

// TestRandomHistoriesOfRotatingLogs lets hosts write and rotate logs, one system call
// at a time, and runs a job at any moment. The hosts write the same header and the same
// few lines, so content alone never tells their files apart.
func TestRandomHistoriesOfRotatingLogs(t *testing.T) {
	n := *histories
	if testing.Short() {
		n /= 10
	}
	for seed := range uint64(n) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, seed)
			defer func() {
				if t.Failed() {
					t.Log(strings.Join(w.diary, "\n"))
				}
			}()
			for range 60 {
				if w.IntN(9) == 0 {
					w.run()
				} else {
					w.hosts[w.IntN(len(w.hosts))].step()
				}
			}
			for _, h := range w.hosts {
				for len(h.steps) > 0 {
					h.step()
				}
			}
			w.run()
		})
	}
}

// memoryDir returns a folder in memory, if the system has one: most of a small
// run's time is else spent waiting for the disk.
func memoryDir(t testing.TB) string {
	dir, err := os.MkdirTemp("/dev/shm", "lzscan-test-")
	if err != nil {
		return t.TempDir()
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}

// A tally counts lines, each behind the name of its host.
type tally map[string]int

// A world has the hosts, the job and the truth.
type world struct {
	*testing.T
	*rand.Rand
	job    jobs.File
	hosts  []*host
	header string
	clock  time.Time // of the last write
	day    int       // that lines are dated with
	keeps  int       // days; 0 for ever
	diary  []string

	written  tally // whole lines
	reported tally // as new, by all runs
}

func newWorld(t *testing.T, seed uint64) *world {
	w := &world{T: t, Rand: rand.New(rand.NewPCG(seed, 16)), clock: time.Now().Add(-time.Minute), written: tally{}, reported: tally{}}
	w.header = []string{"", "time,event\n"}[w.IntN(2)]
	w.keeps = []int{0, 1, 2}[w.IntN(3)]
	w.job = jobs.File{Dir: memoryDir(t), Corpus: "corpus", Inputs: []string{"logs"}, Output: "results", KeepRuns: 1,
		Queries: []jobs.Query{{Name: "all", Alert: jobs.Found, Search: &query.Search{Patterns: patterns(","), WithFilename: true}}}}
	for i := range 1 + w.IntN(3) {
		h := &host{world: w, name: fmt.Sprint("host", i), copies: w.IntN(2) == 0, dated: w.IntN(2) == 0, delay: w.IntN(3) - 1,
			keepsTime: w.IntN(2) == 0, linked: w.IntN(3) == 0}
		check(t, os.MkdirAll(h.path(""), 0o777))
		h.open()
		w.hosts = append(w.hosts, h)
	}
	return w
}

func (w *world) dateOf(day int) time.Time { return time.Date(2020, 1, 1+day, 12, 0, 0, 0, time.UTC) }

// run runs the job, and holds its results and the corpus against the truth.
func (w *world) run() {
	w.diary = append(w.diary, "run")
	cutoff := w.dateOf(w.day - w.keeps).Add(time.Hour)
	if w.keeps > 0 {
		w.job.Keep = time.Since(cutoff)
	}
	summary, err := w.job.Run(w.Context(), jobs.Env{})
	unfinished := 0
	for _, h := range w.hosts {
		h.unseen = min(len(h.steps), 1)
		if h.zipping {
			unfinished++
		}
	}
	if unfinished == 0 || !errors.Is(err, jobs.ErrIncomplete) {
		check(w, err)
	}
	equal(w, "errors", len(summary.Errors), unfinished)

	rows := 0
	for row := range strings.Lines(read(w, summary.Folder, "all.new.tsv")) {
		source, line, _ := strings.Cut(row, ":")
		w.reported[hostOf(source)+line]++
		rows++
	}
	for _, key := range slices.Concat(slices.Collect(maps.Keys(w.reported)), slices.Collect(maps.Keys(w.written))) {
		equal(w, fmt.Sprintf("how often %q has been new", key), w.reported[key], w.written[key])
	}
	equal(w, "the alert fired", len(summary.Alerts) > 0, rows > 0)

	corpus := filepath.Join(w.job.Dir, "corpus")
	stored, names, content := tally{}, map[string]bool{}, cat(w, corpus)
	isRecent := func(line string) bool { return w.keeps == 0 || line > cutoff.Format(time.RFC3339) && line != w.header }
	for _, s := range load(w, corpus).Sources {
		lines := slices.Collect(strings.Lines(content[:s.ContentLen()]))
		content = content[s.ContentLen():]
		for _, line := range lines {
			stored[hostOf(s.Name)+line]++
		}
		if names[s.Name] || !slices.ContainsFunc(lines, isRecent) && strings.Join(lines, "") != w.header {
			w.Fatalf("%s is too old, or its name is taken: %q", s.Name, lines)
		}
		names[s.Name] = true
	}
	for _, key := range slices.Concat(slices.Collect(maps.Keys(stored)), slices.Collect(maps.Keys(w.written))) {
		_, line, _ := strings.Cut(key, " ")
		if stored[key] > w.written[key] || stored[key] < w.written[key] && isRecent(line) {
			w.Fatalf("%q was written %d times, and is stored %d times", key, w.written[key], stored[key])
		}
	}
}

func hostOf(source string) string { return strings.Split(source, "/")[1] + " " }

// A host writes one log, and rotates it as logrotate would.
type host struct {
	*world
	name      string
	copies    bool // by copytruncate, not by renaming
	dated     bool // dateext
	delay     int  // rotations before a file is compressed; -1 for never
	keepsTime bool // compression does
	linked    bool // there is a link to the live log

	rotated []string // its files, the newest first
	count   int      // of its rotations
	unseen  int      // those since the last run
	zipping bool     // a compressed file is incomplete
	steps   []func() // that it is in the middle of
}

const liveLog = "app.log"

func (h *host) path(file string) string { return filepath.Join(h.job.Dir, "logs", h.name, file) }

func (h *host) note(format string, args ...any) {
	h.diary = append(h.diary, h.name+": "+fmt.Sprintf(format, args...))
}

func (h *host) write(file, text string, mode int) {
	h.note("write %s %.40q (%d bytes, cut first: %v)", file, text, len(text), mode == os.O_TRUNC)
	f, err := os.OpenFile(h.path(file), os.O_WRONLY|os.O_CREATE|mode, 0o666)
	check(h, err)
	_, err = f.WriteString(text)
	h.clock = h.clock.Add(time.Millisecond)
	check(h, errors.Join(err, f.Close(), os.Chtimes(f.Name(), h.clock, h.clock)))
}

func (h *host) rename(from, to string) {
	h.note("rename %s %s", from, to)
	check(h, os.Rename(h.path(from), h.path(to)))
}

func (h *host) remove(file string) {
	h.note("remove %s", file)
	check(h, os.Remove(h.path(file)))
}

func (h *host) log(file, lines string) {
	h.write(file, lines, os.O_APPEND)
	for line := range strings.Lines(lines) {
		h.written[h.name+" "+line]++
	}
}

// open begins the live log.
func (h *host) open() {
	h.write(liveLog, "", os.O_TRUNC)
	h.log(liveLog, h.header)
	if _, err := os.Lstat(h.path("current")); err != nil && h.linked {
		check(h, os.Symlink(liveLog, h.path("current")))
	}
}

func (h *host) line() string {
	return h.dateOf(h.day).Format(time.RFC3339) + []string{",up\n", ",down\n"}[h.IntN(2)]
}

func (h *host) then(step func()) { h.steps = append(h.steps, step) }

// step does the next thing that the host is in the middle of, or begins something.
func (h *host) step() {
	if len(h.steps) > 0 {
		next := h.steps[0]
		h.steps = h.steps[1:]
		next()
		return
	}
	switch n := h.IntN(10); {
	case n < 4:
		var lines string
		for range []int{1, 1, 2, 30}[h.IntN(4)] {
			lines += h.line()
		}
		h.log(liveLog, lines)
	case n < 5:
		line := h.line()
		cut := 1 + h.IntN(len(line)-1)
		h.write(liveLog, line[:cut], os.O_APPEND)
		h.then(func() {
			h.write(liveLog, line[cut:], os.O_APPEND)
			h.written[h.name+" "+line]++
		})
	case n < 6:
		h.day++
	case h.unseen < h.mostUnseen():
		h.rotate()
	}
}

// mostUnseen is how often the log may be rotated between runs. After more than two
// rotations, a file could expire with lines that no run has seen. And if compression
// leaves neither inode nor time, nothing says how far equal files have moved.
func (h *host) mostUnseen() int {
	if h.delay >= 0 && !h.keepsTime && !h.dated {
		return 1
	}
	return 2
}

func (h *host) rotate() {
	const kept = 3
	h.count++
	h.unseen++
	if len(h.rotated) == kept {
		h.remove(h.rotated[kept-1])
		h.rotated = h.rotated[:kept-1]
	}
	first := fmt.Sprint(liveLog, "-", 20200100+h.count)
	if !h.dated {
		first = liveLog + ".1"
		for i, from := range slices.Backward(h.rotated) {
			to := strings.Replace(from, fmt.Sprint(".", i+1), fmt.Sprint(".", i+2), 1)
			h.rotated[i] = to
			h.then(func() { h.rename(from, to) })
		}
	}
	h.rotated = slices.Insert(h.rotated, 0, first)
	if h.copies {
		text := read(h, h.path(liveLog))
		cut := h.IntN(len(text) + 1)
		h.then(func() { h.write(first, text[:cut], os.O_TRUNC) })
		h.then(func() { h.write(first, text[cut:], os.O_APPEND) })
	} else {
		h.then(func() {
			if h.linked {
				h.remove("current")
			}
			h.rename(liveLog, first)
		})
	}
	h.then(h.open)
	if !h.copies && h.IntN(3) == 0 { // the program has yet to open the new file
		h.then(func() { h.log(first, h.line()) })
	}
	if h.delay >= 0 && h.delay < len(h.rotated) {
		h.compress(h.rotated[h.delay])
		h.rotated[h.delay] += ".gz"
	}
}

func (h *host) compress(file string) {
	h.then(func() {
		packed := gzipped(read(h, h.path(file)))
		h.write(file+".gz", packed[:len(packed)-4], os.O_TRUNC)
		h.zipping = true
	})
	h.then(func() {
		h.write(file+".gz", gzipped(read(h, h.path(file))), os.O_TRUNC)
		h.zipping = false
		if info, err := os.Stat(h.path(file)); err == nil && h.keepsTime {
			check(h, os.Chtimes(h.path(file+".gz"), info.ModTime(), info.ModTime()))
		}
	})
	h.then(func() { h.remove(file) })
}
